//! What an instruction's result is, given what its operands are.

use ssa_opt_ir::internal::{Flags, FunctionFlags, fold};
use ssa_opt_ir::{Block, Comparison, Const, Function, Inst, Op, Type};

use super::fact::range_width;
use crate::{Fact, Range};

const NULL: Fact = Fact::Const(Const::Null);

/// The result, of type `to`, of an arithmetic instruction. With one operand, `b` repeats `a`.
pub(super) fn arithmetic(func: &Function, inst: Inst, to: Type, a: Fact, b: Fact) -> Fact {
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
        _ if from.is_pointer() => match op {
            Op::Compare(test @ (Comparison::Eq | Comparison::Ne))
                if (from == Type::PTR
                    || has_nonnull_addresses(func, from)
                    || a == NULL && b == NULL)
                    && let Some(is_same) = same_address(func, a, b) =>
            {
                Fact::Const(Const::bool(is_same == (test == Comparison::Eq)))
            }
            _ => Fact::Varying,
        },
        _ => (a.range(from).zip(b.range(from)))
            .and_then(|(a, b)| by_range(func, inst, to, a, b))
            .map_or(Fact::Varying, Fact::of_range),
    }
}

/// The range of the result, of type `to`, of an operation on two ranges.
#[inline(always)]
pub(super) fn by_range(func: &Function, inst: Inst, to: Type, a: Range, b: Range) -> Option<Range> {
    match func.op(inst) {
        Op::Compare(op) => a.compare(op, b).map(|holds| Range::single(1, holds.into())),
        Op::Cast(op) => Some(a.cast(op, range_width(to)?)),
        // In `.ir` and Bril, dividing by zero is an error that must be kept.
        Op::Binary(op)
            if op.is_division() && func.has_machine_semantics() && a.as_single() == Some(0) =>
        {
            Some(a)
        }
        Op::Binary(op) => Some(a.binary(op, func[inst].flags, b)),
        _ => None,
    }
}

/// Whether two pointers, of which something is known, are equal.
fn same_address(func: &Function, a: Fact, b: Fact) -> Option<bool> {
    match (a, b) {
        (Fact::Const(Const::Null | Const::Symbol { .. }), _) if a == b => Some(true),
        (NULL, other) | (other, NULL) => is_nonnull(func, other).then_some(false),
        (Fact::Const(a), Fact::Const(b)) => func.same_address(a, b),
        _ => None,
    }
}

fn is_nonnull(func: &Function, pointer: Fact) -> bool {
    match pointer {
        Fact::Const(address) => func.is_nonnull(address),
        fact => fact == Fact::NonNull,
    }
}

/// Whether `ty` is a pointer into memory where no object is at null.
pub(super) fn has_nonnull_addresses(func: &Function, ty: Type) -> bool {
    !func.flags.contains(FunctionFlags::NULL_IS_AN_ADDRESS)
        && (ty == Type::PTR || ty.is_foreign() && func.context().address_space(ty) == Some(0))
}

/// The result of the [`Op::Address`] `inst` on constant operands.
pub(super) fn address(func: &Function, inst: Inst, args: &[Const]) -> Option<Const> {
    let Op::Address(ty) = func.op(inst) else { return None };
    if func.ty(func.result(inst)?) != Type::PTR {
        return None;
    }
    let index = |(&operand, arg): (_, &Const)| i64::try_from(arg.as_int(func.ty(operand))?).ok();
    let indices = func.args(inst).iter().zip(args).skip(1).map(index);
    let context = func.context();
    func.constant_address(args[0], || {
        context.layout(ty).and_then(|_| context.offset_of(ty, indices))
    })
}

/// An `inbounds` address stays inside the object at `base`, so it is not null unless `base` is.
pub(super) fn inside_object(func: &Function, inst: Inst, ty: Type, base: Fact) -> Fact {
    let is_inside =
        matches!(func.op(inst), Op::Address(_)) && func[inst].flags.contains(Flags::INBOUNDS);
    if is_inside && has_nonnull_addresses(func, ty) && is_nonnull(func, base) {
        Fact::NonNull
    } else {
        Fact::Varying
    }
}

/// The one place where a branch or switch on a value with this fact can go.
pub(super) fn only_target(func: &Function, inst: Inst, fact: Fact) -> Option<Block> {
    let (args, targets) = (func.args(inst), func.targets(inst));
    let (size, contains): (u128, &dyn Fn(u128) -> bool) = match fact {
        Fact::Const(Const::Bits(bits)) if func.op(inst) == Op::Branch => {
            return Some(targets[usize::from(bits == 0)]);
        }
        Fact::Const(Const::Bits(bits)) => (1, &move |case| case == bits),
        Fact::Range(range) => (range.size(), &move |case| range.contains(case)),
        _ => return None,
    };
    let (mut only, mut covered) = (None, 0);
    for (&case, &target) in args.iter().zip(targets).skip(1) {
        if contains(func.bits(case)?) {
            covered += 1;
            if only.is_some_and(|only| only != target) {
                return None;
            }
            only = Some(target);
        }
    }
    let default = targets[0];
    if covered == size { only } else { only.is_none_or(|only| only == default).then_some(default) }
}
