//! Checks that the names in uninterpreted text exist, and notes what they give away.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::atomic::Ordering;

use memchr::memmem;
use ssa_opt_ir::internal::{Spelling, did_you_mean};
use ssa_opt_ir::{Error, ErrorKind};

use super::{Outline, Symbol};
use crate::syntax::{Cursor, Ident, Mention, unescape};

impl Symbol {
    /// A needless store would take the symbol out of every other core's cache.
    #[inline]
    fn note_mention(&self) {
        if !self.is_mentioned.load(Ordering::Relaxed) {
            self.is_mentioned.store(true, Ordering::Relaxed);
        }
    }
}

impl Outline<'_> {
    #[inline]
    pub(crate) fn check_mention(&self, mention: Mention) -> Result<(), Error> {
        match mention {
            Mention::Global(name) => self.global(name)?.note_mention(),
            Mention::Type(name) if self.types.get_named(name).is_none() => {
                return Err(self.unknown("type", "%", name, self.types.names()));
            }
            Mention::Metadata(id) if self.metadata.get(id.number).is_none() => {
                return Err(self.unknown("metadata", "!", id, Vec::new()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Any word of assembly may be a global's name, perhaps after the underscore that some
    /// systems add.
    pub(crate) fn note_assembly(&self, escaped: &str) {
        let is_separator = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"_.".contains(byte);
        for word in unescape(escaped).split(is_separator) {
            for symbol in [Some(word), word.strip_prefix(b"_")]
                .into_iter()
                .flatten()
                .filter_map(|name| self.symbols.get(name))
            {
                symbol.note_mention();
            }
        }
    }

    #[inline]
    pub(crate) fn global(&self, name: Ident) -> Result<&Symbol, Error> {
        self.symbols
            .get_named(name)
            .ok_or_else(|| self.unknown("global", "@", name, self.symbols.names()))
    }

    #[cold]
    fn unknown(&self, what: &str, sigil: &str, name: Ident, known: Vec<Cow<str>>) -> Error {
        let key = name.key(self.source);
        name.error(self.source, ErrorKind::Name, format!("unknown {what} `{sigil}{key}`"))
            .with_help(did_you_mean(sigil, &key, known.iter().map(|name| &**name)))
    }

    /// Checks the references between the metadata nodes in a [`Part::Text`](super::Part), which
    /// the scan skipped. They are what shows that a file with debug info was cut short.
    pub fn check_text(&self, range: Range<usize>) -> Result<(), Error> {
        let cursor = Cursor::new(self.source, range.start);
        let mut quoted = Quoted::new(self.source, range.start);
        for at in memchr::memchr_iter(b'!', &self.source.as_bytes()[range.clone()]) {
            let at = range.start + at;
            if cursor.byte(at + 1).is_ascii_digit()
                && let Ok(id) = cursor.ident_at(at + 1)
                && id.spelling == Spelling::Numbered
                && self.metadata.get(id.number).is_none()
                && !quoted.contains(at)
            {
                return self.check_mention(Mention::Metadata(id));
            }
        }
        Ok(())
    }

    /// Whether the file writes `i32*` where later dialects write `ptr`.
    pub(crate) fn has_typed_pointers(&self) -> bool {
        *self.has_typed_pointers.get_or_init(|| {
            let mut quoted = Quoted::new(self.source, 0);
            memchr::memchr_iter(b'*', self.source.as_bytes()).any(|at| !quoted.contains(at))
        })
    }
}

/// The function and label of each `blockaddress(@function, %label)` in `text`, from the entity at `start` on.
pub(crate) fn block_addresses(text: &str, start: usize) -> impl Iterator<Item = (Ident, Ident)> {
    const KEYWORD: &str = "blockaddress";
    let mut quoted = Quoted::new(text, start);
    memmem::find_iter(&text.as_bytes()[start..], KEYWORD).map(move |at| start + at).filter_map(
        move |at| {
            let mut cursor = Cursor::probe(text, at + KEYWORD.len());
            cursor.expect(b'(').ok()?;
            let function = cursor.expect_ident(b'@', "").ok()?;
            cursor.expect(b',').ok()?;
            let label = cursor.expect_ident(b'%', "").ok()?;
            (!quoted.contains(at)).then_some((function, label))
        },
    )
}

/// Tells whether offsets, asked for in order, are inside a string or a comment.
struct Quoted<'s> {
    text: &'s str,
    /// Everything before here has been looked at.
    checked: usize,
}

impl<'s> Quoted<'s> {
    fn new(text: &'s str, start: usize) -> Self {
        Self { text, checked: start }
    }

    fn contains(&mut self, at: usize) -> bool {
        while self.checked < at {
            let found = memchr::memchr3(b'"', b';', b'/', &self.text.as_bytes()[self.checked..at]);
            let Some(start) = found.map(|found| self.checked + found) else {
                self.checked = at;
                break;
            };
            let cursor = Cursor::new(self.text, start);
            self.checked = match cursor.byte(start) {
                b'"' => cursor.string_end(start).unwrap_or(self.text.len()),
                _ => cursor.at.max(start + 1),
            };
        }
        self.checked > at
    }
}
