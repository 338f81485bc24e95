//! The meaning of every arithmetic operator. Constant folding and the interpreter both use it.

use std::cmp::Ordering;

use crate::function::flags::FunctionFlags;
use crate::{
    BinaryOp, CastOp, Comparison, Const, FloatComparison, Function, Inst, Op, Type, UnaryOp, Value,
};

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[doc(hidden)]
pub enum Trap {
    #[error("division by zero")]
    DivisionByZero,
    #[error("no character has this code point")]
    InvalidChar,
}

/// The bits that a value of type `ty` may have set.
#[inline]
pub fn mask(ty: Type) -> u128 {
    u128::MAX >> (128 - width(ty))
}

/// The bits of a `ty`, read as a signed number.
#[inline]
pub fn signed(ty: Type, bits: u128) -> i128 {
    let unused = 128 - width(ty);
    (bits as i128) << unused >> unused
}

/// The bits of a number that fits `ty` when read as signed or as unsigned.
#[inline]
pub fn fit(ty: Type, negative: bool, magnitude: u128) -> Option<u128> {
    let limit = if negative { mask(ty) / 2 + 1 } else { mask(ty) };
    (magnitude <= limit)
        .then(|| if negative { magnitude.wrapping_neg() & mask(ty) } else { magnitude })
}

#[inline]
fn width(ty: Type) -> u32 {
    ty.bits().unwrap_or(128)
}

/// Applies an [arithmetic](Op::is_arithmetic) `op` to the bits of operands of type `from`,
/// giving the bits of a `to`. An operator of one operand ignores `b`.
#[inline]
pub fn evaluate(op: Op, from: Type, to: Type, a: u128, b: u128) -> Result<u128, Trap> {
    let bits = match op {
        Op::Unary(UnaryOp::Neg) => a.wrapping_neg(),
        Op::Unary(UnaryOp::Not) => !a,
        Op::Unary(UnaryOp::FNeg) => a ^ 1 << (width(from) - 1),
        Op::Binary(op) => binary(op, from, a, b)?,
        Op::Compare(op) => compare(op, from, a, b).into(),
        Op::FloatCompare(op) => compare_floats(op, float(from, a), float(from, b)).into(),
        Op::Cast(op) => cast(op, from, to, a)?,
        _ => unreachable!("`{}` is not arithmetic", op.name()),
    };
    Ok(bits & mask(to))
}

/// What [`evaluate`] gives, if that is certain to be what `func` would compute. On a machine,
/// some operations have no defined result, or one that the hardware picks; they are left to it.
pub fn fold(func: &Function, op: Op, from: Type, to: Type, a: u128, b: u128) -> Option<u128> {
    let is_float = from.is_float() || to.is_float();
    if from.bits().is_none()
        || to.bits().is_none()
        || is_float && func.flags.contains(FunctionFlags::STRICT_FLOAT)
    {
        return None;
    }
    let bits = evaluate(op, from, to, a, b).ok()?;
    let is_doubtful = match op {
        Op::Binary(BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr) => b >= width(from).into(),
        Op::Binary(BinaryOp::Div | BinaryOp::Rem) => b == mask(from) && a == mask(from) / 2 + 1,
        Op::Cast(CastOp::FpToSi) => float(from, a).trunc() != signed(to, bits) as f64,
        Op::Cast(CastOp::FpToUi) => float(from, a).trunc() != bits as f64,
        Op::Unary(_) | Op::Cast(CastOp::Bitcast) => false,
        _ => to.is_float() && float(to, bits).is_nan(),
    };
    (!is_doubtful || !func.has_machine_semantics()).then_some(bits)
}

impl Function<'_> {
    /// The `ty` that an [arithmetic](Op::is_arithmetic) `op` yields, if its operands are literals and
    /// the result is certain. It is not if the operation traps, or if the hardware picks the result.
    pub fn fold(&self, op: Op, ty: Type, args: &[Value]) -> Option<Const> {
        let (&a, &b) = args.first().zip(args.last()).filter(|_| op.is_arithmetic())?;
        fold(self, op, self.ty(a), ty, self.bits(a)?, self.bits(b)?).map(Const::Bits)
    }

    /// Likewise, on the bits of operands of type `from`. An operator of one operand ignores `b`.
    pub fn fold_bits(&self, op: Op, from: Type, to: Type, a: u128, b: u128) -> Option<u128> {
        op.is_arithmetic().then(|| fold(self, op, from, to, a, b))?
    }

    /// Likewise, what `inst` would yield if its first operand were `a`, and its last `b`.
    pub fn fold_with(&self, inst: Inst, a: Const, b: Const) -> Option<Const> {
        let op = Some(self.op(inst)).filter(|op| op.is_arithmetic())?;
        let (from, to) = (self.ty(self.args(inst)[0]), self.ty(self.result(inst)?));
        fold(self, op, from, to, a.bits()?, b.bits()?).map(Const::Bits)
    }
}

