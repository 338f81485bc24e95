//! Parses Bril's text form.

use ssa_opt_ir::{Error, ErrorKind, Function, Type};

use super::translate::{Instruction, Literal, Translator};
use super::words::{lacking, resolve_type};
use crate::vocabulary::{ESCAPES, continues_name, starts_name};

pub(super) fn functions(source: &str) -> Result<Vec<Function<'_>>, Error> {
    let mut parser = Parser { source, rest: source };
    parser.advance(0);
    let mut functions = Vec::new();
    while !parser.rest.is_empty() {
        functions.push(parser.function()?);
    }
    Ok(functions)
}

struct Parser<'s> {
    source: &'s str,
    /// The text that is left, which always starts with a token.
    rest: &'s str,
}

impl<'s> Parser<'s> {
    fn at(&self) -> usize {
        self.source.len() - self.rest.len()
    }

    /// Takes `len` bytes, and skips the space and comments after them.
    fn advance(&mut self, len: usize) -> &'s str {
        let token;
        (token, self.rest) = self.rest.split_at(len);
        loop {
            self.rest = self.rest.trim_start_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')
            });
            if !self.rest.starts_with('#') {
                return token;
            }
            self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
        }
    }

    fn eat(&mut self, punctuation: char) -> bool {
        self.rest.starts_with(punctuation) && !self.advance(1).is_empty()
    }

    fn expect(&mut self, punctuation: char) -> Result<(), Error> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected(&format!("`{punctuation}`"))) }
    }

    fn run_of(&self, belongs: impl Fn(char) -> bool) -> usize {
        self.rest.find(|c| !belongs(c)).unwrap_or(self.rest.len())
    }

    fn name(&mut self, what: &str) -> Result<&'s str, Error> {
        if !self.rest.starts_with(starts_name) {
            return Err(self.expected(what));
        }
        Ok(self.advance(self.run_of(continues_name)))
    }

    /// Reads the name after `.` or `@`. It may start with a digit, as other tools write such
    /// labels.
    fn name_after_sigil(&mut self, what: &str) -> Result<&'s str, Error> {
        match self.run_of(continues_name) {
            0 => Err(self.expected(what)),
            len => Ok(self.advance(len)),
        }
    }

    fn expected(&self, what: &str) -> Error {
        let len = self
            .run_of(continues_name)
            .min(40)
            .max(self.rest.chars().next().map_or(0, char::len_utf8));
        let message = match &self.rest[..len] {
            "" => format!("expected {what}, but the file ends here"),
            found => format!("expected {what}, found `{found}`"),
        };
        let at = if len == 0 { self.source.trim_end().len() } else { self.at() };
        Error::new(ErrorKind::Syntax, message).at(self.source, at..at + len)
    }

    fn ty(&mut self) -> Result<Type, Error> {
        let (mut start, mut word, mut depth) = (self.at(), self.name("a type")?, 0);
        while word == "ptr" && self.eat('<') {
            (start, word, depth) = (self.at(), self.name("a type")?, depth + 1);
        }
        let ty = resolve_type(word, depth)
            .map_err(|error| error.at(self.source, start..start + word.len()))?;
        (0..depth).try_for_each(|_| self.expect('>'))?;
        Ok(ty)
    }

    fn function(&mut self) -> Result<Function<'s>, Error> {
        let start = self.at();
        for (keyword, extension) in [("from", "imports"), ("struct", "structs")] {
            if self.rest.starts_with(keyword) {
                return Err(lacking(extension).at(self.source, start..start));
            }
        }
        self.expect('@')?;
        let name = self.name_after_sigil("a function name")?;
        let mut params = Vec::new();
        if self.eat('(') {
            while !self.eat(')') {
                if !params.is_empty() {
                    self.expect(',')?;
                }
                let param = self.name("a parameter")?;
                self.expect(':')?;
                params.push((param, self.ty()?));
            }
        }
        let result = if self.eat(':') { self.ty()? } else { Type::VOID };
        self.expect('{')?;

        let mut translator = Translator::new(self.source, start, &params, 32);
        let mut instruction = Instruction::default();
        loop {
            let position = self.at();
            if self.eat('}') {
                return translator.finish(name, result, position);
            } else if self.eat('.') {
                let label = translator.text(self.name_after_sigil("a label")?);
                translator.label(position, label)?;
                self.expect(':')?;
            } else {
                self.instruction(&mut instruction, &mut translator)?;
                translator.instruction(&instruction)?;
            }
        }
    }

    fn instruction(
        &mut self,
        instruction: &mut Instruction<'s>,
        translator: &mut Translator,
    ) -> Result<(), Error> {
        instruction.clear();
        instruction.position = self.at();
        let mut word = self.name("an instruction, a label or `}`")?;
        instruction.ty = if self.eat(':') { Some(self.ty()?) } else { None };
        if instruction.ty.is_some() || self.rest.starts_with('=') {
            self.expect('=')?;
            instruction.dest = Some(translator.text(word));
            word = self.name("an operation")?;
        }
        instruction.op = translator.text(word);
        if word == "const" {
            instruction.value = Some(self.literal()?);
        }
        while !self.eat(';') {
            if instruction.value.is_some() || self.at_next_statement() {
                return Err(self.expected("`;`"));
            } else if self.eat('@') {
                instruction.funcs.push(translator.text(self.name_after_sigil("a function name")?));
            } else if self.eat('.') {
                instruction.labels.push(translator.text(self.name_after_sigil("a label")?));
            } else {
                instruction.args.push(translator.text(self.name("an operand or `;`")?));
            }
        }
        Ok(())
    }

    /// Whether a line starts here with a word that starts statements, so that the last lacks its `;`.
    fn at_next_statement(&self) -> bool {
        let word = &self.rest[..self.run_of(continues_name)];
        matches!(word, "print" | "jmp" | "br" | "ret" | "call" | "store" | "free" | "nop" | "set")
            && self.source[..self.at()].trim_end_matches([' ', '\t']).ends_with('\n')
            && !self.rest[word.len()..].starts_with(';')
    }

    fn literal(&mut self) -> Result<Literal<'s>, Error> {
        let mut chars = self.rest.chars();
        let escaped = |letter| ESCAPES.iter().find(|&&(known, _)| known == letter).map(|&(_, c)| c);
        let (c, len) = match [(); 4].map(|()| chars.next()) {
            [Some('\''), Some('\\'), Some(letter), Some('\'')] if let Some(c) = escaped(letter) => {
                (c, 4)
            }
            [Some('\''), Some(c), Some('\''), _] => (c, 2 + c.len_utf8()),
            _ => {
                return match self.run_of(|c| continues_name(c) || matches!(c, '+' | '-')) {
                    0 => Err(self.expected("a literal")),
                    len => Ok(Literal::Word(unsigned_if_zero(self.advance(len)))),
                };
            }
        };
        self.advance(len);
        Ok(Literal::Char(c))
    }
}

/// `bril2json` reads `-0` as an integer, so it has no sign even as a float. `-0.0` has one.
fn unsigned_if_zero(word: &str) -> &str {
    let is_zero = |digits: &&str| !digits.is_empty() && digits.bytes().all(|digit| digit == b'0');
    word.strip_prefix('-').filter(is_zero).unwrap_or(word)
}
