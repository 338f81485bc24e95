//! What may be known of a value, and how two such facts meet. The crate's front page draws it.

use ssa_opt_ir::{Const, Type};

use crate::Range;

/// What is known of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Fact {
    /// Its definition never runs.
    Unreached,
    /// It is always this, where it has a value at all.
    Const(Const),
    /// It is an integer in this range, of more than one member and fewer than all.
    Range(Range),
    /// It is an address that is not null.
    NonNull,
    /// Nothing is known of it.
    Varying,
}

impl Fact {
    pub(crate) fn is_varying(&self) -> bool {
        matches!(self, Self::Varying)
    }

    pub(crate) fn constant(self) -> Option<Const> {
        if let Self::Const(constant) = self { Some(constant) } else { None }
    }

    pub(crate) fn of_range(range: Range) -> Self {
        match range.as_single() {
            Some(bits) => Self::Const(Const::Bits(bits)),
            None if range.is_full() => Self::Varying,
            None => Self::Range(range),
        }
    }

    /// The fact as a range, if values of type `ty` have ranges.
    pub(crate) fn range(self, ty: Type) -> Option<Range> {
        let bits = range_width(ty)?;
        Some(match self {
            Self::Const(Const::Bits(value)) => Range::single(bits, value),
            Self::Range(range) => range,
            _ => Range::full(bits),
        })
    }

    /// What is known of a value that may be either.
    pub(crate) fn meet(self, other: Self, ty: Type) -> Self {
        match (self, other) {
            (Self::Unreached, fact) | (fact, Self::Unreached) => fact,
            (Self::Varying, _) | (_, Self::Varying) => Self::Varying,
            (Self::Const(Const::Undef), fact) | (fact, Self::Const(Const::Undef)) => fact,
            (Self::Const(Const::Arbitrary), fact) | (fact, Self::Const(Const::Arbitrary)) => {
                match fact {
                    Self::Const(constant) if !constant.can_replace_arbitrary() => Self::Varying,
                    _ => fact,
                }
            }
            _ if self == other => self,
            _ => self
                .range(ty)
                .zip(other.range(ty))
                .map_or(Self::Varying, |(a, b)| Self::of_range(a.union(b))),
        }
    }
}

/// The width of `ty`, if its values have ranges.
pub(super) fn range_width(ty: Type) -> Option<u32> {
    ty.bits().filter(|&bits| ty.is_int() && bits <= 64)
}
