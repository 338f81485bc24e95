//! Mends a file that is not plain UTF-8, or was pasted from a document.

use std::fmt::Write;

use ssa_opt_text::encoding::is_odd_space;

/// LLVM's strings are bytes, so there a stray one is escaped; in a comment it is read as Latin-1.
/// Unusual spaces between tokens, which LLVM itself would refuse, become plain ones.
pub fn with_escapes(bytes: &[u8]) -> String {
    let (mut text, mut in_string, mut in_comment) =
        (String::with_capacity(bytes.len()), false, false);
    for chunk in bytes.utf8_chunks() {
        let strays = chunk.invalid().iter().map(|&byte| (char::from(byte), true));
        for (c, is_stray) in chunk.valid().chars().map(|c| (c, false)).chain(strays) {
            match c {
                '"' if !in_comment => in_string = !in_string,
                ';' if !in_string => in_comment = true,
                '\n' => in_comment = false,
                _ => {}
            }
            match c {
                _ if c.is_ascii() => text.push(c),
                _ if in_string && is_stray => drop(write!(text, "\\{:02X}", c as u32)),
                _ if !in_string && is_odd_space(c) => text.push(' '),
                _ => text.push(c),
            }
        }
    }
    text
}
