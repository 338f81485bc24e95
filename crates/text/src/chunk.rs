//! Tests on 32 bytes of text at once, with vector instructions. Finding where a token ends then
//! takes no loop, whose exit the processor would often mispredict.

use std::ops::{BitOr, RangeInclusive};

use wide::u8x16;

/// A stretch of text.
#[derive(Clone, Copy, Debug)]
pub struct Chunk([u8x16; 2]);

/// The bytes of a [`Chunk`] that pass a test.
#[derive(Clone, Copy, Debug)]
pub struct Marks([u8x16; 2]);

impl Chunk {
    pub const LEN: usize = 32;

    /// The chunk that starts at `at`, unless `text` ends too soon.
    #[inline]
    pub fn at(text: &[u8], at: usize) -> Option<Self> {
        let ([first, second], _) = text.get(at..at + Self::LEN)?.as_chunks() else { return None };
        Some(Self([u8x16::from_array(*first), u8x16::from_array(*second)]))
    }

    /// The last few bytes of a text, and then zeros.
    #[cold]
    pub fn padded(rest: &[u8]) -> Self {
        let mut halves = [[0; 16]; 2];
        halves.as_flattened_mut()[..rest.len()].copy_from_slice(rest);
        Self(halves.map(u8x16::from_array))
    }

    #[inline]
    pub fn any_of<const N: usize>(self, bytes: &[u8; N]) -> Marks {
        let equal = |byte| Marks(self.0.map(|half| half.simd_eq(u8x16::splat(byte))));
        bytes[1..].iter().fold(equal(bytes[0]), |marks, &byte| marks | equal(byte))
    }

    #[inline]
    pub fn within(self, range: RangeInclusive<u8>) -> Marks {
        let (least, span) =
            (u8x16::splat(*range.start()), u8x16::splat(range.end() - range.start()));
        Marks(self.0.map(|half| (half - least).min(span).simd_eq(half - least)))
    }

    /// ASCII letters and digits, `_` and `.`: what every format allows in a name.
    #[inline]
    pub fn name_bytes(self) -> Marks {
        let lower_case = Self(self.0.map(|half| half | u8x16::splat(0x20)));
        lower_case.within(b'a'..=b'z') | self.within(b'0'..=b'9') | self.any_of(b"_.")
    }
}

impl Marks {
    /// A bit for each byte, with the first byte in the lowest bit.
    #[inline]
    pub fn bits(self) -> u32 {
        self.0[0].to_bitmask() | self.0[1].to_bitmask() << 16
    }

    /// The number of bytes before the first mark.
    #[inline]
    pub fn first(self) -> usize {
        self.bits().trailing_zeros() as usize
    }

    /// The number of bytes before the first that has no mark.
    #[inline]
    pub fn leading(self) -> usize {
        self.bits().trailing_ones() as usize
    }

    /// [`leading`](Self::leading), for runs that are mostly under 16 bytes. It then avoids testing
    /// the second half.
    #[inline]
    pub fn few_leading(self) -> usize {
        match self.0[0].to_bitmask() {
            0xffff => self.leading(),
            first_half => first_half.trailing_ones() as usize,
        }
    }
}

impl BitOr for Marks {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

#[test]
fn each_byte_is_judged_as_it_would_be_alone() {
    for (byte, place) in (0..=u8::MAX).flat_map(|byte| (0..Chunk::LEN).map(move |at| (byte, at))) {
        let mut text = [b'!'; Chunk::LEN];
        text[place] = byte;
        let (chunk, only_if) = (Chunk::at(&text, 0).unwrap(), |holds| u32::from(holds) << place);
        let is_name = byte.is_ascii_alphanumeric() || b"_.".contains(&byte);
        assert_eq!(chunk.name_bytes().bits(), only_if(is_name));
        assert_eq!(chunk.within(0x70..=0x90).bits(), only_if((0x70..=0x90).contains(&byte)));
        assert_eq!(chunk.any_of(b"{}").bits(), only_if(b"{}".contains(&byte)));
    }
}
