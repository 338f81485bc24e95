//! The common instructions.

use ssa_opt_ir::internal::{Flags, PointerCast};

use ssa_opt_ir::{Behaviour, BinaryOp, CastOp, Comparison, Inst, Op, Type, Value};
use ssa_opt_text::{Keywords, Text};

use super::line::Line;
use super::{Matched, alignment};
use crate::mnemonics::{binary, cast, icmp};
use crate::read::Reader;
use crate::read::calls::call_kind;
use crate::syntax::Ident;

/// The most operands of a common call, the callee among them.
const MOST_OPERANDS: usize = 10;

static COMPARISONS: Keywords<Comparison> = Keywords::new(icmp::ALL);
static BINARY_OPS: Keywords<BinaryOp> = Keywords::new(binary::ALL);
static CASTS: Keywords<CastOp> = Keywords::new(cast::ALL);

impl Reader<'_, '_> {
    #[inline]
    pub(super) fn common_load(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        line.take(b" = load ")?;
        let (flags, ty) = (volatility(line), self.common_type(line)?);
        let pointer_type = self.common_pointer_type(line)?;
        let args = [self.common_operand(line, pointer_type)?];
        let align = alignment(line)?;
        self.finish_line(
            line,
            Matched { flags, align, ..Matched::new(Op::Load, Some((name, ty)), &args) },
        )
    }

