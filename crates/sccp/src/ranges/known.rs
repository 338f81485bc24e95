//! A [`Fact`] as the solver keeps it. Most facts are about integers, and here a constant, a range
//! and a varying integer all have one form, so that arithmetic need not tell them apart.

use hashbrown::HashMap;
use ssa_opt_ir::{Const, Type};

use super::fact::range_width;
use crate::{Fact, Lattice, Range};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Known {
    pub(super) kind: Kind,
    /// As in a [`Range`]. Where the kind has no range, the two fields cover every integer.
    first: u64,
    span: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Varying,
    /// Some of the integers with this many bits: one or more, but not all.
    Integers(u32),
    /// One integer with this many bits, or else LLVM's `undef`. The integer will replace the value,
    /// and so make the fact true. A range would replace nothing, so this cannot grow into one.
    IntegerOrArbitrary(u32),
    /// Another constant that [can replace](Const::can_replace_arbitrary) LLVM's `undef`, by its index
    /// in [`Constants`].
    Const(u32),
    /// A constant that cannot replace LLVM's `undef`, by its index likewise.
    OpaqueConst(u32),
    NonNull,
    Arbitrary,
    Undef,
    Unreached,
}

impl Lattice for Known {
    const TOP: Self = Self::of(Kind::Unreached);
    const BOTTOM: Self = Self::of(Kind::Varying);

    /// Agrees with [`Fact::meet`], except that no range takes in LLVM's `undef`.
    #[inline]
    fn meet(&self, other: &Self) -> Self {
        let (a, b) = (*self, *other);
        match (a.kind, b.kind) {
            (Kind::Unreached, _) | (_, Kind::Varying) => b,
            (Kind::Integers(bits), Kind::Integers(_)) => {
                Self::of_range(a.range(bits).union(b.range(bits)))
            }
            (_, Kind::Unreached | Kind::Undef) => a,
            (Kind::Undef, _) => b,
            (_, Kind::Arbitrary) => a.or_arbitrary(),
            (Kind::Arbitrary, _) => b.or_arbitrary(),
            _ if a == b => a,
            _ if a.as_operand() == b.as_operand() => a.or_arbitrary(),
            _ => Self::BOTTOM,
        }
    }
}

impl Known {
    pub(super) const NON_NULL: Self = Self::of(Kind::NonNull);

    const fn of(kind: Kind) -> Self {
        Self { kind, first: 0, span: u64::MAX }
    }

    pub(super) fn of_range(range: Range) -> Self {
        let (first, span, bits) = range.parts();
        if range.is_full() {
            Self::BOTTOM
        } else {
            Self { kind: Kind::Integers(bits), first, span }
        }
    }

    /// The meet of LLVM's `undef` and this fact, which is neither unreached nor poison.
    fn or_arbitrary(self) -> Self {
        match self.kind {
            Kind::Integers(bits) if self.is_single() => {
                Self { kind: Kind::IntegerOrArbitrary(bits), ..self }
            }
            Kind::IntegerOrArbitrary(_) | Kind::Const(_) | Kind::Arbitrary => self,
            _ => Self::BOTTOM,
        }
    }

    /// The fact as the value's uses see it: they will get the integer, and never `undef`.
    pub(super) fn as_operand(self) -> Self {
        match self.kind {
            Kind::IntegerOrArbitrary(bits) => Self { kind: Kind::Integers(bits), ..self },
            _ => self,
        }
    }

    pub(super) fn is_varying(self) -> bool {
        matches!(self.kind, Kind::Varying)
    }

    /// Whether its [`range`](Self::range) says all there is to say.
    pub(super) fn is_range(self) -> bool {
        matches!(self.kind, Kind::Varying | Kind::Integers(_))
    }

    /// Whether it is just one integer.
    pub(super) fn is_single(self) -> bool {
        self.span == 0
    }

    pub(super) fn is_zero(self) -> bool {
        self.is_single() && self.first == 0
    }

    /// Whether it is a constant that has a value.
    pub(super) fn is_constant(self) -> bool {
        self.is_single() || matches!(self.kind, Kind::Const(_) | Kind::OpaqueConst(_))
    }

    /// What it allows of an integer of `bits` bits.
    pub(super) fn range(self, bits: u32) -> Range {
        Range::arc(bits, self.first, self.span)
    }
}

/// The constants in one function's facts that do not fit in a [`Known`]. Each has one index, so
/// facts can be compared without this table.
#[derive(Clone, Debug)]
pub(super) struct Constants {
    all: Vec<(Type, Const)>,
    /// The index of each. It stays empty until a constant is computed, as in most functions none is.
    indices: HashMap<(Type, Const), u32>,
}

