//! What a function's calls and exception handlers are.

use crate::function::flags::{Flags, FunctionFlags};
use crate::semantics::op::CallKind;
use crate::{Behaviour, BinaryOp, Const, Function, Inst, Op, Value};

/// The index of the operand that a copy reads from.
pub(crate) const COPIED_FROM: usize = 2;

/// A function that the input's language gives a meaning of its own. The comments list the
/// arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Intrinsic {
    /// `value, likely`, and perhaps the chance that they are equal. It yields `value`.
    Expect,
    /// `condition`, which is true. It may be removed.
    Assume,
    /// `value`. It yields true only if the optimiser has found that to be a literal.
    IsConstant,
    /// `pointer, wants_minimum, …`. It yields a bound on the bytes that are left of the object.
    ObjectSize,
    /// `a, b`. It yields -1, 0 or 1, as `a` is less than `b`, equal, or greater.
    Order {
        /// Whether it takes them as signed.
        is_signed: bool,
    },
    /// `a, b`. It yields a pair: the wrapped result, and whether that overflowed.
    Checked {
        /// Addition, subtraction or multiplication.
        op: BinaryOp,
        /// Whether it takes the operands as signed.
        is_signed: bool,
    },
    /// It concerns the frame of the function that calls it.
    #[doc(hidden)]
    OfFrame,
    /// Any other.
    #[doc(hidden)]
    Other,
}

