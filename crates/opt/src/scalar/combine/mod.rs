//! Simplifies one instruction at a time.
//!
//! Every rewrite of integer algebra is a line of `table.rules`, which a solver proves. Floats have
//! almost none that hold for NaN and -0.0 too.
//!
//! | File | Its job |
//! | --- | --- |
//! | `rule`, `parse` | The table, as data |
//! | `index`, `matcher` | Finding the rule that matches, and applying it |
//! | `known` | The known bits and bounds that rules ask for |
//! | `phis` | Moving an operation to where it will simplify |
//! | `aggregates`, `intrinsics`, `pointers` | What is not algebra: seeing where a value came from |

mod aggregates;
mod index;
mod intrinsics;
mod known;
mod matcher;
pub(crate) mod parse;
mod phis;
mod pointers;
pub(crate) mod rule;

use std::cell::Cell;

use hashbrown::HashMap;
use known::Known;
use ssa_opt_analysis::Aliases;
use ssa_opt_dom::DomTree;
use ssa_opt_ir::{
    BinaryOp, Block, CastOp, Const, Editor, Effect, Function, Inst, Op, Tally, Type, UnaryOp, Value,
};

use crate::folding::fold_literals;

/// The most rewrites of one instruction and of those that are added for it. Rules lead to simpler code,
/// but nothing proves that they cannot go round in a circle.
const MOST_REWRITES: usize = 32;

/// Applies algebraic rewrites to each instruction, and folds those whose operands are literals.
pub fn combine(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let simplified = combine_blocks(func, func.cfg().dominators().preorder().iter().copied());
    Tally::of([("instructions simplified", simplified)])
}

/// The same, for just these blocks. Returns the number of rewrites.
pub(crate) fn combine_blocks(func: &mut Function, blocks: impl Iterator<Item = Block>) -> usize {
    let (aliases, code): (_, Vec<_>) =
        (Aliases::new(func), blocks.flat_map(|block| func.insts(block)).copied().collect());
    let cfg = func.cfg();
    let (mut combiner, editor) = (Combiner::new(&aliases, cfg.dominators()), &mut func.edit());
    for inst in code {
        if editor.op(inst) != Op::Phi
            && editor.effect(inst) <= Effect::Partial
            && !editor.is_debug_record(inst)
        {
            resolve_args(editor, inst);
            combiner.simplify(editor, inst, &mut |_, _| {});
        }
    }
    combiner.simplified
}

enum Simpler {
    /// The instruction's result is this value.
    Value(Value),
    /// The instruction is now another operation.
    Rewritten,
}

pub(crate) struct Combiner<'a> {
    aliases: &'a Aliases,
    dominators: &'a DomTree<Block>,
    /// The instructions that rules have added, by their results.
    definitions: HashMap<Value, Inst>,
    /// Those of them that are still to be simplified, in order.
    added: Vec<Inst>,
    /// The last value that a rule asked about.
    recent: Cell<Option<(Value, Known)>>,
    pub simplified: usize,
}

impl<'a> Combiner<'a> {
    pub fn new(aliases: &'a Aliases, dominators: &'a DomTree<Block>) -> Self {
        Self {
            aliases,
            dominators,
            definitions: HashMap::new(),
            added: Vec::new(),
            recent: Cell::new(None),
            simplified: 0,
        }
    }

    /// Rewrites `inst`, whose operands must be up to date, for as long as a rule applies. Returns whether it
    /// is still there. `on_added` sees each new instruction in its block, and may merge it into another.
    #[inline]
    pub fn simplify(
        &mut self,
        editor: &mut Editor,
        inst: Inst,
        on_added: &mut impl FnMut(&mut Editor, Inst),
    ) -> bool {
        self.rewrite_all(editor, inst, self.simplified + MOST_REWRITES, on_added)
    }

