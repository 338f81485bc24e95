//! What an instruction's result is, given what its operands are.

use ssa_opt_ir::internal::{Environment, Flags, fold, mask};
use ssa_opt_ir::{BinaryOp, Comparison, Const, Function, Inst, Op, Type};

use crate::Fact;
use crate::lattice::range_width;

/// The result, of type `to`, of an arithmetic instruction. With one operand, `b` repeats `a`.
#[inline]
pub(crate) fn arithmetic(
    func: &Function,
    environment: &dyn Environment,
    inst: Inst,
    to: Type,
    a: Fact,
    b: Fact,
) -> Fact {
    let (op, from) = (func.op(inst), func.ty(func.args(inst)[0]));
    match (a, b) {
        (Fact::Varying, Fact::Varying) if !matches!(op, Op::Cast(_)) => Fact::Varying,
        (Fact::Unreached, _) | (_, Fact::Unreached) => Fact::Unreached,
        (Fact::Const(Const::Undef), _) | (_, Fact::Const(Const::Undef)) => {
            Fact::Const(Const::Undef)
        }
        (Fact::Const(Const::Bits(a)), Fact::Const(Const::Bits(b))) => {
            fold(func, op, from, to, a, b)
                .map_or(Fact::Varying, |bits| Fact::Const(Const::Bits(bits)))
        }
        (Fact::Const(a), Fact::Const(b)) if from == Type::PTR || a == Const::Null && b == a => {
            compare_addresses(func, environment, op, a, b)
                .map_or(Fact::Varying, |holds| Fact::Const(Const::bool(holds)))
        }
        _ => absorbed(op, to, a, b)
            .or_else(|| by_range(op, func[inst].flags, from, to, a, b))
            .unwrap_or(Fact::Varying),
    }
}

/// The result that one operand forces, whatever the other is.
#[inline]
fn absorbed(op: Op, ty: Type, a: Fact, b: Fact) -> Option<Fact> {
    let absorbing = match op {
        Op::Binary(BinaryOp::Mul | BinaryOp::And) => 0,
        Op::Binary(BinaryOp::Or) => mask(ty),
        _ => return None,
    };
    (a.bits().or(b.bits()) == Some(absorbing)).then_some(Fact::Const(Const::Bits(absorbing)))
}

#[inline]
fn by_range(op: Op, flags: Flags, from: Type, to: Type, a: Fact, b: Fact) -> Option<Fact> {
    let (a, b) = (a.range(from)?, b.range(from)?);
    match op {
        Op::Binary(op) => Some(Fact::of_range(a.binary(op, flags, b))),
        Op::Compare(op) => a.compare(op, b).map(|holds| Fact::Const(Const::bool(holds))),
        Op::Cast(op) => Some(Fact::of_range(a.cast(op, range_width(to)?))),
        _ => None,
    }
}

/// Distinct globals may yet be merged or aliased, so only null and sameness decide.
fn compare_addresses(
    func: &Function,
    environment: &dyn Environment,
    op: Op,
    a: Const,
    b: Const,
) -> Option<bool> {
    let equal = match (a, b) {
        (Const::Null | Const::Symbol { .. }, _) if a == b => true,
        (Const::Null, other) | (other, Const::Null) if environment.is_nonnull(func, other) => false,
        _ => return None,
    };
    match op {
        Op::Compare(Comparison::Eq) => Some(equal),
        Op::Compare(Comparison::Ne) => Some(!equal),
        _ => None,
    }
}
