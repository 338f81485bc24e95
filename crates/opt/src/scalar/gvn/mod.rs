//! Value numbering down the dominator tree (Briggs, Cooper and Simpson, 1997).
//!
//! Memory is treated as one variable in SSA form. Each write makes a new version, and so does
//! each block on the writes' iterated dominance frontier. Two loads of one address from one
//! version are then equal, even with branches and loops between them.

mod identities;

use identities::{Identities, Simpler};
use ssa_opt_dom::{DomTree, Frontiers};
use ssa_opt_ir::{
    Block, Cfg, Const, Editor, Effect, Function, Inst, Op, Table, Tally, Type, Value,
};

use crate::expressions::{Expression, Expressions};

/// Removes each computation and load that a dominating one has made already, forwards stored
/// values to loads, and applies algebraic identities.
pub fn gvn(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let merges_memory = memory_merges(func, &cfg);
    let editor = &mut func.edit();
    let booleans = [false, true].map(|truth| editor.literal(Type::BOOL, Const::bool(truth)));
    let mut numbering = Numbering {
        dominators: cfg.dominators(),
        available: Expressions::with_capacity(editor.inst_count() * 2 / 3),
        identities: Identities::new(editor),
        truths: editor.value_table(None),
        booleans,
        has_markers: editor.all_insts().any(|inst| editor.is_lifetime_marker(inst)),
        memory: 0,
        versions: 0,
        counts: Counts::default(),
    };
    let mut memory_at_end = editor.block_table(0);
    for &block in cfg.dominators().preorder() {
        match cfg.dominators().idom(block).filter(|_| !merges_memory[block]) {
            Some(idom) => numbering.memory = memory_at_end[idom],
            None => numbering.clobber(),
        }
        if let &[pred] = cfg.predecessors(block) {
            numbering.learn_condition(editor, pred, block);
        }
        for index in 0..editor.insts(block).len() {
            numbering.visit(editor, editor.insts(block)[index], block);
        }
        memory_at_end[block] = numbering.memory;
    }
    let Counts { simplified, computations, loads, stores } = numbering.counts;
    Tally::of([
        ("instructions simplified", simplified),
        ("computations reused", computations),
        ("loads removed", loads),
        ("stores removed", stores),
    ])
}

/// The blocks where different versions of memory meet.
fn memory_merges(func: &Function, cfg: &Cfg) -> Table<Block, bool> {
    let writes = |&block: &Block| {
        func.insts(block)
            .iter()
            .rev()
            .any(|&inst| func.effect(inst) == Effect::Write && !func.is_lifetime_marker(inst))
    };
    let mut merges = func.block_table(false);
    if func.blocks().len() == 1 {
        return merges;
    }
    let writers = cfg.dominators().preorder().iter().copied().filter(writes);
    Frontiers::new(cfg, cfg.dominators())
        .iterated(writers)
        .iter()
        .for_each(|join| merges[join.node] = true);
    merges
}

/// A value, and the block from which on it is available.
#[derive(Clone, Copy)]
struct Available {
    value: Value,
    block: Block,
    /// The instruction that computes or stores it.
    inst: Inst,
}

#[derive(Default)]
struct Counts {
    simplified: usize,
    computations: usize,
    loads: usize,
    stores: usize,
}

/// Entries are never taken out of the tables. One from a block that does not dominate the present
/// block will dominate no later one in preorder either, so it is simply overwritten.
struct Numbering<'a> {
    dominators: &'a DomTree<Block>,
    available: Expressions<Available>,
    identities: Identities,
    /// What a condition is, in the blocks that a given one dominates.
    truths: Table<Value, Option<(Block, bool)>>,
    /// `false` and `true`.
    booleans: [Value; 2],
    /// A lifetime marker makes no new version of memory, as a load after it may yield anything. But
    /// storing the same value again is then no longer pointless.
    has_markers: bool,
    memory: u32,
    versions: u32,
    counts: Counts,
}

