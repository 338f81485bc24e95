//! Reads the statements of one `.ir` function, by the canonical grammar.
//!
//! The steps that run for every name are always inlined, which avoids a call and a copy of its
//! `Word` for each.

use std::ops::Range;
use std::sync::LazyLock;

use cranelift_entity::EntityRef;
use ssa_opt_text::Keywords;

use super::literal::Literal;
use super::outline::Header;
use super::scanner::{Scanner, Word};
use super::{infer, textbook};
use crate::edit::filler::Filler;
use crate::error::did_you_mean;
use crate::function::ValueKind;
use crate::function::names::Name;
use crate::module::Signatures;
use crate::syntax::name_map::NameMap;
use crate::{Block, Error, ErrorKind, Function, Inst, Op, Type, Value};

/// A little less than the length of a typical line.
const BYTES_PER_INSTRUCTION: usize = 15;

static OPERATIONS: LazyLock<Keywords<Op, 1024>> =
    LazyLock::new(|| Keywords::new(&Op::named().map(|op| (op.name(), op)).collect::<Vec<_>>()));

/// What Bril, LLVM or C call some operations, and what `.ir` does.
const FOREIGN_WORDS: &[(&str, &str)] = &[
    ("ret", "return"),
    ("br", "branch"),
    ("jmp", "jump"),
    ("minus", "neg"),
    ("uminus", "neg"),
    ("sdiv", "div"),
    ("srem", "rem"),
    ("mod", "rem"),
    ("ashr", "shr"),
    ("lshr", "ushr"),
];

/// A literal operand. Until its type is inferred, a stand-in value takes its place.
pub(super) struct Pending<'s> {
    pub stand_in: Value,
    /// The instruction, and the index of the operand.
    pub place: (Inst, usize),
    pub literal: Literal<'s>,
    pub span: Range<usize>,
}

/// A variable or label that has been mentioned.
pub(super) struct Mention<T> {
    pub id: T,
    first_use: Range<u32>,
    pub defined: bool,
}

pub(super) struct Reader<'s> {
    pub scanner: Scanner<'s>,
    pub func: Function<'s>,
    /// Whether the file has no `func`, so that the body ends with it.
    pub is_whole_file: bool,
    pub variables: NameMap<Mention<Value>>,
    pub labels: NameMap<Mention<Block>>,
    pub literals: Vec<Pending<'s>>,
    pub filler: Filler,
    args: Vec<Value>,
    targets: Vec<Block>,
}

/// Reads up to the closing brace of a function of about `size` bytes.
pub(super) fn read<'s>(
    source: &'s str,
    header: &Header<'s>,
    size: usize,
    signatures: &Signatures,
) -> Result<Function<'s>, Error> {
    let start = || Reader::new(source, header, size);
    let mut reader = start()?;
    if header.is_implied() || reader.lines().is_err() || reader.check_labels().is_err() {
        return textbook::read(start, signatures);
    }
    reader.check_variables()?;
    infer::resolve(&mut reader.func, &reader.literals, &Default::default(), signatures)?;
    Ok(reader.func)
}

fn check_defined<T>(
    func: &Function,
    what: &str,
    mentions: &NameMap<Mention<T>>,
) -> Result<(), Error> {
    let unknown = mentions.iter().filter(|(_, mention)| !mention.defined);
    let Some((name, mention)) = unknown.min_by_key(|(_, mention)| mention.first_use.start) else {
        return Ok(());
    };
    let (name, Range { start, end }) = (func.text(name), mention.first_use.clone());
    let known =
        mentions.iter().filter(|(_, mention)| mention.defined).map(|(name, _)| func.text(name));
    let help = match name {
        "inf" | "nan" => Some(format!("the float is written `+{name}`")),
        _ => did_you_mean("", name, known),
    };
    let error = Error::new(ErrorKind::Name, format!("unknown {what} `{name}`"));
    Err(error.at(func.source(), start as usize..end as usize).with_help(help))
}

impl<T> Mention<T> {
    fn first(id: T, word: Word) -> Self {
        Self { id, first_use: word.start as u32..word.end() as u32, defined: false }
    }
}

