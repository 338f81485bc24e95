//! What an instruction says about where memory is.

use crate::function::flags::Flags;

use crate::semantics::op::PointerCast;
use crate::{Const, Function, Inst, Op, PoisonFlags, Type, Value};

impl Function<'_> {
    /// The type that `inst` makes room for, if it makes a stack slot. Its operand, if it has one,
    /// is the number of such elements. [`Context::layout`](crate::Context::layout) gives the size.
    pub fn slot_type(&self, inst: Inst) -> Option<Type> {
        if let Op::Slot(ty) = self.op(inst) { Some(ty) } else { None }
    }

    /// Whether `inst` makes a slot of fixed size, which is part of the frame if it is in the entry.
    pub fn is_static_slot(&self, inst: Inst) -> bool {
        self.op(inst).is_stack_slot()
            && self.args(inst).iter().all(|&count| self.bits(count).is_some())
            && !self[inst].flags.contains(Flags::ANCHORED)
    }

    /// The bytes that `inst` makes room for, if it makes a stack slot of known size.
    pub fn slot_size(&self, inst: Inst) -> Option<u64> {
        let stride = self.context().layout(self.slot_type(inst)?)?.stride();
        let count = self.args(inst).first().map_or(Some(1), |&count| self.bits(count))?;
        stride.checked_mul(count.try_into().ok()?)
    }

    /// The number of bytes that `inst` adds to its first operand, if it computes an address from
    /// literal indices into a type whose layout is certain. For `ptradd`, it is a number of cells.
    pub fn constant_offset(&self, inst: Inst) -> Option<i64> {
        if self.op(inst) == Op::PtrAdd {
            return self.literal_index(self.args(inst)[1]);
        }
        let Op::Address(ty) = self.op(inst) else { return None };
        self.context().layout(ty).and(self.likely_offset(inst))
    }

    /// If `inst` adds one index times a number of bytes to a pointer: that index, that number, and the poison
    /// flags that hold of their product.
    pub fn scaled_index(&self, inst: Inst) -> Option<(Value, u64, PoisonFlags)> {
        let (Op::Address(ty), &[_, index]) = (self.op(inst), self.args(inst)) else { return None };
        let mut flags = self.poison_flags(inst);
        flags.set(PoisonFlags::NSW, self[inst].flags.contains(Flags::NUSW));
        Some((index, self.context().layout(ty)?.stride(), flags))
    }

    /// Like `constant_offset`, where the module may leave the type's padding open.
    #[doc(hidden)]
    pub fn likely_offset(&self, inst: Inst) -> Option<i64> {
        let Op::Address(ty) = self.op(inst) else { return None };
        let indices = self.args(inst)[1..].iter().map(|&index| self.literal_index(index));
        self.context().offset_of(ty, indices)
    }

    /// What `value` counts as in an address, if it is a literal. Indices are signed.
    #[doc(hidden)]
    pub fn literal_index(&self, value: Value) -> Option<i64> {
        self.constant(value)?.as_int(self.ty(value))?.try_into().ok()
    }

    /// The pointer whose address `inst` yields, if it makes an integer of just that address's width.
    #[inline]
    pub fn converted_pointer(&self, inst: Inst) -> Option<Value> {
        let Op::PointerCast(PointerCast::ToInt) = self.op(inst) else { return None };
        Some(self.args(inst)[0]).filter(|&pointer| self.is_address_of(pointer, self.result(inst)))
    }

    /// The integer from which `inst` makes a pointer, if it has just an address's width.
    pub fn converted_address(&self, inst: Inst) -> Option<Value> {
        let Op::PointerCast(PointerCast::FromInt) = self.op(inst) else { return None };
        let pointer = self.result(inst)?;
        Some(self.args(inst)[0]).filter(|&address| self.is_address_of(pointer, Some(address)))
    }

    fn is_address_of(&self, pointer: Value, integer: Option<Value>) -> bool {
        let (context, ty) = (self.context(), self.ty(pointer));
        let width = integer.and_then(|integer| self.ty(integer).bits());
        context.address_space(ty) == Some(0)
            && context.is_just_bytes(ty)
            && width.is_some()
            && width == context.bit_width(ty)
    }

    /// The name of the function or global whose address `value` is.
    pub fn symbol_name(&self, value: Value) -> Option<&str> {
        match self.constant(value)? {
            Const::Symbol { name, offset: 0 } => Some(self.text(name)),
            _ => None,
        }
    }
}