impl Numbering<'_> {
    fn clobber(&mut self) {
        self.versions += 1;
        self.memory = self.versions;
    }

    fn learn_condition(&mut self, func: &Function, pred: Block, block: Block) {
        let branch = func.terminator(pred);
        if let (Op::Branch, &[condition], &[yes, no]) =
            (func.op(branch), func.args(branch), func.targets(branch))
            && yes != no
            && !func.is_const(condition)
            && func.ty(condition) == Type::BOOL
        {
            self.truths[condition] = Some((block, block == yes));
        }
    }

    #[inline]
    fn truth(&self, value: Value, block: Block) -> Option<bool> {
        let (from, truth) = (*self.truths.get(value)?)?;
        self.dominators.dominates(from, block).then_some(truth)
    }

    #[inline]
    fn visit(&mut self, editor: &mut Editor, inst: Inst, block: Block) {
        if matches!(editor.op(inst), Op::Phi | Op::Jump) || editor.is_debug_record(inst) {
            return;
        }
        for index in 0..editor.args(inst).len() {
            let old = editor.args(inst)[index];
            let value = editor.resolve(old);
            let new =
                self.truth(value, block).map_or(value, |truth| self.booleans[usize::from(truth)]);
            if new != old {
                editor.set_arg(inst, index, new);
            }
        }
        match (editor.op(inst), editor.result(inst), editor.effect(inst)) {
            (Op::Store, ..) if !editor.is_volatile_or_atomic(inst) => {
                self.store(editor, inst, block)
            }
            _ if editor.is_lifetime_marker(inst) => {}
            (_, _, Effect::Write) => self.clobber(),
            (Op::Branch, ..) => {
                let is_simpler = self.identities.simplify_branch(editor, inst);
                self.counts.simplified += usize::from(is_simpler);
            }
            (_, Some(result), Effect::Read) => self.reuse(editor, inst, result, self.memory, block),
            (_, Some(result), Effect::Pure | Effect::Partial) => {
                match self.simplify(editor, inst, block) {
                    Some(value) => {
                        editor.replace(result, value);
                        editor.remove(inst);
                    }
                    None => self.reuse(editor, inst, result, 0, block),
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn simplify(&mut self, editor: &mut Editor, inst: Inst, block: Block) -> Option<Value> {
        loop {
            match self.identities.simplify(editor, inst) {
                Some(Simpler::Value(value)) => {
                    self.counts.simplified += 1;
                    return Some(value);
                }
                Some(Simpler::Rewritten) => self.counts.simplified += 1,
                None => return self.opposite_of_known(editor, inst, block),
            }
        }
    }

    /// `ge a, b` is false where `lt a, b` has been found true.
    #[inline]
    fn opposite_of_known(
        &mut self,
        editor: &mut Editor,
        inst: Inst,
        block: Block,
    ) -> Option<Value> {
        let (Op::Compare(comparison), ty) = (editor.op(inst), editor.ty(editor.result(inst)?))
        else {
            return None;
        };
        let opposite = Expression {
            op: Op::Compare(comparison.negated()),
            ..Expression::of(editor, inst, ty, editor.args(inst), 0)
        };
        let opposite = self.available.get(editor, opposite)?.value;
        let truth = self.truth(opposite, block)?;
        self.counts.simplified += 1;
        Some(editor.literal(ty, Const::bool(!truth)))
    }

    /// Replaces `inst` by an equal value that is available, or else makes its own result available.
    #[inline]
    fn reuse(&mut self, editor: &mut Editor, inst: Inst, result: Value, memory: u32, block: Block) {
        let entry = self.available.entry(
            editor,
            Expression::of(editor, inst, editor.ty(result), editor.args(inst), memory),
        );
        let Some(earlier) = entry.filter(|earlier| self.dominators.dominates(earlier.block, block))
        else {
            *entry = Some(Available { value: result, block, inst });
            return;
        };
        if editor.op(earlier.inst) == Op::Store {
            editor.replace(result, earlier.value);
            editor.remove(inst);
        } else {
            editor.merge(earlier.inst, inst);
        }
        if memory == 0 {
            self.counts.computations += 1;
        } else {
            self.counts.loads += 1;
        }
    }

    /// Removes a store of what the memory holds already, or else makes its value available.
    fn store(&mut self, editor: &mut Editor, inst: Inst, block: Block) {
        let (address, value) = (editor.args(inst)[0], editor.args(inst)[1]);
        let load = |memory| Expression {
            op: Op::Load,
            ty: editor.ty(value),
            args: std::slice::from_ref(&address),
            memory,
            inst: None,
        };
        let there = self.available.get(editor, load(self.memory));
        if !self.has_markers
            && there.is_some_and(|there| {
                there.value == value
                    && self.dominators.dominates(there.block, block)
                    && editor.access_same_type(there.inst, inst)
            })
        {
            self.counts.stores += 1;
            editor.remove(inst);
            return;
        }
        self.clobber();
        *self.available.entry(editor, load(self.memory)) = Some(Available { value, block, inst });
    }
}
