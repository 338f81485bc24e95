//! Reads the statements of one `.ir` function.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashMap;

use super::infer;
use super::literal::Literal;
use super::scanner::{Scanner, Word};
use crate::error::did_you_mean;
use crate::filler::Filler;
use crate::function::ValueKind;
use crate::module::Signatures;
use crate::names::Name;
use crate::{Block, Error, ErrorKind, Function, Op, Type, Value};

/// What Bril, LLVM or C call some operations, and what `.ir` does.
const FOREIGN_WORDS: &[(&str, &str)] = &[
    ("ret", "return"),
    ("br", "branch"),
    ("if", "branch"),
    ("jmp", "jump"),
    ("goto", "jump"),
    ("sdiv", "div"),
    ("srem", "rem"),
    ("mod", "rem"),
    ("ashr", "shr"),
    ("lshr", "ushr"),
];

/// A literal operand. Until its type is inferred, a stand-in value takes its place.
pub(super) struct Pending<'s> {
    pub stand_in: Value,
    pub literal: Literal<'s>,
    pub span: Range<usize>,
}

/// A variable or label that has been mentioned.
struct Mention<T> {
    id: T,
    first_use: Range<usize>,
    defined: bool,
}

struct Reader<'s> {
    scanner: Scanner<'s>,
    func: Function<'s>,
    variables: HashMap<Cow<'s, str>, Mention<Value>>,
    labels: HashMap<Cow<'s, str>, Mention<Block>>,
    literals: Vec<Pending<'s>>,
    filler: Filler,
    args: Vec<Value>,
    targets: Vec<Block>,
}

/// Reads up to the closing brace, into a function that has only its header.
pub(super) fn read<'s>(
    scanner: Scanner<'s>,
    func: Function<'s>,
    signatures: &Signatures,
) -> Result<Function<'s>, Error> {
    let params = func.params().iter().map(|&id| {
        let name = Cow::Owned(func.text(func[id].name.stem).to_owned());
        (name, Mention { id, first_use: 0..0, defined: true })
    });
    let blocks = func.layout.capacity();
    let mut variables = HashMap::with_capacity(2 * blocks.min(512));
    variables.extend(params);
    let mut reader = Reader {
        scanner,
        variables,
        labels: HashMap::with_capacity(blocks.min(512) / 2),
        func,
        literals: Vec::new(),
        filler: Filler::default(),
        args: Vec::new(),
        targets: Vec::new(),
    };
    reader.lines()?;
    check_defined(&reader.scanner, "label", &reader.labels)?;
    check_defined(&reader.scanner, "variable", &reader.variables)?;
    infer::resolve(&mut reader.func, &reader.literals, signatures)?;
    Ok(reader.func)
}

fn check_defined<T>(
    scanner: &Scanner,
    what: &str,
    mentions: &HashMap<Cow<str>, Mention<T>>,
) -> Result<(), Error> {
    let unknown = mentions.iter().filter(|(_, mention)| !mention.defined);
    let Some((name, mention)) = unknown.min_by_key(|(_, mention)| mention.first_use.start) else {
        return Ok(());
    };
    let known = mentions.iter().filter(|(_, mention)| mention.defined).map(|(name, _)| &**name);
    let help = match &**name {
        "inf" | "nan" => Some(format!("the float is written `+{name}`")),
        _ => did_you_mean("", name, known),
    };
    let Range { start, end } = mention.first_use;
    Err(scanner
        .error(ErrorKind::Name, start, end, format!("unknown {what} `{name}`"))
        .with_help(help))
}

impl<'s> Reader<'s> {
    fn lines(&mut self) -> Result<(), Error> {
        loop {
            self.scanner.skip_blank_lines();
            if self.scanner.peek() == Some(b'}') {
                self.filler.finish(&mut self.func, self.scanner.at);
                return Ok(());
            }
            self.line()?;
            if !self.scanner.at_end() {
                return Err(self.scanner.expected("the end of the line"));
            }
        }
    }

    fn line(&mut self) -> Result<(), Error> {
        let first = self.scanner.name("an instruction, a label or `}`")?;
        self.args.clear();
        self.targets.clear();
        let (op, result) = if self.scanner.eat(b':') {
            if self.scanner.at_end() {
                return self.label_definition(&first);
            }
            let ty = self.scanner.ty()?;
            self.scanner.expect(b'=')?;
            let result = self.assigned(&first, Some(ty))?;
            (self.right_side()?, Some(result))
        } else if self.scanner.eat(b'=') {
            let result = self.assigned(&first, None)?;
            (self.right_side()?, Some(result))
        } else {
            (self.operation(&first, false)?, None)
        };
        let inst = self.func.add_inst(op, result, &self.args, &self.targets);
        self.filler.append(&mut self.func, inst, first.start);
        Ok(())
    }

    fn label_definition(&mut self, word: &Word<'s>) -> Result<(), Error> {
        let mention = self.label_mention(word);
        let block = mention.id;
        if std::mem::replace(&mut mention.defined, true) {
            return Err(self.error(
                ErrorKind::Name,
                word,
                format!("label `{}` is defined twice", word.text),
            ));
        }
        self.filler.start(&mut self.func, block, word.start);
        Ok(())
    }

