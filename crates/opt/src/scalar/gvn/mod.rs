//! Value numbering down the dominator tree (Briggs, Cooper and Simpson, 1997).
//!
//! `identities` and `intrinsics` simplify one instruction, and `memory` deals with loads and stores.

mod identities;
mod intrinsics;
mod memory;

use identities::{Identities, Simpler};
use memory::Memory;
use ssa_opt_analysis::Aliases;
use ssa_opt_dom::DomTree;
use ssa_opt_ir::{Block, Const, Editor, Effect, Function, Inst, Op, Table, Tally, Type, Value};

use crate::expressions::{Expression, Expressions};

/// Removes each computation and load that a dominating one has made already, forwards stored
/// values to loads, and applies algebraic identities.
pub fn gvn(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let merges_memory = memory::merges(func, &cfg);
    let aliases = Aliases::with_escapes(func);
    let editor = &mut func.edit();
    let booleans = [false, true].map(|truth| editor.literal(Type::BOOL, Const::bool(truth)));
    let mut numbering = Numbering {
        dominators: cfg.dominators(),
        available: Expressions::with_capacity(editor.inst_count() * 2 / 3),
        identities: Identities::new(editor, &aliases),
        truths: editor.value_table(None),
        booleans,
        memory: Memory::new(cfg.dominators(), &aliases),
        counts: Counts::default(),
    };
    let mut memory_at_end = editor.block_table(0);
    for &block in cfg.dominators().preorder() {
        let idom = cfg.dominators().idom(block).filter(|_| !merges_memory[block]);
        numbering.memory.enter(idom.map(|idom| memory_at_end[idom]));
        if let &[pred] = cfg.predecessors(block) {
            numbering.learn_condition(editor, pred, block);
        }
        for index in 0..editor.insts(block).len() {
            numbering.visit(editor, editor.insts(block)[index], block);
        }
        memory_at_end[block] = numbering.memory.version;
    }
    let Counts { simplified, computations, loads, stores, copies } = numbering.counts;
    Tally::of([
        ("instructions simplified", simplified),
        ("computations reused", computations),
        ("loads removed", loads),
        ("stores removed", stores),
        ("copies forwarded", copies),
    ])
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
    copies: usize,
}

/// Entries are never taken out of the tables. One from a block that does not dominate the present
/// block will dominate no later one in preorder either, so it is simply overwritten.
struct Numbering<'a> {
    dominators: &'a DomTree<Block>,
    available: Expressions<Available>,
    identities: Identities<'a>,
    /// What a condition is, in the blocks that a given one dominates.
    truths: Table<Value, Option<(Block, bool)>>,
    /// `false` and `true`.
    booleans: [Value; 2],
    memory: Memory<'a>,
    counts: Counts,
}

impl Numbering<'_> {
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
                self.counts.stores += usize::from(self.memory.store(editor, inst, block));
            }
            (Op::Load, Some(result), Effect::Read) => {
                self.counts.loads += usize::from(self.memory.load(editor, inst, result, block));
            }
            (_, _, Effect::Write) => {
                self.counts.copies += usize::from(self.memory.write(editor, inst))
            }
            (Op::Branch, ..) => {
                let is_simpler = self.identities.simplify_branch(editor, inst);
                self.counts.simplified += usize::from(is_simpler);
            }
            (_, Some(result), Effect::Read) => {
                self.memory.note_read();
                self.reuse(editor, inst, result, self.memory.version, block);
            }
            (_, Some(result), Effect::Pure | Effect::Partial) => {
                match self.simplify(editor, inst, block) {
                    Some(value) => {
                        editor.replace(result, value);
                        editor.remove(inst);
                    }
                    None => self.reuse(editor, inst, result, 0, block),
                }
            }
            _ => self.memory.note_read(),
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
        editor.merge(earlier.inst, inst);
        self.counts.computations += 1;
    }
}
