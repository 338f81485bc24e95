//! Checks that the names in uninterpreted text exist, and marks the globals among them as escaping.

use std::ops::Range;

use memchr::memmem;
use ssa_opt_ir::internal::{Spelling, Symbol, did_you_mean, signed};
use ssa_opt_ir::{Error, ErrorKind};

use super::{NamedType, Outline, Tables};
use crate::syntax::{Cursor, Ident, Mention, is_name_byte, type_name};

/// The most warnings that are reported. Finding the position of each means counting lines.
const MOST_WARNINGS: usize = 20;

impl Outline<'_> {
    #[inline]
    pub(crate) fn check_mention(&self, mention: Mention) -> Result<(), Error> {
        match mention {
            Mention::Global(name) => self.global(name)?.note_mention(),
            Mention::Type(name) if self.named_type(name).is_none() => {
                return Err(self.unknown("type", "%", name, self.tables.types.names(self.source)));
            }
            Mention::Metadata(id) if self.tables.metadata.get(id.number).is_none() => {
                return Err(self.unknown("metadata", "!", id, []));
            }
            Mention::Truncated(literal, ty, bits) => {
                let (text, value) = (
                    &self.source[literal.range()],
                    if ty.bits() == Some(1) { bits as i128 } else { signed(ty, bits) },
                );
                let message =
                    format!("{text} does not fit {}, and is read as {value}", type_name(ty));
                let Range { start, end } = literal.range();
                self.warnings.lock().expect("no thread panics").insert(start, (end, message));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn warnings(&self) -> Vec<Error> {
        let warning = |(&start, (end, message)): (_, &(_, String))| {
            Error::new(ErrorKind::Type, message).at(self.source, start..*end)
        };
        self.warnings
            .lock()
            .expect("no thread panics")
            .iter()
            .take(MOST_WARNINGS)
            .map(warning)
            .collect()
    }

    fn named_type(&self, name: Ident) -> Option<&NamedType> {
        self.tables.types.get(self.source, name.key(self.source).as_bytes())
    }

    /// Marks each global that inline assembly may name.
    pub(crate) fn mark_named_in_assembly(&self, assembly: &str) {
        self.context.symbols_in(assembly, &mut Symbol::note_mention);
    }

    #[inline]
    pub(crate) fn global(&self, name: Ident) -> Result<&Symbol, Error> {
        let symbol = match name.spelling {
            Spelling::Quoted => self.context.symbol(name.key(self.source).as_bytes()),
            _ => self.context.symbol_at(name.text),
        };
        symbol.ok_or_else(|| self.unknown("global", "@", name, self.context.symbol_names()))
    }

    #[cold]
    fn unknown<'a>(
        &self,
        what: &str,
        sigil: &str,
        name: Ident,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Error {
        let key = name.key(self.source);
        name.error(self.source, ErrorKind::Name, format!("unknown {what} `{sigil}{key}`"))
            .with_help(did_you_mean(sigil, &key, known))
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
                && self.tables.metadata.get(id.number).is_none()
                && !quoted.contains(at)
            {
                return self.check_mention(Mention::Metadata(id));
            }
        }
        Ok(())
    }

    /// Whether `llvm.dbg.value` is declared in its old form, with an offset after the value.
    pub fn has_offset_in_debug_values(&self) -> bool {
        self.context.symbol(b"llvm.dbg.value").is_some_and(|symbol| {
            let mut cursor = Cursor::probe(self.source, symbol.position as usize - 1);
            let is_first_passed = cursor.ident().is_ok() && cursor.eat(b'(') && cursor.ty().is_ok();
            is_first_passed && cursor.eat(b',') && cursor.sees("i64")
        })
    }
}

impl Tables {
    /// Whether to write `i32*` for `ptr`. Every version reads the first, but LLVM 14 not the second,
    /// so only a file that has `ptr` already gets more.
    pub fn has_typed_pointers(&self, source: &str) -> bool {
        *self.has_typed_pointers.get_or_init(|| {
            let (mut quoted, cursor) = (Quoted::new(source, 0), Cursor::new(source, 0));
            let is_keyword = |at: usize| {
                let (before, after) = (cursor.byte(at.wrapping_sub(1)), cursor.byte(at + 3));
                !is_name_byte(before)
                    && !b"%@!\\".contains(&before)
                    && !is_name_byte(after)
                    && after != b':'
            };
            !memmem::find_iter(source.as_bytes(), "ptr")
                .any(|at| is_keyword(at) && !quoted.contains(at))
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
