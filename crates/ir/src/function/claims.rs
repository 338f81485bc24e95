//! What a program claims of its own values and pointers. A pass may believe it: where a claim is false,
//! the value is poison, or the program's behaviour is undefined.

use std::ops::RangeInclusive;

use crate::function::flags::Flags;
use crate::module::metadata::{LoopHint, Metadata};
use crate::semantics::facts::Role;
use crate::{Behaviour, Block, Function, Inst, Op, Value};

bitflags::bitflags! {
    /// Claims about an integer operation, named as in LLVM. Where one is false, the result is poison.
    /// Only a function with [machine semantics](Function::has_machine_semantics) has any.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct PoisonFlags: u32 {
        /// It does not wrap around, if the operands are taken as unsigned.
        const NUW = Flags::NUW.bits();
        /// The same, if they are taken as signed.
        const NSW = Flags::NSW.bits();
        /// A division leaves no remainder, or a right shift drops only zeros.
        const EXACT = Flags::EXACT.bits();
    }
}

/// The source-language type of an access, for [`Function::types_may_alias`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AccessType(Metadata);

/// A bit for each of a function's first parameters, for each claim that can be made of one.
#[derive(Clone, Copy, Debug, Default)]
#[doc(hidden)]
pub struct ParamClaims {
    pub nonnull: u64,
    pub unaliased: u64,
    pub read_only: u64,
}

impl Function<'_> {
    /// The poison flags of `inst`.
    #[inline]
    pub fn poison_flags(&self, inst: Inst) -> PoisonFlags {
        PoisonFlags::from_bits_truncate(self[inst].flags.bits())
    }

    /// The unsigned bounds that the program claims for the result of `inst`.
    pub fn claimed_range(&self, inst: Inst) -> Option<RangeInclusive<u128>> {
        let node = self.metadata(inst, Role::Result)?;
        self.context().dialect()?.range(self.context(), node, self.ty(self.result(inst)?))
    }

    /// Whether the program claims that the result of `inst` is never null.
    #[doc(hidden)]
    #[inline]
    pub fn claims_nonnull(&self, inst: Inst) -> bool {
        match self.op(inst) {
            Op::Call { behaviour, .. } => behaviour.contains(Behaviour::RETURNS_NONNULL),
            _ => {
                self.attached(&self[inst]).iter().any(|attachment| attachment.role == Role::NonNull)
            }
        }
    }

    /// The pointer parameters that have their memory to themselves: while the function runs, what is
    /// accessed through one of them is accessed in no other way, unless nothing writes it. With each
    /// comes whether nothing is written through it.
    pub fn unaliased_params(&self) -> impl Iterator<Item = (Value, bool)> {
        let ParamClaims { unaliased, read_only, .. } = self.param_claims;
        let numbered = (0..u64::BITS - unaliased.leading_zeros()).zip(self.params());
        numbered
            .filter(move |(number, _)| unaliased >> number & 1 == 1)
            .map(move |(number, &param)| (param, read_only >> number & 1 == 1))
    }

    /// Whether `call` may keep its operand at `index`, or return it, so that later code could access
    /// memory through it.
    pub fn may_capture(&self, call: Inst, index: usize) -> bool {
        let is_claimed =
            || self.context().dialect().is_some_and(|d| d.is_borrowed(self, call, index));
        !(index > 0 && (self.copies_or_fills(call) || self.is_ordinary_call(call) && is_claimed()))
    }

    /// The source-language type that the load or store `inst` claims for its memory.
    #[inline]
    pub fn access_type(&self, inst: Inst) -> Option<AccessType> {
        self.metadata(inst, Role::AccessType).map(AccessType)
    }

    /// Whether the source language lets accesses of these types touch the same memory.
    pub fn types_may_alias(&self, AccessType(a): AccessType, AccessType(b): AccessType) -> bool {
        a == b || self.context().dialect().is_none_or(|d| d.types_may_alias(self.context(), a, b))
    }

    /// Whether the program claims that the loop which `latch` closes ends, unless it does something
    /// that can be seen. It holds of a loop only if it does for each of its latches.
    pub fn must_progress(&self, latch: Block) -> bool {
        let node = self.metadata(self.terminator(latch), Role::Loop);
        self.behaviour().contains(Behaviour::MUST_PROGRESS)
            || node.zip(self.context().dialect()).is_some_and(|(node, dialect)| {
                dialect.loop_has(self.context(), node, LoopHint::MustProgress)
            })
    }

    /// Whether the program asks that the loop which `latch` closes be not unrolled.
    pub fn forbids_unrolling(&self, latch: Block) -> bool {
        let node = self.metadata(self.terminator(latch), Role::Loop);
        node.zip(self.context().dialect()).is_some_and(|(node, dialect)| {
            dialect.loop_has(self.context(), node, LoopHint::NoUnrolling)
        })
    }
}
