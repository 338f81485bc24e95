//! Writes `.ir` text, with a type only where reading it back would otherwise infer another.

use std::fmt::Write;
use std::ops::Range;

use super::infer::tied;
use super::literal::{printable_name, quoted, write_literal};
use super::textbook::sign_of;
use crate::function::entities::Table;
use crate::function::flags::{Flags, FunctionFlags};
use crate::function::names::Spelling;
use crate::verify::verify_function;
use crate::{Block, Const, Error, ErrorKind, Function, Inst, Names, Op, Type, Value};

/// Prints one function, or parts of it.
#[derive(Debug)]
#[doc(hidden)]
pub struct Printer<'a> {
    func: &'a Function<'a>,
    names: Names,
    is_for_report: bool,
    marks_names: bool,
}

impl<'a> Printer<'a> {
    /// A printer for reports, which shows foreign instructions as best it can.
    pub fn new(func: &'a Function) -> Self {
        Self { func, names: Names::new(func), is_for_report: true, marks_names: false }
    }

    /// Starts, divides and ends each name that a [`marking`](Self::marking) printer writes.
    pub const MARK: char = '\0';

    /// A printer that writes each name as `␀v7␀x␀`, or `␀b2␀exit␀`, with its value's or block's id.
    pub fn marking(func: &'a Function) -> Self {
        Self { marks_names: true, ..Self::new(func) }
    }

    /// A printer whose output reads back, or the reason that there can be none.
    pub fn checked(func: &'a Function) -> Result<Self, Error> {
        func.require_native("`.ir`")?;
        Ok(Self { is_for_report: false, ..Self::new(func) })
    }

    pub fn names(&self) -> &Names {
        &self.names
    }

    pub fn function(&self, out: &mut String) {
        let func = self.func;
        let mut typed = func.value_table(false);
        let _ = write!(out, "func @{}(", quoted(func.name()));
        for (index, &param) in func.params().iter().enumerate() {
            out.push_str(if index == 0 { "" } else { ", " });
            self.write_value(out, param);
            let _ = write!(out, ": {}", func.ty(param));
            typed[param] = true;
        }
        out.push(')');
        if func.result_type() != Type::VOID {
            let _ = write!(out, " -> {}", func.result_type());
        }
        out.push_str(" {\n");
        for (index, &block) in func.blocks().iter().enumerate() {
            self.write_label(out, block);
            out.push_str(":\n");
            let next = func.blocks().get(index + 1).copied();
            for &inst in func.insts(block) {
                // In `.ir`, unlike Bril, a function with a result may not run off its end.
                let is_implied = func.falls_through(inst, next) && func.op(inst) != Op::Unreachable;
                if !is_implied && !func.op(inst).is_debug() {
                    out.push_str("  ");
                    self.write_inst(out, inst, Some(&mut typed));
                    out.push('\n');
                }
            }
        }
        out.push_str("}\n");
    }

    /// One instruction, without types.
    pub fn inst(&self, inst: Inst) -> String {
        let mut out = String::new();
        self.write_inst(&mut out, inst, None);
        out
    }

    /// Whether the function is as it was read from code in a book's notation.
    fn is_as_typed(&self) -> bool {
        let since = FunctionFlags::SSA | FunctionFlags::WAS_DESTRUCTED;
        self.func.flags.contains(FunctionFlags::AS_TYPED) && !self.func.flags.intersects(since)
    }

    /// The statements of `block` that were written: the indices of each one's instructions, and its text.
    pub fn statements(&self, block: Block) -> impl Iterator<Item = (Range<usize>, String)> {
        let (func, is_as_typed, mut end) = (self.func, self.is_as_typed(), 0);
        let together =
            move |&a: &Inst, &b: &Inst| is_as_typed && func[a].position == func[b].position;
        func.insts(block).chunk_by(together).filter_map(move |insts| {
            let first = insts[0];
            end += insts.len();
            let is_written =
                !func[first].flags.contains(Flags::IMPLICIT) && !func.op(first).is_debug();
            let text = || match is_as_typed {
                true => first_statement(&func.source()[func[first].position as usize..]),
                false => self.inst(first),
            };
            is_written.then(|| (end - insts.len()..end, text()))
        })
    }

    /// Whether `value` only holds a part of a statement that is shown as it was typed.
    pub fn is_temporary(&self, value: Value) -> bool {
        self.is_as_typed()
            && !self.func.is_const(value)
            && self.func[value].name.spelling == Spelling::Invented
    }

    /// The name of `value`. Only people are shown LLVM's `%`.
    pub fn variable(&self, value: Value, is_for_people: bool) -> String {
        let has_sigil = is_for_people && self.func.has_machine_semantics();
        if has_sigil { self.operand(value) } else { self.names.value(value).to_owned() }
    }

