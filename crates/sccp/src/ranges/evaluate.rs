//! Reads the facts of an instruction's operands, and picks the rule that gives its result.

use ssa_opt_ir::{Block, Const, Effect, Inst, Op, Type, Value};

use super::fact::range_width;
use super::guards::Condition;
use super::known::{Kind, Known};
use super::{Analysis, transfer};
use crate::{Fact, Facts, Lattice, Range};

impl Analysis<'_> {
    /// What is known of `value` in `block`, or on that block's edge to `next`.
    #[inline(always)]
    pub(super) fn read(
        &self,
        value: Value,
        block: Block,
        next: Option<Block>,
        facts: &mut Facts<Known>,
    ) -> Known {
        let known = facts.get(value.index()).as_operand();
        if self.guards.may_concern(value, block, next) && !self.func.is_const(value) {
            self.refine(value, known, block, next, facts)
        } else {
            known
        }
    }

    /// What is known of `value` in `block`, as a [`Fact`].
    pub fn read_fact(&self, value: Value, block: Block, facts: &mut Facts<Known>) -> Fact {
        self.unpack(self.read(value, block, None, facts))
    }

    /// Narrows what is `known` of `value` by the conditions that hold where it is read.
    #[inline(never)]
    fn refine(
        &self,
        value: Value,
        known: Known,
        block: Block,
        next: Option<Block>,
        facts: &mut Facts<Known>,
    ) -> Known {
        let Some(bits) = range_width(self.func.ty(value)) else { return known };
        let mut range = known.range(bits);
        for condition in self.guards.conditions(value, block, next) {
            let allowed = match condition {
                Condition::Is(truth) => Some(Range::single(bits, truth.into())),
                Condition::Compares(op, other) => {
                    facts.get(other.index()).range(bits).satisfying(op)
                }
            };
            range = allowed.and_then(|allowed| range.intersect(allowed)).unwrap_or(range);
        }
        if known.is_range() && !known.is_single() { Known::of_range(range) } else { known }
    }

    /// What is known of the result of `inst`, which is no phi.
    #[inline(always)]
    pub(super) fn result_of(&self, inst: Inst, block: Block, facts: &mut Facts<Known>) -> Known {
        let func = self.func;
        match func.op(inst) {
            Op::Load | Op::Address(_) => match facts.get(func.args(inst)[0].index()) {
                base if base.is_varying() => self.claimed(inst),
                base => self.memory(inst, self.unpack(base), block, facts),
            },
            Op::Slot(_) if transfer::has_nonnull_addresses(func, self.result_type(inst)) => {
                Known::NON_NULL
            }
            Op::Copy => self.read(func.args(inst)[0], block, None, facts),
            Op::Select => self.select(inst, block, facts),
            op if op.is_arithmetic() => self.arithmetic(inst, block, facts),
            Op::Call { .. } => self.claimed(inst),
            _ => Known::BOTTOM,
        }
    }

    /// What the program itself claims of the result of `inst`.
    #[inline]
    fn claimed(&self, inst: Inst) -> Known {
        if self.func.claims_nonnull(inst) {
            self.nonnull_if(true, self.result_type(inst))
        } else {
            Known::BOTTOM
        }
    }

    pub(super) fn nonnull_if(&self, is_claimed: bool, ty: Type) -> Known {
        if is_claimed && transfer::has_nonnull_addresses(self.func, ty) {
            Known::NON_NULL
        } else {
            Known::BOTTOM
        }
    }

    fn result_type(&self, inst: Inst) -> Type {
        self.func.result(inst).map_or(Type::VOID, |result| self.func.ty(result))
    }

    /// Gives what [`transfer::arithmetic`] does, without unpacking operands that are ranges.
    fn arithmetic(&self, inst: Inst, block: Block, facts: &mut Facts<Known>) -> Known {
        let (func, args) = (self.func, self.func.args(inst));
        let (from, to) = (func.ty(args[0]), self.result_type(inst));
        let a = self.read(args[0], block, None, facts);
        if a.is_varying() && from.is_pointer() {
            return Known::BOTTOM;
        }
        let b = if let &[_, b] = args { self.read(b, block, None, facts) } else { a };
        // Constants fold exactly.
        let is_exact = a.is_single() && b.is_single();
        match range_width(from) {
            Some(bits) if a.is_range() && b.is_range() && !is_exact => {
                let range = transfer::by_range(func, inst, to, a.range(bits), b.range(bits));
                range.map_or(Known::BOTTOM, Known::of_range)
            }
            _ => {
                self.pack(transfer::arithmetic(func, inst, to, self.unpack(a), self.unpack(b)), to)
            }
        }
    }

    fn select(&self, inst: Inst, block: Block, facts: &mut Facts<Known>) -> Known {
        let args = self.func.args(inst);
        let [condition, yes, no] =
            [0, 1, 2].map(|index| self.read(args[index], block, None, facts));
        match condition.kind {
            Kind::Unreached | Kind::Undef => condition,
            _ if condition.is_zero() => no,
            _ if condition.is_single() => yes,
            _ => yes.meet(&no),
        }
    }

    /// Finds addresses within globals, loads from constant ones, and addresses that cannot be null.
    fn memory(&self, inst: Inst, base: Fact, block: Block, facts: &mut Facts<Known>) -> Known {
        let (func, ty) = (self.func, self.result_type(inst));
        let mut args: Vec<Const> = Vec::new();
        match base {
            Fact::Unreached => return Known::TOP,
            Fact::Const(base) => {
                args.push(base);
                for &index in &func.args(inst)[1..] {
                    match self.read_fact(index, block, facts) {
                        Fact::Unreached => return Known::TOP,
                        fact => args.extend(fact.constant()),
                    }
                }
            }
            _ => {}
        }
        let folded = match func.effect(inst) {
            _ if args.len() < func.args(inst).len() => None,
            Effect::Pure => transfer::address(func, inst, &args),
            Effect::Read => func.constant_load(args[0], ty),
            _ => None,
        };
        let fact =
            folded.map_or_else(|| transfer::inside_object(func, inst, ty, base), Fact::Const);
        if fact.is_varying() { self.claimed(inst) } else { self.pack(fact, ty) }
    }
}

#[cfg(test)]
mod tests {
    use ssa_opt_ir::{BinaryOp, Comparison};

    use super::*;

    #[test]
    fn packed_arithmetic_agrees_with_the_plain_rules() {
        let arcs = [0, 1, 7, 127, 128, 255]
            .map(|first| [0, 1, 100, 255].map(|span| Range::arc(8, first, span)));
        let samples: Vec<_> = arcs.concat().into_iter().map(Known::of_range).collect();
        let binary = BinaryOp::ALL.iter().filter(|op| !op.is_float()).map(|op| op.name());
        for op in binary.chain(Comparison::ALL.iter().map(|op| op.name())) {
            let text = format!("func @f(a: i8, b: i8) {{\n r = {op} a, b\n}}");
            let module = ssa_opt_ir::parse(&text).unwrap();
            let func = &module.functions()[0];
            let (analysis, inst) = (Analysis::new(func), func.insts(func.entry())[0]);
            for (&a, &b) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
                let inputs = func.params().iter().map(|param| param.index()).zip([a, b]);
                let mut facts = Facts::new(func.value_count(), inputs);
                let packed = analysis.result_of(inst, func.entry(), &mut facts);
                let (a, b) = (analysis.unpack(a), analysis.unpack(b));
                let plain = transfer::arithmetic(func, inst, analysis.result_type(inst), a, b);
                assert_eq!(analysis.unpack(packed), plain, "{op} {a:?}, {b:?}");
            }
        }
    }
}
