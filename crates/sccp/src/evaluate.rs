//! What an instruction's result is, from the facts that the solver has of its operands.

use ssa_opt_ir::internal::InstData;
use ssa_opt_ir::{Block, Const, Effect, Inst, Op, Type, Value};

use crate::guards::Condition;
use crate::known::{Kind, Known};
use crate::lattice::range_width;
use crate::solver::Solver;
use crate::{Fact, Range, transfer};

impl Solver<'_> {
    /// What is known of `value` in `block`, or on its edge to `next`.
    #[inline(always)]
    pub(crate) fn read(&mut self, value: Value, block: Block, next: Option<Block>) -> Known {
        let known = self.depend_on(value);
        if self.guards.may_concern(value, block, next) & !self.solution.is_literal(value) {
            self.refine(value, known, block, next)
        } else {
            known
        }
    }

    pub(crate) fn read_fact(&mut self, value: Value, block: Block) -> Fact {
        let known = self.read(value, block, None);
        self.solution.constants.unpack(known)
    }

    /// Narrows what is known by the conditions that hold. It reads their bounds even if that is no
    /// use yet, since a task watches only what it read the first time.
    #[inline(never)]
    fn refine(&mut self, value: Value, known: Known, block: Block, next: Option<Block>) -> Known {
        let Some(bits) = range_width(self.func.ty(value)) else { return known };
        let mut range = known.range(bits);
        let mut conditions = self.guards.conditions(value, block, next);
        while let Some(condition) = conditions.next(&self.guards) {
            let allowed = match condition {
                Condition::Is(truth) => Some(Range::single(bits, truth.into())),
                Condition::Compares(op, other) => self.depend_on(other).range(bits).satisfying(op),
            };
            range = allowed.and_then(|allowed| range.intersect(allowed)).unwrap_or(range);
        }
        if known.is_range() && !known.is_single() { Known::of_range(range) } else { known }
    }

    #[inline(always)]
    pub(crate) fn evaluate(
        &mut self,
        inst: Inst,
        data: &InstData,
        result: Value,
        block: Block,
    ) -> Known {
        let (func, args, ty) = (self.func, self.func.args(inst), self.func.ty(result));
        if !data.op.is_arithmetic() {
            return self.evaluate_other(inst, result, block);
        }
        let a = self.read(args[0], block, None);
        let b = if let &[_, b] = args { self.read(b, block, None) } else { a };
        // Constants fold exactly, and zero may absorb an operand that no range rule can.
        let is_exact = a.is_single() & (b.is_single() | a.is_zero());
        match range_width(func.ty(args[0])) {
            Some(bits) if a.is_range() & b.is_range() & !is_exact => {
                let range =
                    transfer::by_range(data.op, data.flags, ty, a.range(bits), b.range(bits));
                range.map_or(Known::VARYING, Known::of_range)
            }
            _ => self.evaluate_exactly(inst, ty, a, b),
        }
    }

    #[inline(never)]
    fn evaluate_exactly(&mut self, inst: Inst, ty: Type, a: Known, b: Known) -> Known {
        let constants = &mut self.solution.constants;
        let (a, b) = (constants.unpack(a), constants.unpack(b));
        constants.pack(transfer::arithmetic(self.func, inst, ty, a, b), ty)
    }

    #[inline(never)]
    fn evaluate_other(&mut self, inst: Inst, result: Value, block: Block) -> Known {
        let (func, args, ty) = (self.func, self.func.args(inst), self.func.ty(result));
        match func.op(inst) {
            Op::Slot(_) if transfer::has_nonnull_addresses(func, ty) => Known::NON_NULL,
            Op::Load | Op::Address(_) => {
                let fact = self.evaluate_memory(inst, ty, block);
                self.solution.constants.pack(fact, ty)
            }
            Op::Copy => self.read(args[0], block, None),
            Op::Select => {
                let [condition, yes, no] =
                    [0, 1, 2].map(|index| self.read(args[index], block, None));
                match self.solution.constants.unpack(condition) {
                    Fact::Unreached | Fact::Const(Const::Undef) => condition,
                    Fact::Const(Const::Bits(0)) => no,
                    Fact::Const(Const::Bits(_)) => yes,
                    _ => {
                        // Either may be chosen: one is met into the result here, and one by the caller.
                        self.lower(result, yes);
                        no
                    }
                }
            }
            _ => Known::VARYING,
        }
    }

    /// Addresses within globals, loads from constant ones, and addresses that cannot be null.
    fn evaluate_memory(&mut self, inst: Inst, ty: Type, block: Block) -> Fact {
        let (func, base) = (self.func, self.depend_on(self.func.args(inst)[0]));
        let (mut args, mut is_unreached) = (Vec::new(), base.kind == Kind::Unreached);
        let base = self.solution.constants.unpack(base);
        // A base that is not reached yet may become a constant, and the indices must be watched by then.
        if let Fact::Const(_) | Fact::Unreached = base {
            args.extend(base.constant());
            for &index in &func.args(inst)[1..] {
                match self.read_fact(index, block) {
                    Fact::Const(constant) => args.push(constant),
                    fact => is_unreached |= fact == Fact::Unreached,
                }
            }
        }
        let folded = match func.effect(inst) {
            _ if is_unreached => return Fact::Unreached,
            _ if args.len() < func.args(inst).len() => None,
            Effect::Pure => transfer::address(func, inst, &args),
            Effect::Read => func.constant_load(args[0], ty),
            _ => None,
        };
        match folded {
            Some(constant) => Fact::Const(constant),
            None => transfer::inside_object(func, inst, ty, base),
        }
    }
}
