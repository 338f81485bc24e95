//! Emits what memory did for nothing: taking a value's bits for another type, and cutting and
//! joining them. Constants are folded on the way.

use ssa_opt_ir::internal::{ByteOrder, Flags, PointerCast};
use ssa_opt_ir::{BinaryOp, CastOp, Const, Editor, Inst, Op, Type, TypeKind, Value};

/// Puts new instructions before `next`.
pub(super) struct Emitter<'e, 'a, 's> {
    pub edit: &'e mut Editor<'a, 's>,
    pub next: Inst,
}

impl<'e, 'a, 's> Emitter<'e, 'a, 's> {
    pub fn new(edit: &'e mut Editor<'a, 's>, next: Inst) -> Self {
        Self { edit, next }
    }

    /// The address `offset` bytes after `base`, as a pointer of type `ty`.
    pub fn address(&mut self, base: Value, offset: u64, ty: Type) -> Value {
        if offset == 0 {
            return self.cast_pointer(base, ty);
        }
        let bytes = self.edit.context().pointer_like(self.edit.ty(base), Type::I8);
        let args = [self.cast_pointer(base, bytes), self.int(Type::I64, offset.into())];
        let (inst, address) = self.edit.compute(self.next, Op::Address(Type::I8), bytes, &args);
        self.edit.details()[inst].flags = Flags::INBOUNDS | Flags::NUSW;
        self.cast_pointer(address, ty)
    }

    fn cast_pointer(&mut self, pointer: Value, to: Type) -> Value {
        let (from, context) = (self.edit.ty(pointer), self.edit.context());
        if from == to {
            pointer
        } else if context.address_space(from) == context.address_space(to) {
            self.emit(Op::Cast(CastOp::Bitcast), to, &[pointer])
        } else {
            self.emit(Op::PointerCast(PointerCast::Space), to, &[pointer])
        }
    }

    /// What a load of a `to` gives where `value` was stored. The two take up the same bytes.
    pub fn convert(&mut self, value: Value, to: Type) -> Value {
        let (from, context) = (self.edit.ty(value), self.edit.context());
        let is_same_width = context.bit_width(from) == context.bit_width(to);
        let is_same_space = context.address_space(from) == context.address_space(to);
        if from == to {
            value
        } else if let Some(uniform) = self.uniform(value, to) {
            uniform
        } else if is_same_width && is_same_space {
            self.emit(Op::Cast(CastOp::Bitcast), to, &[value])
        } else {
            let bits = self.bits_of(value);
            self.as_type(bits, to)
        }
    }

    /// `value` as an integer that fills its bytes.
    pub fn bits_of(&mut self, value: Value) -> Value {
        let (ty, size) = (self.edit.ty(value), self.size(self.edit.ty(value)));
        let bits = self.integer(8 * size);
        match self.edit.context().kind(ty) {
            TypeKind::Int(_) => self.resize(value, bits),
            TypeKind::Pointer { .. } => self.cast(Op::PointerCast(PointerCast::ToInt), value, bits),
            _ => self.cast(Op::Cast(CastOp::Bitcast), value, bits),
        }
    }

    /// The reverse of [`bits_of`](Self::bits_of).
    pub fn as_type(&mut self, bits: Value, ty: Type) -> Value {
        match self.edit.context().kind(ty) {
            TypeKind::Int(_) => self.resize(bits, ty),
            TypeKind::Pointer { .. } => self.cast(Op::PointerCast(PointerCast::FromInt), bits, ty),
            _ => self.cast(Op::Cast(CastOp::Bitcast), bits, ty),
        }
    }

    /// The `size` bytes of the integer `whole` that memory would hold from `offset` on.
    pub fn cut(&mut self, whole: Value, offset: u64, size: u64) -> Value {
        let shift = self.shift(self.edit.ty(whole), offset, size);
        let (low, ty) = (self.shifted(BinaryOp::UShr, whole, shift), self.integer(8 * size));
        self.resize(low, ty)
    }

    /// The integer of `size` bytes that memory holds where it has each of `parts` at its offset.
    pub fn join(&mut self, parts: &[(u64, Value)], size: u64) -> Value {
        let (ty, mut whole) = (self.integer(8 * size), None);
        for &(offset, part) in parts {
            let shift = self.shift(ty, offset, self.size(self.edit.ty(part)));
            let wide = self.resize(part, ty);
            let placed = self.shifted(BinaryOp::Shl, wide, shift);
            whole =
                Some(whole.map_or(placed, |rest| {
                    self.emit(Op::Binary(BinaryOp::Or), ty, &[rest, placed])
                }));
        }
        whole.expect("there is a part")
    }

