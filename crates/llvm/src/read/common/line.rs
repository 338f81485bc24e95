//! A line of text in a window of fixed size, where the compiler can drop most bounds checks, and
//! many bytes can be looked at at once.

use std::hint::cold_path;

use ssa_opt_ir::Type;
use ssa_opt_ir::internal::Spelling;
use ssa_opt_text::{Chunk, Keywords, Text, first_below, packed};

use crate::syntax::Ident;

const WINDOW: usize = 256;

/// A position in a window. The window may reach past the function, but no method steps over a `}`
/// outside a comment.
#[derive(Clone, Copy)]
pub(super) struct Line<'s> {
    pub window: Window<'s>,
    at: usize,
}

/// Some bytes of the source, and their offset in it.
pub(super) type Window<'s> = (&'s [u8; WINDOW], usize);

/// A type's name, and the number of bits of a word that it leaves free.
#[derive(Clone, Copy)]
struct TypeName {
    text: u64,
    spare_bits: u8,
    len: u8,
    ty: Type,
}

/// Where in [`TYPES`] the name that starts with these bytes would be. Any multiplier will do that
/// lets the table compile; try odd ones at random.
#[inline]
const fn type_place(text: u64) -> usize {
    (((text as u32) << 8).wrapping_mul(0x3097_3b4b) >> 26) as usize
}

/// Which type comes next cannot be predicted, so a table takes the place of branches. A short name
/// is there once for each byte that may follow it.
static TYPES: [TypeName; 64] = {
    let mut names: &[(&[u8], Type)] = &[
        (b"ptr", Type::PTR),
        (b"i1", Type::BOOL),
        (b"i8", Type::I8),
        (b"i16", Type::I16),
        (b"i32", Type::I32),
        (b"i64", Type::I64),
        (b"float", Type::F32),
        (b"double", Type::F64),
    ];
    let mut table = [TypeName { text: u64::MAX, spare_bits: 0, len: 0, ty: Type::VOID }; 64];
    while let &[(name, ty), ref rest @ ..] = names {
        let (text, len, mut followers) = (packed(name), name.len() as u8, b" ,]\n".as_slice());
        while let [follower, others @ ..] = followers {
            let entry = &mut table[type_place(text | (*follower as u64) << (8 * len))];
            assert!(entry.len == 0 || entry.text == text, "two names share a place");
            (*entry, followers) = (TypeName { text, spare_bits: 64 - 8 * len, len, ty }, others);
        }
        names = rest;
    }
    table
};

impl<'s> Line<'s> {
    #[inline]
    pub fn new(source: &'s str, start: usize) -> Option<Self> {
        Some(Self::of((source.as_bytes().get(start..)?.first_chunk()?, start)))
    }

    #[inline]
    pub fn of(window: Window<'s>) -> Self {
        Self { window, at: 0 }
    }

    /// The offset in the source where it starts.
    #[inline]
    pub fn start(self) -> usize {
        self.window.1
    }

    /// The offset in the source of what comes next.
    #[inline]
    pub fn here(self) -> usize {
        self.start() + self.at
    }

    #[inline]
    pub fn since(self, start: usize) -> Text {
        Text::span(start, self.here())
    }

    #[inline]
    pub fn peek<const N: usize>(self) -> Option<[u8; N]> {
        self.window.0.get(self.at..)?.first_chunk().copied()
    }

    /// The next byte; 0 at the end of the window.
    #[inline]
    pub fn byte(self) -> u8 {
        self.window.0.get(self.at).copied().unwrap_or(0)
    }

    #[inline]
    pub fn chunk(self) -> Option<Chunk> {
        Chunk::at(self.window.0, self.at)
    }

    #[inline]
    pub fn skip(&mut self, len: usize) {
        self.at += len;
    }

    /// Moves to the end of something that was read by other means, and returns that thing.
    #[inline]
    pub fn after<T>(&mut self, read: Option<(T, usize)>) -> Option<T> {
        let (thing, end) = read?;
        self.at = usize::from(u8::try_from(end - self.start()).ok()?);
        Some(thing)
    }

    #[inline(always)]
    pub fn take<const N: usize>(&mut self, text: &[u8; N]) -> Option<()> {
        let is_here = if matches!(N, 3 | 5..8) {
            // Padding gives one comparison, where the compiler would use two for these lengths.
            let mut padded = [0; 8];
            padded[..N].copy_from_slice(text);
            (u64::from_le_bytes(self.peek()?) ^ u64::from_le_bytes(padded)) << (64 - 8 * N) == 0
        } else {
            self.peek()? == *text
        };
        if is_here {
            self.at += N;
        }
        is_here.then_some(())
    }

    #[inline]
    pub fn eat<const N: usize>(&mut self, text: &[u8; N]) -> bool {
        self.take(text).is_some()
    }