impl Constants {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { all: Vec::with_capacity(capacity), indices: HashMap::new() }
    }

    /// Packs one of the function's literals. They are all different, and come before other facts.
    #[inline]
    pub fn pack_literal(&mut self, constant: Const, ty: Type) -> Known {
        debug_assert!(self.indices.is_empty());
        pack_constant(constant, ty, || {
            self.all.push((ty, constant));
            self.all.len() as u32 - 1
        })
    }

    /// Packs `fact`, which is about a value of type `ty`.
    pub fn pack(&mut self, fact: Fact, ty: Type) -> Known {
        match fact {
            Fact::Const(constant) => pack_constant(constant, ty, || self.intern(constant, ty)),
            Fact::Range(range) => Known::of_range(range),
            Fact::NonNull => Known::NON_NULL,
            Fact::Unreached => Known::TOP,
            Fact::Varying => Known::BOTTOM,
        }
    }

    fn intern(&mut self, constant: Const, ty: Type) -> u32 {
        if self.indices.is_empty() {
            self.indices.extend(self.all.iter().copied().zip(0..self.all.len() as u32));
        }
        *self.indices.entry((ty, constant)).or_insert_with(|| {
            self.all.push((ty, constant));
            self.all.len() as u32 - 1
        })
    }

    pub fn unpack(&self, known: Known) -> Fact {
        match known.kind {
            Kind::Varying => Fact::Varying,
            Kind::Integers(bits) | Kind::IntegerOrArbitrary(bits) => {
                Fact::of_range(known.range(bits))
            }
            Kind::Const(index) | Kind::OpaqueConst(index) => {
                Fact::Const(self.all[index as usize].1)
            }
            Kind::NonNull => Fact::NonNull,
            Kind::Arbitrary => Fact::Const(Const::Arbitrary),
            Kind::Undef => Fact::Const(Const::Undef),
            Kind::Unreached => Fact::Unreached,
        }
    }
}

/// Packs `constant`, and asks for its `index` in the table only if it needs one.
fn pack_constant(constant: Const, ty: Type, index: impl FnOnce() -> u32) -> Known {
    match (constant, range_width(ty)) {
        (Const::Bits(value), Some(bits)) => Known::of_range(Range::single(bits, value)),
        (Const::Undef, _) => Known::of(Kind::Undef),
        (Const::Arbitrary, _) => Known::of(Kind::Arbitrary),
        _ if constant.can_replace_arbitrary() => Known::of(Kind::Const(index())),
        _ => Known::of(Kind::OpaqueConst(index())),
    }
}

/// [`Known`] against [`Fact`], its plain twin.
#[cfg(test)]
mod tests {
    use ssa_opt_text::Text;

    use super::*;

    const SMALL: Type = Type::int(3).unwrap();
    const ARBITRARY: Fact = Fact::Const(Const::Arbitrary);

    /// Every fact about a 3-bit integer, and some about each other kind of value.
    fn samples() -> [(Type, Vec<Fact>); 4] {
        let arcs = (0..8).flat_map(|first| (0..7).map(move |span| Range::arc(3, first, span)));
        let symbol = |offset| Fact::Const(Const::Symbol { name: Text::default(), offset });
        let foreign = Fact::Const(Const::Foreign(Text::default()));
        let mut samples = [
            (SMALL, arcs.map(Fact::of_range).collect()),
            (
                Type::PTR,
                vec![Fact::Const(Const::Null), Fact::NonNull, symbol(0), symbol(4), foreign],
            ),
            (Type::F64, [0.0, -0.0, f64::NAN].map(|x| Fact::Const(Const::f64(x))).to_vec()),
            (
                Type::int(128).unwrap(),
                [0, 1, 1 << 100].map(|x| Fact::Const(Const::Bits(x))).to_vec(),
            ),
        ];
        for (_, facts) in &mut samples {
            facts.extend([Fact::Unreached, Fact::Const(Const::Undef), ARBITRARY, Fact::Varying]);
        }
        samples
    }

    #[test]
    fn both_forms_meet_alike() {
        let mut constants = Constants::with_capacity(0);
        for (ty, facts) in samples() {
            for (&a, &b) in facts.iter().flat_map(|a| facts.iter().map(move |b| (a, b))) {
                let (packed_a, packed_b) = (constants.pack(a, ty), constants.pack(b, ty));
                assert_eq!(constants.unpack(packed_a), a);
                assert_eq!(packed_a == packed_b, a == b);
                let expected = match a.meet(b, ty) {
                    Fact::Range(_) | Fact::NonNull if [a, b].contains(&ARBITRARY) => Fact::Varying,
                    met => met,
                };
                let met = packed_a.meet(&packed_b);
                assert_eq!(constants.unpack(met), expected, "{a:?} and {b:?}");
                assert_eq!([met.meet(&packed_a), met.meet(&packed_b)], [met; 2], "{a:?} and {b:?}");
            }
        }
    }

    #[test]
    fn no_range_takes_in_undef_in_any_order() {
        let [one, two] = [1, 2].map(|value| Known::of_range(Range::single(3, value)));
        let undef = Known::of(Kind::Arbitrary);
        for [a, b, c] in [[undef, one, two], [one, undef, two], [one, two, undef]] {
            assert_eq!(a.meet(&b).meet(&c), Known::BOTTOM);
        }
    }

    #[test]
    fn a_computed_constant_equals_the_same_literal() {
        let (mut constants, zero) = (Constants::with_capacity(2), Const::Bits(0));
        let literals = [Type::F32, Type::F64].map(|ty| constants.pack_literal(zero, ty));
        assert_eq!(
            [Type::F32, Type::F64].map(|ty| constants.pack(Fact::Const(zero), ty)),
            literals
        );
    }
}
