//! How constants and names are spelled, in both directions.

use std::borrow::Cow;
use std::fmt::Write;

use super::scanner::{Scanner, continues_name, starts_name};
use crate::semantics::eval::{canonical_nan, float, mask, signed};
use crate::{Const, Error, ErrorKind, Function, Type};
use ssa_opt_text::EACH;
use ssa_opt_text::{Keywords, packed};

/// A literal whose type is not yet known.
#[derive(Clone, Copy, Debug)]
pub(super) enum Literal<'s> {
    Int(&'s str),
    Float(&'s str),
    Bool(bool),
    Char(char),
    Null,
    Undef,
    /// False or true at any type: 0 or 1 of a number, and if false also null.
    Truth(bool),
}

impl<'s> Literal<'s> {
    /// The literal that a reserved word stands for, in any letter case. The word is [`packed`].
    pub fn reserved(word: u64) -> Option<Self> {
        static RESERVED: Keywords<Literal, 8> = Keywords::new(&[
            ("true", Literal::Bool(true)),
            ("false", Literal::Bool(false)),
            ("undef", Literal::Undef),
            ("null", Literal::Null),
        ]);
        // Every letter has the bit 0x40, and setting its bit 0x20 makes it lower case.
        RESERVED.get(word | (word & (EACH * 0x40)) >> 1)
    }

    /// A number or character, if one starts here.
    pub fn scan(scanner: &mut Scanner<'s>) -> Result<Option<Self>, Error> {
        let (start, rest) = (scanner.at, scanner.rest());
        match scanner.peek() {
            Some(b'\'') => {
                let (text, end) = scanner.string('\'')?;
                let message = "a character literal holds exactly one character";
                let c = text
                    .parse()
                    .map_err(|_| scanner.error(ErrorKind::Syntax, start, end, message))?;
                Ok(Some(Self::Char(c)))
            }
            Some(b'0'..=b'9' | b'+' | b'-') => {
                let text = &rest[..number_length(rest.as_bytes())];
                scanner.advance(text.len());
                let (_, digits, radix) = split_int(text);
                if !digits.is_empty() && digits.bytes().all(|byte| char::from(byte).is_digit(radix))
                {
                    Ok(Some(Self::Int(text)))
                } else if text.parse::<f64>().is_ok() || float_literal(text, Type::F64).is_some() {
                    Ok(Some(Self::Float(text)))
                } else {
                    let message = format!("`{text}` is not a number");
                    Err(scanner.error(ErrorKind::Syntax, start, start + text.len(), message))
                }
            }
            _ => Ok(None),
        }
    }

    /// The constant of type `ty` that the literal stands for.
    pub fn at_type(self, ty: Type) -> Result<Const, String> {
        let out_of_range = |text| format!("{text} is out of range for {ty}");
        match self {
            Self::Undef => Ok(Const::Undef),
            Self::Null | Self::Truth(false) if ty.is_pointer() => Ok(Const::Null),
            Self::Truth(true) if ty.is_float() || ty.is_pointer() => Self::Int("1").at_type(ty),
            Self::Truth(truth) => Ok(Const::Bits(truth.into())),
            Self::Bool(value) if ty == Type::BOOL => Ok(Const::bool(value)),
            Self::Char(c) if ty == Type::CHAR => Ok(Const::Bits(c.into())),
            Self::Int(text) if ty.is_int() && ty != Type::BOOL => {
                int_literal(text, ty).map(Const::Bits).ok_or_else(|| out_of_range(text))
            }
            Self::Int(text) if ty.is_float() && split_int(text).2 != 10 => {
                Err(format!("write a {ty} in decimal"))
            }
            Self::Int(text) | Self::Float(text) if ty.is_float() => {
                float_literal(text, ty).map(Const::Bits).ok_or_else(|| out_of_range(text))
            }
            _ => Err(format!("this literal cannot have type {ty}")),
        }
    }
}

fn number_length(bytes: &[u8]) -> usize {
    let mut len = 1;
    while let Some(&byte) = bytes.get(len) {
        let fits = match byte {
            b'+' | b'-' => bytes[len - 1].eq_ignore_ascii_case(&b'e'),
            _ => byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'_'),
        };
        if !fits {
            break;
        }
        len += 1;
    }
    len
}

/// Whether the number is negative, its digits, and their radix.
fn split_int(text: &str) -> (bool, &str, u32) {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let hex = unsigned.strip_prefix("0x").or_else(|| unsigned.strip_prefix("0X"));
    (text.starts_with('-'), hex.unwrap_or(unsigned), if hex.is_some() { 16 } else { 10 })
}

/// The bits of an integer that fits `ty` as a signed or as an unsigned number.
fn int_literal(text: &str, ty: Type) -> Option<u128> {
    let (negative, digits, radix) = split_int(text);
    crate::semantics::eval::fit(ty, negative, u128::from_str_radix(digits, radix).ok()?)
}

