//! Reads three-address code as books print it: `L1: if i > n goto L2`, `(3) s := s + i * i`.
//!
//! A function comes here only if the canonical grammar refuses it, so no canonical file can change its
//! meaning. It is then read twice. The first reading is a survey, which finds what a line cannot tell by
//! itself: which numbered statements are jumped to, and whether `L1: i1 = 0` has a label or a type.

mod expression;
mod labels;
mod operators;
mod parameters;

use expression::{Expression, Operand};
use labels::{Labels, Survey};
pub(super) use operators::sign_of;
use operators::{Operators, infix};

use super::body::Reader;
use super::infer;
use super::scanner::Word;
use crate::function::flags::FunctionFlags;
use crate::module::Signatures;
use crate::{Block, Error, Function, Inst, Op, Type, Value};

const ASSIGNMENTS: [&str; 4] = [":=", "←", "<-", "="];

/// An edge whose target is not yet known: a terminator, and the index among its targets.
type Exit = (Inst, usize);

struct Textbook<'s> {
    reader: Reader<'s>,
    labels: Labels<'s>,
    operators: Operators,
    /// Where the statement that is being read starts.
    start: usize,
    /// The edges that lead to whatever comes next.
    falling: Vec<Exit>,
    /// The variables that are read, in text order.
    reads: Vec<Value>,
    /// How deep in an expression the reader is.
    depth: usize,
    /// Whether `=` compares, as it does after `if`.
    is_in_condition: bool,
}

/// What an assignment changes.
#[derive(Clone, Copy)]
enum Place<'s> {
    Variable(Value),
    /// The cell at this address.
    Cell(Operand<'s>),
}

/// Reads a function's body. `start` makes a reader that stands before it.
pub(super) fn read<'s>(
    start: impl Fn() -> Result<Reader<'s>, Error>,
    signatures: &Signatures,
) -> Result<Function<'s>, Error> {
    let survey = Textbook::read(start()?, Survey::default())?.survey();
    let book = Textbook::read(start()?, survey)?;
    book.check_labels()?;
    let Textbook { mut reader, operators, reads, .. } = book;
    if reader.is_whole_file {
        parameters::add_live_on_entry(&mut reader.func, &reads);
    } else {
        reader.check_variables()?;
    }
    infer::resolve(&mut reader.func, &reader.literals, &operators.truths, signatures)?;
    operators.adapt_to_types(&mut reader.func);
    reader.func.flags |= FunctionFlags::AS_TYPED;
    Ok(reader.func)
}

impl<'s> Textbook<'s> {
    fn read(reader: Reader<'s>, survey: Survey) -> Result<Self, Error> {
        let mut book = Self {
            reader,
            labels: Labels::new(survey),
            operators: Operators::default(),
            start: 0,
            falling: Vec::new(),
            reads: Vec::new(),
            depth: 0,
            is_in_condition: false,
        };
        let end = (!book.reader.is_whole_file).then_some(b'}');
        loop {
            while book.eat("\n") || book.eat(";") {}
            if book.reader.scanner.peek() == end {
                break;
            }
            book.labelled_statement()?;
            if !book.reader.scanner.at_end() {
                return Err(book.unexpected("an operator or the end of the line"));
            }
        }
        book.define_exit_number();
        book.land();
        book.reader.finish();
        Ok(book)
    }

    fn labelled_statement(&mut self) -> Result<(), Error> {
        self.start = self.reader.scanner.at;
        let mut is_labelled = self.statement_number()?;
        while !(is_labelled && self.reader.scanner.at_end()) {
            if self.eat("*") {
                let address = self.unary()?;
                self.refuse_increment()?;
                let address = self.operand(address);
                return self.assignment(Place::Cell(address));
            }
            let first = self.reader.scanner.name("a statement or a label")?;
            if self.is_at_assignment() || !self.eat(":") {
                return self.statement(first);
            } else if let Some(ty) = self.declared_type(first) {
                let variable = self.reader.assigned(first, Some(ty))?;
                return self.assignment(Place::Variable(variable));
            }
            self.define_label(first)?;
            (self.start, is_labelled) = (self.reader.scanner.at, true);
        }
        Ok(())
    }

    /// No word is reserved, so what follows `first` decides whether it is a variable.
    fn statement(&mut self, first: Word<'s>) -> Result<(), Error> {
        if self.is_at_assignment() || self.is_at_update() {
            let variable = self.reader.assigned(first, None)?;
            self.assignment(Place::Variable(variable))
        } else if self.reader.scanner.peek() == Some(b'[') {
            let base = self.variable(first);
            let address = self.indexed(base)?;
            self.assignment(Place::Cell(address))
        } else if first.is("goto") {
            let target = self.target()?;
            self.emit(Op::Jump, None, &[], &[target]);
            Ok(())
        } else if first.is("if") || first.is("ifTrue") {
            self.conditional(true)
        } else if first.is("ifFalse") || first.is("ifz") {
            self.conditional(false)
        } else if first.is("print") || first.is("return") {
            let operands = if self.reader.scanner.at_end() { Vec::new() } else { self.operands()? };
            self.emit(if first.is("print") { Op::Print } else { Op::Return }, None, &operands, &[]);
            Ok(())
        } else if let Some(Expression::Operation(call, operands)) = self.call(first)? {
            self.emit(call, None, &operands, &[]);
            Ok(())
        } else {
            self.canonical(first, None)
        }
    }

