//! The calls that cannot be inlined, whatever they would gain.

use super::frame::{copied_params, marked_slots};
use crate::function::flags::{Flags, FunctionFlags};
use crate::module::dialect::Agreement;
use crate::{Behaviour, Const, Function, Inst, Intrinsic, Op};

impl Function<'_> {
    /// Why `call` cannot be replaced by a copy of `callee`, if it cannot. The reason is for people,
    /// and may change. Finding out takes a walk of `callee`.
    pub fn inlining_obstacle(&self, call: Inst, callee: &Function) -> Option<&'static str> {
        (self.obstacle_in_call(call, callee))
            .or_else(|| callee.obstacle_in_frame())
            .or_else(|| self.obstacle_in_code(call, callee))
    }

    fn obstacle_in_call(&self, call: Inst, callee: &Function) -> Option<&'static str> {
        let unwinds = self.op(call).is_terminator();
        let has_ordinary_pad =
            |pad| self.result(pad).is_some_and(|e| self.context().is_ordinary(self.ty(e)));
        Some(if !self.is_ordinary_call(call) {
            "the call has an operand bundle, or must be a tail call"
        } else if unwinds && !self.landing_pad(call).is_some_and(has_ordinary_pad) {
            "the call unwinds to a funclet"
        } else if self.flags.contains(FunctionFlags::FIXED_ENTRY) {
            "the caller has calls that must stay at the start of their blocks"
        } else if callee.flags.contains(FunctionFlags::VARIADIC) {
            "the callee takes variable arguments"
        } else if !self.call_fits(call, callee) {
            "the call does not have the callee's type"
        } else if !self.context().is_ordinary(callee.result_type()) {
            "no phi can hold the callee's result"
        } else if callee.is_interposable() {
            "the linker may replace the callee"
        } else if !callee.can_optimize() || callee.flags.contains(FunctionFlags::OPTNONE) {
            "the callee is not to be optimised"
        } else if callee.is_reentered() || callee.behaviour().contains(Behaviour::RETURNS_TWICE) {
            "the callee returns twice, or calls a function that does"
        } else {
            return None;
        })
    }

    /// What ties this function to a frame of its own.
    fn obstacle_in_frame(&self) -> Option<&'static str> {
        let is_dynamic = |&block| {
            let mut slots = self.insts(block).iter().filter(|&&inst| self.op(inst).is_stack_slot());
            slots.any(|&slot| block != self.entry() || !self.is_static_slot(slot))
        };
        Some(if self.flags.contains(FunctionFlags::FIXED_ENTRY) {
            "the callee has calls that must stay at the start of their blocks"
        } else if self.flags.contains(FunctionFlags::TIED_PARAMS) || copied_params(self).is_none() {
            "an argument is passed in a way that only a call can"
        } else if self.blocks().iter().any(is_dynamic) {
            "the callee makes stack slots as it runs"
        } else if marked_slots(self).is_none() {
            "the callee marks the lifetime of memory that is not its own"
        } else if self.blocks().iter().any(|&block| self.is_address_taken(block)) {
            "the address of one of the callee's blocks is taken"
        } else {
            return None;
        })
    }

    fn obstacle_in_code(&self, call: Inst, callee: &Function) -> Option<&'static str> {
        let unwinds = self.op(call).is_terminator();
        if let Some(reason) = callee.all_insts().find_map(|inst| callee.obstacle_in(inst, unwinds))
        {
            return Some(reason);
        }
        match self.context().dialect()?.agreement(self, callee, callee.has_pads()) {
            Agreement::Same => None,
            Agreement::MoreFeatures
                if !callee.all_insts().any(|i| callee.depends_on_features(i)) =>
            {
                None
            }
            Agreement::MoreFeatures => Some("the callee's calls would pass arguments differently"),
            Agreement::Conflict(reason) => Some(reason),
        }
    }

    /// Why `inst` cannot be copied to a caller, whose call perhaps `unwinds` to a landing pad.
    fn obstacle_in(&self, inst: Inst, unwinds: bool) -> Option<&'static str> {
        let flags = self[inst].flags;
        Some(match self.op(inst) {
            Op::Pad | Op::OpaqueTerminator { .. } if !flags.contains(Flags::LANDING) => {
                "the callee has funclets, or jumps that only it can make"
            }
            Op::Call { .. } if flags.contains(Flags::MUST_TAIL) => {
                "the callee has a call that must be a tail call"
            }
            Op::Call { behaviour, .. } if behaviour.contains(Behaviour::NO_DUPLICATE) => {
                "the callee has a call that must not be copied"
            }
            Op::Call { .. } if self.intrinsic(inst) == Some(Intrinsic::OfFrame) => {
                "the callee looks at its own frame"
            }
            op @ Op::Call { .. }
                if unwinds
                    && !op.is_terminator()
                    && self.may_unwind(inst)
                    && !self.calls_code(inst) =>
            {
                "the callee has an intrinsic or assembly that may unwind"
            }
            _ => return None,
        })
    }

    /// Whether `call` goes to a function, and so to no intrinsic or assembly.
    fn calls_code(&self, call: Inst) -> bool {
        let is_assembly = match (self.constant(self.args(call)[0]), self.context().dialect()) {
            (Some(Const::Foreign(text)), Some(dialect)) => dialect.is_assembly(self.text(text)),
            _ => false,
        };
        !is_assembly && self.intrinsic(call).is_none()
    }

    /// Whether `inst` passes or gets more than integers and pointers. Which registers those others
    /// take depends on the processor features of the function that the call is in.
    fn depends_on_features(&self, inst: Inst) -> bool {
        let is_simple = |value| self.ty(value).is_int() || self.ty(value).is_pointer();
        let mut values = self.args(inst).iter().copied().chain(self.result(inst));
        matches!(self.op(inst), Op::Call { .. })
            && self.intrinsic(inst).is_none()
            && !values.all(is_simple)
    }
}
