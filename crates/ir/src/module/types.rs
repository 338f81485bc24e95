//! The structure of types: what they are made of, what they allow, and how memory holds them.

use std::sync::OnceLock;

use super::interner::Interner;
use super::layout::Layout;
use crate::{Context, Type};

/// A type that nests deeper than this is not looked into, which bounds every recursion over types.
const DEEPEST: u32 = 32;

/// What a type is made of.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// An integer of so many bits.
    Int(u32),
    /// An IEEE 754 or x87 float of so many bits.
    Float(u32),
    /// A pointer.
    #[non_exhaustive]
    Pointer {
        /// Its address space. The ordinary one is 0.
        space: u32,
    },
    /// So many integers, floats or pointers, which arithmetic works on together.
    Vector(Type, u32),
    /// So many of one type.
    Array(Type, u64),
    /// Fields of any types.
    #[non_exhaustive]
    Struct {
        /// Their types, in order.
        fields: Box<[Type]>,
        /// Whether they follow each other with no padding.
        is_packed: bool,
    },
    /// An ordinary value whose bits we cannot describe, such as a scalable vector.
    Opaque,
    /// Anything else, such as a token. Its uses must be able to see its definition, so it may
    /// pass through no new phi, `select` or stack slot.
    Special,
}

#[doc(hidden)]
impl TypeKind {
    pub fn pointer(space: u32) -> Self {
        Self::Pointer { space }
    }

    pub fn structure(fields: Box<[Type]>, is_packed: bool) -> Self {
        Self::Struct { fields, is_packed }
    }
}

impl TypeKind {
    fn of_simple(ty: Type) -> Self {
        match ty.bits() {
            Some(bits) if ty.is_float() => Self::Float(bits),
            Some(bits) => Self::Int(bits),
            None if ty.is_pointer() => Self::pointer(0),
            None => Self::Special,
        }
    }

    /// The types directly inside it. The elements of an array or vector count once.
    fn parts(&self) -> &[Type] {
        match self {
            Self::Vector(element, _) | Self::Array(element, _) => std::slice::from_ref(element),
            Self::Struct { fields, .. } => fields,
            _ => &[],
        }
    }
}

/// The types that [`Type`] has a constant for, by their codes; and the others, by their spelling.
#[derive(Debug)]
pub(super) struct Types {
    simple: Vec<Entry>,
    foreign: Interner<Entry>,
}

#[derive(Debug, Default)]
struct Entry {
    kind: OnceLock<TypeKind>,
    summary: OnceLock<Summary>,
}

/// What follows from a type's kind, and from those of all the types inside it.
#[derive(Debug, Default)]
struct Summary {
    /// The levels of types inside it.
    height: u32,
    is_ordinary: bool,
    is_just_bytes: bool,
    layout: Option<Layout>,
}

impl Types {
    pub fn new() -> Self {
        let simple = (0..=Type::PTR.code()).map(|_| Entry::default()).collect();
        Self { simple, foreign: Interner::default() }
    }

    fn entry(&self, ty: Type) -> &Entry {
        match ty.foreign_index() {
            Some(index) => self.foreign.get(index),
            None if ty.is_foreign() => &self.simple[Type::VOID.code()],
            None => &self.simple[ty.code().min(Type::PTR.code())],
        }
    }
}