impl<'s> Reader<'s> {
    fn new(source: &'s str, header: &Header<'s>, size: usize) -> Result<Self, Error> {
        let insts = size / BYTES_PER_INSTRUCTION;
        let mut reader = Reader {
            func: Function::new(source, &header.name, header.result, insts),
            scanner: Scanner::new(source, header.body),
            is_whole_file: header.is_implied(),
            variables: NameMap::with_capacity((insts / 2).min(256)),
            labels: NameMap::with_capacity(insts / 6),
            literals: Vec::with_capacity(insts / 2),
            filler: Filler::default(),
            args: Vec::new(),
            targets: Vec::new(),
        };
        reader.func.position = header.position;
        header.params.iter().try_for_each(|&(name, ty)| reader.param(name, ty))?;
        Ok(reader)
    }

    pub fn check_labels(&self) -> Result<(), Error> {
        check_defined(&self.func, "label", &self.labels)
    }

    pub fn check_variables(&self) -> Result<(), Error> {
        check_defined(&self.func, "variable", &self.variables)
    }

    /// Ends the last block. A function whose result is to be inferred has none unless it returns one.
    pub fn finish(&mut self) {
        let func = &mut self.func;
        let returns = |inst| func.op(inst) == Op::Return && !func.args(inst).is_empty();
        if func.result_type() == Type::UNKNOWN && !func.all_insts().any(returns) {
            func.set_result_type(Type::VOID);
        }
        self.filler.finish(func, self.scanner.at);
    }

    fn param(&mut self, word: Word<'s>, ty: Type) -> Result<(), Error> {
        if self.variable_mention(word).defined {
            return Err(self.error(
                ErrorKind::Name,
                word,
                format!("`{}` is a parameter twice", word.text()),
            ));
        }
        let param = self.assigned(word, Some(ty))?;
        self.func.add_param(param);
        Ok(())
    }

    fn lines(&mut self) -> Result<(), Error> {
        loop {
            self.scanner.skip_blank_lines();
            if self.scanner.peek() == Some(b'}') {
                self.finish();
                return Ok(());
            }
            self.line()?;
            if !matches!(self.scanner.peek(), None | Some(b'\n' | b'}')) {
                return Err(self.scanner.expected("the end of the line"));
            }
        }
    }

    fn line(&mut self) -> Result<(), Error> {
        let first = self.scanner.name("an instruction, a label or `}`")?;
        self.args.clear();
        self.targets.clear();
        let mut declared = None;
        if self.scanner.eat(b':') {
            if self.scanner.at_end() {
                let block = self.new_label(first)?;
                self.filler.start(&mut self.func, block, first.start);
                return Ok(());
            }
            declared = Some(self.scanner.ty()?);
            self.scanner.expect(b'=')?;
        }
        let (word, result) = if declared.is_some() || self.scanner.eat(b'=') {
            let result = self.assigned(first, declared)?;
            (self.right_side()?, Some(result))
        } else {
            (Some(first), None)
        };
        let op = word.map_or(Ok(Op::Copy), |word| self.operation(word, result.is_some()))?;
        self.append(op, result, first.start);
        Ok(())
    }

    /// Reads the operands after the word of an `operation`, in a statement at `position`.
    pub fn instruction(
        &mut self,
        operation: Word,
        result: Option<Value>,
        position: usize,
    ) -> Result<Inst, Error> {
        self.args.clear();
        self.targets.clear();
        let op = self.operation(operation, result.is_some())?;
        Ok(self.append(op, result, position))
    }

    fn append(&mut self, op: Op, result: Option<Value>, position: usize) -> Inst {
        let inst = self.func.add_inst(op, result, &self.args, &self.targets);
        self.filler.append(&mut self.func, inst, position);
        inst
    }

    /// The block of a label that is being defined.
    pub fn new_label(&mut self, word: Word<'s>) -> Result<Block, Error> {
        let mention = self.label_mention(word);
        let block = mention.id;
        if std::mem::replace(&mut mention.defined, true) {
            return Err(self.error(
                ErrorKind::Name,
                word,
                format!("label `{}` is defined twice", word.text()),
            ));
        }
        Ok(block)
    }

