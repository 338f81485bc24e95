//! Types, packed into 32 bits. The common ones need no table.

use std::fmt;

/// The type of a value. [`Context::kind`](crate::Context::kind) says what a foreign one is made of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u32);

// The low byte is an integer's width or one of the codes below; the next byte counts the
// `ptr<…>` around it. Foreign types set the top bit and index their context's table, from 1.
const POINTER_STEP: u32 = 1 << 8;
const FOREIGN: u32 = 1 << 31;
const FOREIGN_POINTER: u32 = 1 << 30;

impl Type {
    /// The result type of a function that returns nothing.
    pub const VOID: Self = Self(0);
    /// `true` or `false`: the integer of one bit.
    pub const BOOL: Self = Self(1);
    /// An 8-bit integer.
    pub const I8: Self = Self(8);
    /// A 16-bit integer.
    pub const I16: Self = Self(16);
    /// A 32-bit integer.
    pub const I32: Self = Self(32);
    /// A 64-bit integer.
    pub const I64: Self = Self(64);
    /// A 128-bit integer.
    pub const I128: Self = Self(128);
    /// An IEEE 754 single.
    pub const F32: Self = Self(129);
    /// An IEEE 754 double.
    pub const F64: Self = Self(130);
    /// A Unicode scalar value.
    pub const CHAR: Self = Self(131);
    /// A pointer that does not say what it points to.
    pub const PTR: Self = Self(132);

    /// How deeply `ptr<…>` may nest.
    #[doc(hidden)]
    pub const MAX_POINTER_DEPTH: u32 = 255;

    /// The integer type of 1 to 128 bits.
    #[inline]
    pub const fn int(bits: u32) -> Option<Self> {
        if matches!(bits, 1..=128) { Some(Self(bits)) } else { None }
    }

    /// `ptr<self>`, if values of this type can be stored and the nesting limit allows.
    pub const fn pointer_to(self) -> Option<Self> {
        let fits = self.0 != 0 && self.0 / POINTER_STEP < Self::MAX_POINTER_DEPTH;
        if fits { Some(Self(self.0 + POINTER_STEP)) } else { None }
    }

    /// `T`, if this is `ptr<T>`.
    pub const fn pointee(self) -> Option<Self> {
        let typed = self.0 >= POINTER_STEP && !self.is_foreign();
        if typed { Some(Self(self.0 - POINTER_STEP)) } else { None }
    }

    /// Whether this is an integer type. `bool` is one.
    #[inline]
    pub const fn is_int(self) -> bool {
        matches!(self.0, 1..=128)
    }

    /// Whether this is `f32` or `f64`.
    #[inline]
    pub const fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether this is a pointer of any kind.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        if self.is_foreign() { self.0 & FOREIGN_POINTER != 0 } else { self.0 >= Self::PTR.0 }
    }

    /// The width of an integer, float or character.
    #[inline]
    pub const fn bits(self) -> Option<u32> {
        match self {
            Self(bits @ 1..=128) => Some(bits),
            Self::F32 | Self::CHAR => Some(32),
            Self::F64 => Some(64),
            _ => None,
        }
    }

    /// Whether only the input's own format knows this type: an LLVM vector, say.
    #[inline]
    pub const fn is_foreign(self) -> bool {
        self.0 & FOREIGN != 0
    }
}

#[doc(hidden)]
impl Type {
    /// A foreign type that the input has not spelled yet.
    pub const UNKNOWN: Self = Self(FOREIGN);
    /// Likewise, but known to be a pointer.
    pub const UNKNOWN_POINTER: Self = Self(FOREIGN | FOREIGN_POINTER);

    /// A number that is small for the simple types, so that it can index a table.
    #[inline]
    pub const fn code(self) -> usize {
        self.0 as usize
    }

    pub(crate) const fn foreign(index: u32, is_pointer: bool) -> Self {
        Self(FOREIGN | if is_pointer { FOREIGN_POINTER } else { 0 } | (index + 1))
    }

    #[inline]
    pub(crate) const fn foreign_index(self) -> Option<u32> {
        if self.is_foreign() {
            (self.0 & !(FOREIGN | FOREIGN_POINTER)).checked_sub(1)
        } else {
            None
        }
    }

    #[inline]
    pub const fn is_unknown(self) -> bool {
        matches!(self, Self::UNKNOWN | Self::UNKNOWN_POINTER)
    }
}

/// The `.ir` spelling.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (*self, self.pointee()) {
            (_, Some(pointee)) => write!(f, "ptr<{pointee}>"),
            (Self::VOID, _) => f.write_str("void"),
            (Self::BOOL, _) => f.write_str("bool"),
            (Self::F32, _) => f.write_str("f32"),
            (Self::F64, _) => f.write_str("f64"),
            (Self::CHAR, _) => f.write_str("char"),
            (Self::PTR, _) => f.write_str("ptr"),
            (Self(bits @ 2..=128), _) => write!(f, "i{bits}"),
            _ => f.write_str("foreign"),
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
