//! A [`Fact`] as the solver keeps it. Most facts are about integers, and here a constant, a range
//! and a varying integer all have one form, so that arithmetic need not tell them apart.

use ssa_opt_ir::{Const, Type};

use crate::lattice::range_width;
use crate::{Fact, Range};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Known {
    pub kind: Kind,
    /// As in a [`Range`]. Where the kind has none, they cover every integer.
    first: u64,
    span: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Varying,
    /// Some of the integers with this many bits: one or more, but not all.
    Integers(u32),
    /// Any other constant, by its index in [`Constants`].
    Const(u32),
    NonNull,
    Unreached,
}

impl Known {
    pub const VARYING: Self = Self::of(Kind::Varying);
    pub const UNREACHED: Self = Self::of(Kind::Unreached);
    pub const NON_NULL: Self = Self::of(Kind::NonNull);

    const fn of(kind: Kind) -> Self {
        Self { kind, first: 0, span: u64::MAX }
    }

    #[inline(always)]
    pub fn of_range(range: Range) -> Self {
        let (first, span, bits) = range.parts();
        if range.is_full() {
            Self::VARYING
        } else {
            Self { kind: Kind::Integers(bits), first, span }
        }
    }

    #[inline(always)]
    pub fn is_varying(self) -> bool {
        matches!(self.kind, Kind::Varying)
    }

    /// Whether its [`range`](Self::range) says all there is to say.
    #[inline(always)]
    pub fn is_range(self) -> bool {
        matches!(self.kind, Kind::Varying | Kind::Integers(_))
    }

    /// Whether it is just one integer.
    #[inline(always)]
    pub fn is_single(self) -> bool {
        self.span == 0
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.is_single() & (self.first == 0)
    }

    /// What it allows of an integer of `bits` bits.
    #[inline(always)]
    pub fn range(self, bits: u32) -> Range {
        Range::arc(bits, self.first, self.span)
    }
}

/// The constants of one function's facts that are no small integers.
#[derive(Clone, Debug)]
pub(crate) struct Constants(Vec<Const>);

impl Constants {
    pub fn with_capacity(capacity: usize) -> Self {
        Self(Vec::with_capacity(capacity))
    }

    /// `fact`, about a value of type `ty`.
    #[inline(always)]
    pub fn pack(&mut self, fact: Fact, ty: Type) -> Known {
        match (fact, range_width(ty)) {
            (Fact::Const(Const::Bits(value)), Some(bits)) => {
                Known::of_range(Range::single(bits, value))
            }
            (Fact::Const(constant), _) => {
                self.0.push(constant);
                Known::of(Kind::Const(self.0.len() as u32 - 1))
            }
            (Fact::Range(range), _) => Known::of_range(range),
            (Fact::NonNull, _) => Known::NON_NULL,
            (Fact::Unreached, _) => Known::UNREACHED,
            (Fact::Varying, _) => Known::VARYING,
        }
    }

    #[inline]
    pub fn unpack(&self, known: Known) -> Fact {
        match known.kind {
            Kind::Varying => Fact::Varying,
            Kind::Integers(bits) => Fact::of_range(known.range(bits)),
            Kind::Const(index) => Fact::Const(self.0[index as usize]),
            Kind::NonNull => Fact::NonNull,
            Kind::Unreached => Fact::Unreached,
        }
    }

    #[inline(always)]
    pub fn is_arbitrary(&self, known: Known) -> bool {
        matches!(known.kind, Kind::Const(index) if matches!(self.0[index as usize], Const::Arbitrary))
    }

    /// As [`Fact::meet`] has it. If that says no more than `old`, it is `old` itself.
    #[inline(always)]
    pub fn meet(&self, old: Known, new: Known) -> Known {
        match (old.kind, new.kind) {
            (Kind::Integers(bits), Kind::Integers(_)) => {
                Known::of_range(old.range(bits).union(new.range(bits)))
            }
            (Kind::Unreached, _) | (_, Kind::Varying) => new,
            _ => self.meet_others(old, new),
        }
    }

    /// Unless both are integers, the meet is one of the two, or else varying.
    #[inline(never)]
    fn meet_others(&self, old: Known, new: Known) -> Known {
        let (old_fact, new_fact) = (self.unpack(old), self.unpack(new));
        match old_fact.meet(new_fact, Type::VOID) {
            met if met == old_fact => old,
            met if met == new_fact => new,
            _ => Known::VARYING,
        }
    }
}
