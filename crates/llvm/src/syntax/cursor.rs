//! A cursor over LLVM text. There is no token stream: the grammar asks for what it expects.

use ssa_opt_ir::{Error, ErrorKind, Type};
use ssa_opt_text::{Chunk, Text};

use super::Ident;

const SHORT_WORD: usize = 12;

const NAME: u8 = 1;
const SPACE: u8 = 2;

static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut byte = 0;
    while byte < 256 {
        classes[byte] = match byte as u8 {
            b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'-' | b'$' | b'.' | b'_' => NAME,
            b' ' | b'\t' | b'\r' | b'\n' | b'\x0c' | b';' | b'/' => SPACE,
            _ => 0,
        };
        byte += 1;
    }
    classes
};

/// Whether `byte` may be part of a name without quotes.
#[inline]
pub(crate) fn is_name_byte(byte: u8) -> bool {
    CLASSES[byte as usize] & NAME != 0
}

/// A name or literal in skipped text, to be checked once all definitions are known.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Mention {
    Global(Ident),
    Type(Ident),
    Metadata(Ident),
    /// An integer literal that is too wide for its type, with the bits that are left of it.
    Truncated(Text, Type, u128),
}

/// A position in LLVM text, which is always the first byte of a token.
#[derive(Clone, Debug)]
pub(crate) struct Cursor<'s> {
    pub source: &'s str,
    pub at: usize,
    /// Where the last token ended.
    pub end: usize,
    pub mentions: Vec<Mention>,
    is_probe: bool,
}

impl<'s> Cursor<'s> {
    pub fn new(source: &'s str, at: usize) -> Self {
        let mut cursor = Self { source, at, end: at, mentions: Vec::new(), is_probe: false };
        cursor.advance(0);
        cursor
    }

    /// A cursor whose errors nobody will see. They get no position, since finding a line
    /// number means counting from the top of the file.
    pub fn probe(source: &'s str, at: usize) -> Self {
        Self { is_probe: true, ..Self::new(source, at) }
    }

    /// The byte at `at`; 0 past the end.
    #[inline]
    pub fn byte(&self, at: usize) -> u8 {
        self.source.as_bytes().get(at).copied().unwrap_or(0)
    }

    #[inline]
    pub fn peek(&self) -> u8 {
        self.byte(self.at)
    }

