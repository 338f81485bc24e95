//! A value at run time, and how it is read from a command line and printed.

use std::fmt;

use ssa_opt_ir::internal::{fit, float, signed};
use ssa_opt_ir::{Const, Type};

/// Bits, and the type that they were made as. The halves keep it at 24 bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cell {
    pub low: u64,
    pub high: u64,
    /// [`Type::VOID`] if there is no value.
    pub ty: Type,
}

impl Cell {
    pub const UNDEFINED: Self = Self { low: 0, high: 0, ty: Type::VOID };

    /// The shadow of a Bril variable before its first `set`. Unlike `undef`, it cannot be copied.
    pub const UNSET: Self = Self { low: 1, ..Self::UNDEFINED };

    #[inline]
    pub fn new(ty: Type, bits: u128) -> Self {
        Self { low: bits as u64, high: (bits >> 64) as u64, ty }
    }

    #[inline]
    pub fn bits(self) -> u128 {
        u128::from(self.high) << 64 | u128::from(self.low)
    }

    pub fn of_constant(ty: Type, constant: Const) -> Self {
        if constant.is_undefined() {
            Self::UNDEFINED
        } else {
            Self::new(ty, constant.bits().unwrap_or(0))
        }
    }

    pub fn parse(ty: Type, text: &str) -> Option<Self> {
        let bits = match ty {
            Type::BOOL => text.parse::<bool>().ok()?.into(),
            Type::CHAR => text.parse::<char>().ok()?.into(),
            Type::F32 => text.parse::<f32>().ok()?.to_bits().into(),
            Type::F64 => text.parse::<f64>().ok()?.to_bits().into(),
            _ if ty.is_int() => {
                let digits = text.strip_prefix('-');
                fit(ty, digits.is_some(), digits.unwrap_or(text).parse().ok()?)?
            }
            _ => return None,
        };
        Some(Self::new(ty, bits))
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.ty {
            Type::BOOL => write!(f, "{}", self.low != 0),
            Type::CHAR => write!(
                f,
                "{}",
                char::from_u32(self.low as u32).unwrap_or(char::REPLACEMENT_CHARACTER)
            ),
            ty if ty.is_float() => write_float(f, float(ty, self.bits())),
            ty if ty.is_pointer() => {
                f.write_str(if self.bits() == 0 { "null" } else { "<pointer>" })
            }
            ty => write!(f, "{}", signed(ty, self.bits())),
        }
    }
}

/// As Bril prints floats: C's `%.17f`, or `%.17e` once the exponent has two digits.
fn write_float(f: &mut fmt::Formatter, value: f64) -> fmt::Result {
    match value.abs() {
        size if size.is_nan() => f.write_str("NaN"),
        f64::INFINITY => f.write_str(if value < 0.0 { "-Infinity" } else { "Infinity" }),
        size if size >= 1e10 => f.write_str(&format!("{value:.17e}").replace('e', "e+")),
        size if size <= 1e-10 && size != 0.0 => write!(f, "{value:.17e}"),
        _ => write!(f, "{value:.17}"),
    }
}