    fn rewrite_all(
        &mut self,
        editor: &mut Editor,
        inst: Inst,
        limit: usize,
        on_added: &mut dyn FnMut(&mut Editor, Inst),
    ) -> bool {
        while self.simplified < limit
            && let Some(simpler) = self.step(editor, inst)
        {
            self.simplified += 1;
            for new in std::mem::take(&mut self.added) {
                resolve_args(editor, new);
                // A phi is all that stands for `inst` with new instructions, and those are in other blocks.
                if matches!(simpler, Simpler::Value(_)) {
                    self.rewrite_all(editor, new, limit.max(self.simplified + 1), &mut |_, _| {});
                } else if self.rewrite_all(editor, new, limit, on_added) {
                    on_added(editor, new);
                }
            }
            if let Simpler::Value(value) = simpler {
                editor.replace(editor.result(inst).expect("it has a result"), value);
                editor.remove(inst);
                return false;
            }
            resolve_args(editor, inst);
        }
        true
    }

    #[inline]
    fn step(&mut self, editor: &mut Editor, inst: Inst) -> Option<Simpler> {
        let (op, args) = (editor.op(inst), editor.args(inst));
        if op == Op::Branch {
            return self.without_negation(editor, inst);
        }
        let ty = editor.ty(editor.result(inst)?);
        let (a, b) = (*args.first()?, *args.last()?);
        let same = |value: Option<Value>| value.map(Simpler::Value);
        match op {
            Op::Copy => same(Some(a)),
            Op::Cast(CastOp::Bitcast) if editor.ty(a) == ty => same(Some(a)),
            Op::Extract | Op::Insert => same(
                self.see_through_aggregate(editor, inst).filter(|&value| editor.ty(value) == ty),
            ),
            Op::Select => same(defined_side(editor, inst))
                .or_else(|| self.apply_table(editor, inst, ty))
                .or_else(|| self.without_negation(editor, inst)),
            _ if !op.is_arithmetic() => same(self.known_address(editor, inst, ty)),
            _ if editor.bits(a).is_some() && editor.bits(b).is_some() => {
                same(fold_literals(editor, inst))
            }

            _ => (self.test_of_order(editor, inst, a, b))
                .or_else(|| self.test_of_address(editor, inst, a, b))
                .or_else(|| self.apply_table(editor, inst, ty))
                .or_else(|| self.through_phi(editor, inst, ty)),
        }
    }

    /// The instruction that defines `value`.
    #[inline]
    fn definition(&self, value: Value) -> Option<Inst> {
        let added =
            || (!self.definitions.is_empty()).then(|| self.definitions.get(&value).copied())?;
        self.aliases.definition(value).or_else(added)
    }

    fn note_added(&mut self, func: &Function, inst: Inst) {
        self.definitions.extend(func.result(inst).map(|result| (result, inst)));
        self.added.push(inst);
    }

    /// A branch or a `select` on `not c` is one on `c`, the other way round.
    fn without_negation(&self, editor: &mut Editor, inst: Inst) -> Option<Simpler> {
        let negation = self.definition(editor.args(inst)[0])?;
        let condition = match (editor.op(negation), editor.args(negation)) {
            (Op::Unary(UnaryOp::Not), &[condition]) => condition,
            (Op::Binary(BinaryOp::Xor), &[condition, flip]) if editor.bits(flip) == Some(1) => {
                condition
            }
            _ => return None,
        };
        (editor.ty(condition) == Type::BOOL).then_some(())?;
        editor.swap_sides(inst, condition);
        Some(Simpler::Rewritten)
    }
}

fn resolve_args(editor: &mut Editor, inst: Inst) {
    for index in 0..editor.args(inst).len() {
        let value = editor.resolve(editor.args(inst)[index]);
        editor.set_arg(inst, index, value);
    }
}

/// The side of a `select` that may stand for the other, because that is so little defined.
fn defined_side(func: &Function, select: Inst) -> Option<Value> {
    let may_replace = |&[old, new]: &[Value; 2]| match func.constant(old) {
        Some(Const::Undef) => true,
        Some(Const::Arbitrary) => func.constant(new).is_some_and(Const::can_replace_arbitrary),
        _ => false,
    };
    let &[_, yes, no] = func.args(select) else { return None };
    [[no, yes], [yes, no]].into_iter().find(may_replace).map(|[_, new]| new)
}

fn rewrite(editor: &mut Editor, inst: Inst, op: Op, args: &[Value]) -> Option<Simpler> {
    editor.rewrite(inst, op, args);
    Some(Simpler::Rewritten)
}
