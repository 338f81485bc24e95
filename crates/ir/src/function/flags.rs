//! One-bit facts about instructions and functions.

bitflags::bitflags! {
    /// What qualifies an instruction.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[doc(hidden)]
    pub struct Flags: u32 {
        // The poison flags, named as in LLVM. An instruction that breaks one yields poison.
        const INBOUNDS = 1 << 0;
        const NUSW = 1 << 1;
        const NUW = 1 << 2;
        const NSW = 1 << 3;
        const EXACT = 1 << 4;
        const DISJOINT = 1 << 5;
        const NNEG = 1 << 6;
        const SAMESIGN = 1 << 7;
        const REASSOC = 1 << 8;
        const NNAN = 1 << 9;
        const NINF = 1 << 10;
        const NSZ = 1 << 11;
        const ARCP = 1 << 12;
        const CONTRACT = 1 << 13;
        const AFN = 1 << 14;
        const POISON = (1 << 15) - 1;

        /// A load or store that must happen exactly as written.
        const VOLATILE = 1 << 16;
        /// A load or store that may synchronise with other threads.
        const ATOMIC = 1 << 17;
        /// A jump or return that need not be written, and costs nothing, where control gets
        /// there by falling through.
        const IMPLICIT = 1 << 18;
        /// A call whose result the next instruction must return as it is.
        const MUST_TAIL = 1 << 19;
        /// A copy that stands for Bril's `set`.
        const SET = 1 << 20;
        /// A copy that stands for Bril's `get`.
        const GET = 1 << 21;
        /// It must not be moved, merged or copied, though its operation would allow that.
        const ANCHORED = 1 << 22;
        /// Some of its operands are only referred to, and their definitions need not come first.
        const UNORDERED = 1 << 23;
        /// A landing pad, or the terminator that resumes its exception.
        const LANDING = 1 << 24;
        /// A call that claims that its callee touches no stack slot of the caller.
        const TAIL = 1 << 25;
    }
}

bitflags::bitflags! {
    /// What qualifies a function.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    #[doc(hidden)]
    pub struct FunctionFlags: u32 {
        /// Every value has one definition, which dominates its uses, and nothing branches to
        /// the entry.
        const SSA = 1 << 0;
        /// It has a real machine's semantics, not those of `.ir`: memory is bytes, an oversized
        /// shift has no value, and the hardware picks which NaN an operation yields.
        const MACHINE = 1 << 1;
        /// Its floating-point environment may not be the default, so nothing floating folds.
        const STRICT_FLOAT = 1 << 2;
        /// It asks not to be optimised.
        const OPTNONE = 1 << 3;
        /// Code in other modules may call it.
        const EXPORTED = 1 << 4;
        /// The linker may swap its body for another.
        const REPLACEABLE = 1 << 5;
        /// It calls something like `setjmp`, which adds edges that its graph does not show.
        const REENTERED = 1 << 6;
        /// It has been out of SSA form, and may still have copies, and values that share a name.
        const WAS_DESTRUCTED = 1 << 7;
        /// It has a foreign constant that divides, so even naming an operand may trap.
        const TRAPPING_CONSTANTS = 1 << 8;
        /// Null may be the address of an object, even of a stack slot.
        const NULL_IS_AN_ADDRESS = 1 << 9;
        /// It follows rules that passes do not know, as a coroutine does, so none may change it.
        const FROZEN = 1 << 10;
        /// It may be called with any arguments, wherever that is convenient.
        const SPECULATABLE = 1 << 11;
        /// It will be written in a format that has no `select`, `switch` or literal operands.
        const PLAIN_OUTPUT = 1 << 12;
        /// The body that the linker picks may do something else.
        const INTERPOSABLE = 1 << 13;
        /// It has code that must stay in the entry, or first in its block.
        const FIXED_ENTRY = 1 << 14;
        /// It takes more arguments than it names.
        const VARIADIC = 1 << 15;
        /// Some parameter points to a copy of what its argument points to.
        const COPIED_PARAMS = 1 << 16;
        /// Some parameter is tied to a register, or to a place on the stack.
        const TIED_PARAMS = 1 << 17;
        const SPECIAL_PARAMS = 7 << 15;
        /// Its landing pads yield something other than the usual pointer and selector.
        const ODD_PADS = 1 << 18;
        /// Its body is only a copy for inlining.
        const IMPORTED = 1 << 19;
        const DEBUG_INFO = 1 << 20;
        /// It was written as books print code, and reports on the input show its statements so.
        const AS_TYPED = 1 << 21;
        /// Reports follow it through the passes, which give source names to what the output will number.
        const EXPLAINED = 1 << 22;
    }
}