impl Context<'_> {
    /// What `ty` is made of.
    pub fn kind(&self, ty: Type) -> &TypeKind {
        self.types.entry(ty).kind.get_or_init(|| match self.type_spelling(ty) {
            Some(spelling) => (self.dialect())
                .and_then(|dialect| dialect.type_kind(self, spelling))
                .unwrap_or(TypeKind::Special),
            None if ty.is_foreign() => TypeKind::Special,
            None => TypeKind::of_simple(ty),
        })
    }

    /// Whether a new phi, `select` or stack slot may hold a `ty`. It may unless the type is
    /// [`Special`](TypeKind::Special), or has such a type inside.
    pub fn is_ordinary(&self, ty: Type) -> bool {
        !ty.is_foreign() || ty.is_pointer() && !ty.is_unknown() || self.summary(ty).is_ordinary
    }

    /// How memory holds a `ty`, if that is certain.
    pub fn layout(&self, ty: Type) -> Option<&Layout> {
        self.likely_layout(ty).filter(|layout| !layout.is_guessed())
    }

    /// The address space of `ty`, if it is a pointer.
    pub fn address_space(&self, ty: Type) -> Option<u32> {
        if let TypeKind::Pointer { space } = *self.kind(ty) { Some(space) } else { None }
    }

    /// The type of one field or element of `ty`.
    pub fn part(&self, ty: Type, index: u64) -> Option<Type> {
        match *self.kind(ty) {
            TypeKind::Vector(element, _) | TypeKind::Array(element, _) => Some(element),
            TypeKind::Struct { ref fields, .. } => {
                fields.get(usize::try_from(index).ok()?).copied()
            }
            _ => None,
        }
    }

    /// Whether `ty` is a struct of just two fields.
    pub fn is_pair(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Struct { fields, .. } if fields.len() == 2)
    }

    /// As [`is_just_bytes`](Self::is_just_bytes), but for the types inside it.
    fn has_plain_bits(&self, ty: Type) -> bool {
        match *self.kind(ty) {
            TypeKind::Pointer { space } => {
                self.data_layout.pointers(space).is_some_and(|pointers| pointers.is_integral)
            }
            TypeKind::Vector(..) => self.bit_width(ty).is_some_and(|bits| bits % 8 == 0),
            _ => true,
        }
    }

    fn summary(&self, ty: Type) -> &Summary {
        let too_deep = || self.types.entry(ty).summary.get_or_init(Summary::default);
        self.summarise(ty, DEEPEST).unwrap_or_else(too_deep)
    }

    /// Nothing, if `ty` has more than `levels` inside it. That is not remembered, as it says
    /// nothing of the same type nearer the top.
    fn summarise(&self, ty: Type, levels: u32) -> Option<&Summary> {
        let cached = &self.types.entry(ty).summary;
        if cached.get().is_none() {
            let kind = self.kind(ty);
            let (mut height, mut is_ordinary) = (1, *kind != TypeKind::Special);
            let mut is_just_bytes = self.has_plain_bits(ty);
            for &part in kind.parts() {
                let part = self.summarise(part, levels.checked_sub(1)?)?;
                (height, is_ordinary) =
                    (height.max(part.height + 1), is_ordinary && part.is_ordinary);
                is_just_bytes &= part.is_just_bytes;
            }
            let _ = cached.set(Summary {
                height,
                is_ordinary,
                is_just_bytes,
                layout: Layout::of(self, kind),
            });
        }
        cached.get().filter(|summary| (1..=levels).contains(&summary.height))
    }
}

#[doc(hidden)]
impl Context<'_> {
    /// The foreign type with this spelling. Two spellings of one type are two `Type`s of one kind.
    pub fn intern_type(&self, spelling: &str, is_pointer: bool) -> Type {
        Type::foreign(self.types.foreign.intern(spelling), is_pointer)
    }

    /// How a foreign type is spelled, if the source has said. Only formats and reports may ask.
    pub fn type_spelling(&self, ty: Type) -> Option<&str> {
        ty.foreign_index().map(|index| self.types.foreign.text(index))
    }

    /// The layout of `ty`, even if it [is guessed](Layout::is_guessed).
    pub fn likely_layout(&self, ty: Type) -> Option<&Layout> {
        self.summary(ty).layout.as_ref()
    }

    /// Whether a `ty` survives being taken for integers. A pointer that a garbage collector may
    /// move does not.
    pub fn is_just_bytes(&self, ty: Type) -> bool {
        self.summary(ty).is_just_bytes
    }

    /// The integer type of any width.
    pub fn integer(&self, bits: u32) -> Option<Type> {
        Type::int(bits)
            .or_else(|| Some(self.intern_type(&self.dialect()?.spell_integer(bits), false)))
    }

    /// The type of the address of a `pointee` in `space`, in the dialect of the pointer type `like`.
    pub fn pointer_like(&self, like: Type, pointee: Type) -> Type {
        let spell = |space| Some(self.dialect()?.spell_pointer(self, pointee, space));
        match self.address_space(like).filter(|_| like != Type::PTR).and_then(spell) {
            Some(spelling) => self.intern_type(&spelling, true),
            None => like,
        }
    }
}
