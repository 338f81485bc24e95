//! The bits and the bounds of an integer that follow from the few instructions that compute it.
//!
//! They hold unless the integer is poison, so poison flags may be believed.

use ssa_opt_ir::{BinaryOp, CastOp, Function, Inst, Op, PoisonFlags, Type, Value};

use super::Combiner;

/// How many instructions deep an operand is followed.
const DEEPEST: usize = 4;

/// The most operands of a phi that is looked into.
const WIDEST_PHI: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Known {
    /// The bits that may be set, and those that must be.
    pub possible: u128,
    pub certain: u128,
    /// The unsigned bounds.
    pub min: u128,
    pub max: u128,
}

/// Every bit of the integer type `ty`.
pub(super) fn ones(ty: Type) -> u128 {
    u128::MAX >> (128 - ty.bits().unwrap_or(128))
}

impl Known {
    pub fn nothing(ty: Type) -> Self {
        Self::of_bits(ones(ty), 0)
    }

    fn of_bits(possible: u128, certain: u128) -> Self {
        Self { possible, certain, min: certain, max: possible }
    }

    /// The same, also known to be from `min` to `max`. The bits above those where the two differ are fixed.
    fn within(self, min: u128, max: u128) -> Self {
        let (min, max) = (self.min.max(min), self.max.min(max));
        let open = u128::MAX.unbounded_shr((min ^ max).leading_zeros());
        Self {
            possible: self.possible & (max | open),
            certain: self.certain | min & !open,
            min,
            max,
        }
    }

    /// What is known of a value that may be either.
    fn meet(self, other: Self) -> Self {
        let bits = Self::of_bits(self.possible | other.possible, self.certain & other.certain);
        bits.within(self.min.min(other.min), self.max.max(other.max))
    }

    fn cast(self, op: CastOp, from: Type, to: Type) -> Self {
        let (all, sign) = (ones(to), ones(from) / 2 + 1);
        match op {
            CastOp::ZExt | CastOp::Trunc if self.max <= all => self.within(0, all),
            CastOp::SExt if self.max < sign => self,
            CastOp::Trunc => Self::of_bits(self.possible & all, self.certain & all),
            CastOp::SExt => Self::of_bits(self.possible | all & !ones(from), self.certain),
            _ => Self::nothing(to),
        }
    }

    fn binary(self, op: BinaryOp, flags: PoisonFlags, other: Self, ty: Type) -> Self {
        let (a, b, all) = (self, other, ones(ty));
        let count = (b.min == b.max && b.max < all.count_ones().into()).then_some(b.max as u32);
        let ending_in_zeros = |zeros: u32| Self::of_bits(all.unbounded_shl(zeros) & all, 0);
        let zeros = [a, b].map(|operand| operand.possible.trailing_zeros());
        // The bound at which a result that would go further is poison, if there is one.
        let ceiling = match flags {
            _ if flags.contains(PoisonFlags::NSW) && a.max.max(b.max) <= all / 2 => Some(all / 2),
            _ => flags.contains(PoisonFlags::NUW).then_some(all),
        };
        let growing = |bits: Self, min: Option<u128>, max: Option<u128>| {
            let max = max.filter(|&max| max <= ceiling.unwrap_or(all)).or(ceiling);
            max.map_or(bits, |max| bits.within(min.unwrap_or(0).min(max), max))
        };
        match (op, count) {
            (BinaryOp::And, _) => Self::of_bits(a.possible & b.possible, a.certain & b.certain)
                .within(0, a.max.min(b.max)),
            (BinaryOp::Or, _) => Self::of_bits(a.possible | b.possible, a.certain | b.certain)
                .within(a.min.max(b.min), all),
            (BinaryOp::Xor, _) => Self::of_bits(
                (a.possible | b.possible) & !(a.certain & b.certain),
                a.certain & !b.possible | b.certain & !a.possible,
            ),
            (BinaryOp::Add, _) => growing(
                ending_in_zeros(zeros[0].min(zeros[1])),
                a.min.checked_add(b.min),
                a.max.checked_add(b.max),
            ),
            (BinaryOp::Mul, _) => growing(
                ending_in_zeros(zeros[0] + zeros[1]),
                a.min.checked_mul(b.min),
                a.max.checked_mul(b.max),
            ),
            (BinaryOp::Sub, _) if a.min >= b.max || flags.contains(PoisonFlags::NUW) => {
                ending_in_zeros(zeros[0].min(zeros[1]))
                    .within(a.min.saturating_sub(b.max), a.max.saturating_sub(b.min))
            }
            (BinaryOp::Shl, Some(count)) => {
                Self::of_bits(a.possible << count & all, a.certain << count & all)
            }
            (BinaryOp::UShr, Some(count)) => Self::of_bits(a.possible >> count, a.certain >> count)
                .within(a.min >> count, a.max >> count),
            (BinaryOp::UShr, None) => Self::nothing(ty).within(0, a.max),
            (BinaryOp::UDiv, _) => Self::nothing(ty).within(0, a.max / b.min.max(1)),
            (BinaryOp::URem, _) => Self::nothing(ty).within(0, a.max.min(b.max.saturating_sub(1))),
            _ => Self::nothing(ty),
        }
    }
}

