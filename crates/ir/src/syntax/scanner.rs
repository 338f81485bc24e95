//! Splits a line of `.ir` into names, types and punctuation.
//!
//! The steps that run for every token are always inlined, which avoids a call and a `Word` returned
//! through memory for each.

use std::borrow::Cow;

use ssa_opt_text::encoding::is_odd_space;
use ssa_opt_text::{Chunk, Keywords, NOT_UTF8, Text, packed, packed_at};

use crate::error::did_you_mean;
use crate::{Error, ErrorKind, Function, Type};

/// A name, and where it was written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'s> {
    /// With its quotes and escapes, if it has any.
    pub written: &'s str,
    pub start: usize,
    /// Its bytes in one integer, for looking it up among [`Keywords`].
    pub packed: u64,
}

impl<'s> Word<'s> {
    pub fn end(self) -> usize {
        self.start + self.written.len()
    }

    /// Whether this is `keyword`, in any letter case.
    pub fn is(self, keyword: &str) -> bool {
        self.written.eq_ignore_ascii_case(keyword)
    }

    pub fn is_quoted(self) -> bool {
        self.written.as_bytes().first() == Some(&b'"')
    }

    /// The name, without quotes or escapes.
    pub fn text(self) -> Cow<'s, str> {
        let unquoted = self.is_quoted().then(|| Scanner::new(self.written, 0).string('"').ok());
        unquoted.flatten().map_or(self.written.into(), |(text, _)| text)
    }

    /// The same, as a text of `func`.
    pub fn text_in(self, func: &mut Function) -> Text {
        if self.is_quoted() {
            func.add_text(&self.text())
        } else {
            Text::span(self.start, self.end())
        }
    }
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || c == '.' || unicode_ident::is_xid_start(c)
}

pub(super) fn continues_name(c: char) -> bool {
    c == '.' || unicode_ident::is_xid_continue(c)
}

/// A cursor that always rests on a token or a line's end.
#[derive(Clone)]
pub(super) struct Scanner<'s> {
    pub source: &'s str,
    pub at: usize,
}

impl<'s> Scanner<'s> {
    pub fn new(source: &'s str, at: usize) -> Self {
        let mut scanner = Self { source, at };
        scanner.advance(0);
        scanner
    }

