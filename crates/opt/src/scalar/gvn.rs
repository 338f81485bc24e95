//! Value numbering down the dominator tree (Briggs, Cooper and Simpson, 1997).
//!
//! Each instruction is first simplified as by `combine`. `memory::contents` deals with loads and stores.

use ssa_opt_dom::DomTree;
use ssa_opt_ir::{Block, Const, Editor, Effect, Function, Inst, Op, Table, Tally, Type, Value};

use super::combine::Combiner;
use crate::expressions::{Expression, Expressions};
use crate::memory::Memory;
use crate::memory::contents::Contents;

/// Removes each computation and load that a dominating one has made already, forwards stored
/// values to loads, and applies algebraic identities.
pub fn gvn(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let memory = Memory::new(func);
    let editor = &mut func.edit();
    let booleans = [false, true].map(|truth| editor.literal(Type::BOOL, Const::bool(truth)));
    let mut numbering = Numbering {
        dominators: cfg.dominators(),
        available: Available {
            dominators: cfg.dominators(),
            table: Expressions::with_capacity(editor.inst_count() * 2 / 3),
            reused: 0,
        },
        combiner: Combiner::new(&memory.aliases, cfg.dominators()),
        truths: editor.value_table(None),
        booleans,
        memory: &memory,
        contents: Contents::new(&memory, cfg.dominators()),
        counts: Counts::default(),
    };
    let mut code = Vec::new();
    for &block in cfg.dominators().preorder() {
        if let &[pred] = cfg.predecessors(block) {
            numbering.learn_condition(editor, pred, block);
        }
        editor.insts(block).clone_into(&mut code);
        code.iter().for_each(|&inst| numbering.visit(editor, inst, block));
    }
    let Counts { decided, loads, stores, copies } = numbering.counts;
    Tally::of([
        ("instructions simplified", numbering.combiner.simplified + decided),
        ("computations reused", numbering.available.reused),
        ("loads removed", loads),
        ("stores removed", stores),
        ("copies forwarded", copies),
    ])
}

#[derive(Default)]
struct Counts {
    decided: usize,
    loads: usize,
    stores: usize,
    copies: usize,
}

struct Numbering<'a> {
    dominators: &'a DomTree<Block>,
    available: Available<'a>,
    combiner: Combiner<'a>,
    /// What a condition is, in the blocks that a given one dominates.
    truths: Table<Value, Option<(Block, bool)>>,
    /// `false` and `true`.
    booleans: [Value; 2],
    memory: &'a Memory,
    contents: Contents<'a>,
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
            self.truths.grow(func.value_count(), None);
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
                self.counts.stores += usize::from(self.contents.store(editor, inst, block));
            }
            (Op::Load, Some(result), Effect::Read) => {
                self.counts.loads += usize::from(self.contents.load(editor, inst, result, block));
            }
            (_, _, Effect::Write) => {
                self.counts.copies += usize::from(self.contents.write(editor, inst, block))
            }
            (Op::Branch, ..) => _ = self.combiner.simplify(editor, inst, &mut |_, _| {}),
            (_, Some(_), Effect::Read) => self.available.reuse(
                editor,
                inst,
                self.memory.ssa.before(inst).index() as u32,
                block,
            ),
            (_, Some(_), Effect::Pure | Effect::Partial) => {
                let reuse =
                    &mut |editor: &mut Editor, new| self.available.reuse(editor, new, 0, block);
                if self.combiner.simplify(editor, inst, reuse)
                    && self.decide(editor, inst, block).is_none()
                {
                    self.available.reuse(editor, inst, 0, block);
                }
            }
            _ => {}
        }
    }

    /// Removes `ge a, b`, which is false, where `lt a, b` has been found true.
    #[inline]
    fn decide(&mut self, editor: &mut Editor, inst: Inst, block: Block) -> Option<()> {
        let Op::Compare(comparison) = editor.op(inst) else { return None };
        let result = editor.result(inst)?;
        let opposite = Expression {
            op: Op::Compare(comparison.negated()),
            ..Expression::of(editor, inst, editor.ty(result), editor.args(inst), 0)
        };
        let &(opposite, _) = self.available.table.get(editor, opposite)?;
        let truth = self.truth(editor.result(opposite)?, block)?;
        editor.replace(result, self.booleans[usize::from(!truth)]);
        editor.remove(inst);
        self.counts.decided += 1;
        Some(())
    }
}

/// The instruction that computes each expression, and the block from which on it is available.
///
/// Entries are never taken out. One from a block that does not dominate the present block will dominate no
/// later one in preorder either, so it is simply overwritten.
struct Available<'a> {
    dominators: &'a DomTree<Block>,
    table: Expressions<(Inst, Block)>,
    reused: usize,
}

impl Available<'_> {
    /// Replaces `inst` by an equal value that is available, or else makes its own result available.
    #[inline]
    fn reuse(&mut self, editor: &mut Editor, inst: Inst, memory: u32, block: Block) {
        let ty = editor.result(inst).map_or(Type::VOID, |result| editor.ty(result));
        let entry =
            self.table.entry(editor, Expression::of(editor, inst, ty, editor.args(inst), memory));
        match *entry {
            Some((earlier, home)) if self.dominators.dominates(home, block) => {
                editor.merge(earlier, inst);
                self.reused += 1;
            }
            _ => *entry = Some((inst, block)),
        }
    }
}
