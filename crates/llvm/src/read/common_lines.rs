//! A short cut for the lines that make up most of a compiler's output, in exactly its layout:
//!
//! ```text
//!   %7 = load i32, ptr %3, align 4
//!   store i32 %7, ptr %4, align 4, !dbg !20
//!   br i1 %8, label %9, label %12
//! 9:                                                ; preds = %2
//! ```
//!
//! A line is matched whole, in a window of fixed size that needs no bounds checks. If anything is
//! unusual or wrong, nothing has changed, and the full grammar reads the line instead.

use ssa_opt_ir::internal::{Spelling, Text};
use ssa_opt_ir::{Error, Op, Type, Value};

use super::Reader;
use crate::syntax::Ident;

/// No line that is matched is longer than this, and the window has room to look past its end.
const LONGEST: usize = 127;
const WINDOW: usize = LONGEST + 16;

struct Line<'s> {
    bytes: &'s [u8; WINDOW],
    start: usize,
    at: usize,
}

enum Common {
    Load { result: Ident, ty: Type, pointer: Value },
    Store { pointer: Value, value: Value },
    Jump(Ident),
    Branch(Value, [Ident; 2]),
}

impl Line<'_> {
    #[inline(always)]
    fn next<const N: usize>(&self) -> [u8; N] {
        *self.bytes[self.at & LONGEST..].first_chunk().expect("the window has room")
    }

    #[inline(always)]
    fn take<const N: usize>(&mut self, text: &[u8; N]) -> Option<()> {
        (self.next() == *text).then(|| self.at += N)
    }

    /// A number of up to seven digits, converted all at once. What follows it is the caller's to check.
    #[inline(always)]
    fn number(&mut self) -> Option<Ident> {
        const EACH: u64 = 0x0101_0101_0101_0101;
        let digits = u64::from_le_bytes(self.next()) ^ (EACH * u64::from(b'0'));
        let others = (digits | digits.wrapping_add(EACH * (0x80 - 10))) & (EACH * 0x80);
        let len @ 1..8 = others.trailing_zeros() as usize / 8 else { return None };
        let digits = digits << (64 - 8 * len);
        let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let number = fours as u32 * 10_000 + (fours >> 32) as u32;
        let start = self.start + self.at;
        self.at += len;
        Some(Ident { text: Text::span(start, start + len), spelling: Spelling::Numbered, number })
    }

    #[inline(always)]
    fn ty(&mut self) -> Option<Type> {
        let (ty, len) = match &self.next() {
            b"ptr" => (Type::PTR, 3),
            b"i32" => (Type::I32, 3),
            b"i64" => (Type::I64, 3),
            b"i16" => (Type::I16, 3),
            [b'i', b'8', _] => (Type::I8, 2),
            _ => return None,
        };
        self.at += len;
        Some(ty)
    }
}

impl<'s> Reader<'_, 's> {
    #[inline(always)]
    fn line(&self) -> Option<Line<'s>> {
        let start = self.cursor.at;
        // The window may reach past the function, but no line that ends in a newline can.
        Some(Line {
            bytes: self.outline.source.as_bytes().get(start..)?.first_chunk()?,
            start,
            at: 0,
        })
    }

    /// Reads the instruction here, if it is a common one. Returns whether it was.
    #[inline(always)]
    pub(super) fn common_instruction(&mut self) -> Result<bool, Error> {
        let (Some(mut line), Some(block)) = (self.line(), self.block) else { return Ok(false) };
        let Some(common) = self.match_operands(&mut line) else { return Ok(false) };
        let Some(annotations) = self.match_ending(&mut line) else { return Ok(false) };
        let inst = match common {
            Common::Load { result, ty, pointer } => {
                let result = self.define_value(Some(result), ty)?;
                self.func.add_inst(Op::Load, Some(result), &[pointer], &[])
            }
            Common::Store { pointer, value } => {
                self.func.add_inst(Op::Store, None, &[pointer, value], &[])
            }
            Common::Jump(label) => {
                let target = self.use_block(label)?;
                self.func.add_inst(Op::Jump, None, &[], &[target])
            }
            Common::Branch(condition, [yes, no]) => {
                let targets = [self.use_block(yes)?, self.use_block(no)?];
                self.func.add_inst(Op::Branch, None, &[condition], &targets)
            }
        };
        let data = &mut self.func[inst];
        (data.position, data.annotations) = (line.start as u32, annotations);
        self.body.push(inst);
        if matches!(common, Common::Jump(_) | Common::Branch(..)) {
            self.end_block(block);
        }
        Ok(true)
    }

    #[inline(always)]
    fn match_operands(&self, line: &mut Line) -> Option<Common> {
        let value = |line: &mut Line, ty| self.numbered_value(line.number()?.number, ty);
        if line.take(b"%").is_some() {
            let result = line.number()?;
            line.take(b" = load ")?;
            let ty = line.ty()?;
            line.take(b", ptr %")?;
            Some(Common::Load { result, ty, pointer: value(line, Type::PTR)? })
        } else if line.take(b"store ").is_some() {
            let ty = line.ty()?;
            line.take(b" %")?;
            let stored = value(line, ty)?;
            line.take(b", ptr %")?;
            Some(Common::Store { pointer: value(line, Type::PTR)?, value: stored })
        } else if line.take(b"br label %").is_some() {
            line.number().map(Common::Jump)
        } else {
            line.take(b"br i1 %")?;
            let condition = value(line, Type::BOOL)?;
            let mut label = || line.take(b", label %").and_then(|()| line.number());
            Some(Common::Branch(condition, [label()?, label()?]))
        }
    }

    /// `[, align N][, !dbg !N]`, and the space up to the next instruction or label, where this
    /// leaves the cursor.
    #[inline(always)]
    fn match_ending(&mut self, line: &mut Line) -> Option<Text> {
        let start = line.start + line.at;
        if line.take(b", align ").is_some() {
            line.number()?;
        }
        if line.take(b", !dbg !").is_some() {
            self.outline.metadata.get(line.number()?.number)?;
        }
        let end = line.start + line.at;
        let gap = match line.next() {
            [b'\n', b' ', b' ', b'%' | b'a'..=b'z'] => 3,
            [b'\n', b'\n', b'0'..=b'9', _] => 2,
            _ => return None,
        };
        (self.cursor.end, self.cursor.at) = (end, end + gap);
        Some(if start == end { Text::EMPTY } else { Text::span(start, end) })
    }

    /// Takes a numbered label, and the comment that LLVM puts in column 50 after it.
    #[inline]
    pub(super) fn common_label(&mut self) -> Option<Ident> {
        const PADDING: &[u8; 42] = b"                                          ";
        let mut line = self.line()?;
        let label = line.number().filter(|_| line.at < 8)?;
        let first = u64::from_le_bytes(*line.bytes.first_chunk()?) >> (8 * line.at);
        let is_padded = first == u64::from_le_bytes(*b":       ") << (8 * line.at) >> (8 * line.at)
            && line.bytes[8..50] == *PADDING;
        (is_padded && line.bytes[50] == b';').then(|| {
            self.cursor.jump_to(line.start + 50);
            label
        })
    }
}