    #[inline]
    pub fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.at).copied()
    }

    pub fn rest(&self) -> &'s str {
        &self.source[self.at..]
    }

    /// Steps over `bytes` bytes, and the space and comment after them.
    #[inline(always)]
    pub fn advance(&mut self, bytes: usize) {
        self.at += bytes;
        while self.peek() == Some(b' ') {
            self.at += 1;
        }
        if let Some(b'\t' | b'\r' | b'\x0c' | b'#' | 0x80..) = self.peek() {
            self.skip_rare_space();
        }
    }

    #[cold]
    fn skip_rare_space(&mut self) {
        loop {
            match self.peek() {
                Some(b' ' | b'\t' | b'\r' | b'\x0c') => self.at += 1,
                Some(b'#') => {
                    let rest = self.rest().as_bytes();
                    self.at += memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                }
                Some(0x80..) => match self.rest().chars().next() {
                    Some(c) if is_odd_space(c) => {
                        self.at += c.len_utf8();
                    }
                    _ => return,
                },
                _ => return,
            }
        }
    }

    #[inline(always)]
    pub fn eat(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == Some(punctuation);
        if found {
            self.advance(1);
        }
        found
    }

    #[inline(always)]
    pub fn expect(&mut self, punctuation: u8) -> Result<(), Error> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected_punctuation(punctuation)) }
    }

    #[cold]
    fn expected_punctuation(&self, punctuation: u8) -> Error {
        self.expected(&format!("`{}`", punctuation as char))
    }

    pub fn skip_blank_lines(&mut self) {
        while self.peek() == Some(b'\n') {
            self.advance(1);
        }
    }

    /// Whether the statement is over: the line or the function ends here, or a `;` comes.
    #[inline]
    pub fn at_end(&self) -> bool {
        matches!(self.peek(), None | Some(b'\n' | b'}' | b';'))
    }

    /// A plain or quoted name, if one starts here.
    #[inline(always)]
    pub fn word(&mut self) -> Result<Option<Word<'s>>, Error> {
        let start = self.at;
        let Some(chunk) = Chunk::at(self.source.as_bytes(), start) else { return self.rare_word() };
        let len = chunk.name_bytes().few_leading();
        let bytes = &self.source.as_bytes()[start..start + Chunk::LEN];
        match (bytes[0], bytes.get(len)) {
            (b'0'..=b'9', _) => Ok(None),
            (b'"', _) | (_, None | Some(0x80..)) => self.rare_word(),
            _ if len == 0 => Ok(None),
            _ => {
                let packed = packed_at(self.source, Text::span(start, start + len));
                self.advance(len);
                Ok(Some(Word { written: &self.source[start..start + len], start, packed }))
            }
        }
    }

    /// Reads a name that is quoted, long, not ASCII, or near the end of the file.
    #[cold]
    fn rare_word(&mut self) -> Result<Option<Word<'s>>, Error> {
        let (start, rest) = (self.at, self.rest());
        let len = if self.peek() == Some(b'"') {
            let (text, end) = self.string('"')?;
            if text.is_empty() {
                return Err(self.error(ErrorKind::Syntax, start, end, "a name cannot be empty"));
            }
            end - start
        } else if rest.starts_with(starts_name) {
            let len = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
            self.advance(len);
            len
        } else {
            return Ok(None);
        };
        Ok(Some(Word { written: &rest[..len], start, packed: packed(&rest.as_bytes()[..len]) }))
    }

    #[inline(always)]
    pub fn name(&mut self, what: &str) -> Result<Word<'s>, Error> {
        self.word()?.ok_or_else(|| self.expected(what))
    }

    /// The text between two `quote`s, and the offset after the second.
    pub fn string(&mut self, quote: char) -> Result<(Cow<'s, str>, usize), Error> {
        let start = self.at;
        let mut chars = self.source[start + 1..].chars();
        let mut text = String::new();
        let fail = |at, message: &str| Err(self.error(ErrorKind::Syntax, at, at + 1, message));
        loop {
            let here = self.source.len() - chars.as_str().len();
            text.push(match chars.next() {
                None | Some('\n') => return fail(start, "this quote is never closed"),
                Some(c) if c == quote => break,
                Some(char::REPLACEMENT_CHARACTER) => return fail(here, NOT_UTF8),
                Some('\\') => match unescape(&mut chars) {
                    Some(c) => c,
                    None => return fail(here, r#"expected one of \\ \" \' \n \r \t \0 \u{…}"#),
                },
                Some(c) => c,
            });
        }
        let end = self.source.len() - chars.as_str().len();
        self.advance(end - start);
        let written = &self.source[start + 1..end - 1];
        Ok((if written == text { Cow::Borrowed(written) } else { Cow::Owned(text) }, end))
    }

    #[inline(always)]
    pub fn ty(&mut self) -> Result<Type, Error> {
        static COMMON: Keywords<Type, 8> =
            Keywords::new(&[("i64", Type::I64), ("bool", Type::BOOL), ("f64", Type::F64)]);
        let word = self.name("a type")?;
        COMMON.get(word.packed).map_or_else(|| self.other_type(word), Ok)
    }

    /// The type that starts with `word`.
    fn other_type(&mut self, mut word: Word<'s>) -> Result<Type, Error> {
        let (start, mut depth) = (word.start, 0);
        while word.is("ptr") && self.eat(b'<') {
            depth += 1;
            word = self.name("a type")?;
        }
        let mut ty = self.simple_type(word)?;
        for _ in 0..depth {
            self.expect(b'>')?;
            ty = ty.pointer_to().ok_or_else(|| {
                let message =
                    format!("pointer types nest at most {} deep", Type::MAX_POINTER_DEPTH);
                self.error(ErrorKind::Limit, start, start + 3, message)
            })?;
        }
        Ok(ty)
    }

    fn simple_type(&self, word: Word) -> Result<Type, Error> {
        const NAMED: [(&str, Type); 5] = [
            ("bool", Type::BOOL),
            ("f64", Type::F64),
            ("f32", Type::F32),
            ("ptr", Type::PTR),
            ("char", Type::CHAR),
        ];
        let text = word.text();
        let width = text.strip_prefix(['i', 'I']).and_then(|bits| bits.parse().ok());
        let named = || NAMED.iter().find(|(name, _)| word.is(name)).map(|&(_, ty)| ty);
        width.and_then(Type::int).or_else(named).ok_or_else(|| {
            let known =
                NAMED.iter().map(|&(name, _)| name).chain(["i8", "i16", "i32", "i64", "i128"]);
            let all =
                || "the types are bool, i8 to i128, f32, f64, char, ptr and ptr<T>".to_owned();
            self.error(ErrorKind::Name, word.start, word.end(), format!("unknown type `{text}`"))
                .with_help(did_you_mean("", &text, known).unwrap_or_else(all))
        })
    }

    #[cold]
    pub fn error(
        &self,
        kind: ErrorKind,
        start: usize,
        end: usize,
        text: impl Into<String>,
    ) -> Error {
        Error::new(kind, text).at(self.source, start..end)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        let rest = self.rest();
        let first = rest.chars().next();
        let word = rest.find(|c| !continues_name(c)).unwrap_or(rest.len());
        let len = rest.floor_char_boundary(word.min(40)).max(first.map_or(0, char::len_utf8));
        let message = match first {
            None => format!("expected {what}, but the file ends here"),
            Some('\n') => format!("expected {what}, but the line ends here"),
            Some(char::REPLACEMENT_CHARACTER) => NOT_UTF8.to_owned(),
            Some(_) => format!("expected {what}, found `{}`", &rest[..len]),
        };
        self.error(ErrorKind::Syntax, self.at, self.at + len, message)
    }
}

fn unescape(chars: &mut std::str::Chars) -> Option<char> {
    match chars.next()? {
        c @ ('\\' | '"' | '\'') => Some(c),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        '0' => Some('\0'),
        'u' => {
            let (digits, rest) = chars.as_str().strip_prefix('{')?.split_once('}')?;
            *chars = rest.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        _ => None,
    }
}
