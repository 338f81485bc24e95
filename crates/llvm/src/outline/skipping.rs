//! Steps over large stretches of text without reading them. No function can be read until this is done,
//! so it searches with vector instructions and looks closer only where it must.

use memchr::{memchr, memchr3, memrchr2};
use ssa_opt_ir::internal::Spelling;
use ssa_opt_ir::{Error, ErrorKind};
use ssa_opt_text::Text;

use crate::syntax::{Cursor, Ident};

impl Cursor<'_> {
    /// Steps over a function body, from its `{` to its `}`.
    pub fn skip_body(&mut self) -> Result<(), Error> {
        let bytes = self.source.as_bytes();
        let (open, mut from, mut depth) = (self.at, self.at + 1, 1usize);
        while let Some(found) = memchr3(b'"', b'{', b'}', &bytes[from..]) {
            // A slash may open a comment that hides what was found.
            let at = from + memchr(b'/', &bytes[from..from + found]).unwrap_or(found);
            let comment =
                memrchr2(b'\n', b';', &bytes[from..at]).filter(|&mark| bytes[from + mark] == b';');
            from = match (comment, bytes[at]) {
                (Some(mark), _) => Cursor::new(self.source, from + mark).at,
                (_, b'/') => Cursor::new(self.source, at).at.max(at + 1),
                (_, b'"') => self.string_end(at)?,
                (_, b'}') if depth == 1 => {
                    self.jump_to(at);
                    self.advance(1);
                    return Ok(());
                }
                (_, brace) => {
                    depth = if brace == b'{' { depth + 1 } else { depth - 1 };
                    at + 1
                }
            };
        }
        let error =
            self.error(ErrorKind::Syntax, open, open + 1, "this function's body is never closed");
        Err(error.with_help("the file may be truncated".to_owned()))
    }

    /// Steps over a metadata node that is plainly one line long, and names no global.
    /// Debug info has hundreds of thousands of them.
    pub fn skip_metadata_line(&mut self) -> bool {
        let rest = self.rest();
        let is_module_flag = rest.starts_with(b"!{i32");
        let end = memchr3(b'\n', b'=', b'@', rest).filter(|&end| end > 0 && !is_module_flag);
        let Some(end) = end else { return false };
        let is_plain = matches!(rest[end - 1..], [b')' | b'}', b'\n', b'!', b'0'..=b'9', ..])
            && self
                .rest()
                .get(self.name_end(self.at + end + 2) - self.at..)
                .is_some_and(|next| next.starts_with(b" ="));
        if is_plain {
            (self.end, self.at) = (self.at + end, self.at + end + 1);
        }
        is_plain
    }

    /// Reads `!name`, in which backslashes may stand without quotes.
    #[inline]
    pub fn metadata_name(&mut self) -> Result<Ident, Error> {
        let start = self.at;
        let name = match self.byte(start + 1) {
            b'\\' => Ident {
                text: Text::span(start + 1, start + 1),
                spelling: Spelling::Plain,
                number: 0,
            },
            _ => self.ident_at(start + 1)?,
        };
        let mut end = name.token_end();
        while self.byte(end) == b'\\' {
            end = self.name_end(end + 1);
        }
        self.advance(end - start);
        Ok(name)
    }

    /// Steps over `!kind !node`.
    #[inline]
    pub fn skip_attachment(&mut self) -> Result<(), Error> {
        self.metadata_name()?;
        self.skip_metadata()
    }

    /// Steps over what follows `uselistorder`: a value, then a list of indices in braces.
    pub fn skip_use_list_order(&mut self) -> Result<(), Error> {
        loop {
            match self.peek() {
                b',' => {
                    self.advance(1);
                    if self.peek() == b'{' {
                        return self.skip_group();
                    }
                }
                b'%' | b'@' => drop(self.ident()?),
                b'(' | b'[' | b'{' | b'<' => self.skip_group()?,
                b'"' => drop(self.string()?),
                b'*' | b'+' => self.advance(1),
                _ => drop(self.word("an order of uses")?),
            }
        }
    }
}
