//! A cursor over JSON text. It reads the plain strings and punctuation that make up nearly all of
//! a Bril program itself, at several times the speed of a derived reader, and leaves escapes and
//! unknown values to `serde_json`.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;
use ssa_opt_ir::{Error, ErrorKind};
use ssa_opt_text::{EACH, Keywords, Text, first_below, packed_at};

/// The keys that mean something in one of Bril's objects.
#[derive(Clone, Copy)]
pub(super) enum Key {
    Op,
    Args,
    Dest,
    Type,
    Value,
    Label,
    Labels,
    Funcs,
    Name,
    Instrs,
    Functions,
    Imports,
    Ptr,
    Pos,
    PosEnd,
    Src,
}

const KEYS: &[(&str, Key)] = &[
    ("op", Key::Op),
    ("args", Key::Args),
    ("dest", Key::Dest),
    ("type", Key::Type),
    ("value", Key::Value),
    ("label", Key::Label),
    ("labels", Key::Labels),
    ("funcs", Key::Funcs),
    ("name", Key::Name),
    ("instrs", Key::Instrs),
    ("functions", Key::Functions),
    ("imports", Key::Imports),
    ("ptr", Key::Ptr),
    ("pos", Key::Pos),
    ("pos_end", Key::PosEnd),
    ("src", Key::Src),
];

static SHORT_KEYS: Keywords<Key> = Keywords::new(KEYS);

