//! Sees through addresses: those that move nowhere, cannot be equal, or have become integers.

use ssa_opt_ir::{BinaryOp, Comparison, Const, Editor, Function, Inst, Op, Type, Value};

use super::{Combiner, Simpler, rewrite};

impl Combiner<'_> {
    /// The result of `inst`, if it adds nothing to a pointer, or takes the address of one that is null or
    /// was made from an integer.
    pub(super) fn known_address(&self, editor: &mut Editor, inst: Inst, ty: Type) -> Option<Value> {
        if editor.op(inst).is_pointer_offset() {
            let (&base, indices) = editor.args(inst).split_first()?;
            let stays = indices.iter().rev().all(|&index| editor.bits(index) == Some(0));
            return (stays && editor.ty(base) == ty).then_some(base);
        }
        let pointer = editor.converted_pointer(inst)?;
        if editor.constant(pointer) == Some(Const::Null) {
            return Some(editor.literal(ty, Const::Bits(0)));
        }
        editor
            .converted_address(self.definition(pointer)?)
            .filter(|&address| editor.ty(address) == ty)
    }

    /// `inst` has the operands `a` and `b`, and may be asking about an address.
    #[inline]
    pub(super) fn test_of_address(
        &self,
        editor: &mut Editor,
        inst: Inst,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        match editor.op(inst) {
            Op::Compare(test @ (Comparison::Eq | Comparison::Ne)) if editor.ty(a) == Type::PTR => {
                let differ = self.are_slot_and_global(editor, a, b)
                    || self.are_slot_and_global(editor, b, a);
                differ.then(|| {
                    Simpler::Value(editor.literal(Type::BOOL, Const::bool(test == Comparison::Ne)))
                })
            }
            // An address is zero if its pointer is null.
            op @ Op::Compare(Comparison::Eq | Comparison::Ne) if editor.bits(b) == Some(0) => {
                let pointer = self.pointer_behind(editor, a)?;
                let null = editor.literal(editor.ty(pointer), Const::Null);
                rewrite(editor, inst, op, &[pointer, null])
            }
            Op::Binary(BinaryOp::Sub) => self.distance(editor, inst, a, b),
            // A slot's alignment clears the low bits of its address.
            Op::Binary(BinaryOp::And) => {
                let (mask, slot) =
                    (editor.bits(b)?, self.slot(editor, self.pointer_behind(editor, a)?)?);
                (mask < editor.alignment(slot)?.into())
                    .then(|| Simpler::Value(editor.literal(editor.ty(a), Const::Bits(0))))
            }
            _ => None,
        }
    }

    /// `inst` subtracts `b` from `a`. If they are addresses, and `a` was made by adding to `b`, it is what was added.
    fn distance(&self, editor: &mut Editor, inst: Inst, a: Value, b: Value) -> Option<Simpler> {
        let (end, start, ty) =
            (self.pointer_behind(editor, a)?, self.pointer_behind(editor, b)?, editor.ty(a));
        let [to, from] = [end, start].map(|pointer| self.aliases.place(editor, pointer));
        if to.anchor == from.anchor {
            return Some(Simpler::Value(
                editor.literal(ty, Const::int(ty, (to.offset - from.offset).into())),
            ));
        }
        let step = self.definition(end)?;
        let (index, size, flags) = editor.scaled_index(step)?;
        (editor.args(step)[0] == start && editor.ty(index) == ty && size < 1 << 14).then_some(())?;
        let size = editor.literal(ty, Const::int(ty, size.into()));
        editor.rewrite(inst, Op::Binary(BinaryOp::Mul), &[index, size]);
        editor.add_poison_flags(inst, flags);
        Some(Simpler::Rewritten)
    }

    fn are_slot_and_global(&self, func: &Function, a: Value, b: Value) -> bool {
        self.slot(func, a).is_some() && func.constant(b).is_some_and(|b| func.is_inside_global(b))
    }

    /// The instruction that makes the stack slot whose address `pointer` is.
    fn slot(&self, func: &Function, pointer: Value) -> Option<Inst> {
        self.definition(pointer).filter(|&inst| func.op(inst).is_stack_slot())
    }

    /// The pointer whose address the integer `value` is.
    fn pointer_behind(&self, func: &Function, value: Value) -> Option<Value> {
        func.converted_pointer(self.definition(value)?)
    }
}
