//! Ranges of integers of up to 64 bits. A range is an arc of the circle that wrapping makes, so
//! one range serves both the signed and the unsigned reading.

use std::ops::RangeInclusive;

use ssa_opt_ir::internal::Flags;
use ssa_opt_ir::{BinaryOp, CastOp, Comparison};

/// A set of consecutive integers, which may wrap around.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    first: u64,
    /// The number of members after the first.
    span: u64,
    bits: u32,
}

impl Range {
    /// The least and greatest member, read as signed numbers.
    pub fn signed(self) -> RangeInclusive<i128> {
        let (least, greatest) = self.ends(self.sign());
        i128::from(least) - self.half()..=i128::from(greatest) - self.half()
    }

    /// The least and greatest member, read as unsigned numbers.
    pub fn unsigned(self) -> RangeInclusive<i128> {
        let (least, greatest) = self.ends(0);
        least.into()..=greatest.into()
    }

    /// Whether the integer with these bits is a member.
    pub fn contains(self, bits: u128) -> bool {
        self.offset(bits as u64) <= self.span
    }

    /// The integers that are not members.
    #[must_use]
    pub fn complement(self) -> Self {
        let first = self.first.wrapping_add(self.span).wrapping_add(1);
        Self::arc(self.bits, first, (self.mask() - self.span).saturating_sub(1))
    }

    pub(crate) fn full(bits: u32) -> Self {
        Self { first: 0, span: u64::MAX >> (64 - bits), bits }
    }

    pub(crate) fn single(bits: u32, value: u128) -> Self {
        Self { first: value as u64, span: 0, bits }
    }

    /// `first` and the next `span` integers, wrapped to `bits` bits.
    pub(crate) fn arc(bits: u32, first: u64, span: u64) -> Self {
        let mask = Self::full(bits).span;
        Self { first: if span < mask { first & mask } else { 0 }, span: span.min(mask), bits }
    }

    /// The arguments of [`arc`](Self::arc), the width last.
    pub(crate) fn parts(self) -> (u64, u64, u32) {
        (self.first, self.span, self.bits)
    }

    /// The least and greatest member once `bias` is added to each. The [`sign`](Self::sign) bit as
    /// a bias turns signed order into unsigned.
    fn ends(self, bias: u64) -> (u64, u64) {
        let first = self.first ^ bias;
        if self.span > self.mask() - first { (0, self.mask()) } else { (first, first + self.span) }
    }

    fn bias(self, is_signed: bool) -> u64 {
        if is_signed { self.sign() } else { 0 }
    }

    /// The integers from `least` to `greatest`, wrapped to `bits` bits.
    fn between(bits: u32, least: i128, greatest: i128) -> Self {
        let span = greatest.checked_sub(least).and_then(|span| u64::try_from(span).ok());
        Self::arc(bits, least as u64, span.unwrap_or(u64::MAX))
    }

    pub(crate) fn is_full(self) -> bool {
        self.span == self.mask()
    }

    pub(crate) fn as_single(self) -> Option<u128> {
        (self.span == 0).then_some(self.first.into())
    }

    /// The number of members.
    pub(crate) fn size(self) -> u128 {
        u128::from(self.span) + 1
    }