/// A place in the text, which is always the first byte of a token.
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

    fn rest(&self) -> &'s [u8] {
        &self.source.as_bytes()[self.at..]
    }

    pub fn peek(&self) -> Option<u8> {
        self.source.as_bytes().get(self.at).copied()
    }

    fn advance(&mut self, len: usize) {
        self.at += len;
        while let Some(b' ' | b'\n' | b'\t' | b'\r') = self.peek().filter(|&byte| byte <= b' ') {
            self.at += 1;
            // Indentation is most of a pretty-printed file, so it is skipped eight bytes at a time.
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

    pub fn eat(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == Some(punctuation);
        if found {
            let is_spaced = matches!(punctuation, b',' | b':')
                && self.source.as_bytes().get(self.at + 1) == Some(&b' ');
            self.advance(1 + usize::from(is_spaced));
        }
        found
    }

    // Inlining avoids a call for every colon and bracket.
    #[inline(always)]
    pub fn expect(&mut self, punctuation: u8, what: &str) -> Result<(), Error> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected(what)) }
    }

    /// The inside of the string that is here, unless it is empty or has an escape, a space or the like.
    pub fn plain_string(self) -> Option<Text> {
        self.peek().filter(|&byte| byte == b'"')?;
        let (start, mut end) = (self.at + 1, self.at + 1);
        loop {
            let bytes =
                u64::from_le_bytes(self.source.as_bytes().get(end..end + 8)?.try_into().ok()?);
            let special =
                first_below(bytes, b'"' + 1) | first_below(bytes ^ (EACH * u64::from(b'\\')), 1);
            if special != 0 {
                let len = special.trailing_zeros() / 8;
                end += len as usize;
                let is_plain = (bytes >> (8 * len)) as u8 == b'"' && end != start;
                return is_plain.then(|| Text::span(start, end));
            }
            end += 8;
        }
    }

    /// Steps over the [plain string](Self::plain_string) whose inside is `span`.
    pub fn past(&mut self, span: Text) -> Text {
        self.at = span.range().end;
        self.advance(1);
        span
    }

    /// Reads any string. It borrows from the source unless it has escapes.
    pub fn string(&mut self) -> Result<Cow<'s, str>, Error> {
        if let Some(span) = self.plain_string() {
            return Ok(Cow::Borrowed(&self.source[self.past(span).range()]));
        } else if self.peek() != Some(b'"') {
            return Err(self.expected("a string"));
        }
        let (text, written): (String, _) = self.parse()?;
        let inside = &written[1..written.len() - 1];
        Ok(if inside == text { Cow::Borrowed(inside) } else { Cow::Owned(text) })
    }

    /// A truth value or a whole number with no sign, if that is all that is here.
    pub fn common_literal(&mut self) -> Option<&'s str> {
        let (rest, start) = (self.rest(), self.at);
        let len = match rest {
            [b't', b'r', b'u', b'e', ..] => 4,
            [b'f', b'a', b'l', b's', b'e', ..] => 5,
            [b'0', ..] => 1,
            _ => rest.iter().position(|byte| !byte.is_ascii_digit()).filter(|&len| len > 0)?,
        };
        matches!(rest.get(len), Some(b',' | b'}' | b'\n')).then(|| {
            self.advance(len);
            &self.source[start..start + len]
        })
    }

    /// Reads any value, and returns its text.
    pub fn raw_value(&mut self) -> Result<&'s str, Error> {
        self.parse().map(|(IgnoredAny, text)| text)
    }

    /// Reads a key and the colon after it. Returns the key, if it is a known one.
    // Inlining this into the loop over members lets the cursor stay in registers.
    #[inline(always)]
    fn key(&mut self) -> Result<Option<Key>, Error> {
        let key = if let Some(span) = self.plain_string()
            && let Some(key) = SHORT_KEYS.get(packed_at(self.source, span))
        {
            self.past(span);
            Some(key)
        } else {
            let text = self.string()?;
            KEYS.iter().find(|(known, _)| *known == text).map(|&(_, key)| key)
        };
        self.expect(b':', "`:`").map(|()| key)
    }

    /// Calls `member` with each known key of an object, and the cursor on its value. A member whose
    /// value is `null` counts as absent. A key that comes twice is refused, as one value would be lost.
    pub fn object(
        &mut self,
        what: &str,
        mut member: impl FnMut(&mut Self, Key) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.expect(b'{', what)?;
        let mut seen = 0u32;
        self.items(b'}', "`,` or `}`", |cursor| {
            let start = cursor.at;
            match cursor.key()?.filter(|_| cursor.peek() != Some(b'n')) {
                None => cursor.raw_value().map(drop),
                Some(key) if seen & 1 << key as u32 != 0 => {
                    let text = Self::new(cursor.source, start).string()?;
                    Err(cursor.error(start, format!("the key `{text}` is given twice")))
                }
                Some(key) => {
                    seen |= 1 << key as u32;
                    member(cursor, key)
                }
            }
        })
    }

    pub fn array(&mut self, item: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        self.expect(b'[', "a list")?;
        self.items(b']', "`,` or `]`", item)
    }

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

    /// Steps over an object by looking only for its closing brace. A brace in a string can mislead
    /// it.
    pub fn skip_object_by_guess(&mut self) -> Result<(), Error> {
        let close = match self.closing_line() {
            Some(line) => memchr::memmem::find(self.rest(), &line).map(|at| at + line.len() - 1),
            None => self.close_by_counting(),
        };
        self.advance(close.ok_or_else(|| self.expected("a whole object"))? + 1);
        Ok(())
    }

    /// The line that will close the object here, if its `{` is indented on a line of its own: a `}`
    /// with the same indentation.
    fn closing_line(&self) -> Option<Vec<u8>> {
        let before = &self.source.as_bytes()[..self.at];
        let indent = before.iter().rev().take_while(|&&byte| byte == b' ').count();
        let line_start = &before[before.len().checked_sub(indent + 1)?..];
        (indent > 0 && line_start[0] == b'\n' && self.rest().starts_with(b"{\n"))
            .then(|| [line_start, b"}"].concat())
    }

    /// The offset of the `}` that balances the `{` here, counting those in strings too.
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
    pub fn error(self, at: usize, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Syntax, message).at(self.source, at..at + 1)
    }

    #[cold]
    pub fn expected(self, what: &str) -> Error {
        match self.source[self.at..].chars().next() {
            Some(found) => self.error(self.at, format!("expected {what}, found `{found}`")),
            None => {
                let end = self.source.trim_end().len();
                self.error(end, format!("expected {what}, but the file ends here"))
            }
        }
    }
}
