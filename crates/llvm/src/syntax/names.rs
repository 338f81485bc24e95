//! Names after a sigil: plain, quoted or numbered.

use std::borrow::Cow;
use std::fmt::Write;

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Name, Spelling};
use ssa_opt_ir::{Error, ErrorKind};
use ssa_opt_text::{Canonical, Text};

use super::{Cursor, is_name_byte};

/// A name as written, without its sigil and quotes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ident {
    pub text: Text,
    pub spelling: Spelling,
    /// The value of the name, if it is a number.
    pub number: u32,
}

impl Ident {
    pub fn token_start(self) -> usize {
        self.text.range().start.saturating_sub(1 + usize::from(self.spelling == Spelling::Quoted))
    }

    #[inline]
    pub fn token_end(self) -> usize {
        self.text.range().end + usize::from(self.spelling == Spelling::Quoted)
    }

    #[inline]
    pub fn name(self) -> Name {
        Name { stem: self.text, version: 0, spelling: self.spelling }
    }

    /// The one spelling that all ways to write this name share. Quotes stay only where they
    /// tell a name from a number.
    #[inline]
    pub fn key(self, source: &str) -> Cow<'_, str> {
        let text = &source[self.text.range()];
        if self.spelling != Spelling::Quoted {
            return Cow::Borrowed(text);
        }
        let text =
            if text.contains('\\') { escape(&unescape(text)).into() } else { Cow::Borrowed(text) };
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            format!("\"{text}\"").into()
        } else if text.is_ascii() {
            text
        } else {
            escape(text.as_bytes()).into()
        }
    }

    /// The [`key`](Self::key), in the form that a name table stores.
    pub fn canonical(self, source: &str) -> Canonical {
        match self.key(source) {
            Cow::Borrowed(_) => Canonical::Source(self.text),
            Cow::Owned(key) => Canonical::Owned(key.into()),
        }
    }

    #[cold]
    pub fn error(self, source: &str, kind: ErrorKind, message: impl Into<String>) -> Error {
        // A label has no sigil where it is defined.
        let has_sigil =
            source.as_bytes().get(self.token_start()).is_some_and(|byte| b"%@!#$^".contains(byte));
        Error::new(kind, message)
            .at(source, self.token_start() + usize::from(!has_sigil)..self.token_end())
    }
}

impl Cursor<'_> {
    /// The name that starts at `start`, just after its sigil.
    #[inline]
    pub fn ident_at(&self, start: usize) -> Result<Ident, Error> {
        let (mut end, mut number) = (start, 0u64);
        while let digit @ 0..=9 = self.byte(end).wrapping_sub(b'0') {
            number = number.wrapping_mul(10).wrapping_add(digit.into());
            end += 1;
        }
        if matches!(end - start, 1..=9) && !is_name_byte(self.byte(end)) {
            return Ok(Ident {
                text: Text::span(start, end),
                spelling: Spelling::Numbered,
                number: number as u32,
            });
        }
        self.unnumbered_ident_at(start)
    }

    fn unnumbered_ident_at(&self, start: usize) -> Result<Ident, Error> {
        let ident =
            |start, end, spelling| Ident { text: Text::span(start, end), spelling, number: 0 };
        if self.byte(start) == b'"' {
            return Ok(ident(start + 1, self.string_end(start)? - 1, Spelling::Quoted));
        }
        let end = self.name_end(start);
        if start < end && !self.byte(start).is_ascii_digit() {
            return Ok(ident(start, end, Spelling::Plain));
        }
        let text = self.source.get(start..end).unwrap_or_default();
        match text.parse() {
            _ if text.is_empty() => Err(self.error(
                ErrorKind::Syntax,
                start.saturating_sub(1),
                start,
                "expected a name after this",
            )),
            Ok(number) if number < u32::MAX => {
                Ok(Ident { number, ..ident(start, end, Spelling::Numbered) })
            }
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                Err(self.error(ErrorKind::Limit, start, end, "this number is too large for a name"))
            }
            // Only a label may start with a digit, and it needs quotes wherever it is used.
            _ if self.byte(end) != b':' => Err(self.error(
                ErrorKind::Syntax,
                start,
                end,
                "a name that starts with a digit needs quotes",
            )),
            _ => Ok(ident(start, end, Spelling::Plain)),
        }
    }

    /// Takes a sigil and its name.
    #[inline]
    pub fn ident(&mut self) -> Result<Ident, Error> {
        let ident = self.ident_at(self.at + 1)?;
        self.advance(ident.token_end() - self.at);
        Ok(ident)
    }

    #[inline]
    pub fn expect_ident(&mut self, sigil: u8, what: &str) -> Result<Ident, Error> {
        if self.peek() == sigil { self.ident() } else { Err(self.expected(what)) }
    }
}

/// The bytes that the contents of a string stand for.
pub(crate) fn unescape(text: &str) -> Vec<u8> {
    let (mut bytes, mut rest) = (Vec::with_capacity(text.len()), text.as_bytes());
    let hex = |digit: &u8| (*digit as char).to_digit(16);
    loop {
        let (byte, len) = match rest {
            [] => return bytes,
            [b'\\', b'\\', ..] => (b'\\', 2),
            [b'\\', high, low, ..] => {
                hex(high).zip(hex(low)).map_or((b'\\', 1), |(h, l)| ((h * 16 + l) as u8, 3))
            }
            [byte, ..] => (*byte, 1),
        };
        bytes.push(byte);
        rest = &rest[len..];
    }
}

/// The contents of a string that stands for `bytes`.
pub(crate) fn escape(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for &byte in bytes {
        match byte {
            b' '..=b'~' if !matches!(byte, b'"' | b'\\') => text.push(byte as char),
            _ => drop(write!(text, "\\{byte:02X}")),
        }
    }
    text
}

/// A map from the numbers in names. They are nearly always dense, but one `%4000000000` must
/// not cost gigabytes.
#[derive(Debug)]
pub(crate) struct Numbered<T> {
    dense: Vec<Option<T>>,
    dense_limit: usize,
    sparse: HashMap<u32, Option<T>>,
}

impl<T: Copy> Numbered<T> {
    /// A map for the names in `bytes` bytes of text.
    pub fn for_text(bytes: usize) -> Self {
        Self { dense: Vec::new(), dense_limit: bytes / 8 + 64, sparse: HashMap::new() }
    }

    pub fn reserve(&mut self, count: usize) {
        self.dense.resize(count.min(self.dense_limit), None);
    }

    #[inline]
    pub fn get(&self, number: u32) -> Option<T> {
        self.dense.get(number as usize).copied().unwrap_or_else(|| *self.sparse.get(&number)?)
    }

    /// The entry for `number`, if it lies in the dense part of the map.
    #[inline]
    pub fn get_dense(&self, number: u32) -> Option<&Option<T>> {
        self.dense.get(number as usize)
    }

    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.dense.iter().chain(self.sparse.values()).flatten()
    }

    #[inline]
    pub fn entry(&mut self, number: u32) -> &mut Option<T> {
        if number as usize >= self.dense.len() {
            return self.new_entry(number);
        }
        &mut self.dense[number as usize]
    }

    #[cold]
    fn new_entry(&mut self, number: u32) -> &mut Option<T> {
        if number as usize >= self.dense_limit {
            return self.sparse.entry(number).or_default();
        }
        self.reserve(2 * number as usize + 16);
        &mut self.dense[number as usize]
    }
}
