//! Finds the globals that uninterpreted text names.

use crate::syntax::{Cursor, unescape};

/// Shows `visit` each global that a constant or a top-level entity names, or that it may name if it
/// is inline assembly.
pub(super) fn names_in(text: &str, visit: &mut dyn FnMut(&[u8])) {
    if text.starts_with("asm") {
        return names_in_assembly(text, visit);
    }
    let (cursor, mut at) = (Cursor::probe(text, 0), 0);
    let next = |at| {
        let rest = text.as_bytes().get(at..)?;
        let found = memchr::memchr3(b'@', b'"', b';', rest).unwrap_or(rest.len());
        Some(at + memchr::memchr(b'/', &rest[..found]).unwrap_or(found))
            .filter(|&at| at < text.len())
    };
    while let Some(found) = next(at) {
        at = match cursor.byte(found) {
            b'@' if let Ok(name) = cursor.ident_at(found + 1) => {
                visit(name.key(text).as_bytes());
                name.token_end()
            }
            b'"' => cursor.string_end(found).unwrap_or(text.len()),
            _ => Cursor::probe(text, found).at.max(found + 1),
        };
    }
}

/// Any word of assembly may be the name of a global, perhaps after the underscore that some systems
/// add.
pub(super) fn names_in_assembly(escaped: &str, visit: &mut dyn FnMut(&[u8])) {
    let is_separator = |byte: &u8| !byte.is_ascii_alphanumeric() && !b"_.".contains(byte);
    for word in unescape(escaped).split(is_separator) {
        [Some(word), word.strip_prefix(b"_")].into_iter().flatten().for_each(&mut *visit);
    }
}
