//! Value numbering down the dominator tree (Briggs, Cooper and Simpson, 1997).
//!
//! Memory is treated as one variable in SSA form. Each write makes a new version, and so does
//! each block on the writes' iterated dominance frontier. Two loads of one address from one
//! version are then equal, even with branches and loops between them.

mod identities;

use identities::{Identities, Simpler};
use ssa_opt_dom::{DomTree, Frontiers};
use ssa_opt_ir::internal::{Flags, Substitution, Table};
use ssa_opt_ir::{Block, Cfg, Change, Const, Effect, Function, Inst, Op, Tally, Type, Value};

use crate::expressions::{Expression, Expressions};

/// Removes each computation and load that a dominating one has made already, forwards stored
/// values to loads, and applies algebraic identities.
pub fn gvn(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let merges_memory = memory_merges(func, &cfg);
    let booleans = [false, true].map(|truth| func.intern(Type::BOOL, Const::bool(truth)));
    let mut numbering = Numbering {
        dominators: cfg.dominators(),
        available: Expressions::with_capacity(func.inst_count() * 2 / 3),
        identities: Identities::new(func),
        truths: func.value_table(None),
        booleans,
        replaced: Substitution::default(),
        memory: 0,
        versions: 0,
        counts: Counts::default(),
    };
    let mut memory_at_end = func.block_table(0);
    for &block in cfg.dominators().preorder() {
        match cfg.dominators().idom(block).filter(|_| !merges_memory[block]) {
            Some(idom) => numbering.memory = memory_at_end[idom],
            None => numbering.clobber(),
        }
        if let &[pred] = cfg.predecessors(block) {
            numbering.learn_condition(func, pred, block);
        }
        for index in 0..func.insts(block).len() {
            numbering.visit(func, func.insts(block)[index], block);
        }
        memory_at_end[block] = numbering.memory;
    }
    func.substitute(&mut numbering.replaced);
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
        func.insts(block).iter().rev().any(|&inst| func.effect(inst) == Effect::Write)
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
    /// The instruction that computes it; none if it was stored.
    inst: Option<Inst>,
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
    replaced: Substitution,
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
    fn visit(&mut self, func: &mut Function, inst: Inst, block: Block) {
        if matches!(func.op(inst), Op::Phi | Op::Debug(_) | Op::Jump) {
            return;
        }
        for arg in func.args_mut(inst) {
            let value = self.replaced.resolve(*arg);
            *arg =
                self.truth(value, block).map_or(value, |truth| self.booleans[usize::from(truth)]);
        }
        match (func.op(inst), func.result(inst), func.effect(inst)) {
            (Op::Store, ..) if !func[inst].flags.intersects(Flags::VOLATILE | Flags::ATOMIC) => {
                self.store(func, inst, block)
            }
            (_, _, Effect::Write) => self.clobber(),
            (Op::Slot(_), Some(result), _) => self.identities.define(result, inst),
            (Op::Branch, ..) => {
                self.counts.simplified += usize::from(self.identities.simplify_branch(func, inst))
            }
            (_, Some(result), effect @ (Effect::Pure | Effect::Partial | Effect::Read)) => {
                let memory = if effect == Effect::Read { self.memory } else { 0 };
                if let Some(value) = (effect != Effect::Read)
                    .then(|| self.simplify(func, inst, block))
                    .flatten()
                    .or_else(|| self.reuse(func, inst, result, memory, block))
                {
                    self.replaced.replace(result, value);
                    func.remove(inst);
                } else {
                    self.identities.define(result, inst);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn simplify(&mut self, func: &mut Function, inst: Inst, block: Block) -> Option<Value> {
        loop {
            match self.identities.simplify(func, inst) {
                Some(Simpler::Value(value)) => {
                    self.counts.simplified += 1;
                    return Some(value);
                }
                Some(Simpler::Rewritten) => self.counts.simplified += 1,
                None => return self.opposite_of_known(func, inst, block),
            }
        }
    }

    /// `ge a, b` is false where `lt a, b` has been found true.
    #[inline]
    fn opposite_of_known(
        &mut self,
        func: &mut Function,
        inst: Inst,
        block: Block,
    ) -> Option<Value> {
        let (Op::Compare(comparison), ty) = (func.op(inst), func.ty(func.result(inst)?)) else {
            return None;
        };
        let opposite = Expression {
            op: Op::Compare(comparison.negated()),
            ..Expression::of(func, inst, ty, func.args(inst), 0)
        };
        let opposite = self.available.get(func, opposite)?.value;
        let truth = self.truth(opposite, block)?;
        self.counts.simplified += 1;
        Some(func.intern(ty, Const::bool(!truth)))
    }

    #[inline]
    fn reuse(
        &mut self,
        func: &mut Function,
        inst: Inst,
        result: Value,
        memory: u32,
        block: Block,
    ) -> Option<Value> {
        let entry = self
            .available
            .entry(func, Expression::of(func, inst, func.ty(result), func.args(inst), memory));
        let Some(earlier) = entry.filter(|earlier| self.dominators.dominates(earlier.block, block))
        else {
            *entry = Some(Available { value: result, block, inst: Some(inst) });
            return None;
        };
        earlier.inst.into_iter().for_each(|keep| func.apply_change(keep, Change::Merged, inst));
        *if memory == 0 { &mut self.counts.computations } else { &mut self.counts.loads } += 1;
        Some(earlier.value)
    }

    fn store(&mut self, func: &mut Function, inst: Inst, block: Block) {
        let (address, value) = (func.args(inst)[0], func.args(inst)[1]);
        let load = |memory| Expression {
            op: Op::Load,
            ty: func.ty(value),
            args: std::slice::from_ref(&address),
            memory,
            text: None,
        };
        let there = self.available.get(func, load(self.memory));
        if there.is_some_and(|there| {
            there.value == value && self.dominators.dominates(there.block, block)
        }) {
            self.counts.stores += 1;
            return func.remove(inst);
        }
        self.clobber();
        *self.available.entry(func, load(self.memory)) =
            Some(Available { value, block, inst: None });
    }
}
