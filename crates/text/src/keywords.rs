//! Looks up a short keyword in one step. Comparing the candidates in turn would cost several
//! mispredicted branches for each word.

use crate::Text;

/// Up to eight bytes of text, in the low end of a word. Longer text gives 0, which is no keyword.
pub const fn packed(text: &[u8]) -> u64 {
    match text {
        [first, rest @ ..] if rest.len() < 8 => *first as u64 | packed(rest) << 8,
        _ => 0,
    }
}

/// [`packed`] for a span of `source`, in one load. It also gives 0 within eight bytes of the end.
#[inline]
pub fn packed_at(source: &str, span: Text) -> u64 {
    let span = span.range();
    match (source.as_bytes().get(span.start..span.start + 8), span.end - span.start) {
        (Some(bytes), len @ 1..=8) => {
            u64::from_le_bytes(bytes.try_into().expect("eight bytes")) & u64::MAX >> (64 - 8 * len)
        }
        _ => 0,
    }
}

/// A perfect hash table. `PLACES` is a power of two, and at least an eighth of the square of the
/// number of keywords, or making the table takes long.
#[derive(Debug)]
pub struct Keywords<T, const PLACES: usize = 64> {
    multiplier: u64,
    places: [(u64, Option<T>); PLACES],
}

impl<T: Copy, const PLACES: usize> Keywords<T, PLACES> {
    /// Tries multipliers until one gives each keyword a place of its own. Keywords of more than
    /// eight bytes are left out.
    pub const fn new(keywords: &[(&str, T)]) -> Self {
        const STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut table, mut next) = (Self { multiplier: STEP, places: [(0, None); PLACES] }, 0);
        while next < keywords.len() {
            let (text, meaning) = (packed(keywords[next].0.as_bytes()), keywords[next].1);
            let place = &mut table.places[table.place(text)];
            next += 1;
            if text != 0 && std::mem::replace(place, (text, Some(meaning))).1.is_some() {
                let multiplier = table.multiplier.wrapping_mul(STEP);
                (table, next) = (Self { multiplier, places: [(0, None); PLACES] }, 0);
            }
        }
        table
    }

    #[inline]
    const fn place(&self, text: u64) -> usize {
        (text.wrapping_mul(self.multiplier) >> (u64::BITS - PLACES.ilog2())) as usize
    }

    /// The meaning of the keyword that is [`packed`] in `text`.
    #[inline]
    pub fn get(&self, text: u64) -> Option<T> {
        let (keyword, meaning) = &self.places[self.place(text)];
        if *keyword == text { *meaning } else { None }
    }
}

#[test]
fn only_whole_short_keywords_are_found() {
    let table = Keywords::<_>::new(&[("or", 1), ("eightish", 2), ("much_longer", 3)]);
    for (word, meaning) in [
        ("or", Some(1)),
        ("eightish", Some(2)),
        ("o", None),
        ("ore", None),
        ("eightish2", None),
        ("much_lon", None),
        ("much_longer", None),
        ("", None),
    ] {
        let text = packed_at(&format!("{word} and what follows"), Text::span(0, word.len()));
        assert_eq!((text, table.get(text)), (packed(word.as_bytes()), meaning), "{word}");
    }
}
