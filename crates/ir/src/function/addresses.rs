//! What an instruction says about where memory is.

use crate::{Const, Function, Inst, Op, Type, Value};

impl Function<'_> {
    /// The type that `inst` makes room for, if it makes a stack slot. Its operand, if it has one,
    /// is the number of such elements. [`Context::layout`](crate::Context::layout) gives the size.
    pub fn slot_type(&self, inst: Inst) -> Option<Type> {
        if let Op::Slot(ty) = self.op(inst) { Some(ty) } else { None }
    }

    /// The number of bytes that `inst` adds to its first operand, if it computes an address from
    /// literal indices into a type whose layout is certain.
    pub fn constant_offset(&self, inst: Inst) -> Option<i64> {
        let Op::Address(ty) = self.op(inst) else { return None };
        self.context().layout(ty).and(self.likely_offset(inst))
    }

    /// The same, where the module may leave the type's padding open.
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

    /// The name of the function or global whose address `value` is.
    pub fn symbol_name(&self, value: Value) -> Option<&str> {
        match self.constant(value)? {
            Const::Symbol { name, offset: 0 } => Some(self.text(name)),
            _ => None,
        }
    }
}
