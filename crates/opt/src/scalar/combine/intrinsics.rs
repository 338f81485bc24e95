//! Sees into the result of an intrinsic. Front ends lean on those, and leave the rest to the optimiser.

use ssa_opt_ir::{BinaryOp, Comparison, Const, Editor, Inst, Intrinsic, Op, Type, Value};

use super::{Combiner, Simpler, rewrite};

impl Combiner<'_> {
    /// `inst` tests `a` against the literal `b`. If `a` is the order of two values, it tests those.
    #[inline]
    pub(super) fn test_of_order(
        &self,
        editor: &mut Editor,
        inst: Inst,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use Comparison::*;
        let (call, ty) = (
            self.definition(a).filter(|_| matches!(editor.op(inst), Op::Compare(_)))?,
            editor.ty(a),
        );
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
}
