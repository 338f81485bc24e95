//! Writes types, names and constants.

use std::io::Write;

use ssa_opt_ir::internal::{Name, Spelling, Text, Traits, signed};
use ssa_opt_ir::{Block, Const, Type, Value};

use super::{GONE, NAMED, Writer};
use crate::syntax::{float_bits, is_name_byte};

/// LLVM's word for a type, where `.ir` has another.
pub(crate) fn simple_type(ty: Type) -> Option<&'static str> {
    match ty {
        Type::BOOL => Some("i1"),
        Type::F32 => Some("float"),
        Type::F64 => Some("double"),
        Type::CHAR => Some("i32"),
        _ => None,
    }
}

/// `@name` for a name that is already escaped, in quotes if it needs them.
pub(crate) fn global_name(name: &str) -> String {
    let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
    let is_plain =
        name.bytes().all(is_name_byte) && !name.starts_with(|c: char| c.is_ascii_digit());
    if is_number || is_plain || name.starts_with('"') {
        format!("@{name}")
    } else {
        format!("@\"{name}\"")
    }
}

impl Writer<'_> {
    #[inline(always)]
    pub(super) fn put(&mut self, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
    }

    /// Most pieces are short. Copying a fixed 32 bytes and dropping the excess saves a call.
    #[inline(always)]
    pub(super) fn text(&mut self, text: Text) {
        let range = text.range();
        match self.func.source().as_bytes().get(range.start..).and_then(<[u8]>::first_chunk::<32>) {
            Some(chunk) if range.len() <= chunk.len() => self.put_prefix(chunk, range.len()),
            _ => self.out.extend_from_slice(self.func.bytes(text)),
        }
    }

    #[inline(always)]
    fn put_prefix<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        let end = self.out.len() + len;
        self.out.extend_from_slice(bytes);
        self.out.truncate(end);
    }

    #[inline(always)]
    fn put_number(&mut self, number: u32) {
        if number >= 10_000 {
            return self.put(itoa::Buffer::new().format(number));
        }
        // Four digits in one word, shifted to drop the leading zeros without a branch.
        let digits = (number / 1000)
            | (number / 100 % 10) << 8
            | (number / 10 % 10) << 16
            | (number % 10) << 24;
        let zeros = (digits | 1 << 24).trailing_zeros() / 8;
        self.put_prefix(&((digits | 0x3030_3030) >> (8 * zeros)).to_le_bytes(), 4 - zeros as usize);
    }

    #[inline(always)]
    pub(super) fn ty(&mut self, ty: Type) {
        match ty {
            Type::PTR if self.func.traits.contains(Traits::MACHINE) => self.put("ptr"),
            Type::I32 => self.put("i32"),
            Type::I64 => self.put("i64"),
            _ => self.rare_type(ty),
        }
    }

    fn rare_type(&mut self, ty: Type) {
        match self.func.type_spelling(ty).or(simple_type(ty)) {
            Some(text) => self.put(text),
            None if ty.is_int() => {
                self.put("i");
                self.put_number(ty.bits().unwrap_or_default());
            }
            None if ty.is_foreign() => self.put("ptr"),
            None => self.put(&crate::lower::type_name(ty)),
        }
    }

    /// `type value`
    #[inline(always)]
    pub(super) fn typed(&mut self, value: Value) {
        self.ty(self.func.ty(value));
        self.put(" ");
        self.value(value);
    }

    #[inline(always)]
    pub(super) fn value(&mut self, value: Value) {
        match self.values[value] {
            GONE => self.constant(value),
            number => {
                self.put("%");
                self.name(number, self.func[value].name);
            }
        }
    }

    #[inline]
    pub(super) fn block(&mut self, block: Block) {
        self.put("%");
        self.name(self.blocks[block], self.func[block].name);
    }

    #[inline(always)]
    pub(super) fn name(&mut self, number: u32, name: Name) {
        if number == NAMED { self.spelled_name(name) } else { self.put_number(number) }
    }

    fn spelled_name(&mut self, name: Name) {
        let quote = if name.spelling == Spelling::Quoted { "\"" } else { "" };
        self.put(quote);
        self.text(name.stem);
        if name.version != 0 {
            self.put(".");
            self.put_number(name.version);
        }
        self.put(quote);
    }

    /// A constant; or, in a debug note, a value that was optimised away.
    fn constant(&mut self, value: Value) {
        let (func, ty) = (self.func, self.func.ty(value));
        match func.constant(value) {
            Some(_) if !func[value].name.stem.is_empty() => self.text(func[value].name.stem),
            Some(Const::Bits(bits)) if ty == Type::BOOL => {
                self.put(if bits == 0 { "false" } else { "true" })
            }
            Some(Const::Bits(bits)) if ty.is_float() => self.float(float_bits(ty, bits)),
            Some(Const::Bits(bits)) => self.put(itoa::Buffer::new().format(signed(ty, bits))),
            Some(Const::Null) => self.put("null"),
            Some(Const::Arbitrary) => self.put("undef"),
            Some(Const::Foreign(text)) => self.text(text),
            Some(Const::Symbol { name, .. }) => self.put(&global_name(func.text(name))),
            _ => self.put("poison"),
        }
    }

    /// As LLVM does: six decimal places if that is exact, and otherwise the bits.
    fn float(&mut self, bits: u64) {
        let value = f64::from_bits(bits);
        let decimal = format!("{value:.6e}");
        let exact = decimal.split_once('e').filter(|_| decimal.parse() == Ok(value));
        let _ = match exact
            .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
        {
            Some((digits, exponent)) => write!(self.out, "{digits}e{exponent:+03}"),
            None => write!(self.out, "0x{bits:016X}"),
        };
    }
}
