//! A cursor over JSON text. It reads the plain strings and punctuation that make up nearly all of
//! a Bril program itself, at several times the speed of a derived reader, and leaves escapes and
//! unknown values to `serde_json`.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;
use ssa_opt_ir::internal::{EACH, first_below};
use ssa_opt_ir::{Error, ErrorKind};

/// Declares [`Key`] and its spellings.
macro_rules! keys {
    ($($key:ident $text:literal),*) => {
        /// The keys that mean something in one of Bril's objects.
        #[derive(Clone, Copy)]
        pub(super) enum Key { $($key),* }

        impl Key {
            #[inline(always)]
            fn of(text: &str) -> Option<Self> {
                match text { $($text => Some(Self::$key),)* _ => None }
            }
        }
    };
}

keys!(
    Op "op", Args "args", Dest "dest", Type "type", Value "value", Label "label", Labels "labels",
    Funcs "funcs", Name "name", Instrs "instrs", Functions "functions", Imports "imports"
);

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
        self.at += usize::from(self.peek() == Some(b' '));
        while let Some(b' ' | b'\n' | b'\t' | b'\r') = self.peek().filter(|&byte| byte <= b' ') {
            self.at += 1;
            // Indentation goes eight bytes at a time.
            while let Some(&bytes) = self.rest().first_chunk() {
                let spaces =
                    (u64::from_le_bytes(bytes) ^ (EACH * u64::from(b' '))).trailing_zeros() / 8;
                self.at += spaces as usize;
                if spaces < 8 {
                    break;
                }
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
        if self.peek() != Some(b'"') {
            return Err(self.expected("a string"));
        }
        let start = self.at + 1;
        match self.plain_end(start).and_then(|end| self.source.get(start..end)) {
            Some(text) => {
                self.advance(text.len() + 2);
                Ok(Cow::Borrowed(text))
            }
            None => self.rare_string(),
        }
    }

    /// Where the string that goes on at `at` ends, unless it has an escape, a space or the like.
    #[inline(always)]
    fn plain_end(&self, mut at: usize) -> Option<usize> {
        loop {
            let bytes = u64::from_le_bytes(*self.source.as_bytes().get(at..)?.first_chunk()?);
            let special =
                first_below(bytes, b'"' + 1) | first_below(bytes ^ (EACH * u64::from(b'\\')), 1);
            let len = special.trailing_zeros() / 8;
            at += len as usize;
            if special != 0 {
                return ((bytes >> (8 * len)) as u8 == b'"').then_some(at);
            }
        }
    }

    #[inline(never)]
    fn rare_string(&mut self) -> Result<Cow<'s, str>, Error> {
        let (text, written): (String, _) = self.parse()?;
        let inside = &written[1..written.len() - 1];
        Ok(if inside == text { Cow::Borrowed(inside) } else { Cow::Owned(text) })
    }

    /// A whole number with no sign, if that is all that is here.
    #[inline]
    pub fn digits(&mut self) -> Option<&'s str> {
        let (rest, start) = (self.rest(), self.at);
        let len = rest.iter().position(|byte| !byte.is_ascii_digit())?;
        let is_whole =
            matches!(rest[len], b',' | b'}' | b'\n') && (len == 1 || len > 1 && rest[0] != b'0');
        is_whole.then(|| {
            self.advance(len);
            &self.source[start..start + len]
        })
    }

    /// Any value, as it is written.
    pub fn raw_value(&mut self) -> Result<&'s str, Error> {
        self.parse().map(|(IgnoredAny, text)| text)
    }

    /// Calls `member` with each known key of an object, and the cursor on its value. A member whose
    /// value is `null` counts as absent. A key that comes twice is refused, as one value would be lost.
    #[inline(always)]
    pub fn object(
        &mut self,
        what: &str,
        mut member: impl FnMut(&mut Self, Key) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.expect(b'{', what)?;
        let mut seen = 0u32;
        self.items(
            b'}',
            "`,` or `}`",
            #[inline(always)]
            |cursor| {
                let (start, text) = (cursor.at, cursor.string()?);
                cursor.expect(b':', "`:`")?;
                match Key::of(&text).filter(|_| cursor.peek() != Some(b'n')) {
                    None => cursor.raw_value().map(drop),
                    Some(key) if seen & 1 << key as u32 != 0 => {
                        Err(cursor.error(start, format!("the key `{text}` is given twice")))
                    }
                    Some(key) => {
                        seen |= 1 << key as u32;
                        member(cursor, key)
                    }
                }
            },
        )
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

    /// Steps over an object without reading it, and so perhaps wrongly.
    pub fn skip_object_by_guess(&mut self) -> Result<(), Error> {
        let close = match self.closing_line() {
            Some(line) => memchr::memmem::find(self.rest(), &line).map(|at| at + line.len() - 1),
            None => self.close_by_counting(),
        };
        self.advance(close.ok_or_else(|| self.expected("a whole object"))? + 1);
        Ok(())
    }

    /// An indented brace on a line of its own is closed by the next that is indented just so.
    fn closing_line(&self) -> Option<Vec<u8>> {
        let before = &self.source.as_bytes()[..self.at];
        let indent = before.iter().rev().take_while(|&&byte| byte == b' ').count();
        let line_start = &before[before.len().checked_sub(indent + 1)?..];
        (indent > 0 && line_start[0] == b'\n' && self.rest().starts_with(b"{\n"))
            .then(|| [line_start, b"}"].concat())
    }

    /// Counting braces is right unless a string has one.
    fn close_by_counting(&self) -> Option<usize> {
        let (rest, mut depth) = (self.rest(), 0i64);
        memchr::memchr2_iter(b'{', b'}', rest).find(|&at| {
            depth += if rest[at] == b'{' { 1 } else { -1 };
            depth <= 0
        })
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
