//! What a function or a call is known to do, and how it asks to be treated.

use crate::{Effect, Function, Inst, Op};

bitflags::bitflags! {
    /// What is known of a function or a call, at a bit each. Later releases may add bits, and may
    /// number them differently.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Behaviour: u32 {
        /// It reads no memory but its own stack slots.
        const NO_READS = 1 << 0;
        /// It writes no memory but its own stack slots, and does nothing else that can be seen.
        const NO_WRITES = 1 << 1;
        /// It touches only memory that its arguments point to.
        const ONLY_ARGUMENTS = 1 << 2;
        /// It returns or unwinds in the end.
        const WILL_RETURN = 1 << 3;
        /// No exception comes out of it.
        const NO_UNWIND = 1 << 4;
        /// It never returns, though it may unwind.
        const NO_RETURN = 1 << 5;
        /// Its own loops end, unless they do something that can be seen.
        const MUST_PROGRESS = 1 << 6;
        /// It seldom runs.
        const COLD = 1 << 7;
        /// It asks not to be inlined.
        const NO_INLINE = 1 << 8;
        /// It asks to be inlined at any cost.
        const ALWAYS_INLINE = 1 << 9;
        /// It is worth more than most to inline.
        const INLINE_HINT = 1 << 10;
        /// It asks for small code over fast code.
        const SMALL = 1 << 11;
        /// It asks that its calls keep their frames on the stack.
        const NO_TAIL_CALLS = 1 << 12;

        /// Calls to it must be neither merged nor moved.
        #[doc(hidden)]
        const IMMOVABLE = 1 << 16;
        /// Calls to it must not be copied.
        #[doc(hidden)]
        const NO_DUPLICATE = 1 << 17;
        #[doc(hidden)]
        const RETURNS_TWICE = 1 << 18;
        /// The call does more than its callee does, as one with an operand bundle may.
        #[doc(hidden)]
        const UNUSUAL = 1 << 19;
        #[doc(hidden)]
        const OPTNONE = 1 << 20;
        /// It may read the rounding mode, and raise floating-point exceptions.
        #[doc(hidden)]
        const STRICT_FLOAT = 1 << 21;
        /// It may take very small floats for zero.
        #[doc(hidden)]
        const FLUSHES_DENORMALS = 1 << 22;
        #[doc(hidden)]
        const NAKED = 1 << 23;
        #[doc(hidden)]
        const COROUTINE = 1 << 24;
        #[doc(hidden)]
        const NULL_IS_VALID = 1 << 25;
        #[doc(hidden)]
        const SPECULATABLE = 1 << 26;
        #[doc(hidden)]
        const RETURNS_NONNULL = 1 << 27;
        #[doc(hidden)]
        const INTRINSIC = 1 << 28;
    }
}

impl Behaviour {
    /// The effect of a call that behaves so.
    pub const fn effect(self) -> Effect {
        let unusual = Self::IMMOVABLE.union(Self::RETURNS_TWICE).union(Self::STRICT_FLOAT);
        if !self.contains(Self::NO_WRITES) || self.intersects(unusual.union(Self::UNUSUAL)) {
            Effect::Write
        } else if !self.contains(Self::WILL_RETURN.union(Self::NO_UNWIND)) {
            Effect::Observe
        } else if self.contains(Self::NO_READS) {
            Effect::Partial
        } else {
            Effect::Read
        }
    }
}

impl Function<'_> {
    /// What its attributes say of it, and what passes have [found](crate::Editor::add_behaviour).
    pub fn behaviour(&self) -> Behaviour {
        self.behaviour
    }

    /// What is known of the call `inst`, from its own attributes and those of its callee. It is
    /// empty for any other instruction.
    pub fn call_behaviour(&self, inst: Inst) -> Behaviour {
        let Op::Call { behaviour, .. } = self.op(inst) else { return Behaviour::empty() };
        if behaviour.contains(Behaviour::UNUSUAL) {
            behaviour - (Behaviour::NO_READS | Behaviour::NO_WRITES | Behaviour::ONLY_ARGUMENTS)
        } else {
            behaviour
        }
    }

    /// Changes what is known of `call`, and with that its effect. Its attributes stay as they are.
    #[doc(hidden)]
    pub fn change_call_behaviour(&mut self, call: Inst, change: impl Fn(Behaviour) -> Behaviour) {
        if let Op::Call { behaviour, kind, .. } = self.op(call) {
            self[call].op = Op::call(change(behaviour), kind);
        }
    }
}