    /// Reads from the `=`, or from an operator such as `+=` or `++`.
    fn assignment(&mut self, place: Place<'s>) -> Result<(), Error> {
        let value = if ASSIGNMENTS.iter().any(|sign| self.eat(sign)) {
            if let Some(operation) = self.prefix_operation()? {
                let Place::Variable(variable) = place else {
                    return Err(self.unexpected("an operator or the end of the line"));
                };
                return self.canonical(operation, Some(variable));
            }
            self.expression()?
        } else {
            let old = match place {
                Place::Variable(variable) => {
                    self.reads.push(variable);
                    Expression::Operand(Operand::Value(variable))
                }
                Place::Cell(address) => Expression::Operation(Op::Load, vec![address]),
            };
            self.update(old)?
        };
        match place {
            Place::Variable(variable) => self.assign(variable, value),
            Place::Cell(address) => {
                let value = self.operand(value);
                self.emit(Op::Store, None, &[address, value], &[]);
            }
        }
        Ok(())
    }

    /// Reads the word of an operation such as `add x, 1`, if one starts here.
    fn prefix_operation(&mut self) -> Result<Option<Word<'s>>, Error> {
        let mut ahead = self.reader.scanner.clone();
        let Some(word) = ahead.word()?.filter(|word| !word.is("call")) else { return Ok(None) };
        let op = Op::from_name(&word.written.to_ascii_lowercase());
        let line = || ahead.rest().split(['\n', ';', '#']).next().unwrap_or_default();
        let has_operand = match ahead.rest().as_bytes() {
            [b'[', ..] => word.is("phi"),
            // `neg -1` and `sub -1, x` are operations, and `rem -1` is a difference.
            [b'+' | b'-', next, ..]
                if op.is_some() && ahead.at > word.end() && next.is_ascii_alphanumeric() =>
            {
                matches!(op, Some(Op::Unary(_) | Op::Cast(_))) || line().contains(',')
            }
            [b'0'..=b'9' | b'\'', ..] => true,
            _ => ahead.clone().word()?.is_some() && (op.is_some() || infix(ahead.rest()).is_none()),
        };
        if has_operand {
            self.reader.scanner = ahead;
        }
        Ok(has_operand.then_some(word))
    }

    /// Reads the operands of `operation` by the canonical grammar.
    fn canonical(&mut self, operation: Word<'s>, result: Option<Value>) -> Result<(), Error> {
        self.land();
        let inst = self.reader.instruction(operation, result, self.start)?;
        self.reads.extend(self.reader.func.args(inst));
        self.labels.jumped_to.extend(self.reader.func.targets(inst));
        Ok(())
    }

    /// Reads `c goto L1 else goto L2`. The first jump is taken if `c` is as `sense` says.
    fn conditional(&mut self, sense: bool) -> Result<(), Error> {
        self.is_in_condition = true;
        let condition = self.expression()?;
        self.is_in_condition = false;
        let jumps = self.jumps(condition);
        let (taken, others) = if sense { (jumps.yes, jumps.no) } else { (jumps.no, jumps.yes) };
        self.eat_word("then")?;
        if !self.eat_word("goto")? {
            return Err(self.unexpected("an operator or `goto`"));
        }
        let target = self.target()?;
        self.patch(taken, target);
        if self.eat_word("else")? {
            self.eat_word("goto")?;
            let target = self.target()?;
            self.patch(others, target);
        } else {
            self.falling = others;
        }
        Ok(())
    }

    fn patch(&mut self, exits: Vec<Exit>, target: Block) {
        exits
            .into_iter()
            .for_each(|(inst, index)| self.reader.func.targets_mut(inst)[index] = target);
    }

    /// Starts `block`, which the falling edges then lead to.
    fn start_block(&mut self, block: Block, position: usize) {
        let falling = std::mem::take(&mut self.falling);
        self.patch(falling, block);
        self.reader.filler.start(&mut self.reader.func, block, position);
    }

    /// Starts a block for the falling edges, if there are any.
    fn land(&mut self) {
        if !self.falling.is_empty() {
            let block = self.reader.func.add_block(Default::default());
            self.start_block(block, self.start);
        }
    }

    fn emit(
        &mut self,
        op: Op,
        result: Option<Value>,
        operands: &[Operand<'s>],
        targets: &[Block],
    ) -> Inst {
        self.land();
        let args: Vec<_> =
            operands.iter().zip(0..).map(|(&operand, index)| self.value(operand, index)).collect();
        let inst = self.reader.func.add_inst(op, result, &args, targets);
        self.reader.filler.append(&mut self.reader.func, inst, self.start);
        self.operators.written.push(inst);
        inst
    }

    fn is_at_assignment(&self) -> bool {
        let rest = self.reader.scanner.rest();
        ASSIGNMENTS.iter().any(|sign| rest.starts_with(sign)) && !rest.starts_with("==")
    }

    fn eat(&mut self, sign: &str) -> bool {
        let is_here = self.reader.scanner.rest().starts_with(sign);
        if is_here {
            self.reader.scanner.advance(sign.len());
        }
        is_here
    }

    fn eat_word(&mut self, keyword: &str) -> Result<bool, Error> {
        let mut ahead = self.reader.scanner.clone();
        let is_here = ahead.word()?.is_some_and(|word| word.is(keyword));
        if is_here {
            self.reader.scanner = ahead;
        }
        Ok(is_here)
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let is_comment =
            ["//", "/*"].iter().any(|sign| self.reader.scanner.rest().starts_with(sign));
        self.reader
            .scanner
            .expected(wanted)
            .with_help(is_comment.then(|| "a comment starts with `#`".to_owned()))
    }

    /// The type in `x: i8 = …`, after its colon, unless `name` is a label.
    fn declared_type(&mut self, name: Word<'s>) -> Option<Type> {
        let before = self.reader.scanner.clone();
        let second = before.clone().word().ok()??;
        let ty = self.reader.scanner.ty().ok();
        if self.is_at_assignment() && self.labels.is_declaration(name, second, ty.is_some()) {
            return ty;
        }
        self.reader.scanner = before;
        None
    }
}