    fn mask(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    fn sign(self) -> u64 {
        1 << (self.bits - 1)
    }

    fn half(self) -> i128 {
        self.sign().into()
    }

    /// How far around the circle `value` is from the first member.
    fn offset(self, value: u64) -> u64 {
        value.wrapping_sub(self.first) & self.mask()
    }

    /// A smallest range that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        let reach = |a: Self, b: Self| {
            Self::arc(a.bits, a.first, a.offset(b.first).saturating_add(b.span).max(a.span))
        };
        std::cmp::min_by_key(reach(self, other), reach(other, self), |range| range.span)
    }

    /// A range that holds what is in both; none if they are disjoint.
    pub(crate) fn intersect(self, other: Self) -> Option<Self> {
        let tail = |a: Self, b: Self| Self { span: b.span.min(a.span - a.offset(b.first)), ..b };
        match (self.contains(other.first.into()), other.contains(self.first.into())) {
            // The two may overlap at both ends. The smaller of them holds both pieces.
            (true, true) => Some(std::cmp::min_by_key(self, other, |range| range.span)),
            (true, false) => Some(tail(self, other)),
            (false, true) => Some(tail(other, self)),
            (false, false) => None,
        }
    }

    /// Widens a range that keeps growing: to the integers that are not negative, or else to all.
    pub(crate) fn widened(self) -> Self {
        let greatest =
            if *self.signed().start() >= 0 { self.half() - 1 } else { self.mask().into() };
        Self::between(self.bits, 0, greatest)
    }

    /// The values `x` for which `x op y` holds for some `y` in this range.
    pub(crate) fn satisfying(self, op: Comparison) -> Option<Self> {
        use Comparison::*;
        let (bias, max) = (self.bias(op.is_signed()), self.mask());
        let (least, greatest) = self.ends(bias);
        let (from, to) = match op {
            Eq => return Some(self),
            Ne if self.span == 0 => {
                return Some(Self::arc(self.bits, least.wrapping_add(1), max - 1));
            }
            Lt | ULt => (0, greatest.checked_sub(1)?),
            Le | ULe => (0, greatest),
            Gt | UGt => (least.checked_add(1)?, max),
            Ge | UGe => (least, max),
            _ => (0, max),
        };
        Some(Self::arc(self.bits, from ^ bias, to.checked_sub(from)?))
    }

    /// The answer to `self op other`, if all members agree on it.
    pub(crate) fn compare(self, op: Comparison, other: Self) -> Option<bool> {
        use Comparison::*;
        let bias = self.bias(op.is_signed());
        let (ours, theirs) = (self.ends(bias), other.ends(bias));
        let is_below = |a: (u64, u64), b: (u64, u64)| {
            if a.1 < b.0 { Some(true) } else { (a.0 >= b.1).then_some(false) }
        };
        match op {
            Lt | ULt => is_below(ours, theirs),
            Gt | UGt => is_below(theirs, ours),
            Ge | UGe => is_below(ours, theirs).map(|holds| !holds),
            Le | ULe => is_below(theirs, ours).map(|holds| !holds),
            _ if self.intersect(other).is_none() => Some(op == Ne),
            _ => (self.span == 0 && other.span == 0).then_some(op == Eq),
        }
    }

    pub(crate) fn cast(self, op: CastOp, bits: u32) -> Self {
        match op {
            CastOp::ZExt | CastOp::SExt => {
                let bias = self.bias(op == CastOp::SExt);
                let (least, greatest) = self.ends(bias);
                Self::arc(bits, least.wrapping_sub(bias), greatest - least)
            }
            CastOp::Trunc => Self::arc(bits, self.first, self.span),
            _ => Self::full(bits),
        }
    }

    /// The first and last member, as numbers that do not wrap.
    fn unwrapped(self) -> (i128, i128) {
        (self.first.into(), i128::from(self.first) + i128::from(self.span))
    }

    /// The bits that are sure to be set, and those that possibly are. All members share the bits
    /// above the highest in which the least and the greatest differ.
    fn ones(self) -> (i128, i128) {
        let (least, greatest) = self.unsigned().into_inner();
        let unknown = ((least ^ greatest) as u128 + 1).next_power_of_two() as i128 - 1;
        (least & !unknown, least | unknown)
    }

    pub(crate) fn binary(self, op: BinaryOp, flags: Flags, other: Self) -> Self {
        let bounds = self.bounds(op, flags, other);
        bounds.map_or(Self::full(self.bits), |(least, greatest)| {
            Self::between(self.bits, least, greatest)
        })
    }

    fn bounds(self, op: BinaryOp, flags: Flags, other: Self) -> Option<(i128, i128)> {
        let ((a, b), (c, d)) = (self.unsigned().into_inner(), other.unsigned().into_inner());
        let signed = || (self.signed().into_inner(), other.signed().into_inner());
        let ones = || (self.ones(), other.ones());
        // With `nsw`, a result that would wrap is poison, so the range need not hold it.
        let exact = flags.contains(Flags::NSW);
        let clamp =
            |bound: i128| if exact { bound.clamp(-self.half(), self.half() - 1) } else { bound };
        let linear = || if exact { signed() } else { (self.unwrapped(), other.unwrapped()) };
        let shift_fits = d < self.bits.into();
        Some(match op {
            BinaryOp::Add => {
                let ((a, b), (c, d)) = linear();
                (clamp(a + c), clamp(b + d))
            }
            BinaryOp::Sub => {
                let ((a, b), (c, d)) = linear();
                (clamp(a - d), clamp(b - c))
            }
            BinaryOp::Mul => {
                let ((a, b), (c, d)) = signed();
                let corners = [a * c, a * d, b * c, b * d].map(clamp);
                (corners.into_iter().min()?, corners.into_iter().max()?)
            }
            BinaryOp::And => {
                let ((sure, possible), (other_sure, other_possible)) = ones();
                (sure & other_sure, (possible & other_possible).min(b).min(d))
            }
            BinaryOp::Or => {
                let ((sure, possible), (other_sure, other_possible)) = ones();
                ((sure | other_sure).max(a).max(c), possible | other_possible)
            }
            BinaryOp::Xor if other.as_single() == Some(self.mask().into()) => {
                let (a, b) = self.unwrapped();
                (-1 - b, -1 - a)
            }
            BinaryOp::Xor => {
                let ((sure, possible), (other_sure, other_possible)) = ones();
                let differing = sure & !other_possible | other_sure & !possible;
                (differing, (possible | other_possible) & !(sure & other_sure))
            }
            BinaryOp::Shl if shift_fits => (a << c, b << d),
            BinaryOp::UShr if shift_fits => (a >> d, b >> c),
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr if b == 0 => (0, 0),
            BinaryOp::Shr if shift_fits => {
                let ((a, b), _) = signed();
                ((a >> c).min(a >> d), (b >> c).max(b >> d))
            }
            // A divisor that may be zero gives no range, lest the division be folded away.
            BinaryOp::UDiv if c > 0 => (a / d, b / c),
            BinaryOp::URem if c > 0 => (0, b.min(d - 1)),
            BinaryOp::Div | BinaryOp::Rem if c > 0 && d < self.half() => {
                let ((a, b), _) = signed();
                match op {
                    BinaryOp::Div => ((a / c).min(a / d), (b / c).max(b / d)),
                    _ => (a.clamp(1 - d, 0), b.clamp(0, d - 1)),
                }
            }
            _ => return None,
        })
    }
}

