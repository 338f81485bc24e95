//! A line of text in a window of fixed size, where the compiler can drop most bounds checks, and
//! eight bytes can be looked at at once.

use ssa_opt_ir::Type;
use ssa_opt_ir::internal::{EACH, Spelling, Text, first_below};

use crate::syntax::Ident;

const WINDOW: usize = 256;

/// The window may reach past the function, but nothing here steps over a `}` outside a comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'s> {
    bytes: &'s [u8; WINDOW],
    /// The offset of the window in the source.
    pub start: usize,
    at: usize,
}

impl<'s> Line<'s> {
    #[inline(always)]
    pub fn new(source: &'s str, start: usize) -> Option<Self> {
        Some(Self { bytes: source.as_bytes().get(start..)?.first_chunk()?, start, at: 0 })
    }

    /// The offset in the source of what comes next.
    #[inline(always)]
    pub fn here(self) -> usize {
        self.start + self.at
    }

    #[inline(always)]
    pub fn since(self, start: usize) -> Text {
        Text::span(start, self.here())
    }

    #[inline(always)]
    pub fn peek<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    #[inline(always)]
    pub fn skip(&mut self, len: usize) {
        self.at += len;
    }

    #[inline(always)]
    pub fn take<const N: usize>(&mut self, text: &[u8; N]) -> Option<()> {
        (self.peek()? == *text).then(|| self.at += N)
    }

    #[inline(always)]
    pub fn eat<const N: usize>(&mut self, text: &[u8; N]) -> bool {
        self.take(text).is_some()
    }

    /// A number of up to seven digits, converted all at once. What follows it is the caller's to check.
    #[inline(always)]
    pub fn number(&mut self) -> Option<u32> {
        let digits = u64::from_le_bytes(self.peek()?) ^ (EACH * u64::from(b'0'));
        let others = (digits | digits.wrapping_add(EACH * (0x80 - 10))) & (EACH * 0x80);
        let len @ 1..8 = others.trailing_zeros() as usize / 8 else { return None };
        self.at += len;
        // Each step joins neighbours, by adding the first times a power of ten to the second.
        let join =
            |parts: u64, bits: u32, power: u64| parts.wrapping_mul(power << bits | 1) >> bits;
        let pairs = join(digits << (64 - 8 * len), 8, 10) & 0x00ff_00ff_00ff_00ff;
        let fours = join(pairs, 16, 100) & 0x0000_ffff_0000_ffff;
        Some(join(fours, 32, 10_000) as u32)
    }

    #[inline(always)]
    pub fn numbered_name(&mut self) -> Option<Ident> {
        let (start, number) = (self.here(), self.number()?);
        Some(Ident { text: self.since(start), spelling: Spelling::Numbered, number })
    }

    /// Everything up to the first byte that is less than `limit`.
    #[inline(always)]
    fn until_below(&mut self, limit: u8) -> Option<Text> {
        let start = self.here();
        loop {
            let below = first_below(u64::from_le_bytes(self.peek()?), limit);
            self.at += below.trailing_zeros() as usize / 8;
            if below != 0 {
                return Some(self.since(start));
            }
        }
    }

    /// Everything up to a space, a comma or a parenthesis. The caller must look it up among
    /// words that it knows.
    #[inline(always)]
    pub fn word(&mut self) -> Option<Text> {
        self.until_below(b'-')
    }

    #[inline(always)]
    pub fn skip_comment(&mut self) -> Option<()> {
        self.take(b";")?;
        self.until_below(b' ').map(drop)
    }

    /// One of the types that the IR has. What follows it is the caller's to check.
    #[inline(always)]
    pub fn ty(&mut self) -> Option<Type> {
        let (ty, len) = match self.peek()? {
            [b'p', b't', b'r', _] => (Type::PTR, 3),
            [b'i', b'3', b'2', _] => (Type::I32, 3),
            [b'i', b'6', b'4', _] => (Type::I64, 3),
            [b'i', b'8', ..] => (Type::I8, 2),
            [b'i', b'1', b'6', _] => (Type::I16, 3),
            [b'i', b'1', ..] => (Type::BOOL, 2),
            [b'f', ..] => return self.take(b"float").map(|()| Type::F32),
            _ => return self.take(b"double").map(|()| Type::F64),
        };
        self.at += len;
        Some(ty)
    }
}
