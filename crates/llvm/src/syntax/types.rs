//! Finds where a type ends, and whether the IR has it.

use ssa_opt_ir::{Error, ErrorKind, Type};
use ssa_opt_text::Text;

use super::{Cursor, Mention};

/// A type as written. If the IR lacks it, `ty` is [`Type::UNKNOWN`] or [`Type::UNKNOWN_POINTER`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelled {
    pub ty: Type,
    pub text: Text,
}

const WIDEST_INT: u32 = 1 << 23;

const FOREIGN_WORDS: &[&str] = &[
    "half",
    "bfloat",
    "fp128",
    "x86_fp80",
    "ppc_fp128",
    "x86_amx",
    "x86_mmx",
    "label",
    "token",
    "metadata",
];

/// Whether a type starts with `word`.
#[inline]
pub(crate) fn is_type_word(word: &str) -> bool {
    matches!(word, "ptr" | "void" | "double" | "float" | "target")
        || int_width(word).is_some()
        || FOREIGN_WORDS.contains(&word)
}

/// LLVM's word for one of the IR's own types.
pub(crate) fn type_name(ty: Type) -> String {
    match ty {
        Type::BOOL => "i1".to_owned(),
        Type::F32 => "float".to_owned(),
        Type::F64 => "double".to_owned(),
        Type::CHAR => "i32".to_owned(),
        Type::UNKNOWN_POINTER => "ptr".to_owned(),
        _ => ty.to_string(),
    }
}

#[inline]
pub(crate) fn int_width(word: &str) -> Option<u32> {
    let digits =
        word.strip_prefix('i').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()))?;
    digits.parse().ok()
}

impl<'s> Cursor<'s> {
    #[inline]
    pub fn ty(&mut self) -> Result<Spelled, Error> {
        match self.common_type() {
            Some(spelled) => Ok(spelled),
            None => Ok(self.any_type()?.0),
        }
    }

    /// Reads a call's type, which is its result type or a whole function type, and returns the
    /// result type.
    #[inline]
    pub fn result_type(&mut self) -> Result<Spelled, Error> {
        match self.common_type() {
            Some(spelled) => Ok(spelled),
            None => self.any_type().map(|(whole, result)| result.unwrap_or(whole)),
        }
    }

    /// Reads `ptr` or a common integer type, if what follows cannot extend it. Nine types in ten
    /// are one of these.
    #[inline]
    fn common_type(&mut self) -> Option<Spelled> {
        let &[a, b, c, d, e, ..] = self.rest() else { return None };
        let (ty, len, after, next) = match [a, b, c] {
            [b'p', b't', b'r'] => (Type::PTR, 3, d, e),
            [b'i', b'3', b'2'] => (Type::I32, 3, d, e),
            [b'i', b'6', b'4'] => (Type::I64, 3, d, e),
            [b'i', b'1', b'6'] => (Type::I16, 3, d, e),
            [b'i', b'8', _] => (Type::I8, 2, c, d),
            [b'i', b'1', _] => (Type::BOOL, 2, c, d),
            _ => return None,
        };
        let start = self.at;
        match (after, next) {
            (b',', _) => self.at += len,
            (b' ', b'%' | b'@' | b'0'..=b'9' | b'-' | b'n') => self.at += len + 1,
            _ => return None,
        }
        self.end = start + len;
        Some(Spelled { ty, text: Text::span(start, self.end) })
    }

    /// Reads any type. For a function type it returns the result type as well.
    fn any_type(&mut self) -> Result<(Spelled, Option<Spelled>), Error> {
        let start = self.at;
        let mut ty = self.base_type()?;
        let mut result = None;
        loop {
            let so_far = Spelled { ty, text: Text::span(start, self.end) };
            (ty, result) = match self.peek() {
                b'*' => {
                    self.advance(1);
                    (Type::UNKNOWN_POINTER, None)
                }
                b'(' => {
                    self.skip_group()?;
                    (Type::UNKNOWN, Some(so_far))
                }
                b'a' if self.eat_word("addrspace") => {
                    let is_default = self.rest().starts_with(b"(0)") && ty == Type::PTR;
                    self.expect_group(b'(')?;
                    (if is_default { ty } else { Type::UNKNOWN_POINTER }, None)
                }
                _ => return Ok((so_far, result)),
            };
        }
    }

    /// The word here, as far as LLVM takes it to be one keyword. No space need follow a type, so
    /// `i64-1` and `i32addrspace(1)*` are each two tokens.
    fn peek_keyword(&self) -> &'s str {
        let word = self.peek_word();
        let len = match word.as_bytes() {
            [b'i', rest @ ..] if rest.first().is_some_and(u8::is_ascii_digit) => {
                1 + rest.iter().take_while(|byte| byte.is_ascii_digit()).count()
            }
            bytes => {
                bytes.iter().skip(1).position(|&byte| byte == b'-').map_or(word.len(), |at| at + 1)
            }
        };
        &word[..len]
    }

    fn base_type(&mut self) -> Result<Type, Error> {
        match self.peek() {
            b'%' => {
                let name = self.ident()?;
                self.mentions.push(Mention::Type(name));
                return Ok(Type::UNKNOWN);
            }
            b'[' | b'{' | b'<' => return self.skip_group().map(|()| Type::UNKNOWN),
            _ => {}
        }
        let (start, word) = (self.at, self.peek_keyword());
        if !is_type_word(word) {
            return Err(self.expected("a type"));
        }
        self.advance(word.len());
        Ok(match (word, int_width(word)) {
            (_, Some(bits @ 1..=WIDEST_INT)) => Type::int(bits).unwrap_or(Type::UNKNOWN),
            (_, Some(_)) => {
                let message = format!("an integer has 1 to {WIDEST_INT} bits");
                return Err(self.error(ErrorKind::Type, start, self.end, message));
            }
            ("ptr", _) => Type::PTR,
            ("void", _) => Type::VOID,
            ("double", _) => Type::F64,
            ("float", _) => Type::F32,
            ("target", _) => self.expect_group(b'(').map(|()| Type::UNKNOWN)?,
            _ => Type::UNKNOWN,
        })
    }

    /// Skips the keywords and attributes before a result type, and shows `visit` each word.
    #[inline]
    pub fn skip_to_type(&mut self, mut visit: impl FnMut(&str)) -> Result<(), Error> {
        loop {
            let word = if self.peek() == b'i' { self.peek_keyword() } else { self.peek_word() };
            match self.peek() {
                b'"' => self.skip_string_attribute().map(drop)?,
                _ if word.is_empty() || is_type_word(word) => return Ok(()),
                _ => {
                    visit(word);
                    self.skip_attribute(word)?;
                }
            }
        }
    }

    /// Skips `word`, which is here, and its argument: `align 8`, `range(i8 0, 2)`.
    #[inline]
    pub fn skip_attribute(&mut self, word: &str) -> Result<(), Error> {
        self.advance(word.len());
        if self.peek() == b'(' {
            // Most have one number or word, which is no search for a bracket.
            match self.name_end(self.at + 1) {
                end if self.byte(end) == b')' => self.advance(end + 1 - self.at),
                _ => self.skip_group()?,
            }
        } else if self.eat(b'=') || matches!(word, "align" | "cc") {
            self.word("a number")?;
        }
        Ok(())
    }

    /// Steps over `"key"` or `"key"="value"`, and returns both strings.
    pub fn skip_string_attribute(&mut self) -> Result<(&'s str, &'s str), Error> {
        let key = self.string()?;
        Ok((key, if self.eat(b'=') { self.string()? } else { "" }))
    }
}
