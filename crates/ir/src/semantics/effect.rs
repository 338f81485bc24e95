//! How freely an instruction may be moved, merged or removed.

use super::eval::mask;
use crate::function::flags::Flags;

use crate::{Behaviour, BinaryOp, CastOp, Function, Inst, Op, Value};

/// What running an instruction may depend on or change. Each allows a pass less than the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// A function of its operands that is safe to run anywhere.
    Pure,
    /// A function of its operands that may trap, so must not run where it would not have.
    Partial,
    /// Also depends on memory.
    Read,
    /// Must stay where it is, as each run may give another result, but is pointless if that goes unused.
    Fresh,
    /// Must run, and may not return, but leaves existing memory alone.
    Observe,
    /// May do anything.
    Write,
}

impl Function<'_> {
    /// How freely `inst` may be moved, merged or removed. Phis, debug records and terminators
    /// aside, this is all that a pass needs to know about an operation that it has no rule for.
    #[inline]
    pub fn effect(&self, inst: Inst) -> Effect {
        let data = &self.insts[inst];
        let effect = match data.op {
            Op::Binary(op) if op.is_division() => self.division_effect(op, self.args(inst)[1]),
            Op::Cast(CastOp::IntToChar) => Effect::Partial,
            Op::Load if !self.is_volatile_or_atomic(inst) => Effect::Read,
            Op::Slot(_) | Op::Freeze => Effect::Fresh,
            Op::Call { effect, .. } | Op::Opaque(effect) => effect,
            Op::Print | Op::Alloc | Op::Return | Op::Unreachable => Effect::Observe,
            Op::Load
            | Op::Store
            | Op::Free
            | Op::Lifetime
            | Op::Pad
            | Op::OpaqueTerminator { .. } => Effect::Write,
            _ => Effect::Pure,
        };
        match effect {
            _ if !data.flags.contains(Flags::ANCHORED) => effect,
            // What is only `Fresh` does not depend on memory.
            Effect::Read => Effect::Observe,
            _ => effect.max(Effect::Fresh),
        }
    }

    /// Whether `inst` is an access to memory that must happen as written, or that other threads may
    /// see.
    #[inline]
    pub fn is_volatile_or_atomic(&self, inst: Inst) -> bool {
        self.insts[inst].flags.intersects(Flags::VOLATILE | Flags::ATOMIC)
            || self.copies_or_fills(inst) && self.bits(self.args(inst)[4]) != Some(0)
    }

    /// Whether `inst` may be copied to another block, so that each copy runs on some of its paths and
    /// a new phi joins their results.
    pub fn can_duplicate(&self, inst: Inst) -> bool {
        let is_tied = match self.op(inst) {
            Op::Call { behaviour, .. } => behaviour
                .intersects(Behaviour::IMMOVABLE | Behaviour::RETURNS_TWICE | Behaviour::UNUSUAL),
            op => matches!(op, Op::Slot(_) | Op::Pad | Op::OpaqueTerminator { .. }),
        };
        !is_tied
            && !self.insts[inst].flags.contains(Flags::ANCHORED)
            && self.result(inst).is_none_or(|result| self.context().is_ordinary(self.ty(result)))
    }

    /// Whether `inst` is likely to cost nothing, because the machine that the function is for can
    /// make it part of another instruction, as it can an address or a cast. It is only a guess.
    pub fn is_likely_free(&self, inst: Inst) -> bool {
        use Op::*;
        self.has_machine_semantics()
            && matches!(
                self.op(inst),
                Address(_) | Cast(_) | PointerCast(_) | Extract | Insert | Opaque(_)
            )
    }

    fn division_effect(&self, op: BinaryOp, divisor: Value) -> Effect {
        // A machine also traps on dividing the least integer by -1.
        let overflows =
            |bits| matches!(op, BinaryOp::Div | BinaryOp::Rem) && bits == mask(self.ty(divisor));
        match self.bits(divisor) {
            Some(bits) if bits != 0 && !overflows(bits) => Effect::Pure,
            _ => Effect::Partial,
        }
    }
}
