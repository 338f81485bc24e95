//! The common instructions.

use ssa_opt_ir::internal::{Effect, Flags, Text};
use ssa_opt_ir::{BinaryOp, CastOp, Inst, Op, Type, Value};

use super::Matched;
use super::line::Line;
use crate::mnemonics::{binary, cast, icmp};
use crate::outline::Attributes;
use crate::read::Reader;
use crate::syntax::Ident;

/// The most operands of a common call, the callee among them.
const MOST_OPERANDS: usize = 10;

impl<'s> Reader<'_, 's> {
    #[inline(always)]
    pub(super) fn common_instruction(&mut self, line: &mut Line<'s>) -> Option<Inst> {
        let mut result = None;
        if line.eat(b"%") {
            let name = line.numbered_name()?;
            line.take(b" = ")?;
            match line.peek()? {
                word if word == *b"load" => return self.common_load(line, name),
                word if word == *b"gete" => return self.common_address(line, name),
                word if word == *b"icmp" => return self.common_comparison(line, name),
                word if word == *b"allo" => return self.common_slot(line, name),
                word if word == *b"call" => result = Some(name),
                word if word == *b"ptrt" => return self.common_pointer_cast(line, name),
                _ => return self.common_arithmetic(line, name),
            }
        }
        match line.peek()? {
            [b'b'] => self.common_branch(line),
            [b's'] if line.eat(b"store ") => self.common_store(line),
            [b's'] => self.common_switch(line.start).map(|(inst, last)| {
                *line = last;
                inst
            }),
            [b'r'] => self.common_return(line),
            [b'u'] if line.eat(b"unreachable") => {
                self.finish_line(line, Matched::new(Op::Unreachable, None, &[]))
            }
            _ => self.common_call(line, result),
        }
    }

    #[inline(always)]
    fn common_load(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        line.take(b"load ")?;
        let ty = line.ty()?;
        line.take(b", ptr ")?;
        let pointer = self.common_operand(line, Type::PTR)?;
        self.finish_line(line, Matched::new(Op::Load, Some((name, ty)), &[pointer]))
    }

    #[inline(always)]
    fn common_store(&mut self, line: &mut Line) -> Option<Inst> {
        let (_, value) = self.common_typed_operand(line)?;
        line.take(b", ptr ")?;
        let pointer = self.common_operand(line, Type::PTR)?;
        self.finish_line(line, Matched::new(Op::Store, None, &[pointer, value]))
    }

    #[inline(always)]
    fn common_slot(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        let start = line.here();
        line.take(b"alloca ")?;
        let ty = match line.peek()? {
            [b'%' | b'['] => {
                let spelled = line.here();
                self.skip_common_type(line)?;
                line.peek().filter(|next| next == b", align")?;
                self.func.intern_type(line.since(spelled), false)
            }
            _ => line.ty()?,
        };
        let text = line.since(start);
        let inst = self.finish_line(
            line,
            Matched::new(Op::Slot(ty), Some((name, Type::UNKNOWN_POINTER)), &[]),
        )?;
        self.func.set_template(inst, &[text]);
        Some(inst)
    }

    /// With one index or two.
    #[inline(always)]
    fn common_address(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        line.take(b"getelementptr ")?;
        let mut flags =
            if line.eat(b"inbounds ") { Flags::INBOUNDS | Flags::NUSW } else { Flags::empty() };
        flags.set(Flags::NUW, line.eat(b"nuw "));
        let start = line.here();
        self.skip_common_type(line)?;
        line.take(b", ptr ")?;
        let (head, base) = (line.since(start), self.common_operand(line, Type::PTR)?);

        let address =
            |args| Matched { flags, ..Matched::new(Op::Address, Some((name, Type::PTR)), args) };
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

    /// `, i32 7`: the text before the index, and its value.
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

    #[inline(always)]
    fn common_comparison(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        line.take(b"icmp ")?;
        let op = Op::Compare(icmp::parse(self.spelled(line.word()?)?)?);
        line.take(b" ")?;
        let (ty, a) = self.common_typed_operand(line)?;
        line.take(b", ").filter(|()| !ty.is_float())?;
        let b = self.common_operand(line, ty)?;
        self.finish_line(line, Matched::new(op, Some((name, Type::BOOL)), &[a, b]))
    }

    /// On integers.
    #[inline(always)]
    fn common_arithmetic(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        let (opcode, mut flags) = (self.spelled(line.word()?)?, Flags::empty());
        line.take(b" ")?;
        flags.set(Flags::NUW, line.eat(b"nuw "));
        flags.set(Flags::NSW, line.eat(b"nsw "));
        flags.set(Flags::EXACT, line.eat(b"exact "));
        let (ty, a) = self.common_typed_operand(line).filter(|(ty, _)| ty.is_int())?;
        if line.eat(b" to ") {
            let (op, to) = (cast::parse(opcode)?, line.ty().filter(|to| to.is_int())?);
            let fits = match op {
                CastOp::ZExt | CastOp::SExt => ty.bits() < to.bits(),
                _ => op == CastOp::Trunc && ty.bits() > to.bits(),
            };
            fits.then_some(())?;
            return self.finish_line(
                line,
                Matched { flags, ..Matched::new(Op::Cast(op), Some((name, to)), &[a]) },
            );
        }
        let op = binary::parse(opcode).filter(|&op| !BinaryOp::is_float(op))?;
        line.take(b", ")?;
        let b = self.common_operand(line, ty)?;
        self.finish_line(
            line,
            Matched { flags, ..Matched::new(Op::Binary(op), Some((name, ty)), &[a, b]) },
        )
    }

    #[inline(always)]
    fn common_pointer_cast(&mut self, line: &mut Line, name: Ident) -> Option<Inst> {
        let start = line.here();
        line.take(b"ptrtoint ptr ")?;
        let (head, pointer) = (line.since(start), self.common_operand(line, Type::PTR)?);
        let start = line.here();
        line.take(b" to i64")?;
        let tail = line.since(start);
        let inst = self.finish_line(
            line,
            Matched::new(Op::Opaque(Effect::Pure), Some((name, Type::I64)), &[pointer]),
        )?;
        self.func.set_template(inst, &[head, tail]);
        Some(inst)
    }

    #[inline(always)]
    fn common_branch(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"br ")?;
        if !line.eat(b"i1 ") {
            let targets = &[self.common_target(line)?];
            return self
                .finish_line(line, Matched { targets, ..Matched::new(Op::Jump, None, &[]) });
        }
        let condition = self.common_operand(line, Type::BOOL)?;
        line.take(b", ")?;
        let yes = self.common_target(line)?;
        line.take(b", ")?;
        let targets = &[yes, self.common_target(line)?];
        self.finish_line(line, Matched { targets, ..Matched::new(Op::Branch, None, &[condition]) })
    }

    /// Returns its last line too.
    #[inline(never)]
    fn common_switch(&mut self, start: usize) -> Option<(Inst, Line<'s>)> {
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
        self.doubt();
        let inst = self.finish_line(
            &mut line,
            Matched { targets: &targets, ..Matched::new(Op::Switch, None, &args) },
        )?;
        self.func[inst].position = start as u32;
        Some((inst, line))
    }

    #[inline(always)]
    fn common_return(&mut self, line: &mut Line) -> Option<Inst> {
        line.take(b"ret ")?;
        let (ty, value) = match line.eat(b"void") {
            true => (Type::VOID, None),
            false => self.common_typed_operand(line).map(|(ty, value)| (ty, Some(value)))?,
        };
        (ty == self.func.result_type()).then_some(())?;
        self.finish_line(line, Matched::new(Op::Return, None, value.as_slice()))
    }

    /// Not of a debug note, nor of anything that may return twice or must be a tail call.
    #[inline(always)]
    fn common_call(&mut self, line: &mut Line, name: Option<Ident>) -> Option<Inst> {
        let start = line.here();
        line.take(b"call ")?;
        skip_extension(line);
        let result = match name {
            Some(name) => Some((name, line.ty()?)),
            None => line.take(b"void").map(|()| None)?,
        };
        line.take(b" ")?;
        skip_variadic_type(line)?;

        let mut pieces = [line.since(start); MOST_OPERANDS + 1];
        let is_marker = line.peek() == Some(*b"@llvm.lifetime.");
        let (callee, mut attributes) = if line.eat(b"%") {
            let pointer = self.numbered_value(line.number()?);
            (pointer.filter(|&pointer| self.func.ty(pointer).is_pointer())?, Attributes::empty())
        } else {
            (!line.eat(b"@llvm.dbg") && !line.eat(b"@llvm.e")).then_some(())?;
            self.common_global(line).map(|(value, symbol)| (value, symbol.attributes))?
        };
        let (mut args, mut count, mut start) = ([callee; MOST_OPERANDS], 1, line.here());
        line.take(b"(")?;
        while !line.eat(b")") {
            (count == 1 || line.eat(b", ")).then_some(())?;
            let ty = line.ty()?;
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
            attributes |= self.outline.attribute_groups.get(line.number()?)?;
        }
        pieces[count] = line.since(start);

        let is_special = attributes.contains(Attributes::RETURNS_TWICE)
            || self.attributes.contains(Attributes::COROUTINE)
            || is_marker && result.is_some();
        let op = (!is_special)
            .then(|| if is_marker { Op::Lifetime } else { Op::call(attributes.effect()) })?;
        let inst = self.finish_line(line, Matched::new(op, result, &args[..count]))?;
        self.func.set_template(inst, &pieces[..=count]);
        Some(inst)
    }
}

#[inline(always)]
fn skip_extension(line: &mut Line) {
    let _ = line.eat(b"zeroext ") || line.eat(b"signext ");
}

/// `(ptr, ...) `, if it is there.
#[inline(always)]
fn skip_variadic_type(line: &mut Line) -> Option<()> {
    if line.eat(b"(") {
        while !line.eat(b"...) ") {
            line.ty()?;
            line.take(b", ")?;
        }
    }
    Some(())
}