    #[inline]
    pub fn rest(&self) -> &'s [u8] {
        self.source.as_bytes().get(self.at..).unwrap_or_default()
    }

    pub fn at_end(&self) -> bool {
        self.at >= self.source.len()
    }

    /// Steps over a token of `len` bytes, and the space and comments after it.
    #[inline]
    pub fn advance(&mut self, len: usize) {
        self.end = self.at + len;
        self.at = self.end + usize::from(self.byte(self.end) == b' ');
        if CLASSES[self.peek() as usize] & SPACE != 0 {
            self.skip_space();
        }
    }

    pub fn jump_to(&mut self, at: usize) {
        self.at = at;
        self.advance(0);
    }

    fn skip_space(&mut self) {
        let mut rest = self.rest();
        loop {
            rest = match rest {
                [b'\n', b' ', b' ', next, ..] if CLASSES[*next as usize] & SPACE == 0 => {
                    break rest = &rest[3..];
                }
                _ if rest.starts_with(b"        ") => &rest[8..],
                [b' ' | b'\n' | b'\t' | b'\r' | b'\x0c', tail @ ..] => tail,
                [b';', tail @ ..] => &tail[memchr::memchr(b'\n', tail).unwrap_or(tail.len())..],
                [b'/', b'*', tail @ ..] => match memchr::memmem::find(tail, b"*/") {
                    Some(close) => &tail[close + 2..],
                    None => break,
                },
                _ => break,
            };
        }
        self.at = self.source.len() - rest.len();
    }

    /// The first byte of the token after the one-byte token here.
    #[inline]
    pub fn after_punctuation(&self) -> usize {
        Cursor::new(self.source, self.at + 1).at
    }

    #[inline]
    pub fn eat(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == punctuation;
        if found {
            self.advance(1);
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, punctuation: u8) -> Result<(), Error> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected_punctuation(punctuation)) }
    }

    #[inline]
    pub fn sees(&self, keyword: &str) -> bool {
        self.rest().starts_with(keyword.as_bytes())
            && !is_name_byte(self.byte(self.at + keyword.len()))
    }

    /// Takes `keyword`, unless it is the name of a label.
    #[inline]
    pub fn eat_word(&mut self, keyword: &str) -> bool {
        let found = self.sees(keyword) && self.byte(self.at + keyword.len()) != b':';
        if found {
            self.advance(keyword.len());
        }
        found
    }

    #[inline]
    pub fn expect_word(&mut self, keyword: &str) -> Result<(), Error> {
        if self.eat_word(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    /// Where the run of name bytes at `from` ends.
    #[inline]
    pub fn name_end(&self, mut from: usize) -> usize {
        // Most words are short, but a mangled name may be hundreds of bytes long.
        for _ in 0..SHORT_WORD {
            if !is_name_byte(self.byte(from)) {
                return from;
            }
            from += 1;
        }
        self.long_name_end(from)
    }

    fn long_name_end(&self, mut from: usize) -> usize {
        loop {
            let rest = &self.source.as_bytes()[from..];
            let chunk = Chunk::at(rest, 0).unwrap_or_else(|| Chunk::padded(rest));
            let len = (chunk.name_bytes() | chunk.any_of(b"-$")).leading();
            from += len;
            if len < Chunk::LEN {
                return from;
            }
        }
    }

    /// The keyword, number or label here; empty if there is none.
    #[inline]
    pub fn peek_word(&self) -> &'s str {
        self.source.get(self.at..self.name_end(self.at)).unwrap_or_default()
    }

    #[inline]
    pub fn word(&mut self, what: &str) -> Result<&'s str, Error> {
        let word = self.peek_word();
        if word.is_empty() {
            return Err(self.expected(what));
        }
        self.advance(word.len());
        Ok(word)
    }

    /// Where the string that opens at `start` ends.
    pub fn string_end(&self, start: usize) -> Result<usize, Error> {
        let close = memchr::memchr(b'"', &self.source.as_bytes()[start + 1..]);
        let unclosed =
            || self.error(ErrorKind::Syntax, start, start + 1, "this quote is never closed");
        Ok(start + close.ok_or_else(unclosed)? + 2)
    }

    /// The contents of a string, escapes and all.
    pub fn string(&mut self) -> Result<&'s str, Error> {
        if self.peek() != b'"' {
            return Err(self.expected("a string"));
        }
        let (start, end) = (self.at, self.string_end(self.at)?);
        self.advance(end - start);
        Ok(&self.source[start + 1..end - 1])
    }

    /// Steps over one string, word or mark.
    pub fn skip_token(&mut self) {
        if self.peek() != b'"' || self.string().is_err() {
            let len = self.source.ceil_char_boundary(self.at + 1) - self.at;
            self.advance(self.peek_word().len().max(len).max(1));
        }
    }

    /// Drops the globals among the mentions from `first` on. A global that only debug info names
    /// must be optimised as if it were not named, so that `-g` cannot change the code.
    pub fn forget_globals(&mut self, first: usize) {
        self.mentions
            .extract_if(first.., |mention| matches!(mention, Mention::Global(_)))
            .for_each(drop);
    }

    /// Steps over a bracketed group, which must open with `bracket`.
    pub fn expect_group(&mut self, bracket: u8) -> Result<(), Error> {
        if self.peek() == bracket {
            self.skip_group()
        } else {
            Err(self.expected_punctuation(bracket))
        }
    }

    /// Steps over `!7`, `!"text"`, `!{…}` or `!DIExpression(…)`.
    #[inline]
    pub fn skip_metadata(&mut self) -> Result<(), Error> {
        if self.peek() != b'!' {
            return Err(self.expected("metadata"));
        }
        if self.byte(self.at + 1).is_ascii_digit() {
            let id = self.ident()?;
            self.mentions.push(Mention::Metadata(id));
            return Ok(());
        }
        self.advance(1);
        match self.peek() {
            b'"' => self.string().map(drop),
            b'{' => self.skip_group(),
            _ => self.word("metadata").and_then(|_| self.expect_group(b'(')),
        }
    }

    #[cold]
    pub fn error(
        &self,
        kind: ErrorKind,
        start: usize,
        end: usize,
        text: impl Into<String>,
    ) -> Error {
        let error = Error::new(kind, text);
        if self.is_probe { error } else { error.at(self.source, start.min(self.source.len())..end) }
    }

    #[cold]
    fn expected_punctuation(&self, punctuation: u8) -> Error {
        self.expected(&format!("`{}`", punctuation as char))
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        if self.at_end() {
            let message = format!("expected {what}, but the file ends here");
            return self.error(ErrorKind::Syntax, self.end, self.end, message);
        }
        let has_sigil = matches!(self.peek(), b'%' | b'@' | b'!' | b'#');
        let end = self.name_end(self.at + usize::from(has_sigil)).clamp(self.at + 1, self.at + 40);
        let found = &self.source
            [self.source.floor_char_boundary(self.at)..self.source.ceil_char_boundary(end)];
        self.error(ErrorKind::Syntax, self.at, end, format!("expected {what}, found `{found}`"))
    }
}
