//! Looks up a short keyword in one step. Which comes next cannot be predicted, and comparing
//! candidates in turn would mispredict more than once.

use super::line::{Line, word};

const PLACES: usize = 64;

/// A perfect hash table, made while compiling.
pub(super) struct Keywords<T> {
    multiplier: u64,
    places: [Option<(u64, T)>; PLACES],
}

#[inline(always)]
const fn place(text: u64, multiplier: u64) -> usize {
    (text.wrapping_mul(multiplier) >> (u64::BITS - PLACES.ilog2())) as usize
}

impl<T: Copy> Keywords<T> {
    /// Tries multipliers until one gives each keyword a place of its own.
    pub const fn new(keywords: &[(&str, T)]) -> Self {
        const STEP: u64 = 0x9e37_79b9_7f4a_7c15;
        let (mut table, mut next) = (Self { multiplier: STEP, places: [None; PLACES] }, 0);
        while next < keywords.len() {
            let (text, meaning) = (word(keywords[next].0.as_bytes()), keywords[next].1);
            next += 1;
            if table.places[place(text, table.multiplier)].replace((text, meaning)).is_some() {
                let multiplier = table.multiplier.wrapping_mul(STEP);
                (table, next) = (Self { multiplier, places: [None; PLACES] }, 0);
            }
        }
        table
    }

    /// Takes one of the keywords, and the space after it.
    #[inline(always)]
    pub fn take(&self, line: &mut Line) -> Option<T> {
        let (text, len) = line.short_token()?;
        let (keyword, meaning) = self.places[place(text, self.multiplier)]?;
        (keyword == text).then_some(())?;
        line.skip(len);
        line.take(b" ")?;
        Some(meaning)
    }
}
