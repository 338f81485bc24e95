//! Constants, and the pool that gives equal constants one [`Value`].

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::{Type, Value};
use ssa_opt_text::{Text, Texts};

/// A value that is known without running the program. Its [`Type`] says how to read it.
///
/// ```
/// use ssa_opt_ir::{Const, Type};
///
/// assert_eq!(Const::int(Type::I8, 255).as_int(Type::I8), Some(-1));
/// assert_eq!(Const::f32(1.5).as_float(Type::F32), Some(1.5));
/// assert_eq!(Const::char('a').bits(), Some(97));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Const {
    /// An integer, `bool`, character or float, as its bits with zeros above. So floats compare
    /// by bits: NaN equals itself, and 0.0 differs from -0.0.
    Bits(u128),
    /// The null pointer.
    Null,
    /// No value. Copying it is harmless, and nothing computed from it has a value either.
    /// This is `undef` in `.ir` and Bril, and `poison` in LLVM.
    Undef,
    /// Some bits, perhaps other bits at each use: LLVM's `undef`.
    Arbitrary,
    /// The address of a function or global, plus a number of bytes.
    #[doc(hidden)]
    Symbol { name: Text, offset: i64 },
    /// A vector or an aggregate whose bits are all zero.
    #[doc(hidden)]
    Zeros,
    /// A constant that only the input's own format understands.
    #[doc(hidden)]
    Foreign(Text),
}

impl Const {
    /// `true` or `false`.
    pub const fn bool(value: bool) -> Self {
        Self::Bits(value as u128)
    }

    /// `value`, wrapped to the width of the integer type `ty`.
    pub fn int(ty: Type, value: i128) -> Self {
        Self::Bits(value as u128 & crate::semantics::eval::mask(ty))
    }

    /// An `f64`.
    pub const fn f64(value: f64) -> Self {
        Self::Bits(value.to_bits() as u128)
    }

    /// An `f32`.
    pub const fn f32(value: f32) -> Self {
        Self::Bits(value.to_bits() as u128)
    }

    /// A character.
    pub const fn char(value: char) -> Self {
        Self::Bits(value as u128)
    }

    /// The signed number that this is, if it is a defined integer of type `ty`.
    pub fn as_int(self, ty: Type) -> Option<i128> {
        self.bits().filter(|_| ty.is_int()).map(|bits| crate::semantics::eval::signed(ty, bits))
    }

    /// The number that this is, if it is a defined float of type `ty`.
    pub fn as_float(self, ty: Type) -> Option<f64> {
        self.bits().filter(|_| ty.is_float()).map(|bits| crate::semantics::eval::float(ty, bits))
    }

    /// The bits of a number, `bool` or character.
    #[inline]
    pub const fn bits(self) -> Option<u128> {
        if let Self::Bits(bits) = self { Some(bits) } else { None }
    }

    /// Whether this is [`Undef`](Self::Undef) or [`Arbitrary`](Self::Arbitrary).
    #[inline]
    pub const fn is_undefined(self) -> bool {
        matches!(self, Self::Undef | Self::Arbitrary)
    }

    /// Whether it may take the place of [`Arbitrary`](Self::Arbitrary). Poison may not, and a
    /// constant that we cannot look into may be poison, or hold some.
    pub const fn can_replace_arbitrary(self) -> bool {
        matches!(
            self,
            Self::Bits(_)
                | Self::Null
                | Self::Zeros
                | Self::Arbitrary
                | Self::Symbol { offset: 0, .. }
        )
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct ConstPool {
    constants: Vec<Const>,
    /// The value that stands for each.
    values: Vec<Value>,
    index: HashTable<Entry>,
    hasher: DefaultHashBuilder,
    /// Whether all mentions of a symbol that are in the source are the same stretch of it. Symbols are
    /// then told apart without reading their names, which may be long and in no cache.
    shares_names: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    hash: u32,
    ty: Type,
    slot: u32,
}

impl ConstPool {
    pub fn with_capacity(capacity: usize, shares_names: bool) -> Self {
        Self {
            constants: Vec::with_capacity(capacity),
            values: Vec::with_capacity(capacity),
            index: HashTable::with_capacity(capacity),
            hasher: DefaultHashBuilder::default(),
            shares_names,
        }
    }

    pub fn shrink_to_fit(&mut self) {
        self.constants.shrink_to_fit();
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Value, Const)> {
        self.values.iter().copied().zip(self.constants.iter().copied())
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Const {
        self.constants[slot as usize]
    }

    /// The value that stands for `constant`; `create` makes it from its slot if it is new.
    #[inline(always)]
    pub fn intern(
        &mut self,
        texts: &Texts,
        ty: Type,
        constant: Const,
        create: impl FnOnce(u32) -> Value,
    ) -> Value {
        let is_shared = |name: Text| self.shares_names && name.range().end <= texts.source.len();
        let hash = match constant {
            Const::Bits(bits) => self.hasher.hash_one((ty, bits as u64 ^ (bits >> 64) as u64)),
            Const::Symbol { name, offset } if is_shared(name) => {
                self.hasher.hash_one((name, offset))
            }
            Const::Symbol { name, offset } => self.hasher.hash_one((texts.bytes(name), offset)),
            Const::Foreign(text) => self.hasher.hash_one((ty, texts.bytes(text))),
            _ => self.hasher.hash_one(ty),
        } as u32;
        let spread = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let same = |entry: &Entry| {
            entry.ty == ty
                && match (self.constants[entry.slot as usize], constant) {
                    (Const::Foreign(a), Const::Foreign(b)) => texts.bytes(a) == texts.bytes(b),
                    (
                        Const::Symbol { name: a, offset: i },
                        Const::Symbol { name: b, offset: j },
                    ) => i == j && (a == b || texts.bytes(a) == texts.bytes(b)),
                    (a, b) => a == b,
                }
        };
        if let Some(entry) = self.index.find(spread(hash), same) {
            return self.values[entry.slot as usize];
        }
        let slot = self.constants.len() as u32;
        self.constants.push(constant);
        let value = create(slot);
        self.values.push(value);
        let entry = Entry { hash, ty, slot };
        self.index.insert_unique(spread(hash), entry, |entry| spread(entry.hash));
        value
    }
}
