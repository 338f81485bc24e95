//! Turns a file's bytes into clean text: the one place that knows how people save files.

use std::borrow::Cow;
use std::fmt::Write;

use rayon::prelude::*;
use ssa_opt_ir::internal::check_size;
use ssa_opt_ir::{Error, ErrorKind};

use crate::Format;

const NO_BREAK_SPACE: u8 = 0xa0;

/// The text of a file and its format: `named` if given, else what the content shows, else `expected`.
///
/// Byte-order marks go, UTF-16 and UTF-32 become UTF-8, and every line ends in `\n`.
#[doc(hidden)]
pub fn decode(
    bytes: &[u8],
    named: Option<Format>,
    expected: Option<Format>,
) -> Result<(Cow<'_, str>, Format), Error> {
    check_size(bytes.len())?;
    if bytes.starts_with(b"BC\xc0\xde") || bytes.starts_with(b"\xde\xc0\x17\x0b") {
        let error = Error::new(
            ErrorKind::Unsupported,
            "this is LLVM bitcode, and ssa-opt reads LLVM's text form",
        );
        return Err(
            error.with_help("convert it with `llvm-dis`, or give clang `-S -emit-llvm`".to_owned())
        );
    }
    let format = |text: &str| {
        let by_comment = text.trim_start().starts_with(';').then_some(Format::Llvm);
        named.or_else(|| Format::of_text(text)).or(expected).or(by_comment).unwrap_or(Format::Ir)
    };
    let wide = from_wide(bytes)?;
    if wide.is_none()
        && let Some(text) = plain_ascii(bytes)
    {
        return Ok((Cow::Borrowed(text), format(text)));
    }

    let bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let text = from_utf8(bytes);
    let format = format(&text.replace("\r", "\n"));
    let text = match format {
        Format::Llvm => from_llvm(bytes),
        Format::BrilJson => with_plain_spaces(&text),
        _ => text,
    };
    Ok((Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n")), format))
}

/// `bytes` as text, if they are ASCII with no carriage return: nearly every large file.
#[allow(unsafe_code)]
fn plain_ascii(bytes: &[u8]) -> Option<&str> {
    // The second look finds the chunk in the cache. In parallel, this shares out the page faults too.
    let is_plain = |chunk: &[u8]| memchr::memchr(b'\r', chunk).is_none() && chunk.is_ascii();
    let is_plain = if bytes.len() < 1 << 20 {
        is_plain(bytes)
    } else {
        bytes.par_chunks(1 << 14).all(is_plain)
    };
    // SAFETY: every byte is below 0x80, and ASCII is valid UTF-8. Checking again would read the
    // whole file once more, in the serial part of a run.
    is_plain.then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

/// UTF-16 or UTF-32, known by its mark, or by the zeros around a first character that is ASCII.
fn from_wide(bytes: &[u8]) -> Result<Option<String>, Error> {
    let (width, is_big) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => (4, false),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => (4, true),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => (2, false),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => (2, true),
        _ => return Ok(None),
    };
    let join = |unit: u32, &byte: &u8| unit << 8 | u32::from(byte);
    let units = bytes.chunks(width).map(|unit| {
        if is_big { unit.iter().fold(0, join) } else { unit.iter().rev().fold(0, join) }
    });
    let text = match width {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(Result::ok).collect(),
        _ => units.map(char::from_u32).collect::<Option<String>>(),
    };
    let broken = || {
        Error::new(
            ErrorKind::Syntax,
            format!("the file starts as UTF-{}, but is cut short or is not text", 8 * width),
        )
    };
    text.filter(|_| bytes.len().is_multiple_of(width)).map(Some).ok_or_else(broken)
}

/// Bytes of an unknown code page are harmless in comments. Elsewhere, the readers refuse their
/// stand-in rather than guess. Every common code page agrees on the no-break space.
fn from_utf8(bytes: &[u8]) -> String {
    let stand_in =
        |&byte: &u8| if byte == NO_BREAK_SPACE { ' ' } else { char::REPLACEMENT_CHARACTER };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(stand_in));
    }
    text
}

fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

/// JSON, with plain spaces between its tokens.
fn with_plain_spaces(json: &str) -> String {
    let (mut in_string, mut is_escaped) = (false, false);
    let plain = |c| {
        in_string ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        if !in_string && is_odd_space(c) { ' ' } else { c }
    };
    json.chars().map(plain).collect()
}

/// LLVM's strings are bytes, so there a stray one is escaped; in a comment it is read as Latin-1.
/// Unusual spaces between tokens, which LLVM itself would refuse, become plain ones.
fn from_llvm(bytes: &[u8]) -> String {
    let (mut text, mut in_string, mut in_comment) =
        (String::with_capacity(bytes.len()), false, false);
    for chunk in bytes.utf8_chunks() {
        let strays = chunk.invalid().iter().map(|&byte| (char::from(byte), true));
        for (c, is_stray) in chunk.valid().chars().map(|c| (c, false)).chain(strays) {
            match c {
                '"' if !in_comment => in_string = !in_string,
                ';' if !in_string => in_comment = true,
                '\n' | '\r' => in_comment = false,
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
