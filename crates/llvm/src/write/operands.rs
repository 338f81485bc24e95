//! Writes types, names and constants.

use std::ops::Range;

use ssa_opt_ir::internal::{Name, Spelling, signed};
use ssa_opt_ir::{Block, Const, Type, Value};
use ssa_opt_text::Text;

use super::Writer;
use super::buffer::{SHORT, Word};
use super::numbering::{NAMED, UNNUMBERED};
use crate::syntax::{float_bits, is_name_byte, type_name};

/// The simple types, by their [codes](Type::code). `ptr` is last, so that lowered programs, which
/// write `i8*`, can leave it out.
static TYPES: [Word; Type::PTR.code() + 1] = {
    let (mut words, mut bits) = ([Word::new("void"); Type::PTR.code() + 1], 1);
    while bits <= Type::I128.code() {
        words[bits] = Word::numbered(b'i', bits);
        bits += 1;
    }
    words[Type::F32.code()] = Word::new("float");
    words[Type::F64.code()] = Word::new("double");
    words[Type::CHAR.code()] = Word::new("i32");
    words[Type::PTR.code()] = Word::new("ptr");
    words
};

/// LLVM's name for a type of `.ir`. Every version reads `i8*`.
pub(crate) fn native_type_name(ty: Type) -> String {
    if ty.is_pointer() { "i8*".to_owned() } else { type_name(ty) }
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

impl Writer<'_, '_> {
    pub(super) fn put(&mut self, text: &str) {
        self.out.any(text.as_bytes());
    }

    #[inline(always)]
    pub(super) fn text(&mut self, text: Text) {
        let Range { start, end } = text.range();
        match self.source.get(start..start + SHORT).and_then(<[u8]>::first_chunk::<SHORT>) {
            Some(chunk) if end.wrapping_sub(start) <= SHORT => self.out.prefix(chunk, end - start),
            _ => self.aside(|writer| writer.long_text(text)),
        }
    }

    #[inline(never)]
    fn long_text(&mut self, text: Text) {
        self.out.any(self.func.bytes(text));
    }

    #[inline(always)]
    pub(super) fn ty(&mut self, ty: Type) {
        let count = Type::PTR.code() + usize::from(self.func.has_machine_semantics());
        match TYPES[..count].get(ty.code()) {
            Some(&word) => self.out.word(word),
            None => self.aside(|writer| writer.rare_type(ty)),
        }
    }

    #[inline(never)]
    fn rare_type(&mut self, ty: Type) {
        match self.func.context().type_spelling(ty) {
            Some(text) => self.put(text),
            None if ty.is_foreign() => self.put("ptr"),
            None => self.put(&native_type_name(ty)),
        }
    }

    /// Writes `type value`.
    #[inline(always)]
    pub(super) fn typed(&mut self, value: Value) {
        self.ty(self.func.ty(value));
        self.out.fixed(b" ");
        self.value(value);
    }

    #[inline(always)]
    pub(super) fn value(&mut self, value: Value) {
        let word = self.numbering.values[value];
        match word.carried() {
            None => self.out.word(word),
            Some(number) => self.aside(|writer| writer.long_value(value, number)),
        }
    }

    #[inline(never)]
    fn long_value(&mut self, value: Value, number: u32) {
        let name = self.func[value].name;
        match number {
            UNNUMBERED if self.func.is_const(value) && !name.stem.is_empty() => {
                self.text(name.stem)
            }
            UNNUMBERED => self.constant(value),
            _ => self.name(true, number, name),
        }
    }

    #[inline(always)]
    pub(super) fn block(&mut self, block: Block) {
        let word = self.numbering.blocks[block];
        match word.carried() {
            None => self.out.word(word),
            Some(number) => self.aside(|writer| writer.name(true, number, writer.func[block].name)),
        }
    }

    #[inline]
    pub(super) fn label_definition(&mut self, block: Block) {
        let word = self.numbering.blocks[block];
        match word.carried() {
            None => self.out.word(word.without_first()),
            Some(number) => {
                self.aside(|writer| writer.name(false, number, writer.func[block].name))
            }
        }
        self.out.fixed(b":");
    }

    #[inline(never)]
    fn name(&mut self, has_sigil: bool, number: u32, name: Name) {
        self.out.prefix(b"%", has_sigil.into());
        if number != NAMED {
            return self.put(itoa::Buffer::new().format(number));
        }
        let quotes = usize::from(name.spelling == Spelling::Quoted);
        self.out.prefix(b"\"", quotes);
        self.text(name.stem);
        if name.version != 0 {
            self.out.fixed(b".");
            self.put(itoa::Buffer::new().format(name.version));
        }
        self.out.prefix(b"\"", quotes);
    }

    /// Writes a constant that the source did not spell; or, in a debug record, a value that was
    /// optimised away.
    #[inline(never)]
    fn constant(&mut self, value: Value) {
        let (func, ty) = (self.func, self.func.ty(value));
        match func.constant(value) {
            Some(Const::Bits(bits)) if ty == Type::BOOL => {
                self.put(if bits == 0 { "false" } else { "true" })
            }
            Some(Const::Bits(bits)) if ty.is_float() => self.float(float_bits(ty, bits)),
            Some(Const::Bits(bits)) => self.put(itoa::Buffer::new().format(signed(ty, bits))),
            Some(Const::Null) => self.put("null"),
            Some(Const::Zeros) => self.put("zeroinitializer"),
            Some(Const::Arbitrary) => self.put("undef"),
            Some(Const::Foreign(text)) => self.text(text),
            Some(Const::Symbol { name, .. }) => self.put(&global_name(func.text(name))),
            _ => self.put("poison"),
        }
    }

    /// Writes a float as LLVM does: with six decimal places if that is exact, and otherwise as its
    /// bits.
    fn float(&mut self, bits: u64) {
        let value = f64::from_bits(bits);
        let decimal = format!("{value:.6e}");
        let exact = decimal.split_once('e').filter(|_| decimal.parse() == Ok(value));
        let text = match exact
            .and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?)))
        {
            Some((digits, exponent)) => format!("{digits}e{exponent:+03}"),
            None => format!("0x{bits:016X}"),
        };
        self.put(&text);
    }
}
