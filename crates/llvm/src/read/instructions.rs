//! The instructions that the IR has operations for.

use ssa_opt_ir::internal::{Flags, FunctionFlags};
use ssa_opt_ir::{Const, Effect, Error, ErrorKind, Op, Type, UnaryOp};

use super::Reader;
use crate::mnemonics::{binary, cast, fcmp, icmp};

/// An operation, and the type of its result.
pub(super) type Parsed = Result<(Op, Type), Error>;

/// The opcodes that [`Reader::operation`] names itself.
pub(super) const OPCODES: &[&str] = &[
    "load",
    "store",
    "br",
    "getelementptr",
    "icmp",
    "fcmp",
    "alloca",
    "call",
    "invoke",
    "callbr",
    "ret",
    "phi",
    "select",
    "switch",
    "fneg",
    "unreachable",
    "extractvalue",
    "insertvalue",
];

impl Reader<'_, '_> {
    /// Reads from `opcode`, which is at the cursor, up to the annotations.
    pub(super) fn operation(&mut self, opcode: &str, is_named: bool) -> Parsed {
        let start = self.cursor.at;
        if opcode.is_empty() {
            return Err(self.cursor.expected("an instruction"));
        }
        self.cursor.advance(opcode.len());
        match opcode {
            "load" => self.load(start),
            "br" => self.branch(),
            "store" => self.store(start),
            "getelementptr" => self.address(),
            "icmp" | "fcmp" => self.compare(start, opcode),
            "alloca" => self.alloca(start),
            "call" | "tail" | "musttail" | "notail" | "invoke" | "callbr" => {
                self.call(start, opcode)
            }
            "ret" => self.ret(),
            "phi" => self.phi(start),
            "select" => self.select(),
            "extractvalue" => self.part_of_aggregate(Op::Extract),
            "insertvalue" => self.part_of_aggregate(Op::Insert),
            "switch" => self.switch(),
            "unreachable" => Ok((Op::Unreachable, Type::VOID)),
            "fneg" => {
                self.take_flags();
                Ok((Op::Unary(UnaryOp::FNeg), self.typed_operand()?))
            }
            _ if let Some(op) = cast::parse(opcode) => {
                self.take_flags();
                self.typed_operand()?;
                self.cursor.expect_word("to")?;
                Ok((Op::Cast(op), self.value_type()?))
            }
            _ if let Some(op) = binary::parse(opcode) => {
                self.take_flags();
                Ok((Op::Binary(op), self.two_operands()?))
            }
            _ => self.opaque(start, opcode, is_named),
        }
    }

    /// Reads `type a, b`, and returns the type.
    fn two_operands(&mut self) -> Result<Type, Error> {
        let ty = self.typed_operand()?;
        self.cursor.expect(b',')?;
        self.operand(ty)?;
        Ok(ty)
    }

    /// Reads `[atomic] [volatile]`. An atomic access keeps its text, which holds its ordering.
    fn access_kind(&mut self, start: usize) {
        if matches!(self.cursor.peek(), b'a' | b'v') {
            if self.cursor.eat_word("atomic") {
                self.flags |= Flags::ATOMIC;
                self.start_template(start);
            }
            self.take_flags();
        }
    }

    fn load(&mut self, start: usize) -> Parsed {
        self.access_kind(start);
        let ty = self.value_type()?;
        self.cursor.expect(b',')?;
        self.typed_operand()?;
        if self.flags.contains(Flags::ATOMIC) {
            self.orderings()?;
        }
        Ok((Op::Load, ty))
    }

    fn store(&mut self, start: usize) -> Parsed {
        self.access_kind(start);
        self.typed_operand()?;
        self.cursor.expect(b',')?;
        self.typed_operand()?;
        self.args.swap(0, 1);
        if self.flags.contains(Flags::ATOMIC) {
            self.orderings()?;
        }
        Ok((Op::Store, Type::VOID))
    }

    fn alloca(&mut self, start: usize) -> Parsed {
        self.start_template(start);
        self.flags.set(Flags::ANCHORED, self.cursor.eat_word("inalloca"));
        if self.cursor.eat_word("swifterror") {
            self.func.flags |= FunctionFlags::FIXED_ENTRY;
        }
        let ty = self.value_type()?;
        if self.cursor.peek() == b',' && !self.at_annotations() {
            self.cursor.advance(1);
            self.typed_operand()?;
        }
        self.placement()?;
        Ok((Op::Slot(ty), Type::UNKNOWN_POINTER))
    }

    /// Reads `extractvalue` or `insertvalue`. The indices become operands, like those of a vector's
    /// elements.
    fn part_of_aggregate(&mut self, op: Op) -> Parsed {
        let whole = self.typed_operand()?;
        if op == Op::Insert {
            self.cursor.expect(b',')?;
            self.typed_operand()?;
        }
        while self.cursor.peek() == b',' && !self.at_annotations() {
            self.cursor.advance(1);
            let index: u32 =
                self.cursor.peek_word().parse().map_err(|_| self.cursor.expected("an index"))?;
            self.cursor.word("an index")?;
            self.args.push(self.func.intern(Type::I32, Const::Bits(index.into())));
        }
        Ok((op, if op == Op::Insert { whole } else { Type::UNKNOWN }))
    }

