//! A cursor over JSON text. It reads the plain strings and punctuation that make up nearly all of
//! a Bril program itself, at several times the speed of a derived reader, and leaves escapes and
//! unknown values to `serde_json`.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;
use ssa_opt_ir::{Error, ErrorKind};

/// It always rests on the first byte of a token.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'s> {
    pub source: &'s str,
    pub at: usize,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s str, at: usize) -> Self {
        let mut cursor = Self { source, at };
        cursor.advance(0);
        cursor
    }

    #[inline(always)]
    fn rest(&self) -> &'s [u8] {
        &self.source.as_bytes()[self.at..]
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.at).copied()
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.at += len;
        while let Some(space @ (b' ' | b'\n' | b'\t' | b'\r')) = self.peek() {
            self.at += 1;
            while space == b'\n' && self.rest().starts_with(b"    ") {
                self.at += 4;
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
    pub fn expect(&mut self, punctuation: u8, what: &str) -> Result<(), Error> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected(what)) }
    }

    /// A string, which borrows from the source unless it has escapes.
    #[inline(always)]
    pub fn string(&mut self) -> Result<Cow<'s, str>, Error> {
        let [b'"', inside @ ..] = self.rest() else { return Err(self.expected("a string")) };
        match inside.iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
            Some(len) if inside[len] == b'"' => {
                let text = &self.source[self.at + 1..self.at + 1 + len];
                self.advance(len + 2);
                Ok(Cow::Borrowed(text))
            }
            _ => self.parse().map(|(text, _)| Cow::Owned(text)),
        }
    }

    /// Any value, as it is written.
    pub fn raw_value(&mut self) -> Result<&'s str, Error> {
        self.parse().map(|(IgnoredAny, text)| text)
    }

    /// Calls `member` with each key of an object, and the cursor on its value. A member whose
    /// value is `null` counts as absent.
    #[inline(always)]
    pub fn object(
        &mut self,
        what: &str,
        mut member: impl FnMut(&mut Self, &str) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.expect(b'{', what)?;
        self.items(b'}', "`,` or `}`", |cursor| {
            let key = cursor.string()?;
            cursor.expect(b':', "`:`")?;
            if cursor.peek() == Some(b'n') {
                cursor.raw_value().map(drop)
            } else {
                member(cursor, &key)
            }
        })
    }

    #[inline(always)]
    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.expect(b'[', "a list")?;
        self.items(b']', "`,` or `]`", item)
    }

    #[inline(always)]
    fn items(
        &mut self,
        close: u8,
        after_item: &str,
        mut item: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if self.eat(close) {
            return Ok(());
        }
        loop {
            item(self)?;
            if !self.eat(b',') {
                return self.expect(close, after_item);
            }
        }
    }

    /// Steps over an object by counting its braces, which is right unless a string in it has one.
    pub fn skip_braces(&mut self) -> Result<(), Error> {
        let (rest, mut depth) = (self.rest(), 0i64);
        let close = memchr::memchr2_iter(b'{', b'}', rest).find(|&at| {
            depth += if rest[at] == b'{' { 1 } else { -1 };
            depth <= 0
        });
        self.advance(close.ok_or_else(|| self.expected("a whole object"))? + 1);
        Ok(())
    }

    fn parse<T: Deserialize<'s>>(&mut self) -> Result<(T, &'s str), Error> {
        let rest = &self.source[self.at..];
        let mut values = serde_json::Deserializer::from_str(rest).into_iter();
        let value = values.next().ok_or_else(|| self.expected("a value"))?.map_err(|error| {
            let lines = rest.split_inclusive('\n').take(error.line().saturating_sub(1));
            let at = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
            let text = error.to_string();
            let message = text.rsplit_once(" at line ").map_or(&*text, |(message, _)| message);
            self.error(self.at + at, message.replace("EOF", "the file ends"))
        })?;
        self.advance(values.byte_offset());
        Ok((value, &rest[..values.byte_offset()]))
    }

    #[cold]
    pub fn error(&self, at: usize, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Syntax, message).at(self.source, at..at + 1)
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.source[self.at..].chars().next() {
            Some(found) => self.error(self.at, format!("expected {what}, found `{found}`")),
            None => {
                let end = self.source.trim_end().len();
                self.error(end, format!("expected {what}, but the file ends here"))
            }
        }
    }
}
