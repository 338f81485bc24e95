//! Gathers short pieces of output. A piece is copied at a fixed size, excess and all, which
//! takes one store where an exact copy would take a call.

use ssa_opt_ir::internal::Metadata;

use super::Draft;

/// Pieces of up to this many bytes are short.
pub(super) const SHORT: usize = 32;

const CAPACITY: usize = 2048;

/// Up to seven bytes of text, with their count in the top byte. An empty word can carry a number
/// instead.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Word(u64);

impl Word {
    pub const fn empty(number: u32) -> Self {
        Self(number as u64)
    }

    pub const fn new(text: &str) -> Self {
        let (mut word, mut rest) = (Self(0), text.as_bytes());
        while let [first, tail @ ..] = rest {
            (word, rest) = (word.and(*first), tail);
        }
        word
    }

    /// The first `len` of `bytes`, if there is room for them.
    #[inline(always)]
    pub fn prefix(bytes: [u8; 8], len: usize) -> Option<Self> {
        let text = || u64::from_le_bytes(bytes) & ((1 << (8 * len)) - 1);
        matches!(len, 1..8).then(|| Self(text() | (len as u64) << 56))
    }

    /// `number` after a letter or sigil.
    pub const fn numbered(first: u8, number: usize) -> Self {
        let before =
            if number < 10 { Self(0).and(first) } else { Self::numbered(first, number / 10) };
        before.and(b'0' + (number % 10) as u8)
    }

    pub const fn and(self, byte: u8) -> Self {
        assert!(self.len() < 7);
        Self((self.0 | (byte as u64) << (8 * self.len())) + (1 << 56))
    }

    #[inline]
    pub fn without_first(self) -> Self {
        Self((self.0 << 8 >> 16) | (self.len() as u64 - 1) << 56)
    }

    #[inline]
    const fn len(self) -> usize {
        (self.0 >> 56) as usize
    }

    /// The number that it carries, if it is empty.
    #[inline]
    pub fn carried(self) -> Option<u32> {
        (self.len() == 0).then_some(self.0 as u32)
    }
}

pub(super) struct Page<'o> {
    pending: [u8; CAPACITY + SHORT],
    out: &'o mut Draft,
}

impl<'o> Page<'o> {
    #[inline]
    pub fn new(out: &'o mut Draft) -> Self {
        Self { pending: [0; CAPACITY + SHORT], out }
    }

    #[cold]
    #[inline(never)]
    fn write_out(&mut self, len: usize) {
        self.out.bytes.extend_from_slice(&self.pending[..len]);
    }
}

/// A page, and how full it is. The length is kept outside the page so that it can stay in a
/// register.
pub(super) struct Buffer<'p, 'o> {
    pub page: &'p mut Page<'o>,
    pub len: usize,
}

impl Buffer<'_, '_> {
    /// Appends the first `len` of `bytes`.
    #[inline(always)]
    pub fn prefix<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        const { assert!(N <= SHORT) };
        if self.len > CAPACITY {
            self.flush();
        }
        self.page.pending[self.len..self.len + N].copy_from_slice(bytes);
        self.len += len;
    }

    #[inline(always)]
    pub fn fixed<const N: usize>(&mut self, bytes: &[u8; N]) {
        if matches!(N, 3 | 5..8) {
            let mut padded = [0; 8];
            padded[..N].copy_from_slice(bytes);
            return self.prefix(&padded, N);
        }
        self.prefix(bytes, N);
    }

    #[inline(always)]
    pub fn word(&mut self, word: Word) {
        self.prefix(&word.0.to_le_bytes(), word.len());
    }

    /// Appends text of any length.
    pub fn any(&mut self, bytes: &[u8]) {
        match self.page.pending.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.len += bytes.len();
            }
            None => {
                self.flush();
                self.page.out.bytes.extend_from_slice(bytes);
            }
        }
    }

    /// Leaves a place for the name of a new metadata node.
    pub fn hole(&mut self, node: Metadata) {
        let draft = &mut *self.page.out;
        draft.holes.push((draft.bytes.len() + self.len, node));
    }

    /// Moves the pending text to the draft.
    #[inline]
    pub fn flush(&mut self) {
        self.page.write_out(std::mem::take(&mut self.len));
    }
}