    /// `op` on `args`. Only people are shown a book's notation, and the `%` of a name that is no number.
    pub fn expression(&self, op: Op, args: &[Value], is_for_people: bool) -> String {
        let operand = |&arg: &Value| match self.operand(arg) {
            text if is_for_people
                || text.trim_start_matches('%').starts_with(|c: char| c.is_ascii_digit()) =>
            {
                text
            }
            text => text.trim_start_matches('%').to_owned(),
        };
        let operands: Vec<_> = args.iter().map(operand).collect();
        match sign_of(op).filter(|_| is_for_people && self.is_as_typed()) {
            Some(sign) => operands.join(&format!(" {sign} ")),
            None => format!("{} {}", op.name(), operands.join(", ")),
        }
    }

    /// The name of a block.
    pub fn label(&self, block: Block) -> String {
        let mut out = String::new();
        self.write_label(&mut out, block);
        out
    }

    /// A name or a literal.
    pub fn operand(&self, value: Value) -> String {
        let mut out = String::new();
        self.write_value(&mut out, value);
        out
    }

    fn write_inst(&self, out: &mut String, inst: Inst, typed: Option<&mut Table<Value, bool>>) {
        let with_types = typed.is_some();
        if let Some(result) = self.func.result(inst) {
            self.write_value(out, result);
            if let Some(typed) = typed {
                if !self.result_is_inferred(inst, result, typed) {
                    let _ = write!(out, ": {}", self.func.ty(result));
                }
                typed[result] = true;
            }
            out.push_str(" = ");
        }
        self.write_operation(out, inst, with_types);
    }

    fn write_operation(&self, out: &mut String, inst: Inst, with_types: bool) {
        let func = self.func;
        let (op, args, targets) = (func.op(inst), func.args(inst), func.targets(inst));
        let operand = |out: &mut String, before: &str, index: usize| {
            out.push_str(before);
            self.write_value(out, args[index]);
            if with_types && !self.operand_is_inferred(inst, index) {
                let _ = write!(out, ":{}", func.ty(args[index]));
            }
        };
        let label = |out: &mut String, before: &str, index: usize| {
            out.push_str(before);
            self.write_label(out, targets[index]);
        };
        if let [pieces @ .., last] = func.template(inst)
            && !with_types
            && !matches!(op, Op::Copy | Op::Store)
        {
            let foreign =
                |piece| func.text(piece).chars().map(|c| if c.is_control() { ' ' } else { c });
            out.push_str(if matches!(op, Op::Address(_)) { "getelementptr " } else { "" });
            for (index, &piece) in pieces.iter().enumerate() {
                out.extend(foreign(piece));
                if index < args.len() {
                    operand(out, "", index)
                } else {
                    label(out, "", index - args.len())
                }
            }
            return out.extend(foreign(*last));
        }
        if !matches!(op, Op::Copy) {
            out.push_str(op.name());
        }
        if let Op::Slot(ty) | Op::Address(ty) = op {
            let _ =
                write!(out, " {}{}", func.type_name(ty), if args.is_empty() { "" } else { "," });
        }
        match op {
            Op::Copy => operand(out, "", 0),
            Op::Phi => (0..args.len()).for_each(|index| {
                label(out, if index == 0 { " [" } else { ", [" }, index);
                operand(out, ": ", index);
                out.push(']');
            }),
            Op::Call { .. } => {
                operand(out, " ", 0);
                out.push('(');
                (1..args.len())
                    .for_each(|index| operand(out, if index == 1 { "" } else { ", " }, index));
                out.push(')');
            }
            Op::Switch => {
                operand(out, " ", 0);
                label(out, ", ", 0);
                out.push_str(" [");
                for index in 1..args.len() {
                    operand(out, if index == 1 { "" } else { ", " }, index);
                    label(out, ": ", index);
                }
                out.push(']');
            }
            _ => {
                let before = |index| if index == 0 { " " } else { ", " };
                (0..args.len()).for_each(|index| operand(out, before(index), index));
                (0..targets.len()).for_each(|index| label(out, before(args.len() + index), index));
            }
        }
    }

    fn write_value(&self, out: &mut String, value: Value) {
        match self.func.constant(value) {
            Some(constant) => write_literal(out, self.func, self.func.ty(value), constant),
            None => self.write_name(out, ('v', value.as_u32()), self.names.value(value)),
        }
    }

    fn write_label(&self, out: &mut String, block: Block) {
        self.write_name(out, ('b', block.as_u32()), self.names.block(block));
    }

    fn write_name(&self, out: &mut String, (kind, id): (char, u32), name: &str) {
        if self.marks_names {
            let _ = write!(out, "{0}{kind}{id}{0}", Self::MARK);
        }
        out.push_str(&if self.is_for_report {
            printable_name(self.func, name)
        } else {
            quoted(name)
        });
        out.extend(self.marks_names.then_some(Self::MARK));
    }

