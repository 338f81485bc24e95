//! The ways in which people save files: byte-order marks, UTF-16 and UTF-32, carriage returns,
//! legacy code pages, and the odd spaces that come with text pasted from a document.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memchr2_iter, memchr3_iter};

/// What to say of the character that [`with_replacements`] leaves in place of a stray byte.
pub const NOT_UTF8: &str = "this character is not valid UTF-8; save the file as UTF-8";

const NO_BREAK_SPACE: u8 = 0xa0;

/// A file is checked about this many bytes at a time.
const PIECE: usize = 16 << 10;

/// A file in UTF-8, with no byte-order mark, and with `\n` at the end of each line.
#[derive(Debug, PartialEq, Eq)]
pub enum Decoded<'a> {
    /// Text that any reader can take.
    Clean(Cow<'a, str>),
    /// Text with odd spaces, or with bytes that are not UTF-8. What they mean depends on the
    /// format.
    Unclean(Vec<u8>),
}

/// A file that starts as UTF-16 or UTF-32, and does not go on so.
#[derive(Debug, PartialEq, Eq)]
pub struct BrokenEncoding {
    /// 16 or 32.
    pub bits: usize,
}

/// Brings a file to the one form that the readers take. Clean UTF-8 is not copied.
pub fn decode(bytes: &[u8]) -> Result<Decoded<'_>, BrokenEncoding> {
    let wide = from_wide(bytes)?;
    let bytes = match &wide {
        Some(text) => text.as_bytes(),
        None if let Some(text) = if_clean(bytes) => return Ok(Decoded::Clean(text.into())),
        None => bytes,
    };
    let bytes = with_line_feeds(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes));
    Ok(match if_clean(&bytes) {
        Some(text) => Decoded::Clean(text.to_owned().into()),
        None => Decoded::Unclean(bytes),
    })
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
    // All three tests run on one piece before the next, so the file is read from memory only once.
    let is_clean = |index| {
        let piece = &bytes[start(index)..start(index + 1)];
        memchr(b'\r', piece).is_none()
            && (piece.is_ascii() || str::from_utf8(piece).is_ok_and(|text| !has_odd_space(text)))
    };
    let is_clean = all_pieces(bytes.len().div_ceil(PIECE), is_clean);
    // SAFETY: the pieces cover the bytes, and each is valid UTF-8. Checking again would read the
    // whole file once more, in the serial part of a run.
    is_clean.then(|| unsafe { str::from_utf8_unchecked(bytes) })
}

/// Whether each of `count` pieces passes `test`. Threads share a file of a megabyte or more.
fn all_pieces(count: usize, test: impl Fn(usize) -> bool + Send + Sync) -> bool {
    #[cfg(feature = "parallel")]
    if count * PIECE >= 1 << 20 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().all(test);
    }
    (0..count).all(test)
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
fn from_wide(bytes: &[u8]) -> Result<Option<String>, BrokenEncoding> {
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
    let broken = BrokenEncoding { bits: 8 * width };
    text.filter(|_| bytes.len().is_multiple_of(width)).map(Some).ok_or(broken)
}

/// `bytes` as text, with U+FFFD for each byte that is not UTF-8. That is harmless in a comment, and
/// elsewhere the readers refuse it rather than guess the code page. The no-break space is the same
/// byte in every common code page, so it becomes a space.
pub fn with_replacements(bytes: &[u8]) -> String {
    let stand_in =
        |&byte: &u8| if byte == NO_BREAK_SPACE { ' ' } else { char::REPLACEMENT_CHARACTER };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(stand_in));
    }
    text
}

/// Whether `c` is white space beyond ASCII, or a space of no width.
pub fn is_odd_space(c: char) -> bool {
    !c.is_ascii() && c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
}

fn has_odd_space(text: &str) -> bool {
    // Every odd space starts with one of these bytes.
    let bytes = text.as_bytes();
    let mut starts = memchr3_iter(0xc2, 0xe1, 0xe2, bytes).chain(memchr2_iter(0xe3, 0xef, bytes));
    starts.any(|at| text[at..].starts_with(is_odd_space))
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
