//! Gathers short pieces of output. A piece is copied at a fixed size, excess and all, which
//! takes one store where an exact copy would take a call.

/// Pieces of up to this many bytes are short.
pub(super) const SHORT: usize = 32;

const CAPACITY: usize = 2048;

/// Up to seven bytes of text, and then their number.
#[derive(Clone, Copy)]
pub(super) struct Word([u8; 8]);

impl Word {
    pub const EMPTY: Self = Self([0; 8]);

    /// `number` after a letter or sigil.
    pub const fn numbered(first: u8, number: usize) -> Self {
        let before =
            if number < 10 { Self::EMPTY.and(first) } else { Self::numbered(first, number / 10) };
        before.and(b'0' + (number % 10) as u8)
    }

    const fn and(mut self, byte: u8) -> Self {
        self.0[self.len()] = byte;
        self.0[7] += 1;
        self
    }

    #[inline(always)]
    pub fn without_first(self) -> Self {
        let mut rest = (u64::from_le_bytes(self.0) >> 8).to_le_bytes();
        rest[7] = self.0[7] - 1;
        Self(rest)
    }

    #[inline(always)]
    const fn len(self) -> usize {
        self.0[7] as usize
    }
}

pub(super) struct Buffer<'a> {
    pending: [u8; CAPACITY + SHORT],
    len: usize,
    out: &'a mut Vec<u8>,
}

impl<'a> Buffer<'a> {
    #[inline(always)]
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { pending: [0; CAPACITY + SHORT], len: 0, out }
    }

    /// Appends the first `len` of `bytes`.
    #[inline(always)]
    pub fn prefix<const N: usize>(&mut self, bytes: &[u8; N], len: usize) {
        const { assert!(N <= SHORT) };
        let start = if self.len <= CAPACITY { self.len } else { self.flush() };
        self.pending[start..start + N].copy_from_slice(bytes);
        self.len = start + len;
    }

    #[inline(always)]
    pub fn fixed<const N: usize>(&mut self, bytes: &[u8; N]) {
        self.prefix(bytes, N);
    }

    #[inline(always)]
    pub fn word(&mut self, word: &Word) {
        self.prefix(&word.0, word.len());
    }

    /// Text of any length.
    pub fn any(&mut self, bytes: &[u8]) {
        match self.pending.get_mut(self.len..self.len + bytes.len()) {
            Some(room) => {
                room.copy_from_slice(bytes);
                self.len += bytes.len();
            }
            None => {
                self.flush();
                self.out.extend_from_slice(bytes);
            }
        }
    }

    /// Hands on what is pending, and returns where the next piece goes.
    #[inline(always)]
    pub fn flush(&mut self) -> usize {
        append(self.out, &self.pending, std::mem::take(&mut self.len));
        0
    }
}

#[cold]
#[inline(never)]
fn append(out: &mut Vec<u8>, pending: &[u8], len: usize) {
    out.extend_from_slice(&pending[..len]);
}
