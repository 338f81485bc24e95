//! Turns a file's bytes into clean text: the one place that knows how people save files.

use std::borrow::Cow;
use std::fmt::Write;

use memchr::{memchr, memchr_iter, memchr2_iter, memchr3_iter};
use rayon::prelude::*;
use ssa_opt_ir::internal::check_size;
use ssa_opt_ir::{Error, ErrorKind};

use crate::Format;

const NO_BREAK_SPACE: u8 = 0xa0;

/// A file is checked about this many bytes at a time.
const PIECE: usize = 16 << 10;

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
    let bytes = match &wide {
        Some(text) => text.as_bytes(),
        None if let Some(text) = if_clean(bytes) => return Ok((Cow::Borrowed(text), format(text))),
        None => bytes,
    };
    let bytes = with_line_feeds(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes));
    if let Some(text) = if_clean(&bytes) {
        return Ok((Cow::Owned(text.to_owned()), format(text)));
    }

    let text = from_utf8(&bytes);
    let format = format(&text);
    let text = match format {
        Format::Llvm => from_llvm(&bytes),
        Format::BrilJson => with_plain_spaces(&text),
        _ => text,
    };
    Ok((Cow::Owned(text), format))
}

/// `bytes` as text, if they are UTF-8 with no carriage return and no odd space: nearly every file.
#[allow(unsafe_code)]
fn if_clean(bytes: &[u8]) -> Option<&str> {
    // A piece starts at a character, which has at most three bytes after its first.
    let start = |index: usize| {
        let rest = &bytes[bytes.len().min(index * PIECE)..];
        let is_inside = |&&byte: &&u8| index != 0 && byte & 0xc0 == 0x80;
        bytes.len() - rest.len() + rest.iter().take(3).take_while(is_inside).count()
    };
    // The later looks find the piece in the cache. In parallel, this shares out the page faults too.
    let is_clean = |index| {
        let piece = &bytes[start(index)..start(index + 1)];
        memchr(b'\r', piece).is_none()
            && (piece.is_ascii() || str::from_utf8(piece).is_ok_and(|text| !has_odd_space(text)))
    };
    let mut pieces = 0..bytes.len().div_ceil(PIECE);
    let is_clean = if bytes.len() < 1 << 20 {
        pieces.all(is_clean)
    } else {
        pieces.into_par_iter().all(is_clean)
    };
    // SAFETY: the pieces cover the bytes, and each is valid UTF-8. Checking again would read the
    // whole file once more, in the serial part of a run.
    is_clean.then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

fn with_line_feeds(bytes: &[u8]) -> Vec<u8> {
    let (mut changed, mut from) = (Vec::with_capacity(bytes.len()), 0);
    for at in memchr_iter(b'\r', bytes) {
        changed.extend_from_slice(&bytes[from..at]);
        changed.extend((bytes.get(at + 1) != Some(&b'\n')).then_some(b'\n'));
        from = at + 1;
    }
    changed.extend_from_slice(&bytes[from..]);
    changed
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

fn has_odd_space(text: &str) -> bool {
    // Each starts with one of these bytes.
    let bytes = text.as_bytes();
    let mut starts = memchr3_iter(0xc2, 0xe1, 0xe2, bytes).chain(memchr2_iter(0xe3, 0xef, bytes));
    starts.any(|at| text[at..].starts_with(is_odd_space))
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

#[test]
fn every_odd_space_is_noticed() {
    for c in '\0'..=char::MAX {
        assert_eq!(has_odd_space(c.encode_utf8(&mut [0; 4])), is_odd_space(c), "{c:?}");
    }
}

#[test]
fn text_is_judged_alike_wherever_its_pieces_meet() {
    let clean: [&[u8]; 3] = ["é".as_bytes(), "€".as_bytes(), "𝄞𝄞".as_bytes()];
    let unclean: [&[u8]; 5] =
        [b"\x80", b"\xe2\x82", b"\xf0\x9d\x84\x9e\x9e", "\u{2003}".as_bytes(), b"\r"];
    for middle in clean.into_iter().chain(unclean) {
        for before in (PIECE - 8..=PIECE).chain([0]) {
            for after in [0, 5] {
                let bytes = [&vec![b'a'; before], middle, &vec![b'a'; after]].concat();
                assert_eq!(if_clean(&bytes).is_some(), clean.contains(&middle), "{middle:?}");
            }
        }
    }
}