impl Function<'_> {
    /// The intrinsic that `inst` calls, if it calls one.
    #[inline]
    pub fn intrinsic(&self, inst: Inst) -> Option<Intrinsic> {
        match self.op(inst) {
            Op::Call { kind: CallKind::Plain | CallKind::Unwinding, behaviour, .. } => {
                behaviour.contains(Behaviour::INTRINSIC).then_some(())?;
                self.context().dialect()?.intrinsic(self.callee(inst)?)
            }
            Op::Call { .. } => Some(Intrinsic::Other),
            _ => None,
        }
    }

    /// Whether `call` passes and expects just the types that `callee` has. In C it need not.
    pub fn call_fits(&self, call: Inst, callee: &Function) -> bool {
        let (args, params) = (&self.args(call)[1..], callee.params());
        args.len() == params.len()
            && args.iter().zip(params).all(|(&arg, &param)| self.ty(arg) == callee.ty(param))
            && self.result(call).is_none_or(|result| self.ty(result) == callee.result_type())
    }

    /// Whether its body is only a copy for inlining, of a function that another module is to define.
    pub fn is_imported(&self) -> bool {
        self.flags.contains(FunctionFlags::IMPORTED)
    }

    /// Whether `inst` is a direct call to this same function.
    #[inline]
    pub fn is_self_call(&self, inst: Inst) -> bool {
        let Op::Call { .. } = self.op(inst) else { return false };
        match self.constant(self.args(inst)[0]) {
            Some(Const::Symbol { name, offset: 0 }) => match self.shared_name(name) {
                Some(shared) => shared == self.name,
                None => self.bytes(name) == self.bytes(self.name),
            },
            _ => false,
        }
    }

    /// Whether its parameters are simply the arguments of a call. They are not if some are copies
    /// of what an argument points to, or if it takes more arguments than it names.
    pub fn has_plain_params(&self) -> bool {
        !self.flags.intersects(FunctionFlags::SPECIAL_PARAMS)
    }

    /// Whether it calls something like `setjmp`, which adds edges that its graph does not show.
    pub fn is_reentered(&self) -> bool {
        self.flags.contains(FunctionFlags::REENTERED)
    }

    /// Whether `inst` is a call with nothing about it that ties it to its place or its form, such as
    /// an operand bundle or a guarantee that it is a tail call.
    pub fn is_ordinary_call(&self, inst: Inst) -> bool {
        matches!(self.op(inst), Op::Call { behaviour, .. } if !behaviour.contains(Behaviour::UNUSUAL))
            && !self[inst].flags.contains(Flags::ANCHORED)
    }

    /// Whether `inst` is a call that copies or fills memory. Its operands are the callee, where to,
    /// where from or which byte, the number of bytes, and whether it is volatile.
    #[inline]
    pub fn copies_or_fills(&self, inst: Inst) -> bool {
        use CallKind::*;
        matches!(self.op(inst), Op::Call { kind: MemCopy | MemMove | MemSet, .. })
    }

    /// Where `inst` copies from, if it is a call that copies memory.
    pub fn copied_from(&self, inst: Inst) -> Option<Value> {
        let copies =
            matches!(self.op(inst), Op::Call { kind: CallKind::MemCopy | CallKind::MemMove, .. });
        copies.then(|| self.args(inst)[COPIED_FROM])
    }

    /// Whether a jump to its start does what a call to itself would, but for the stack that it uses.
    /// It does not if the call may go to another body, or if some code must stay in the entry.
    pub fn can_restart(&self) -> bool {
        !self.flags.intersects(FunctionFlags::INTERPOSABLE | FunctionFlags::FIXED_ENTRY)
            && !self.all_insts().any(|inst| self.intrinsic(inst) == Some(Intrinsic::OfFrame))
    }

    /// Whether `inst` only marks the start or the end of a stack slot's life.
    pub fn is_lifetime_marker(&self, inst: Inst) -> bool {
        matches!(self.op(inst), Op::Lifetime)
    }

    /// Whether `inst` starts a block that a call unwinds to, and yields the exception. Funclets,
    /// which Windows has instead, are not landing pads.
    pub fn is_landing_pad(&self, inst: Inst) -> bool {
        matches!(self.op(inst), Op::Pad) && self[inst].flags.contains(Flags::LANDING)
    }

    /// Whether `inst` lets the exception that is its operand unwind further, out of the function.
    pub fn is_resume(&self, inst: Inst) -> bool {
        self.op(inst).is_terminator() && self[inst].flags.contains(Flags::LANDING)
    }

    /// The landing pad that `inst` unwinds to, if it is a call that has one.
    pub fn landing_pad(&self, inst: Inst) -> Option<Inst> {
        let Op::Call { kind: CallKind::Unwinding, .. } = self.op(inst) else { return None };
        let mut code = self.insts(self.targets(inst)[1]).iter().copied();
        code.find(|&inst| !matches!(self.op(inst), Op::Phi | Op::Debug(_) | Op::Removed))
            .filter(|&pad| self.is_landing_pad(pad))
    }

    /// Whether an exception may leave the function at `inst`. That includes the search for a handler,
    /// which goes past any landing pad that does not catch everything.
    pub fn may_unwind(&self, inst: Inst) -> bool {
        match self.op(inst) {
            Op::Call { behaviour, .. } if behaviour.contains(Behaviour::NO_UNWIND) => false,
            Op::Call { kind: CallKind::Plain, .. } => {
                matches!(self.intrinsic(inst), None | Some(Intrinsic::OfFrame | Intrinsic::Other))
            }
            Op::Call { kind: CallKind::Unwinding, .. } => {
                self.landing_pad(inst).is_none_or(|pad| !self.catches_all(pad))
            }
            Op::OpaqueTerminator { .. } => true,
            _ => false,
        }
    }

    pub(crate) fn catches_all(&self, pad: Inst) -> bool {
        self.args(pad).iter().any(|&clause| self.constant(clause) == Some(Const::Null))
    }

    /// The number of instructions that have been copied to make this function by inlining, counted
    /// again for each call that they have been inlined through.
    pub fn inlining_work(&self) -> usize {
        self.inlining_work
    }

    /// The number of its instructions, without debug records. It takes a walk of the function.
    pub fn code_size(&self) -> usize {
        self.all_insts().filter(|&inst| !self.is_debug_record(inst)).count()
    }
}
