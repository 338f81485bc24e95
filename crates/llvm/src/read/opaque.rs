//! The rarer instructions, whose syntax is a table. Most are known to passes only by their operands and effects.

use ssa_opt_ir::internal::{Flags, FunctionFlags, PointerCast, did_you_mean};
use ssa_opt_ir::{Effect, Error, ErrorKind, Op, Type};

use super::Reader;
use super::instructions::{OPCODES, Parsed};
use crate::mnemonics::{binary, cast};
use crate::syntax::{Cursor, is_type_word};

/// One part of an instruction's syntax.
#[derive(Clone, Copy)]
enum Step {
    /// `type value`
    Operand,
    /// A token value, which is written without its type.
    Token,
    /// A type, which is the result's.
    Result,
    Comma,
    Word(&'static str),
    /// Keywords before the first operand: `weak volatile`, `xchg`.
    Modifiers,
    /// `, align 4`, if it is there.
    Placement,
    /// `[syncscope("…")] acquire [monotonic]`
    Orderings,
    Label,
    /// `[label %a, label %b]`
    Labels,
    /// `[type value, …]`
    Arguments,
    /// `unwind label %a` or `unwind to caller`
    Unwind,
    /// `cleanup`, `catch type value` and `filter type value`
    Clauses,
}

const PURE: Op = Op::Opaque(Effect::Pure);
const WRITE: Op = Op::Opaque(Effect::Write);
const TERMINATOR: Op = Op::OpaqueTerminator { is_pad: false };

/// Each opcode's operation, whether it has a result, and its syntax.
const GRAMMAR: &[(&str, Op, bool, &[Step])] = {
    use Step::*;
    const CAST: &[Step] = &[Operand, Word("to"), Result];
    const THREE: &[Step] = &[Operand, Comma, Operand, Comma, Operand];
    &[
        ("ptrtoint", Op::PointerCast(PointerCast::ToInt), true, CAST),
        ("inttoptr", Op::PointerCast(PointerCast::FromInt), true, CAST),
        ("ptrtoaddr", PURE, true, CAST),
        ("addrspacecast", Op::PointerCast(PointerCast::Space), true, CAST),
        ("extractelement", Op::Extract, true, &[Operand, Comma, Operand]),
        ("insertelement", Op::Insert, true, THREE),
        ("shufflevector", PURE, true, THREE),
        ("freeze", Op::Freeze, true, &[Operand]),
        ("va_arg", WRITE, true, &[Operand, Comma, Result]),
        ("fence", WRITE, false, &[Orderings]),
        (
            "cmpxchg",
            WRITE,
            true,
            &[Modifiers, Operand, Comma, Operand, Comma, Operand, Orderings, Placement],
        ),
        ("atomicrmw", WRITE, true, &[Modifiers, Operand, Comma, Operand, Orderings, Placement]),
        ("landingpad", Op::Pad, true, &[Result, Clauses]),
        ("catchpad", Op::Pad, true, &[Word("within"), Token, Arguments]),
        ("cleanuppad", Op::Pad, true, &[Word("within"), Token, Arguments]),
        (
            "catchswitch",
            Op::OpaqueTerminator { is_pad: true },
            true,
            &[Word("within"), Token, Labels, Unwind],
        ),
        ("catchret", TERMINATOR, false, &[Word("from"), Token, Word("to"), Label]),
        ("cleanupret", TERMINATOR, false, &[Word("from"), Token, Unwind]),
        ("resume", TERMINATOR, false, &[Operand]),
        ("indirectbr", TERMINATOR, false, &[Operand, Comma, Labels]),
    ]
};

fn opcodes() -> impl Iterator<Item = &'static str> {
    (OPCODES.iter().copied().chain(["tail", "musttail", "notail"]))
        .chain(GRAMMAR.iter().map(|&(opcode, ..)| opcode))
        .chain(binary::ALL.iter().map(|&(opcode, _)| opcode))
        .chain(cast::ALL.iter().map(|&(opcode, _)| opcode))
}

pub(super) fn is_opcode(word: &str) -> bool {
    opcodes().any(|opcode| opcode == word)
}