/// The bits of a float: a finite decimal, `+inf`, `+nan`, or `+nan.0x…` with its fraction bits.
fn float_literal(text: &str, ty: Type) -> Option<u128> {
    let sign = if text.starts_with('-') { mask(ty) / 2 + 1 } else { 0 };
    let (infinity, fraction) = infinity_and_fraction(ty);
    let word = text[1..].to_ascii_lowercase();
    match (word.as_str(), word.strip_prefix("nan.0x")) {
        ("inf", _) => Some(sign | infinity),
        ("nan", _) => Some(sign | canonical_nan(ty)),
        (_, Some(digits)) => {
            let payload = u128::from_str_radix(digits, 16).ok()?;
            (1..=fraction).contains(&payload).then_some(sign | infinity | payload)
        }
        _ => {
            let bits = match ty {
                Type::F32 => text.parse::<f32>().ok()?.to_bits().into(),
                _ => text.parse::<f64>().ok()?.to_bits().into(),
            };
            float(ty, bits).is_finite().then_some(bits)
        }
    }
}

fn infinity_and_fraction(ty: Type) -> (u128, u128) {
    match ty {
        Type::F32 => (f32::INFINITY.to_bits().into(), (1 << 23) - 1),
        _ => (f64::INFINITY.to_bits().into(), (1 << 52) - 1),
    }
}

/// A constant of `func` as `.ir` spells it, or as its own format did if `.ir` cannot.
pub fn literal_text(func: &Function, ty: Type, constant: Const) -> String {
    let mut text = String::new();
    write_literal(&mut text, func, ty, constant);
    text
}

pub(super) fn write_literal(out: &mut String, func: &Function, ty: Type, constant: Const) {
    let _ = match constant {
        Const::Undef | Const::Arbitrary => out.write_str("undef"),
        Const::Null => out.write_str("null"),
        Const::Zeros => out.write_str("zeroinitializer"),
        Const::Foreign(text) => out.write_str(&func.text(text).replace(char::is_control, " ")),
        Const::Symbol { name, offset: 0 } => write!(out, "@{}", quoted(func.text(name))),
        Const::Symbol { name, offset } => write!(out, "@{}{offset:+}", quoted(func.text(name))),
        Const::Bits(bits) if ty == Type::BOOL => write!(out, "{}", bits != 0),
        Const::Bits(bits) if ty == Type::CHAR => {
            let c = char::from_u32(bits as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            out.write_str(&escaped(c.encode_utf8(&mut [0; 4]), '\''))
        }
        Const::Bits(bits) if ty.is_float() => write_float(out, ty, bits),
        Const::Bits(bits) => out.write_str(itoa::Buffer::new().format(signed(ty, bits))),
    };
}

fn write_float(out: &mut String, ty: Type, bits: u128) -> std::fmt::Result {
    let magnitude = bits & mask(ty) >> 1;
    let sign = if magnitude == bits { '+' } else { '-' };
    match float(ty, bits) {
        value if value.is_infinite() => write!(out, "{sign}inf"),
        _ if magnitude == canonical_nan(ty) => write!(out, "{sign}nan"),
        value if value.is_nan() => {
            write!(out, "{sign}nan.{:#x}", bits & infinity_and_fraction(ty).1)
        }
        value if ty == Type::F32 => write!(out, "{:?}", value as f32),
        value => write!(out, "{value:?}"),
    }
}

/// `name` as `.ir` spells it: in quotes, if it needs them.
pub fn quoted(name: &str) -> Cow<'_, str> {
    let is_plain = name.starts_with(starts_name) && name.chars().all(continues_name);
    if is_plain && Literal::reserved(packed(name.as_bytes())).is_none() {
        name.into()
    } else {
        escaped(name, '"').into()
    }
}

/// A name in `func` as reports spell it: as in `.ir`, but that LLVM's keep their `%`.
pub fn printable_name<'a>(func: &Function, name: &'a str) -> Cow<'a, str> {
    let is_number =
        name.starts_with(|c: char| c.is_ascii_digit()) && name.chars().all(continues_name);
    match func.has_machine_semantics() {
        true if is_number => format!("%{name}").into(),
        true => format!("%{}", quoted(name)).into(),
        false => quoted(name),
    }
}

fn escaped(text: &str, quote: char) -> String {
    let mut out = String::from(quote);
    for c in text.chars() {
        match c {
            '\\' | '\n' | '\r' | '\t' => out.extend(c.escape_default()),
            _ if c == quote => out.extend(['\\', c]),
            _ if c.is_control() || c != ' ' && c.is_whitespace() => out.extend(c.escape_unicode()),
            char::REPLACEMENT_CHARACTER => out.extend(c.escape_unicode()),
            _ => out.push(c),
        }
    }
    out.push(quote);
    out
}
