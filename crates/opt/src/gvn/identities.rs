//! Algebraic identities on integers. Floats have almost none that hold for NaN and -0.0 too.

use ssa_opt_ir::internal::{Table, fold, mask, signed};
use ssa_opt_ir::{BinaryOp, CastOp, Comparison, Const, Function, Inst, Op, Type, UnaryOp, Value};

pub(super) enum Simpler {
    /// The instruction's result is this value.
    Value(Value),
    /// The instruction now computes its result from further up, so rewriting must end.
    Rewritten,
}

pub(super) struct Identities {
    definitions: Table<Value, Option<Inst>>,
    /// Whether new literals and any comparison come free.
    is_rich: bool,
}

impl Identities {
    pub fn new(func: &Function) -> Self {
        let is_rich = func.has_rich_output();
        Self { definitions: func.value_table(None), is_rich }
    }

    #[inline]
    pub fn define(&mut self, value: Value, inst: Inst) {
        self.definitions[value] = Some(inst);
    }

    /// The operation that computes `value`, with its first and last operands.
    #[inline]
    fn source(&self, func: &Function, value: Value) -> Option<(Op, Value, Value)> {
        let inst = (*self.definitions.get(value)?)?;
        Some((func.op(inst), *func.args(inst).first()?, *func.args(inst).last()?))
    }

    /// `x`, if `value` is `not x`.
    fn complement(&self, func: &Function, value: Value) -> Option<Value> {
        match self.source(func, value)? {
            (Op::Unary(UnaryOp::Not), x, _) => Some(x),
            (Op::Binary(BinaryOp::Xor), x, ones) if func.bits(ones) == Some(mask(func.ty(x))) => {
                Some(x)
            }
            _ => None,
        }
    }

    /// Whether `a` is a stack slot and `b` is in a global, so that they cannot be equal.
    fn are_slot_and_global(&self, func: &Function, a: Value, b: Value) -> bool {
        let definition = self.definitions.get(a).copied().flatten();
        definition.is_some_and(|inst| matches!(func.op(inst), Op::Slot(_)))
            && func.constant(b).is_some_and(|b| func.is_inside_global(b))
    }

    /// A branch on `not c` is a branch on `c` the other way.
    pub fn simplify_branch(&self, func: &mut Function, branch: Inst) -> bool {
        let Some(condition) = self.complement(func, func.args(branch)[0]) else { return false };
        let swapped = [func.targets(branch)[1], func.targets(branch)[0]];
        func.set_args(branch, &[condition]);
        func.set_targets(branch, &swapped);
        func.swap_weights(branch);
        true
    }

    #[inline]
    pub fn simplify(&self, func: &mut Function, inst: Inst) -> Option<Simpler> {
        let (op, args, ty) = (func.op(inst), func.args(inst), func.ty(func.result(inst)?));
        let (a, b) = (*args.first()?, *args.last()?);
        let same = |value| Some(Simpler::Value(value));
        match op {
            Op::Copy => same(a),
            Op::Address(_) | Op::PtrAdd
                if func.ty(a) == ty
                    && args[1..].iter().rev().all(|&index| func.bits(index) == Some(0)) =>
            {
                same(a)
            }
            Op::Select => self.select(func, inst, ty),
            _ if !op.is_arithmetic() => None,
            _ if let Some((x, y)) = func.bits(a).zip(func.bits(b)) => {
                literal(func, ty, fold(func, op, func.ty(a), ty, x, y)?)
            }
            Op::Cast(CastOp::Bitcast) if func.ty(a) == ty => same(a),
            Op::Compare(test @ (Comparison::Eq | Comparison::Ne))
                if func.ty(a) == Type::PTR
                    && (self.are_slot_and_global(func, a, b)
                        || self.are_slot_and_global(func, b, a)) =>
            {
                literal(func, ty, (test == Comparison::Ne).into())
            }
            _ if !func.ty(a).is_int() && a != b => None,
            Op::Unary(UnaryOp::Not) => self.not(func, inst, a),
            Op::Unary(UnaryOp::Neg) => {
                self.source(func, a).filter(|source| source.0 == op).and_then(|(_, x, _)| same(x))
            }
            Op::Binary(op) if ty.is_int() && op.is_commutative() && func.is_const(a) => {
                self.binary(func, inst, op, b, a)
            }
            Op::Binary(op) if ty.is_int() => self.binary(func, inst, op, a, b),
            Op::Compare(op) if ty == Type::BOOL && func.is_const(a) => {
                self.compare(func, inst, op.swapped(), b, a)
            }
            Op::Compare(op) if ty == Type::BOOL => self.compare(func, inst, op, a, b),
            Op::Cast(op) if ty.is_int() => self.cast(func, inst, op, a, ty),
            _ => None,
        }
    }

