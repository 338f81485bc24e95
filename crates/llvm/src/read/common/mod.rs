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
//! A line is matched whole, types and all, so the verifier need not look at it again. If anything
//! is unusual or wrong, the match just fails, and the full grammar reads the line.
//!
//! This is the reader's hot loop. The parts marked `inline(always)` take a [`Line`] by reference,
//! and calling one would force its position out of a register and bring back the bounds checks.

mod instructions;
mod line;
mod operands;
mod types;

use line::{Line, Window};
pub(super) use operands::RecentConstants;
use ssa_opt_ir::internal::{Align, Attachment, Attachments, Details, Flags, Metadata, Role};
use ssa_opt_ir::{Block, Error, Inst, Op, Type, Value};
use ssa_opt_text::Chunk;

use super::Reader;
use crate::syntax::{Cursor, Ident};

/// An instruction that has been matched up to its annotations.
struct Matched<'a> {
    op: Op,
    flags: Flags,
    align: Option<Align>,
    result: Option<(Ident, Type)>,
    args: &'a [Value],
    targets: &'a [Block],
}

impl<'a> Matched<'a> {
    #[inline]
    fn new(op: Op, result: Option<(Ident, Type)>, args: &'a [Value]) -> Self {
        Self { op, flags: Flags::empty(), align: None, result, args, targets: &[] }
    }
}

impl Reader<'_, '_> {
    /// Reads lines for as long as they are common ones.
    pub(super) fn common_lines(&mut self) {
        let (source, mut at, mut name_len) = (self.outline.source, self.cursor.at, 0);
        while let Some(line) = Line::new(source, at)
            && let Some(next) = self.common_line(line, &mut name_len)
        {
            at = next;
        }
        if at != self.cursor.at {
            self.cursor.jump_to(at);
        }
    }

    /// Reads one line, and returns where the next starts. `name_len` is the length of the last
    /// result's name. The next is usually as long, which saves searching for the opcode.
    #[inline]
    fn common_line(&mut self, line: Line, name_len: &mut u8) -> Option<usize> {
        macro_rules! by {
            ($method:ident) => {
                self.apart(line.window, |reader, line| reader.$method(line).map(drop))
            };
        }
        if self.block.is_none() {
            return by!(common_label);
        }
        if line.byte() != b'%' {
            return match &line.peek()? {
                b"stor" => by!(common_store),
                b"br l" => by!(common_jump),
                b"br i" => by!(common_branch),
                b"call" => by!(common_call),
                b"ret " => by!(common_return),
                b"swit" => self.common_switch(line.start()),
                _ => by!(common_unreachable),
            };
        }
        let after_name = |len: u8| line.window.0.get(len.into()..)?.first_chunk::<8>().copied();
        if !after_name(*name_len)?.starts_with(b" =") {
            let spaces = |at| Some(Chunk::at(line.window.0, at)?.any_of(b" ").bits());
            *name_len = (u64::from(spaces(0)?) | u64::from(spaces(Chunk::LEN)?) << 32)
                .trailing_zeros() as u8;
        }
        match after_name(*name_len)? {
            text if text == *b" = load " => by!(common_load),
            text if text == *b" = getel" => by!(common_address),
            text if text == *b" = icmp " => by!(common_comparison),
            text if text == *b" = alloc" => by!(common_slot),
            text if text == *b" = call " => by!(common_call),
            text if text == *b" = ptrto" => by!(common_pointer_cast),
            _ => by!(common_arithmetic),
        }
    }

    /// Runs `read` in a function of its own. If every kind of line were inlined into one function,
    /// that would run out of registers.
    #[inline(never)]
    fn apart(
        &mut self,
        window: Window,
        read: impl FnOnce(&mut Self, &mut Line) -> Option<()>,
    ) -> Option<usize> {
        let mut line = Line::of(window);
        read(self, &mut line)?;
        Some(line.here())
    }

    /// Applies `read` to the text at `start`, and returns its result and where it stopped.
    fn by_full_grammar<T>(
        &mut self,
        start: usize,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Option<(T, usize)> {
        let probe = Cursor::probe(self.cursor.source, start);
        let own = std::mem::replace(&mut self.cursor, probe);
        let thing = (self.cursor.at == start).then(|| read(self).ok()).flatten();
        let thing = thing.filter(|_| self.check_mentions().is_ok());
        thing.zip(Some(std::mem::replace(&mut self.cursor, own).end))
    }

    /// Reads a label, and any comment after it.
    #[inline]
    fn common_label(&mut self, line: &mut Line) -> Option<()> {
        let label = line.name()?;
        line.take(b":")?;
        if line.byte() != b'\n' {
            line.skip_comment()?;
        }
        line.take(b"\n  ").filter(|()| line.peek().is_some_and(starts_instruction))?;
        self.start_block(Some(label)).ok()
    }

    /// Takes the rest of the line, and adds the instruction.
    #[inline(always)]
    fn finish_line(&mut self, line: &mut Line, matched: Matched) -> Option<Inst> {
        let Matched { op, flags, align, result, args, targets } = matched;
        let attachments = self.common_attachments(line)?;
        match line.peek()? {
            [b'\n', b' ', b' ', next] if starts_instruction([next]) => line.skip(3),
            [b'\n', b'\n', b'0'..=b'9' | b'b'..=b'z', _] if op.is_terminator() => line.skip(2),
            [b'\n', b'}', ..] if op.is_terminator() => line.skip(1),
            _ => line.take(b"\n    ").filter(|()| line.peek() == Some(*b"#dbg_"))?,
        }
        let result = match result {
            Some((name, ty)) => Some(self.define_fresh_value(name, ty)?),
            None => None,
        };
        let details = Details { flags, position: line.start() as u32, align, attachments };
        let inst = self.func.add_detailed_inst(op, result, args, targets, details);
        if op.is_terminator() {
            self.end_block();
        }
        Some(inst)
    }

    /// Reads attachments of the common kinds, such as `, !dbg !7`.
    #[inline(always)]
    fn common_attachments(&mut self, line: &mut Line) -> Option<Attachments> {
        let mut list = Attachments::default();
        while line.eat(b", !") {
            let role = if line.eat(b"dbg !") {
                Role::Location
            } else if line.eat(b"tbaa !") {
                Role::AccessType
            } else {
                line.take(b"llvm.loop !").map(|()| Role::Loop)?
            };
            let number = line
                .number()
                .filter(|&number| self.outline.tables.metadata.get(number).is_some())?;
            self.func.push_attachment(
                &mut list,
                Attachment { role, kind: 0, node: Metadata::numbered(number)? },
            );
        }
        Some(list)
    }
}

/// Reads `, align 4`, if it is there.
#[inline(always)]
fn alignment(line: &mut Line) -> Option<Option<Align>> {
    if !line.eat(b", align ") {
        return Some(None);
    }
    Align::new(line.number()?.into()).map(Some)
}

/// Whether a line with this first byte must start an instruction. With `n` or `a` it may continue
/// the last one, as `nounwind` or `addrspace` would.
#[inline]
fn starts_instruction([first]: [u8; 1]) -> bool {
    matches!(first, b'%' | b'b'..=b'm' | b'o'..=b'z')
}