    /// Whether `value` is a literal that has its type when nothing constrains it.
    fn has_default_type(&self, value: Value) -> bool {
        match (self.func.constant(value), self.func.ty(value)) {
            (Some(Const::Bits(_)), ty) => {
                matches!(ty, Type::I64 | Type::F64 | Type::BOOL | Type::CHAR)
            }
            (Some(Const::Undef | Const::Arbitrary), ty) => ty == Type::I64,
            (constant, ty) => constant.is_some() && ty == Type::PTR,
        }
    }

    fn result_is_inferred(&self, inst: Inst, result: Value, typed: &Table<Value, bool>) -> bool {
        let (op, args, ty) = (self.func.op(inst), self.func.args(inst), self.func.ty(result));
        match op {
            Op::Load | Op::Cast(_) => false,
            Op::Compare(_) | Op::FloatCompare(_) | Op::Call { .. } => true,
            Op::Alloc => ty == Type::PTR,
            _ => {
                let settles = |&arg: &Value| typed[arg] || self.has_default_type(arg);
                ty == Type::I64 || typed[result] || args[tied(op, args.len()).0].iter().any(settles)
            }
        }
    }

    fn operand_is_inferred(&self, inst: Inst, index: usize) -> bool {
        let (func, op, args) = (self.func, self.func.op(inst), self.func.args(inst));
        let (tied, result_is_tied) = tied(op, args.len());
        !func.is_const(args[index])
            || self.has_default_type(args[index])
            || match op {
                Op::Call { .. } | Op::Return | Op::Branch | Op::Select => true,
                Op::Store => index == 1 && func.ty(args[0]).pointee().is_some(),
                _ => {
                    tied.contains(&index)
                        && (result_is_tied
                            || index > 0
                            || op != Op::Switch && !func.is_const(args[1]))
                }
            }
    }
}

/// The statement that `text` starts with, in single spaces.
fn first_statement(text: &str) -> String {
    let (mut quote, mut is_escaped) = (None, false);
    let ends = |c: char| {
        match (c, quote) {
            _ if std::mem::take(&mut is_escaped) => {}
            ('\\', Some(_)) => is_escaped = true,
            ('"' | '\'', None) => quote = Some(c),
            _ if quote == Some(c) => quote = None,
            _ => return c == '\n' || quote.is_none() && matches!(c, ';' | '#' | '}'),
        }
        false
    };
    let words = text[..text.find(ends).unwrap_or(text.len())]
        .split(|c: char| c.is_whitespace() || c.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The function as `.ir`. What only LLVM IR can express is shown in LLVM's words, and does not read back.
impl std::fmt::Display for Function<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut text = String::new();
        Printer::new(self).function(&mut text);
        f.write_str(&text)
    }
}

#[doc(hidden)]
impl Function<'_> {
    /// Whether the terminator `inst` can be left out when `next` is the block after its own.
    pub fn falls_through(&self, inst: Inst, next: Option<Block>) -> bool {
        self[inst].flags.contains(Flags::IMPLICIT) && self.targets(inst).first() == next.as_ref()
    }

    /// Refuses a function that has anything in it that only LLVM can express.
    pub fn require_native(&self, format: &str) -> Result<(), Error> {
        if !self.has_machine_semantics() {
            return Ok(());
        }
        let is_plain = |&value: &Value| {
            let is_address =
                matches!(self.constant(value), Some(Const::Symbol { .. } | Const::Foreign(_)));
            !self.ty(value).is_foreign() && !is_address
        };
        let refuse = |inst, what: &str| {
            self.error(inst, ErrorKind::Unsupported, format!("{format} cannot express {what}"))
        };
        if !self.params.iter().all(is_plain) || self.result.is_foreign() {
            return Err(refuse(None, &format!("the signature of `@{}`", self.name())));
        }
        for inst in self.all_insts() {
            let operands = match self.op(inst) {
                Op::Debug(_) => continue,
                op if op.has_fixed_edges() => None,
                Op::Call { .. } if self.callee(inst).is_some() => Some(&self.args(inst)[1..]),
                Op::Load | Op::Store | Op::Call { .. } | Op::Slot(_) | Op::Address(_) => None,
                Op::PointerCast(_) | Op::Extract | Op::Insert | Op::Freeze => None,
                _ => self.template(inst).is_empty().then(|| self.args(inst)),
            };
            if !operands.is_some_and(|args| args.iter().chain(&self.result(inst)).all(is_plain)) {
                return Err(refuse(
                    Some(inst),
                    &format!("this `{}` instruction", self.written_name(inst)),
                ));
            }
        }
        let mut native = self.clone();
        native.flags -= FunctionFlags::MACHINE;
        verify_function(&native)
    }

    /// The first word of `inst` in its own format.
    fn written_name(&self, inst: Inst) -> &str {
        match (self.op(inst), self.template(inst).first()) {
            (
                Op::Opaque(_) | Op::Pad | Op::OpaqueTerminator { .. } | Op::Lifetime,
                Some(&piece),
            ) => self.text(piece).split_whitespace().next().unwrap_or_default(),
            (op, _) => op.name(),
        }
    }
}