    /// Reads `getelementptr`. The template starts after the poison flags, which change when two
    /// addresses are merged.
    fn address(&mut self) -> Parsed {
        self.take_flags();
        self.start_template(self.cursor.at);
        let spelled = self.cursor.ty()?;
        let ty = self.intern_type(spelled);
        self.cursor.expect(b',')?;
        let mut is_plain = self.typed_operand()? == Type::PTR;
        while self.cursor.peek() == b',' && !self.at_annotations() {
            self.cursor.advance(1);
            is_plain &= self.typed_operand()?.is_int();
        }
        Ok((Op::Address(ty), if is_plain { Type::PTR } else { Type::UNKNOWN }))
    }

    fn compare(&mut self, start: usize, opcode: &str) -> Parsed {
        if opcode == "fcmp" || self.cursor.sees("samesign") {
            self.take_flags();
        }
        let predicate = self.cursor.peek_word();
        let op = match (opcode, predicate) {
            ("icmp", _) => icmp::parse(predicate).map(Op::Compare),
            (_, "true" | "false") => {
                self.start_template(start);
                Some(Op::Opaque(Effect::Pure))
            }
            _ => fcmp::parse(predicate).map(Op::FloatCompare),
        };
        let op = op.ok_or_else(|| self.cursor.expected(&format!("a predicate of `{opcode}`")))?;
        self.cursor.advance(predicate.len());
        let ty = self.two_operands()?;
        let is_vector =
            self.func.context().type_spelling(ty).is_some_and(|text| text.starts_with(['<', '%']));
        Ok((op, if is_vector && !ty.is_pointer() { Type::UNKNOWN } else { Type::BOOL }))
    }

    fn select(&mut self) -> Parsed {
        self.take_flags();
        self.typed_operand()?;
        self.cursor.expect(b',')?;
        let ty = self.typed_operand()?;
        self.cursor.expect(b',')?;
        self.typed_operand()?;
        Ok((Op::Select, ty))
    }

    fn phi(&mut self, start: usize) -> Parsed {
        self.take_flags();
        let ty = self.value_type()?;
        while self.cursor.eat(b'[') {
            self.operand(ty)?;
            self.cursor.expect(b',')?;
            self.bare_label()?;
            self.cursor.expect(b']')?;
            if self.cursor.peek() == b',' && !self.at_annotations() {
                self.cursor.advance(1);
            }
        }
        self.merge_repeated_edges(start)?;
        Ok((Op::Phi, ty))
    }

    /// LLVM lists an operand for each edge; the IR lists one for each predecessor.
    fn merge_repeated_edges(&mut self, start: usize) -> Result<(), Error> {
        if matches!(self.targets[..], [a, b] if a != b) {
            return Ok(());
        }
        let mut first = hashbrown::HashMap::with_capacity(self.targets.len());
        let mut kept = 0;
        for index in 0..self.targets.len() {
            let (pred, value) = (self.targets[index], self.args[index]);
            match first.insert(pred, value) {
                None => {
                    (self.targets[kept], self.args[kept]) = (pred, value);
                    kept += 1;
                }
                Some(earlier) if earlier == value => {}
                Some(_) => {
                    let message = format!(
                        "the phi has two values for `%{}`",
                        self.func.display(self.func[pred].name)
                    );
                    return Err(self.cursor.error(
                        ErrorKind::Structure,
                        start,
                        self.cursor.end,
                        message,
                    ));
                }
            }
        }
        self.targets.truncate(kept);
        self.args.truncate(kept);
        Ok(())
    }

    fn branch(&mut self) -> Parsed {
        if self.cursor.eat_word("label") {
            self.bare_label()?;
            return Ok((Op::Jump, Type::VOID));
        }
        self.typed_operand()?;
        for _ in 0..2 {
            self.cursor.expect(b',')?;
            self.label()?;
        }
        Ok((Op::Branch, Type::VOID))
    }

    fn switch(&mut self) -> Parsed {
        self.labelled_operand()?;
        self.cursor.expect(b'[')?;
        while !self.cursor.eat(b']') {
            self.labelled_operand()?;
        }
        Ok((Op::Switch, Type::VOID))
    }

    /// Reads `type value, label %name`.
    fn labelled_operand(&mut self) -> Result<(), Error> {
        self.typed_operand()?;
        self.cursor.expect(b',')?;
        self.label()
    }

    fn ret(&mut self) -> Parsed {
        let spelled = self.cursor.ty()?;
        if spelled.ty != Type::VOID {
            let ty = self.intern_type(spelled);
            self.operand(ty)?;
        }
        Ok((Op::Return, Type::VOID))
    }
}