    /// If just one operand is a literal and the operator commutes, that is `b`.
    fn binary(
        &self,
        func: &mut Function,
        inst: Inst,
        op: BinaryOp,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use BinaryOp::*;
        let (ty, constant) = (func.ty(a), func.bits(b));
        let (is_ones, same) = (constant == Some(mask(ty)), |value| Some(Simpler::Value(value)));
        match (op, constant, self.source(func, a)) {
            (Add | Sub | Or | Xor | Shl | Shr | UShr, Some(0), _)
            | (Mul | Div | UDiv, Some(1), _) => same(a),
            (Mul | And, Some(0), _) => same(b),
            (And, ..) if is_ones || a == b => same(a),
            (Or, ..) if is_ones || a == b => same(b),
            (Rem | URem, Some(1), _) => literal(func, ty, 0),
            (Sub | Xor, ..) if a == b => literal(func, ty, 0),
            (Xor, ..) if is_ones && ty == Type::BOOL => self.not(func, inst, a),
            (Sub, _, Some((Op::Binary(Add), x, y))) | (Xor, _, Some((Op::Binary(Xor), x, y)))
                if b == x || b == y =>
            {
                same(if b == y { x } else { y })
            }
            (Add, _, Some((Op::Binary(Sub), x, y))) if b == y => same(x),
            (Add | Mul | And | Or | Xor, Some(second), Some((Op::Binary(inner), x, y)))
                if inner == op && self.is_rich =>
            {
                let both = fold(func, Op::Binary(op), ty, ty, func.bits(y)?, second)?;
                let both = func.intern(ty, Const::Bits(both));
                rewrite(func, inst, Op::Binary(op), &[x, both])
            }
            _ => None,
        }
    }

    fn not(&self, func: &mut Function, inst: Inst, a: Value) -> Option<Simpler> {
        if let Some(x) = self.complement(func, a) {
            return Some(Simpler::Value(x));
        }
        match self.source(func, a)? {
            (Op::Compare(op), x, y) if self.is_rich || op != Comparison::Eq => {
                rewrite(func, inst, Op::Compare(op.negated()), &[x, y])
            }
            _ => None,
        }
    }

    /// If just one operand is a literal, that is `b`.
    fn compare(
        &self,
        func: &mut Function,
        inst: Inst,
        op: Comparison,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use Comparison::*;
        let (ty, is_equality) = (func.ty(a), matches!(op, Eq | Ne));
        if a == b {
            return literal(func, Type::BOOL, matches!(op, Eq | Le | Ge | ULe | UGe).into());
        }
        if let (Type::BOOL, true, Some(bits)) = (ty, is_equality, func.bits(b)) {
            let is_itself = (op == Eq) == (bits == 1);
            return if is_itself {
                Some(Simpler::Value(a))
            } else {
                rewrite(func, inst, Op::Unary(UnaryOp::Not), &[a])
            };
        }

        // Widened values compare as the narrow ones do.
        let (extension @ Op::Cast(CastOp::ZExt | CastOp::SExt), x, _) = self.source(func, a)?
        else {
            return None;
        };
        let (narrow, is_signed) = (func.ty(x), extension == Op::Cast(CastOp::SExt));
        if !narrow.is_int() || narrow == Type::BOOL && !is_equality {
            return None;
        }
        let y = match (func.bits(b), self.source(func, b)) {
            (Some(bits), _) => {
                let low = bits & mask(narrow);
                let fits =
                    if is_signed { signed(narrow, low) == signed(ty, bits) } else { low == bits };
                fits.then(|| func.intern(narrow, Const::Bits(low)))?
            }
            (_, Some((other, y, _))) if other == extension && func.ty(y) == narrow => y,
            _ => return None,
        };
        let op = match op {
            _ if is_signed => op,
            Lt => ULt,
            Le => ULe,
            Gt => UGt,
            Ge => UGe,
            _ => op,
        };
        rewrite(func, inst, Op::Compare(op), &[x, y])
    }

    fn cast(
        &self,
        func: &mut Function,
        inst: Inst,
        outer: CastOp,
        a: Value,
        to: Type,
    ) -> Option<Simpler> {
        use CastOp::*;
        let (Op::Cast(inner), x, _) = self.source(func, a)? else { return None };
        let from = Some(func.ty(x)).filter(|from| from.is_int())?;
        let op = match (inner, outer) {
            (ZExt | SExt, Trunc) if from == to => return Some(Simpler::Value(x)),
            (ZExt | SExt, Trunc) if from.bits() < to.bits() => inner,
            (ZExt | SExt | Trunc, Trunc) => Trunc,
            (ZExt, ZExt | SExt) | (SExt, SExt) => inner,
            _ => return None,
        };
        rewrite(func, inst, Op::Cast(op), &[x])
    }

    fn select(&self, func: &mut Function, inst: Inst, ty: Type) -> Option<Simpler> {
        let &[condition, yes, no] = func.args(inst) else { return None };
        match (func.bits(condition), func.bits(yes).zip(func.bits(no))) {
            (Some(bits), _) => Some(Simpler::Value(if bits != 0 { yes } else { no })),
            _ if yes == no => Some(Simpler::Value(yes)),
            (_, Some((1, 0))) if ty == Type::BOOL => Some(Simpler::Value(condition)),
            (_, Some((0, 1))) if ty == Type::BOOL => {
                rewrite(func, inst, Op::Unary(UnaryOp::Not), &[condition])
            }
            (_, Some((1, 0))) if ty.is_int() && self.is_rich => {
                rewrite(func, inst, Op::Cast(CastOp::ZExt), &[condition])
            }
            _ => {
                let condition = self.complement(func, condition)?;
                func.set_args(inst, &[condition, no, yes]);
                func.swap_weights(inst);
                Some(Simpler::Rewritten)
            }
        }
    }
}

fn literal(func: &mut Function, ty: Type, bits: u128) -> Option<Simpler> {
    let constant = Const::Bits(bits);
    func.is_cheap_literal(ty, constant).then(|| Simpler::Value(func.intern(ty, constant)))
}

/// The new operation makes none of the old one's promises.
fn rewrite(func: &mut Function, inst: Inst, op: Op, args: &[Value]) -> Option<Simpler> {
    func.morph(inst, op, args, &[]);
    Some(Simpler::Rewritten)
}
