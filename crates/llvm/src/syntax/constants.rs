//! Reads the constants that the IR has, and finds the end of any other.

use ssa_opt_ir::internal::{fit, mask};
use ssa_opt_ir::{Const, Error, ErrorKind, Type};
use ssa_opt_text::Text;

use super::{Cursor, Ident, Mention, type_name};
use crate::mnemonics;

/// A constant, as far as the IR understands it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scalar {
    Known(Const),
    Global(Ident),
    Foreign,
}

/// Whether `word` starts a constant, and so is no attribute.
pub(crate) fn starts_constant(word: &str) -> bool {
    let is_number = word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    is_number
        || matches!(
            word,
            "null" | "true" | "false" | "undef" | "poison" | "zeroinitializer" | "none"
        )
        || matches!(word, "c" | "asm" | "dso_local_equivalent" | "no_cfi")
        || word.get(1..3) == Some("0x")
        || starts_expression(word)
}

fn starts_expression(word: &str) -> bool {
    matches!(word, "getelementptr" | "inttoptr" | "ptrtoint" | "ptrtoaddr" | "addrspacecast")
        || matches!(
            word,
            "blockaddress" | "splat" | "ptrauth" | "icmp" | "fcmp" | "select" | "fneg"
        )
        || matches!(
            word,
            "extractelement" | "insertelement" | "shufflevector" | "extractvalue" | "insertvalue"
        )
        || mnemonics::cast::parse(word).is_some()
        || mnemonics::binary::parse(word).is_some()
}

