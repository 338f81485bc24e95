//! A short cut for the lines that make up nearly all of a compiler's output, in exactly its layout:
//!
//! ```text
//!   %7 = getelementptr inbounds %struct.S, ptr %3, i32 0, i32 1
//!   store i32 %5, ptr %7, align 4, !dbg !20
//!   br i1 %8, label %9, label %12
//!
//! 9:                                                ; preds = %2
//! ```
//!
//! A line is matched whole, types and all, so the verifier need not look at it again. If
//! anything is unusual or wrong, the match just fails, and the full grammar reads the line.

mod instructions;
mod line;
mod operands;

use line::Line;
pub(super) use operands::SmallLiterals;
use ssa_opt_ir::internal::{Details, Flags, Text};
use ssa_opt_ir::{Block, Inst, Op, Type, Value};

use super::Reader;
use crate::syntax::Ident;

/// An instruction that has been matched up to its annotations.
struct Matched<'a> {
    op: Op,
    flags: Flags,
    result: Option<(Ident, Type)>,
    args: &'a [Value],
    targets: &'a [Block],
}

impl<'a> Matched<'a> {
    #[inline(always)]
    fn new(op: Op, result: Option<(Ident, Type)>, args: &'a [Value]) -> Self {
        Self { op, flags: Flags::empty(), result, args, targets: &[] }
    }
}

impl Reader<'_, '_> {
    /// Reads lines for as long as they are common ones.
    pub(super) fn common_lines(&mut self) {
        let mut at = self.cursor.at;
        while let Some(mut line) = Line::new(self.outline.source, at)
            && match self.block {
                Some(_) => self.common_instruction(&mut line).is_some(),
                None => self.common_label(&mut line).is_some(),
            }
        {
            at = line.here();
        }
        if at != self.cursor.at {
            self.cursor.jump_to(at);
        }
    }

    /// A numbered label, and the comment that LLVM puts in column 50 after it.
    #[inline(always)]
    fn common_label(&mut self, line: &mut Line) -> Option<()> {
        const PADDING: &[u8; 14] = b"              ";
        let first = u64::from_le_bytes(line.peek()?);
        let label = line.numbered_name()?;
        let len = label.text.range().len();
        let is_padded =
            first >> (8 * len) == u64::from_le_bytes(*b":       ") << (8 * len) >> (8 * len);
        line.skip(8 - len);
        (is_padded && line.eat(PADDING) && line.eat(PADDING) && line.eat(PADDING)).then_some(())?;
        line.skip_comment()?;
        line.take(b"\n  ").filter(|()| line.peek().is_some_and(starts_instruction))?;
        self.start_block(Some(label)).ok()
    }

    /// Takes the rest of the line, and adds the instruction.
    #[inline(always)]
    fn finish_line(&mut self, line: &mut Line, matched: Matched) -> Option<Inst> {
        let Matched { op, flags, result, args, targets } = matched;
        let annotations = self.common_annotations(line)?;
        match line.peek()? {
            [b'\n', b'\n', b'0'..=b'9', _] if op.is_terminator() => line.skip(2),
            [b'\n', b'}', ..] if op.is_terminator() => line.skip(1),
            [b'\n', b' ', b' ', next] if starts_instruction([next]) => line.skip(3),
            _ => line.take(b"\n    ").filter(|()| line.peek() == Some(*b"#dbg_"))?,
        }
        let result = match result {
            Some((name, ty)) => Some(self.define_fresh_value(name, ty)?),
            None => None,
        };
        let details = Details { flags, position: line.start as u32, annotations };
        let inst = self.func.add_detailed_inst(op, result, args, targets, details);
        if op.is_terminator() {
            self.end_block();
        }
        Some(inst)
    }

    /// `, align 4, !dbg !7`
    #[inline(always)]
    fn common_annotations(&self, line: &mut Line) -> Option<Text> {
        let start = line.here();
        if line.eat(b", align ") {
            if let [b'1'..=b'8', b'\n'] = line.peek()? {
                line.skip(1);
                return Some(line.since(start));
            }
            line.number()?;
        }
        while line.eat(b", !") {
            (line.eat(b"dbg !") || line.eat(b"llvm.loop !") || line.eat(b"tbaa !")).then_some(())?;
            self.outline.metadata.get(line.number()?)?;
        }
        Some(line.since(start))
    }
}

/// Whether a line that starts so cannot go on with the one before, as `nounwind` could.
#[inline(always)]
fn starts_instruction([first]: [u8; 1]) -> bool {
    matches!(first, b'%' | b'b'..=b'm' | b'o'..=b'z')
}
