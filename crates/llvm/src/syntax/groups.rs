//! Steps over whatever is in brackets. The initial values of globals can be most of a file.

use ssa_opt_ir::{Error, ErrorKind};
use ssa_opt_text::Chunk;

use super::{Cursor, Mention};

impl Cursor<'_> {
    /// Steps over the bracket here, its contents and its match, and records the names inside. It
    /// needs no recursion, so nesting has no limit.
    pub fn skip_group(&mut self) -> Result<(), Error> {
        let (start, mut at, mut depth) = (self.at, self.at, 0usize);
        let mut label_follows = false;
        loop {
            let Some(next) = self.skim(at, &mut depth) else {
                let message = "this bracket is never closed";
                return Err(self.error(ErrorKind::Syntax, start, start + 1, message));
            };
            at = next;
            at = match self.byte(at) {
                b'(' => {
                    let before = self.source.as_bytes()[..at].trim_ascii_end();
                    (label_follows, depth) = (before.ends_with(b"blockaddress"), depth + 1);
                    at + 1
                }
                b')' | b']' | b'}' | b'>' if depth == 1 => break,
                b')' => {
                    (label_follows, depth) = (false, depth - 1);
                    at + 1
                }
                b'"' => self.string_end(at)?,
                b';' | b'/' => Cursor::new(self.source, at).at.max(at + 1),
                b'!' if !self.byte(at + 1).is_ascii_digit() => at + 1,
                sigil => {
                    let name = self.ident_at(at + 1)?;
                    match sigil {
                        b'@' => self.mentions.push(Mention::Global(name)),
                        b'!' => self.mentions.push(Mention::Metadata(name)),
                        _ if label_follows => {}
                        _ => self.mentions.push(Mention::Type(name)),
                    }
                    name.token_end()
                }
            };
        }
        self.at = at;
        if self.byte(at).wrapping_sub(self.byte(start)) > 2 {
            return Err(self.expected(&format!("the match of `{}`", self.byte(start) as char)));
        }
        self.advance(1);
        Ok(())
    }

    /// Finds the next parenthesis, quote, sigil or comment mark, or else the bracket that closes
    /// the outermost. Other brackets are only counted.
    #[inline]
    fn skim(&self, mut at: usize, depth: &mut usize) -> Option<usize> {
        let source = self.source.as_bytes();
        while at < source.len() {
            let chunk = Chunk::at(source, at).unwrap_or_else(|| Chunk::padded(&source[at..]));
            let len = chunk.any_of(b"()\"@%!;/").first();
            let opens = chunk.any_of(b"[{<").bits();
            let mut brackets = (opens | chunk.any_of(b"]}>").bits()) & ((1u64 << len) - 1) as u32;
            while brackets != 0 {
                let place = brackets.trailing_zeros();
                let is_open = (opens >> place & 1) as usize;
                if *depth + 2 * is_open == 1 {
                    return Some(at + place as usize);
                }
                (*depth, brackets) = (*depth + 2 * is_open - 1, brackets & (brackets - 1));
            }
            at += len;
            if len < Chunk::LEN {
                return Some(at);
            }
        }
        None
    }
}