impl Cursor<'_> {
    /// Reads a constant of type `ty`.
    #[inline]
    pub fn constant(&mut self, ty: Type) -> Result<Scalar, Error> {
        let start = self.at;
        let scalar = match self.peek() {
            b'0'..=b'9' | b'-' | b'+' => return self.number(ty),
            b'@' => Scalar::Global(self.ident()?),
            b'[' | b'{' | b'<' => self.skip_group().map(|()| Scalar::Foreign)?,
            _ => self.keyword_constant(ty)?,
        };
        let fits = match scalar {
            Scalar::Global(_) | Scalar::Known(Const::Null) => ty.is_pointer() || ty.is_foreign(),
            Scalar::Foreign if matches!(self.byte(start), b'[' | b'{' | b'<') => {
                ty == Type::UNKNOWN
            }
            _ => true,
        };
        if fits { Ok(scalar) } else { Err(self.wrong_type(start, ty)) }
    }

    /// Skips a constant, and records a mention of the global that it names.
    pub fn skip_constant(&mut self, ty: Type) -> Result<(), Error> {
        if let Scalar::Global(name) = self.constant(ty)? {
            self.mentions.push(Mention::Global(name));
        }
        Ok(())
    }

    fn keyword_constant(&mut self, ty: Type) -> Result<Scalar, Error> {
        let (start, word) = (self.at, self.peek_word());
        if !starts_constant(word) {
            return Err(self.expected("a value"));
        }
        self.advance(word.len());
        let known = match word {
            "null" => Const::Null,
            "undef" => Const::Arbitrary,
            "poison" => Const::Undef,
            "true" | "false" if ty == Type::BOOL => Const::bool(word == "true"),
            "true" | "false" if !ty.is_foreign() => return Err(self.wrong_type(start, ty)),
            "zeroinitializer" if ty.bits().is_some() => Const::Bits(0),
            "zeroinitializer" if ty.is_pointer() => Const::Null,
            "zeroinitializer" => Const::Zeros,
            _ => return self.rest_of_foreign(word).map(|()| Scalar::Foreign),
        };
        Ok(Scalar::Known(known))
    }

    fn rest_of_foreign(&mut self, word: &str) -> Result<(), Error> {
        let skip_words = |cursor: &mut Self| {
            while let word @ [_, ..] = cursor.peek_word().as_bytes() {
                cursor.advance(word.len());
                if word == b"inrange" {
                    cursor.expect_group(b'(')?;
                }
            }
            Ok(())
        };
        match word {
            "c" => self.string().map(drop),
            "dso_local_equivalent" | "no_cfi" => {
                let name = self.expect_ident(b'@', "a function")?;
                self.mentions.push(Mention::Global(name));
                Ok(())
            }
            "asm" => {
                skip_words(self)?;
                self.string()?;
                self.expect(b',')?;
                self.string().map(drop)
            }
            _ if starts_expression(word) => skip_words(self).and_then(|()| self.expect_group(b'(')),
            _ => Ok(()),
        }
    }

    #[inline]
    fn number(&mut self, ty: Type) -> Result<Scalar, Error> {
        let start = self.at;
        let mut end = self.name_end(start + 1);
        if self.byte(end) == b'+' {
            end = self.name_end(end + 1);
        }
        let text = &self.source[start..end];
        self.advance(end - start);
        let bits = if ty.is_int() {
            Some(self.integer(start, ty)?)
        } else if ty.is_float() && (text.starts_with("0x") || text.contains('.')) {
            parse_float(ty, text)
        } else if ty == Type::UNKNOWN {
            return Ok(Scalar::Foreign);
        } else {
            return Err(self.wrong_type(start, ty));
        };
        let misfit = || {
            self.error(
                ErrorKind::Type,
                start,
                end,
                format!("{text} does not fit {}", type_name(ty)),
            )
        };
        Ok(Scalar::Known(Const::Bits(bits.ok_or_else(misfit)?)))
    }

    /// The bits of the literal from `start` to here. As in LLVM, one that is too wide loses its high bits.
    #[inline]
    fn integer(&mut self, start: usize, ty: Type) -> Result<u128, Error> {
        let text = &self.source[start..self.end];
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_negative = digits.len() < text.len();
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.wrong_type(start, ty));
        }
        // Parsing as 128 bits is several times slower, and seldom needed.
        let magnitude = digits.parse::<u64>().map(u128::from).or_else(|_| digits.parse());
        if let Some(bits) = magnitude.ok().and_then(|magnitude| fit(ty, is_negative, magnitude)) {
            return Ok(bits);
        }
        let append =
            |low: u128, digit: u8| low.wrapping_mul(10).wrapping_add((digit - b'0').into());
        let low = digits.bytes().fold(0, append);
        let bits = if is_negative { low.wrapping_neg() } else { low } & mask(ty);
        self.mentions.push(Mention::Truncated(Text::span(start, self.end), ty, bits));
        Ok(bits)
    }

    #[cold]
    fn wrong_type(&self, start: usize, ty: Type) -> Error {
        self.error(
            ErrorKind::Type,
            start,
            self.end,
            format!("this constant cannot have type {}", type_name(ty)),
        )
    }
}

/// LLVM writes both kinds of float as a double, in decimal or as its bits. A `float` must be exact.
fn parse_float(ty: Type, text: &str) -> Option<u128> {
    let double = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok()?,
        None => text.parse::<f64>().ok()?.to_bits(),
    };
    if ty == Type::F64 {
        return Some(double.into());
    }
    let single = match f64::from_bits(double) {
        nan if nan.is_nan() => {
            (double >> 32) as u32 & 0xff80_0000 | (double >> 29) as u32 & 0x007f_ffff
        }
        value => (value as f32).to_bits(),
    };
    (float_bits(ty, single.into()) == double).then_some(single.into())
}

/// The bits of the double that LLVM writes for a float. A NaN keeps its payload, even a
/// signalling one, which a conversion by the hardware would not.
pub(crate) fn float_bits(ty: Type, bits: u128) -> u64 {
    let (double, single) = (bits as u64, f32::from_bits(bits as u32));
    match ty {
        Type::F64 => double,
        _ if single.is_nan() => {
            (double & 0x8000_0000) << 32 | 0x7ff << 52 | (double & 0x007f_ffff) << 29
        }
        _ => f64::from(single).to_bits(),
    }
}