    #[inline]
    pub(super) fn common_store(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"store ")?;
        let (flags, (_, value)) = (volatility(line), self.common_typed_operand(line)?);
        let pointer_type = self.common_pointer_type(line)?;
        let args = [self.common_operand(line, pointer_type)?, value];
        let align = alignment(line)?;
        self.finish_line(line, Matched { flags, align, ..Matched::new(Op::Store, None, &args) })
    }

    #[inline]
    pub(super) fn common_slot(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        let start = line.here() + " = ".len();
        line.take(b" = alloca ")?;
        let ty = self.common_sized_type(line)?;
        let align = alignment(line)?;
        let text = line.since(start);
        let inst = self.finish_line(
            line,
            Matched {
                align,
                ..Matched::new(Op::Slot(ty), Some((name, Type::UNKNOWN_POINTER)), &[])
            },
        )?;
        self.func.set_template(inst, &[text]);
        Some(inst)
    }

    /// Reads a `getelementptr` that has one index or two.
    #[inline]
    pub(super) fn common_address(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        line.take(b" = getelementptr ")?;
        let mut flags =
            if line.eat(b"inbounds ") { Flags::INBOUNDS | Flags::NUSW } else { Flags::empty() };
        flags.set(Flags::NUW, line.eat(b"nuw "));
        let start = line.here();
        let ty = self.common_sized_type(line)?;
        let base_type = self.common_pointer_type(line)?;
        let (head, base) = (line.since(start), self.common_operand(line, base_type)?);

        let result = Some((name, if base_type == Type::PTR { base_type } else { Type::UNKNOWN }));
        let address = |args| Matched { flags, ..Matched::new(Op::Address(ty), result, args) };
        let (middle, first) = self.common_index(line)?;
        if line.peek() != Some(*b", i") {
            let args = [base, first];
            let inst = self.finish_line(line, address(&args))?;
            self.func.set_template(inst, &[head, middle, Text::EMPTY]);
            return Some(inst);
        }
        let (last, second) = self.common_index(line)?;
        let args = [base, first, second];
        let inst = self.finish_line(line, address(&args))?;
        self.func.set_template(inst, &[head, middle, last, Text::EMPTY]);
        Some(inst)
    }

    /// Reads an index such as `, i32 7`, and returns the text before it and its value.
    #[inline(always)]
    fn common_index(&mut self, line: &mut Line) -> Option<(Text, Value)> {
        let start = line.here();
        let ty = if line.eat(b", i32 ") {
            Type::I32
        } else {
            line.take(b", i64 ").map(|()| Type::I64)?
        };
        Some((line.since(start), self.common_operand(line, ty)?))
    }

    #[inline]
    pub(super) fn common_comparison(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        line.take(b" = icmp ")?;
        let op = Op::Compare(line.keyword(&COMPARISONS)?);
        let (ty, a) = self.common_typed_operand(line)?;
        line.take(b", ").filter(|()| ty.is_int() | ty.is_pointer())?;
        let b = self.common_operand(line, ty)?;
        self.finish_line(line, Matched::new(op, Some((name, Type::BOOL)), &[a, b]))
    }

    #[inline]
    pub(super) fn common_arithmetic(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        line.take(b" = ")?;
        if let Some(op) = line.keyword(&CASTS) {
            return self.common_cast(line, name, op);
        }
        let (op, mut flags) = (line.keyword(&BINARY_OPS)?, Flags::empty());
        flags.set(Flags::NUW, line.eat(b"nuw "));
        flags.set(Flags::NSW, line.eat(b"nsw "));
        flags.set(Flags::EXACT, line.eat(b"exact "));
        let (ty, a) = self.common_typed_operand(line)?;
        line.take(b", ").filter(|()| if op.is_float() { ty.is_float() } else { ty.is_int() })?;
        let args = [a, self.common_operand(line, ty)?];
        self.finish_line(
            line,
            Matched { flags, ..Matched::new(Op::Binary(op), Some((name, ty)), &args) },
        )
    }

    #[inline]
    fn common_cast(&mut self, line: &mut Line, name: Ident, op: CastOp) -> Option<Inst> {
        let (from, a) = self.common_typed_operand(line)?;
        line.take(b" to ")?;
        let to = self.common_type(line)?;
        let widens = matches!(op, CastOp::ZExt | CastOp::SExt) & (from.code() < to.code());
        let narrows = (op == CastOp::Trunc) & (from.code() > to.code());
        if !(from.is_int() & to.is_int() & (widens | narrows) | from.is_foreign()) {
            self.defer_to_verifier();
        }
        self.finish_line(line, Matched::new(Op::Cast(op), Some((name, to)), &[a]))
    }

    #[inline]
    pub(super) fn common_pointer_cast(&mut self, line: &mut Line) -> Option<Inst> {
        let name = result_name(line)?;
        let start = line.here() + " = ".len();
        line.take(b" = ptrtoint ptr ")?;
        let (head, pointer) = (line.since(start), self.common_operand(line, Type::PTR)?);
        let start = line.here();
        line.take(b" to i64")?;
        let tail = line.since(start);
        let inst = self.finish_line(
            line,
            Matched::new(Op::PointerCast(PointerCast::ToInt), Some((name, Type::I64)), &[pointer]),
        )?;
        self.func.set_template(inst, &[head, tail]);
        Some(inst)
    }

    #[inline]
    pub(super) fn common_jump(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"br ")?;
        let targets = &[self.common_target(line)?];
        self.finish_line(line, Matched { targets, ..Matched::new(Op::Jump, None, &[]) })
    }

    #[inline]
    pub(super) fn common_unreachable(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"unreachable")?;
        self.finish_line(line, Matched::new(Op::Unreachable, None, &[]))
    }

    #[inline]
    pub(super) fn common_branch(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"br i1 ")?;
        let condition = self.common_operand(line, Type::BOOL)?;
        line.take(b", ")?;
        let yes = self.common_target(line)?;
        line.take(b", ")?;
        let targets = &[yes, self.common_target(line)?];
        self.finish_line(line, Matched { targets, ..Matched::new(Op::Branch, None, &[condition]) })
    }

    /// Reads a `switch`, which has several lines, and returns where the next line starts.
    #[inline(never)]
    pub(super) fn common_switch(&mut self, start: usize) -> Option<usize> {
        let (mut args, mut targets) = (Vec::new(), Vec::new());
        let mut line = Line::new(self.outline.source, start)?;
        line.take(b"switch ")?;
        loop {
            args.push(self.common_typed_operand(&mut line)?.1);
            line.take(b", ")?;
            targets.push(self.common_target(&mut line)?);
            (args.len() > 1 || line.eat(b" [")).then_some(())?;
            line = Line::new(self.outline.source, line.here())?;
            if !line.eat(b"\n    ") {
                break;
            }
        }
        line.take(b"\n  ]")?;
        // Whether the cases fit, and differ, is left to the verifier.
        self.defer_to_verifier();
        let inst = self.finish_line(
            &mut line,
            Matched { targets: &targets, ..Matched::new(Op::Switch, None, &args) },
        )?;
        self.func[inst].position = start as u32;
        Some(line.here())
    }

    #[inline]
    pub(super) fn common_return(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"ret ")?;
        let (ty, value) = match line.eat(b"void") {
            true => (Type::VOID, None),
            false => self.common_typed_operand(line).map(|(ty, value)| (ty, Some(value)))?,
        };
        (ty == self.func.result_type()).then_some(())?;
        self.finish_line(line, Matched::new(Op::Return, None, value.as_slice()))
    }

    /// Reads a plain call. Debug intrinsics, coroutine intrinsics, tail calls and calls that may
    /// return twice are left to the full grammar.
    #[inline(always)]
    pub(super) fn common_call(&mut self, line: &mut Line) -> Option<Inst> {
        let mut name = None;
        if line.byte() == b'%' {
            name = Some(result_name(line)?);
            line.take(b" = ")?;
        }
        let start = line.here();
        line.take(b"call ")?;
        skip_extension(line);
        let result = match name {
            Some(name) => Some((name, self.common_type(line)?)),
            None => line.take(b"void").map(|()| None)?,
        };
        line.take(b" ")?;
        self.skip_variadic_type(line)?;

        let mut pieces = [line.since(start); MOST_OPERANDS + 1];
        let spelled_callee = &self.outline.source.as_bytes()[line.here()..];
        let is_marker = line.peek() == Some(*b"@llvm.lifetime.");
        let (callee, mut attributes) = if line.byte() == b'%' {
            (self.common_operand(line, Type::UNKNOWN_POINTER)?, Behaviour::empty())
        } else {
            (!may_be_special(*line)).then_some(())?;
            self.common_global(line).map(|(value, symbol)| (value, symbol.behaviour))?
        };
        let (mut args, mut count, mut start) = ([callee; MOST_OPERANDS], 1, line.here());
        line.take(b"(")?;
        while !line.eat(b")") {
            (count == 1 || line.eat(b", ")).then_some(())?;
            let ty = self.common_type(line)?;
            line.take(b" ")?;
            line.eat(b"noundef ");
            skip_extension(line);
            if line.eat(b"align ") {
                line.number().and_then(|_| line.take(b" "))?;
            }
            pieces[count] = line.since(start);
            *args.get_mut(count)? = self.common_operand(line, ty)?;
            (count, start) = (count + 1, line.here());
        }
        if line.eat(b" #") {
            attributes |= self.outline.tables.attribute_groups.get(line.number()?)?.behaviour;
        }
        pieces[count] = line.since(start);

        let is_special = attributes.contains(Behaviour::RETURNS_TWICE)
            || may_go_on(*line)
            || is_marker && result.is_some();
        let op = (!is_special).then(|| {
            if is_marker {
                Op::Lifetime
            } else {
                Op::call(attributes, call_kind(spelled_callee, count - 1))
            }
        })?;
        let inst = self.finish_line(line, Matched::new(op, result, &args[..count]))?;
        self.func.set_template(inst, &pieces[..=count]);
        Some(inst)
    }

    /// Steps over the `(ptr, ...) ` of a variadic call, if it is there.
    #[inline]
    fn skip_variadic_type(&mut self, line: &mut Line) -> Option<()> {
        if line.eat(b"(") {
            while !line.eat(b"...) ") {
                self.common_type(line)?;
                line.take(b", ")?;
            }
        }
        Some(())
    }
}