    /// Whether the token before here cannot go on.
    #[inline]
    pub fn at_delimiter(self) -> bool {
        matches!(self.byte(), b',' | b'(' | b')' | b' ' | b'\n')
    }

    /// Reads a number of up to nine digits, converting the first four at once. The caller must
    /// check what follows it.
    #[inline(always)]
    pub fn number(&mut self) -> Option<u32> {
        let digits = u32::from_le_bytes(self.peek()?) ^ 0x3030_3030;
        // A digit is now its value. Adding 0x76 carries 10 and up into the top bit.
        let others = (digits | digits.wrapping_add(0x7676_7676)) & 0x8080_8080;
        if others as u8 != 0 {
            return None;
        }
        let len = others.trailing_zeros() / 8;
        self.at += len as usize;
        // Each step joins neighbours, by adding the first times a power of ten to the second.
        let pairs = ((digits << (32 - 8 * len)).wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff;
        let mut number = pairs.wrapping_mul(100 << 16 | 1) >> 16;
        if self.byte().is_ascii_digit() {
            cold_path();
            for _ in 4..9 {
                let Some([digit @ b'0'..=b'9']) = self.peek() else { break };
                (number, self.at) = (10 * number + u32::from(digit - b'0'), self.at + 1);
            }
        }
        Some(number)
    }

    /// Everything up to a space, a comma, a parenthesis or `end`. The caller must look it up among
    /// names that it knows.
    #[inline(always)]
    pub fn token(&mut self, end: u8) -> Option<Text> {
        let start = self.here();
        loop {
            let chunk = self.chunk()?;
            let len = (chunk.within(0..=b',') | chunk.any_of(&[end])).first();
            self.at += len;
            if len < Chunk::LEN {
                return Some(self.since(start));
            }
        }
    }

    /// A number or a word, after its sigil.
    #[inline(always)]
    pub fn name(&mut self) -> Option<Ident> {
        let start = self.here();
        Some(match self.number() {
            Some(number) => Ident { text: self.since(start), spelling: Spelling::Numbered, number },
            None => Ident {
                text: self.after(word_at(self.window, self.at))?,
                spelling: Spelling::Plain,
                number: 0,
            },
        })
    }

    /// The bytes up to a space, a comma or a parenthesis, if there are fewer than eight, as
    /// [`packed`] gives them; and their number. It takes nothing.
    #[inline]
    pub fn short_token(self) -> Option<(u64, usize)> {
        let bytes = u64::from_le_bytes(self.peek()?);
        let end = first_below(bytes, b'-');
        let len = (end != 0).then_some(end.trailing_zeros() as usize / 8)?;
        Some((bytes & ((1 << (8 * len)) - 1), len))
    }

    /// Steps over the spaces up to column 50 and the comment that LLVM puts after a label.
    #[inline]
    pub fn skip_comment(&mut self) -> Option<()> {
        let spaces = |at| Some(u64::from(Chunk::at(self.window.0, at)?.any_of(b" ").bits()));
        self.at +=
            (spaces(self.at)? | spaces(self.at + Chunk::LEN)? << 32).trailing_ones() as usize;
        self.take(b";")?;
        loop {
            let len = self.chunk()?.any_of(b"\n").first();
            self.at += len;
            if len < Chunk::LEN {
                return Some(());
            }
        }
    }

    /// Takes one of the `keywords`, and the space after it.
    #[inline(always)]
    pub fn keyword<T: Copy>(&mut self, keywords: &Keywords<T>) -> Option<T> {
        let (text, len) = self.short_token()?;
        let meaning = keywords.get(text)?;
        self.skip(len);
        self.take(b" ")?;
        Some(meaning)
    }

    /// Reads one of the types that the IR has, unless a `*` follows. The caller must check what
    /// else follows.
    #[inline(always)]
    pub fn simple_type(&mut self) -> Option<Type> {
        let bytes = u64::from_le_bytes(self.peek()?);
        let TypeName { text, spare_bits, len, ty } = TYPES[type_place(bytes)];
        let len = usize::from(len % 8);
        if (bytes ^ text).wrapping_shl(spare_bits.into()) != 0
            || self.window.0[self.at + len] == b'*'
        {
            return None;
        }
        self.at += len;
        Some(ty)
    }
}

/// Reads a run of letters, digits, `_` and `.`, if there is one, and says where it ends.
#[inline(never)]
fn word_at(window: Window, at: usize) -> Option<(Text, usize)> {
    let (mut line, start) = (Line { window, at }, window.1 + at);
    loop {
        let len = line.chunk()?.name_bytes().leading();
        line.at += len;
        if len < Chunk::LEN {
            return (line.at > at).then(|| (line.since(start), line.here()));
        }
    }
}