#[inline]
fn binary(op: BinaryOp, ty: Type, a: u128, b: u128) -> Result<u128, Trap> {
    if b == 0 && op.is_division() {
        return Err(Trap::DivisionByZero);
    }
    let count = || (b % u128::from(width(ty))) as u32;
    // A double has more than twice a single's precision, so rounding twice loses nothing.
    let floats = |apply: fn(f64, f64) -> f64| float_bits(ty, apply(float(ty, a), float(ty, b)));
    Ok(match op {
        BinaryOp::Add => a.wrapping_add(b),
        BinaryOp::Sub => a.wrapping_sub(b),
        BinaryOp::Mul => a.wrapping_mul(b),
        BinaryOp::Div => signed(ty, a).wrapping_div(signed(ty, b)) as u128,
        BinaryOp::Rem => signed(ty, a).wrapping_rem(signed(ty, b)) as u128,
        BinaryOp::UDiv => a / b,
        BinaryOp::URem => a % b,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::Shl => a << count(),
        BinaryOp::Shr => (signed(ty, a) >> count()) as u128,
        BinaryOp::UShr => a >> count(),
        BinaryOp::FAdd => floats(|a, b| a + b),
        BinaryOp::FSub => floats(|a, b| a - b),
        BinaryOp::FMul => floats(|a, b| a * b),
        BinaryOp::FDiv => floats(|a, b| a / b),
        BinaryOp::FRem => floats(|a, b| a % b),
    })
}

#[inline]
fn compare(op: Comparison, ty: Type, a: u128, b: u128) -> bool {
    let order = if op.is_signed() { signed(ty, a).cmp(&signed(ty, b)) } else { a.cmp(&b) };
    match op {
        Comparison::Eq => order.is_eq(),
        Comparison::Ne => order.is_ne(),
        Comparison::Lt | Comparison::ULt => order.is_lt(),
        Comparison::Le | Comparison::ULe => order.is_le(),
        Comparison::Gt | Comparison::UGt => order.is_gt(),
        Comparison::Ge | Comparison::UGe => order.is_ge(),
    }
}

fn compare_floats(op: FloatComparison, a: f64, b: f64) -> bool {
    let order = a.partial_cmp(&b);
    match op {
        FloatComparison::Eq => order.is_some_and(Ordering::is_eq),
        FloatComparison::Ne => order.is_none_or(Ordering::is_ne),
        FloatComparison::Lt => order.is_some_and(Ordering::is_lt),
        FloatComparison::Le => order.is_some_and(Ordering::is_le),
        FloatComparison::Gt => order.is_some_and(Ordering::is_gt),
        FloatComparison::Ge => order.is_some_and(Ordering::is_ge),
        FloatComparison::Ordered => order.is_some(),
        FloatComparison::Unordered => order.is_none(),
        FloatComparison::OrderedNe => order.is_some_and(Ordering::is_ne),
        FloatComparison::UnorderedEq => order.is_none_or(Ordering::is_eq),
        FloatComparison::UnorderedLt => order.is_none_or(Ordering::is_lt),
        FloatComparison::UnorderedLe => order.is_none_or(Ordering::is_le),
        FloatComparison::UnorderedGt => order.is_none_or(Ordering::is_gt),
        FloatComparison::UnorderedGe => order.is_none_or(Ordering::is_ge),
    }
}

fn cast(op: CastOp, from: Type, to: Type, a: u128) -> Result<u128, Trap> {
    Ok(match op {
        CastOp::Trunc | CastOp::ZExt | CastOp::Bitcast | CastOp::CharToInt => a,
        CastOp::SExt => signed(from, a) as u128,
        CastOp::FpTrunc | CastOp::FpExt => float_bits(to, float(from, a)),
        CastOp::FpToSi => {
            let greatest = (mask(to) >> 1) as i128;
            (float(from, a) as i128).clamp(-greatest - 1, greatest) as u128
        }
        CastOp::FpToUi => (float(from, a) as u128).min(mask(to)),
        // A wide integer that went through a double would be rounded twice.
        CastOp::SiToFp if to == Type::F32 => (signed(from, a) as f32).to_bits().into(),
        CastOp::UiToFp if to == Type::F32 => (a as f32).to_bits().into(),
        CastOp::SiToFp => (signed(from, a) as f64).to_bits().into(),
        CastOp::UiToFp => (a as f64).to_bits().into(),
        CastOp::IntToChar => {
            u32::try_from(a).ok().and_then(char::from_u32).ok_or(Trap::InvalidChar)?.into()
        }
    })
}

/// The bits of an `f32` or `f64`, read as a double.
#[inline]
pub fn float(ty: Type, bits: u128) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits as u64) }
}

/// The NaN that arithmetic yields, whatever the host's would be: positive, quiet, no payload.
pub(crate) fn canonical_nan(ty: Type) -> u128 {
    if ty == Type::F32 { 0x7fc0_0000 } else { 0x7ff8_0000_0000_0000 }
}

#[inline]
fn float_bits(ty: Type, value: f64) -> u128 {
    match ty {
        _ if value.is_nan() => canonical_nan(ty),
        Type::F32 => (value as f32).to_bits().into(),
        _ => value.to_bits().into(),
    }
}