    /// The `ty` all of whose bytes are `byte`.
    pub fn repeat(&mut self, byte: Value, ty: Type) -> Value {
        if let Some(uniform) = self.uniform(byte, ty) {
            return uniform;
        }
        let size = self.size(ty);
        let wide = self.integer(8 * size);
        let mut bits = self.resize(byte, wide);
        for filled in (0..size.next_power_of_two().ilog2()).map(|doublings| 8 << doublings) {
            let high = self.shifted(BinaryOp::Shl, bits, filled);
            bits = self.emit(Op::Binary(BinaryOp::Or), wide, &[bits, high]);
        }
        self.as_type(bits, ty)
    }

    /// The field or element of `whole` with this index, which is a `ty`.
    pub fn extract(&mut self, whole: Value, index: u64, ty: Type) -> Value {
        let index = self.int(Type::I32, index.into());
        self.uniform(whole, ty).unwrap_or_else(|| self.emit(Op::Extract, ty, &[whole, index]))
    }

    /// The aggregate or vector with these parts.
    pub fn assemble(&mut self, ty: Type, parts: &[Value]) -> Value {
        let empty =
            self.edit.literal(ty, if parts.is_empty() { Const::Zeros } else { Const::Undef });
        (0..).zip(parts).fold(empty, |whole, (index, &part)| {
            let index = self.int(Type::I32, index);
            self.emit(Op::Insert, ty, &[whole, part, index])
        })
    }

    /// If `value` is all zeros, all undefined or all poison: the `ty` that is so too.
    fn uniform(&mut self, value: Value, ty: Type) -> Option<Value> {
        let constant = match self.edit.constant(value)? {
            undefined @ (Const::Undef | Const::Arbitrary) => undefined,
            Const::Bits(0) | Const::Null | Const::Zeros if ty.is_pointer() => Const::Null,
            Const::Bits(0) | Const::Null | Const::Zeros if ty.is_foreign() => Const::Zeros,
            Const::Bits(0) | Const::Null | Const::Zeros => Const::Bits(0),
            _ => return None,
        };
        Some(self.edit.literal(ty, constant))
    }

    /// The number of bits below the `size` bytes at `offset` of a `whole`.
    fn shift(&self, whole: Type, offset: u64, size: u64) -> u64 {
        match self.edit.context().data_layout().byte_order {
            Some(ByteOrder::Big) => 8 * (self.size(whole) - offset - size),
            _ => 8 * offset,
        }
    }

    fn shifted(&mut self, op: BinaryOp, value: Value, count: u64) -> Value {
        if count == 0 {
            return value;
        }
        let ty = self.edit.ty(value);
        let count = self.int(ty, count.into());
        self.emit(Op::Binary(op), ty, &[value, count])
    }

    fn resize(&mut self, int: Value, to: Type) -> Value {
        let width = |ty| self.edit.context().bit_width(ty);
        let op = match width(self.edit.ty(int)).cmp(&width(to)) {
            // The new bits of an undefined value are zeros, so this is no `cast`.
            std::cmp::Ordering::Less => return self.emit(Op::Cast(CastOp::ZExt), to, &[int]),
            std::cmp::Ordering::Equal => CastOp::Bitcast,
            std::cmp::Ordering::Greater => CastOp::Trunc,
        };
        self.cast(Op::Cast(op), int, to)
    }

    fn cast(&mut self, op: Op, value: Value, to: Type) -> Value {
        if self.edit.ty(value) == to {
            return value;
        }
        self.uniform(value, to).unwrap_or_else(|| self.emit(op, to, &[value]))
    }

    fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        match self.edit.fold(op, ty, args) {
            Some(constant) => self.edit.literal(ty, constant),
            None => self.edit.compute(self.next, op, ty, args).1,
        }
    }

    pub fn int(&mut self, ty: Type, bits: u128) -> Value {
        self.edit.literal(ty, Const::Bits(bits))
    }

    pub fn integer(&self, bits: u64) -> Type {
        self.edit
            .context()
            .integer(bits as u32)
            .expect("a format with slots has integers of any width")
    }

    pub fn size(&self, ty: Type) -> u64 {
        self.edit.context().likely_layout(ty).expect("it was accessed, so it has a layout").size()
    }
}