impl Combiner<'_> {
    /// What is known of the integer `value`.
    pub(super) fn known(&self, func: &Function, value: Value) -> Known {
        // The rules for one instruction mostly ask about one operand.
        let known = match self.recent.get() {
            Some((last, known)) if last == value => known,
            _ => self.follow(func, value, DEEPEST),
        };
        self.recent.set(Some((value, known)));
        known
    }

    fn follow(&self, func: &Function, value: Value, depth: usize) -> Known {
        let ty = func.ty(value);
        let Some(inst) = self.definition(value).filter(|_| depth > 0) else {
            return func.bits(value).map_or(Known::nothing(ty), |bits| Known::of_bits(bits, bits));
        };
        let of = |operand| self.follow(func, operand, depth - 1);
        match (func.op(inst), func.args(inst)) {
            (Op::Binary(op), &[a, b]) => of(a).binary(op, func.poison_flags(inst), of(b), ty),
            (Op::Cast(op), &[a]) if func.ty(a).is_int() => of(a).cast(op, func.ty(a), ty),
            (Op::Select, &[_, a, b]) => of(a).meet(of(b)),
            (Op::Phi, args) if args.len() <= WIDEST_PHI => {
                let is_counting_up = |&arg: &Value| self.counts_up(func, value, arg);
                let starts = args.iter().filter(|arg| !is_counting_up(arg));
                let start =
                    starts.map(|&arg| self.follow(func, arg, depth.min(2) - 1)).reduce(Known::meet);
                match start {
                    Some(start) if !args.iter().any(is_counting_up) => start,
                    Some(start) if start.max <= ones(ty) / 2 => {
                        Known::nothing(ty).within(start.min, ones(ty) / 2)
                    }
                    _ => Known::nothing(ty),
                }
            }
            (Op::Load, _) => claimed(func, inst, ty),
            _ => Known::nothing(ty),
        }
    }

    /// Whether `next` is `phi` plus a literal that is not negative, with no signed overflow.
    fn counts_up(&self, func: &Function, phi: Value, next: Value) -> bool {
        self.definition(next).is_some_and(|inst| {
            func.op(inst) == Op::Binary(BinaryOp::Add)
                && func.poison_flags(inst).contains(PoisonFlags::NSW)
                && func.args(inst)[0] == phi
                && func.bits(func.args(inst)[1]).is_some_and(|step| step <= ones(func.ty(phi)) / 2)
        })
    }
}

fn claimed(func: &Function, load: Inst, ty: Type) -> Known {
    let bounds = func.claimed_range(load).unwrap_or(0..=ones(ty));
    Known::nothing(ty).within(*bounds.start(), *bounds.end())
}

/// Each transfer function, against all the members of many sets of 4-bit integers.
#[cfg(test)]
mod tests {
    use ssa_opt_ir::Const;

    use super::*;

    const NIBBLE: Type = Type::int(4).unwrap();

    fn holds(known: Known, bits: u128) -> bool {
        bits & !known.possible == 0
            && known.certain & !bits == 0
            && (known.min..=known.max).contains(&bits)
    }

    /// Pairs of integers, each with what is known of either.
    fn samples() -> Vec<([u128; 2], Known)> {
        let exactly = |bits| Known::of_bits(bits, bits);
        let pairs = (0..16).flat_map(|a| (a..16).map(move |b| [a, b]));
        pairs.map(|[a, b]| ([a, b], exactly(a).meet(exactly(b)))).collect()
    }

    fn is_poison(op: BinaryOp, flags: PoisonFlags, a: u128, b: u128) -> bool {
        let exact = |[a, b]: [i128; 2]| match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            _ => 0,
        };
        let signed = [a, b].map(|bits| Const::Bits(bits).as_int(NIBBLE).unwrap());
        flags.contains(PoisonFlags::NUW) && !(0..16).contains(&exact([a as i128, b as i128]))
            || flags.contains(PoisonFlags::NSW) && !(-8..8).contains(&exact(signed))
    }

    #[test]
    fn what_is_known_holds() {
        let module = ssa_opt_ir::parse("func @f() {\n}").unwrap();
        let (func, samples) = (&module.functions()[0], samples());
        let all_flags = [
            PoisonFlags::empty(),
            PoisonFlags::NUW,
            PoisonFlags::NSW,
            PoisonFlags::NUW | PoisonFlags::NSW,
        ];
        for &(members, known) in &samples {
            for (op, to) in [
                (CastOp::Trunc, Type::int(2).unwrap()),
                (CastOp::ZExt, Type::I8),
                (CastOp::SExt, Type::I8),
            ] {
                let results =
                    members.map(|a| func.fold_bits(Op::Cast(op), NIBBLE, to, a, a).unwrap());
                assert!(
                    results.iter().all(|&bits| holds(known.cast(op, NIBBLE, to), bits)),
                    "{op:?} {members:?}"
                );
            }
            for &(others, other) in &samples {
                let operations = BinaryOp::ALL.iter().filter(|op| !op.is_float());
                for (&op, flags) in operations.flat_map(|op| all_flags.map(|flags| (op, flags))) {
                    let result = known.binary(op, flags, other, NIBBLE);
                    for (a, b) in members.into_iter().flat_map(|a| others.map(|b| (a, b))) {
                        let bits = func.fold_bits(Op::Binary(op), NIBBLE, NIBBLE, a, b);
                        let is_right = is_poison(op, flags, a, b)
                            || bits.is_none_or(|bits| holds(result, bits));
                        assert!(is_right, "{op:?} {flags:?} {a}, {b} of {members:?}, {others:?}");
                    }
                }
            }
        }
    }
}