    fn assigned(&mut self, word: &Word<'s>, declared: Option<Type>) -> Result<Value, Error> {
        if Literal::reserved(word).is_some() {
            return Err(self.error(
                ErrorKind::Name,
                word,
                format!("`{}` is a reserved word", word.text),
            ));
        }
        let mention = self.variable_mention(word);
        mention.defined = true;
        let variable = mention.id;
        match (self.func.ty(variable), declared) {
            (Type::UNKNOWN, Some(ty)) => self.func[variable].ty = ty,
            (earlier, Some(ty)) if earlier != ty => {
                let message = format!("`{}` already has type {earlier}, not {ty}", word.text);
                return Err(self.error(ErrorKind::Type, word, message));
            }
            _ => {}
        }
        Ok(variable)
    }

    /// What follows `=`. A word on its own is a variable, even one called `add`.
    fn right_side(&mut self) -> Result<Op, Error> {
        let start = self.scanner.at;
        if let Some(word) = self.scanner.word()?
            && !self.scanner.at_end()
            && Literal::reserved(&word).is_none()
        {
            return self.operation(&word, true);
        }
        self.scanner.at = start;
        self.operand()?;
        Ok(Op::Copy)
    }

    fn operation(&mut self, word: &Word, has_result: bool) -> Result<Op, Error> {
        let op =
            Op::from_name(&word.text).or_else(|| Op::from_name(&word.text.to_ascii_lowercase()));
        let Some(op) = op.filter(|_| !word.quoted) else {
            let is_infix =
                self.scanner.rest().starts_with(['+', '-', '*', '/', '%', '<', '>', '&', '|', '=']);
            let help = match &*word.text {
                _ if word.is("func") => {
                    Some("the function before this one lacks its `}`".to_owned())
                }
                _ if is_infix && self.variables.contains_key(&word.text) => {
                    Some("the operation comes first, as in `add x, 1`".to_owned())
                }
                text if let Some((_, ours)) =
                    FOREIGN_WORDS.iter().find(|(theirs, _)| *theirs == text) =>
                {
                    Some(format!("did you mean `{ours}`?"))
                }
                text => did_you_mean("", text, Op::names()),
            };
            let message = format!("unknown operation `{}`", word.text);
            return Err(self.error(ErrorKind::Name, word, message).with_help(help));
        };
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
            Op::Branch => self.sequence(&[Self::operand, Self::label, Self::label])?,
            Op::Switch => self.switch()?,
            Op::Select => self.sequence(&[Self::operand as Part; 3])?,
            Op::Binary(_) | Op::Compare(_) | Op::FloatCompare(_) | Op::PtrAdd | Op::Store => {
                self.sequence(&[Self::operand as Part; 2])?;
            }
            _ => self.operand()?,
        }
        Ok(op)
    }

    fn sequence(&mut self, parts: &[Part<'s>]) -> Result<(), Error> {
        for (index, part) in parts.iter().enumerate() {
            if index != 0 {
                self.scanner.expect(b',')?;
            }
            part(self)?;
        }
        Ok(())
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
        self.args.push(self.func.intern_symbol(&callee.text));
        self.bracketed(b'(', Self::operand, b')')
    }

    /// `value, default [0: label, 1: label]`
    fn switch(&mut self) -> Result<(), Error> {
        self.sequence(&[Self::operand, Self::label])?;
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
    fn untyped_operand(&mut self) -> Result<Option<Value>, Error> {
        let start = self.scanner.at;
        let literal = match self.scanner.word()? {
            Some(word) => match Literal::reserved(&word) {
                Some(literal) => literal,
                None => {
                    let variable = self.variable_mention(&word).id;
                    self.args.push(variable);
                    return Ok(None);
                }
            },
            None => Literal::scan(&mut self.scanner)?
                .ok_or_else(|| self.scanner.expected("a variable or a literal"))?,
        };
        let end = match literal {
            Literal::Int(text) | Literal::Float(text) => start + text.len(),
            _ => start + 1,
        };
        let stand_in = self.func.add_register(Type::UNKNOWN);
        self.literals.push(Pending { stand_in, literal, span: start..end });
        self.args.push(stand_in);
        Ok(Some(stand_in))
    }

    fn label(&mut self) -> Result<(), Error> {
        let word = self.scanner.name("a label")?;
        let block = self.label_mention(&word).id;
        self.targets.push(block);
        Ok(())
    }

    #[inline]
    fn variable_mention(&mut self, word: &Word<'s>) -> &mut Mention<Value> {
        self.variables.entry(word.text.clone()).or_insert_with(|| {
            let name = Name::plain(self.func.add_text(&word.text));
            let id = self.func.add_value(Type::UNKNOWN, ValueKind::Variable, name);
            Mention { id, first_use: word.start..word.end, defined: false }
        })
    }

    fn label_mention(&mut self, word: &Word<'s>) -> &mut Mention<Block> {
        self.labels.entry(word.text.clone()).or_insert_with(|| {
            let name = Name::plain(self.func.add_text(&word.text));
            Mention {
                id: self.func.add_block(name),
                first_use: word.start..word.end,
                defined: false,
            }
        })
    }

    fn error(&self, kind: ErrorKind, word: &Word, message: String) -> Error {
        self.scanner.error(kind, word.start, word.end, message)
    }
}

/// Reads one part of a statement.
type Part<'s> = fn(&mut Reader<'s>) -> Result<(), Error>;