impl Reader<'_, '_> {
    pub(super) fn opaque(&mut self, start: usize, opcode: &str, is_named: bool) -> Parsed {
        self.start_template(start);
        let Some(&(_, op, has_result, steps)) = GRAMMAR.iter().find(|(name, ..)| *name == opcode)
        else {
            return self.unknown(start, opcode, is_named);
        };
        let mut ty = if has_result { Type::UNKNOWN } else { Type::VOID };
        for &step in steps {
            match step {
                Step::Result => ty = self.value_type()?,
                step => self.step(step)?,
            }
        }
        self.flags.set(Flags::LANDING, matches!(opcode, "landingpad" | "resume"));
        if opcode == "landingpad"
            && !matches!(
                self.func.context().type_spelling(ty),
                Some("{ ptr, i32 }" | "{ i8*, i32 }")
            )
        {
            self.func.flags |= FunctionFlags::ODD_PADS;
        }
        // Any alignment is already part of the template.
        self.align = None;
        Ok((op, ty))
    }

    fn step(&mut self, step: Step) -> Result<(), Error> {
        match step {
            Step::Operand | Step::Result => drop(self.typed_operand()?),
            Step::Token => self.operand(Type::UNKNOWN)?,
            Step::Comma => self.cursor.expect(b',')?,
            Step::Word(word) => self.cursor.expect_word(word)?,
            Step::Modifiers => self.cursor.skip_to_type(|_| {})?,
            Step::Placement => self.placement()?,
            Step::Orderings => self.orderings()?,
            Step::Label => self.label()?,
            Step::Labels => self.list(b"[]", Self::label)?,
            Step::Arguments => self.list(b"[]", Self::argument)?,
            Step::Unwind => {
                self.cursor.expect_word("unwind")?;
                if self.cursor.eat_word("to") {
                    self.cursor.expect_word("caller")?
                } else {
                    self.label()?
                }
            }
            Step::Clauses => {
                self.cursor.eat_word("cleanup");
                while self.cursor.eat_word("catch") || self.cursor.eat_word("filter") {
                    self.typed_operand()?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn orderings(&mut self) -> Result<(), Error> {
        const ORDERINGS: &[&str] =
            &["unordered", "monotonic", "acquire", "release", "acq_rel", "seq_cst"];
        if self.cursor.eat_word("syncscope") {
            self.cursor.expect_group(b'(')?;
        }
        let ordering = |cursor: &mut Cursor| ORDERINGS.iter().any(|word| cursor.eat_word(word));
        if !ordering(&mut self.cursor) {
            return Err(self.cursor.expected("an ordering, such as `seq_cst`"));
        }
        ordering(&mut self.cursor);
        Ok(())
    }

    /// Reads an instruction from some later LLVM, which is taken to fill one line and to have any
    /// effect. A word that is nearly a known opcode, or has no type after it, is an error instead.
    fn unknown(&mut self, start: usize, opcode: &str, is_named: bool) -> Parsed {
        let source = self.cursor.source;
        let line_end = source[start..].find('\n').map_or(source.len() - 1, |end| start + end);
        let line = &source[start..line_end];
        let has_type = line.split(|c: char| !c.is_ascii_alphanumeric()).any(is_type_word);
        let help = did_you_mean("", opcode, opcodes());
        if help.is_some()
            || !has_type
            || is_type_word(opcode)
            || !opcode.starts_with(|c: char| c.is_ascii_lowercase())
        {
            let message = format!("unknown instruction `{opcode}`");
            return Err(self
                .cursor
                .error(ErrorKind::Name, start, start + opcode.len(), message)
                .with_help(help));
        }

        while self.cursor.at < line_end {
            let cursor = &mut self.cursor;
            match cursor.peek() {
                b'%' if self
                    .outline
                    .tables
                    .types
                    .get(source, cursor.ident_at(cursor.at + 1)?.key(source).as_bytes())
                    .is_some() =>
                {
                    cursor.ident()?;
                }
                b'%' | b'@' if !self.targets.is_empty() => return Err(cursor.expected("a label")),
                b'%' | b'@' => self.operand(Type::UNKNOWN)?,
                b'"' => drop(cursor.string()?),
                b'l' if cursor.sees("label") => self.label()?,
                byte if byte.is_ascii_graphic() => cursor.advance(cursor.peek_word().len().max(1)),
                _ => return Err(cursor.expected("an operand")),
            }
        }
        Ok((
            if self.targets.is_empty() { WRITE } else { TERMINATOR },
            if is_named { Type::UNKNOWN } else { Type::VOID },
        ))
    }
}