/// Whether the callee here may be one of the intrinsics that the full grammar looks out for.
#[inline]
fn may_be_special(mut line: Line) -> bool {
    line.eat(b"@llvm.")
        && matches!(
            line.peek(),
            Some([b'e', _] | [b'd', b'b'] | [b'c', b'o'] | [b'l', b'o'] | [b'g', b'c']) | None
        )
}

/// Whether the line after a call may hold more of its attributes.
#[inline(always)]
fn may_go_on(mut line: Line) -> bool {
    line.eat(b"\n  ")
        && !matches!(line.byte(), b'%' | b' ')
        && !line.peek().is_some_and(|word| {
            matches!(&word, b"stor" | b"br l" | b"br i" | b"call" | b"ret " | b"swit" | b"unre")
        })
}

#[inline]
fn skip_extension(line: &mut Line) {
    let _ = line.eat(b"zeroext ") || line.eat(b"signext ");
}

/// Reads the name of a result, such as `%7`.
#[inline(always)]
fn result_name(line: &mut Line) -> Option<Ident> {
    line.take(b"%")?;
    line.name()
}

#[inline]
fn volatility(line: &mut Line) -> Flags {
    let is_volatile = line.byte() == b'v' && line.eat(b"volatile ");
    if is_volatile { Flags::VOLATILE } else { Flags::empty() }
}