    #[inline(always)]
    pub fn assigned(&mut self, word: Word<'s>, declared: Option<Type>) -> Result<Value, Error> {
        if Literal::reserved(word.packed).is_some() {
            return Err(self.error(
                ErrorKind::Name,
                word,
                format!("`{}` is a reserved word", word.text()),
            ));
        }
        let mention = self.variable_mention(word);
        mention.defined = true;
        let variable = mention.id;
        match (self.func.ty(variable), declared) {
            (Type::UNKNOWN, Some(ty)) => self.func[variable].ty = ty,
            (earlier, Some(ty)) if earlier != ty => {
                let message = format!("`{}` already has type {earlier}, not {ty}", word.text());
                return Err(self.error(ErrorKind::Type, word, message));
            }
            _ => {}
        }
        Ok(variable)
    }

    /// Reads what follows `=`. Returns the word of an operation, or nothing if it was a copy.
    /// A word on its own is a variable, even one called `add`.
    fn right_side(&mut self) -> Result<Option<Word<'s>>, Error> {
        let start = self.scanner.at;
        match self.scanner.word()?.filter(|&word| Literal::reserved(word.packed).is_none()) {
            Some(word) if !self.scanner.at_end() => return Ok(Some(word)),
            Some(word) => self.variable(word),
            None => {
                self.scanner.at = start;
                self.operand()?;
            }
        }
        Ok(None)
    }

    /// Looks up an operation whose name is long or has capitals, or else explains the mistake.
    #[cold]
    fn unusual_operation(&self, word: Word) -> Result<Op, Error> {
        if let Some(op) = Op::from_name(&word.written.to_ascii_lowercase()) {
            return Ok(op);
        }
        let text = word.text();
        let help = match FOREIGN_WORDS.iter().find(|(theirs, _)| *theirs == text) {
            _ if word.is("func") && self.is_whole_file => {
                Some("in a file with a `func`, every statement must be in one".to_owned())
            }
            _ if word.is("func") => Some("the function before this one lacks its `}`".to_owned()),
            Some((_, ours)) => Some(format!("did you mean `{ours}`?")),
            None => did_you_mean("", &text, Op::named().map(Op::name)),
        };
        Err(self
            .error(ErrorKind::Name, word, format!("unknown operation `{text}`"))
            .with_help(help))
    }

    fn operation(&mut self, word: Word, has_result: bool) -> Result<Op, Error> {
        let op = OPERATIONS.get(word.packed).map_or_else(|| self.unusual_operation(word), Ok)?;
        let is_statement =
            op.is_terminator() || matches!(op, Op::Print | Op::Store | Op::Free | Op::Nop);
        if is_statement == has_result && !matches!(op, Op::Call { .. }) {
            let problem = if has_result {
                "gives no value to assign"
            } else {
                "needs a variable for its result"
            };
            return Err(self.error(ErrorKind::Syntax, word, format!("`{}` {problem}", op.name())));
        }
        match op {
            Op::Nop | Op::Unreachable => {}
            Op::Print | Op::Return | Op::Phi if self.scanner.at_end() => {}
            Op::Print => self.list(Self::operand)?,
            Op::Phi => self.list(Self::phi_entry)?,
            Op::Call { .. } => self.call()?,
            Op::Jump => self.label()?,
            Op::Branch => self.branch()?,
            Op::Switch => self.switch()?,
            Op::Select => self.operands(3)?,
            Op::Binary(_) | Op::Compare(_) | Op::FloatCompare(_) | Op::PtrAdd | Op::Store => {
                self.operands(2)?;
            }
            _ => self.operand()?,
        }
        Ok(op)
    }

    fn operands(&mut self, count: usize) -> Result<(), Error> {
        for _ in 1..count {
            self.operand()?;
            self.scanner.expect(b',')?;
        }
        self.operand()
    }

    /// `condition, label, label`
    fn branch(&mut self) -> Result<(), Error> {
        self.operand_and_label()?;
        self.scanner.expect(b',')?;
        self.label()
    }

    fn operand_and_label(&mut self) -> Result<(), Error> {
        self.operand()?;
        self.scanner.expect(b',')?;
        self.label()
    }

    fn list(&mut self, item: Part<'s>) -> Result<(), Error> {
        item(self)?;
        while self.scanner.eat(b',') {
            item(self)?;
        }
        Ok(())
    }

    fn bracketed(&mut self, open: u8, item: Part<'s>, close: u8) -> Result<(), Error> {
        self.scanner.expect(open)?;
        if self.scanner.peek() != Some(close) {
            self.list(item)?;
        }
        self.scanner.expect(close)
    }

    /// `[label: value]`
    fn phi_entry(&mut self) -> Result<(), Error> {
        self.scanner.expect(b'[')?;
        self.label()?;
        self.scanner.expect(b':')?;
        self.operand()?;
        self.scanner.expect(b']')
    }

    /// `@name(a, b)`
    fn call(&mut self) -> Result<(), Error> {
        self.scanner.expect(b'@')?;
        let callee = self.scanner.name("a function name")?;
        self.args.push(self.func.intern_symbol(&callee.text()));
        self.bracketed(b'(', Self::operand, b')')
    }

    /// `value, default [0: label, 1: label]`
    fn switch(&mut self) -> Result<(), Error> {
        self.operand_and_label()?;
        let case: Part = |reader| {
            reader.untyped_operand()?;
            reader.scanner.expect(b':')?;
            reader.label()
        };
        self.bracketed(b'[', case, b']')
    }

    fn operand(&mut self) -> Result<(), Error> {
        if let Some(stand_in) = self.untyped_operand()?
            && self.scanner.eat(b':')
        {
            self.func[stand_in].ty = self.scanner.ty()?;
        }
        Ok(())
    }

    /// Reads a variable or a literal. Returns the stand-in, for a literal.
    #[inline(always)]
    fn untyped_operand(&mut self) -> Result<Option<Value>, Error> {
        let start = self.scanner.at;
        let literal = match self.scanner.word()? {
            Some(word) => match Literal::reserved(word.packed) {
                Some(literal) => literal,
                None => {
                    self.variable(word);
                    return Ok(None);
                }
            },
            None => Literal::scan(&mut self.scanner)?
                .ok_or_else(|| self.scanner.expected("a variable or a literal"))?,
        };
        let stand_in = self.stand_in(literal, start, Type::UNKNOWN, self.args.len());
        self.args.push(stand_in);
        Ok(Some(stand_in))
    }

    /// A value for the `literal` at `start`, which is the operand at `index` of the next instruction.
    #[inline(always)]
    pub fn stand_in(
        &mut self,
        literal: Literal<'s>,
        start: usize,
        ty: Type,
        index: usize,
    ) -> Value {
        let end = match literal {
            Literal::Int(text) | Literal::Float(text) => start + text.len(),
            _ => start + 1,
        };
        let (stand_in, place) =
            (self.func.add_register(ty), (Inst::new(self.func.inst_count()), index));
        self.literals.push(Pending { stand_in, place, literal, span: start..end });
        stand_in
    }

    #[inline(always)]
    fn variable(&mut self, word: Word<'s>) {
        let variable = self.variable_mention(word).id;
        self.args.push(variable);
    }

    fn label(&mut self) -> Result<(), Error> {
        let word = self.scanner.name("a label")?;
        let block = self.label_mention(word).id;
        self.targets.push(block);
        Ok(())
    }

    #[inline(always)]
    pub fn variable_mention(&mut self, word: Word<'s>) -> &mut Mention<Value> {
        let name = word.text_in(&mut self.func);
        self.variables.entry(&mut self.func, name, |func| {
            Mention::first(
                func.add_value(Type::UNKNOWN, ValueKind::Variable, Name::plain(name)),
                word,
            )
        })
    }

    #[inline(always)]
    pub fn label_mention(&mut self, word: Word<'s>) -> &mut Mention<Block> {
        let name = word.text_in(&mut self.func);
        self.labels.entry(&mut self.func, name, |func| {
            Mention::first(func.add_block(Name::plain(name)), word)
        })
    }

    #[cold]
    pub fn error(&self, kind: ErrorKind, word: Word, message: String) -> Error {
        self.scanner.error(kind, word.start, word.end(), message)
    }
}

/// Reads one part of a statement.
type Part<'s> = fn(&mut Reader<'s>) -> Result<(), Error>;
