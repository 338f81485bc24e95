//! The identities that look into the result of an intrinsic, or into an address that has become an
//! integer. Front ends lean on both, and leave it to the optimiser to see through them.

use ssa_opt_ir::{BinaryOp, Comparison, Const, Editor, Function, Inst, Intrinsic, Op, Type, Value};

use super::identities::{Identities, Simpler, rewrite};

impl Identities<'_> {
    /// `inst` tests `a` against the literal `b`. If `a` is the order of two values, it tests those.
    pub(super) fn test_of_order(
        &self,
        editor: &mut Editor,
        inst: Inst,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use Comparison::*;
        let (call, ty) = (self.definition(a)?, editor.ty(a));
        let (Intrinsic::Order { is_signed }, &[_, x, y]) =
            (editor.intrinsic(call)?, editor.args(call))
        else {
            return None;
        };
        let holds = |order| {
            Some(
                editor.fold_with(inst, Const::int(ty, order), editor.constant(b)?)?
                    == Const::bool(true),
            )
        };
        let [signed, unsigned] = match [holds(-1)?, holds(0)?, holds(1)?] {
            [true, false, false] => [Lt, ULt],
            [true, true, false] => [Le, ULe],
            [false, false, true] => [Gt, UGt],
            [false, true, true] => [Ge, UGe],
            [false, true, false] => [Eq, Eq],
            [true, false, true] => [Ne, Ne],
            [always, ..] => {
                return Some(Simpler::Value(editor.literal(Type::BOOL, Const::bool(always))));
            }
        };
        rewrite(editor, inst, Op::Compare(if is_signed { signed } else { unsigned }), &[x, y])
    }

    /// The result or the overflow flag that `extract` takes from checked arithmetic, if that is known.
    pub(super) fn part_of_checked(&self, editor: &mut Editor, extract: Inst) -> Option<Value> {
        let &[whole, index] = editor.args(extract) else { return None };
        let call = self.definition(whole)?;
        let (Intrinsic::Checked { op, is_signed }, &[_, mut a, mut b]) =
            (editor.intrinsic(call)?, editor.args(call))
        else {
            return None;
        };
        if op.is_commutative() && editor.bits(a).is_some() {
            (a, b) = (b, a);
        }
        let ty =
            Some(editor.ty(a)).filter(|ty| ty.is_int() && matches!(ty.bits(), Some(2..=64)))?;
        let number = |constant: Const| {
            if is_signed { constant.as_int(ty) } else { Some(constant.bits()? as i128) }
        };
        let (result, overflows) =
            match (op, editor.constant(a).and_then(number), number(editor.constant(b)?)?) {
                (BinaryOp::Add | BinaryOp::Sub, _, 0) | (BinaryOp::Mul, _, 1) => (a, false),
                (_, x, y) => {
                    let exact = match op {
                        BinaryOp::Add => x? + y,
                        BinaryOp::Sub => x? - y,
                        _ => x?.checked_mul(y)?,
                    };
                    let wrapped = Const::int(ty, exact);
                    (editor.literal(ty, wrapped), number(wrapped) != Some(exact))
                }
            };
        Some(if editor.bits(index)? == 0 {
            result
        } else {
            editor.literal(Type::BOOL, Const::bool(overflows))
        })
    }

    /// The pointer whose address the integer `value` is.
    fn pointer_behind(&self, func: &Function, value: Value) -> Option<Value> {
        func.converted_pointer(self.definition(value)?)
    }

    /// An address is zero if its pointer is null.
    pub(super) fn test_of_address(
        &self,
        editor: &mut Editor,
        inst: Inst,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        let op @ Op::Compare(Comparison::Eq | Comparison::Ne) = editor.op(inst) else {
            return None;
        };
        let pointer = self.pointer_behind(editor, a).filter(|_| editor.bits(b) == Some(0))?;
        let null = editor.literal(editor.ty(pointer), Const::Null);
        rewrite(editor, inst, op, &[pointer, null])
    }

    /// Whether `mask` picks only bits of the integer `address` that a stack slot's alignment clears.
    pub(super) fn is_within_alignment(&self, func: &Function, address: Value, mask: u128) -> bool {
        let slot = self.pointer_behind(func, address).and_then(|pointer| self.definition(pointer));
        let slot = slot.filter(|&slot| func.op(slot).is_stack_slot());
        slot.and_then(|slot| func.alignment(slot)).is_some_and(|align| mask < align.into())
    }

    /// The address that `inst` yields, if its pointer is null or was made from an integer.
    pub(super) fn known_address(&self, editor: &mut Editor, inst: Inst, ty: Type) -> Option<Value> {
        let pointer = editor.converted_pointer(inst)?;
        if editor.constant(pointer) == Some(Const::Null) {
            return Some(editor.literal(ty, Const::Bits(0)));
        }
        editor
            .converted_address(self.definition(pointer)?)
            .filter(|&address| editor.ty(address) == ty)
    }
}