/// Every rule, against every pair of 4-bit ranges and all their members.
#[cfg(test)]
mod tests {
    use ssa_opt_ir::internal::{evaluate, signed};
    use ssa_opt_ir::{Op, Type};

    use super::*;

    const NIBBLE: Type = Type::int(4).unwrap();

    fn ranges() -> impl Iterator<Item = Range> + Clone {
        (0..16).flat_map(|first| (0..16).map(move |span| Range::between(4, first, first + span)))
    }

    fn members(range: Range) -> impl Iterator<Item = u128> + Clone {
        (0..16).filter(move |&value| range.contains(value))
    }

    fn pairs<T: Copy>(
        a: impl Iterator<Item = T>,
        b: impl Iterator<Item = T> + Clone,
    ) -> impl Iterator<Item = (T, T)> {
        a.flat_map(move |a| b.clone().map(move |b| (a, b)))
    }

    #[test]
    fn set_operations_lose_no_member() {
        for (a, b) in pairs(ranges(), ranges()) {
            assert!(members(a).chain(members(b)).all(|value| a.union(b).contains(value)));
            assert!(members(a).all(|value| a.widened().contains(value)));
            let mut shared = members(a).filter(|&value| b.contains(value)).peekable();
            assert_eq!(a.intersect(b).is_some(), shared.peek().is_some());
            assert!(shared.all(|value| a.intersect(b).is_some_and(|both| both.contains(value))));
        }
    }

    #[test]
    fn arithmetic_covers_every_result() {
        for &op in BinaryOp::ALL.iter().filter(|op| !op.is_float()) {
            for (a, b) in pairs(ranges(), ranges().step_by(3)) {
                let (wrapping, exact) =
                    (a.binary(op, Flags::empty(), b), a.binary(op, Flags::NSW, b));
                for (x, y) in pairs(members(a), members(b)) {
                    let Ok(result) = evaluate(Op::Binary(op), NIBBLE, NIBBLE, x, y) else {
                        assert!(wrapping.is_full());
                        continue;
                    };
                    assert!(wrapping.contains(result), "{op:?} {a:?} {b:?}");
                    let (x, y) = (signed(NIBBLE, x), signed(NIBBLE, y));
                    let unwrapped = match op {
                        BinaryOp::Add => x + y,
                        BinaryOp::Sub => x - y,
                        BinaryOp::Mul => x * y,
                        _ => 0,
                    };
                    assert!(
                        exact.contains(result) || !(-8..8).contains(&unwrapped),
                        "{op:?} {a:?} {b:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn comparisons_and_casts_cover_every_result() {
        for (a, b) in pairs(ranges(), ranges().step_by(3)) {
            for &op in Comparison::ALL {
                let (answer, allowed) = (a.compare(op, b), b.satisfying(op));
                for (x, y) in pairs(members(a), members(b)) {
                    let holds = evaluate(Op::Compare(op), NIBBLE, Type::BOOL, x, y) == Ok(1);
                    assert_ne!(answer, Some(!holds));
                    assert!(!holds || allowed.is_some_and(|allowed| allowed.contains(x)));
                }
            }
        }
        for (op, bits) in
            [(CastOp::ZExt, 64), (CastOp::SExt, 64), (CastOp::SExt, 5), (CastOp::Trunc, 2)]
        {
            for a in ranges() {
                let cast =
                    |x| evaluate(Op::Cast(op), NIBBLE, Type::int(bits).unwrap(), x, 0).unwrap();
                assert!(members(a).all(|x| a.cast(op, bits).contains(cast(x))));
            }
        }
    }
}
