//! Finds the functions of a `.ir` file and reads their headers.

use hashbrown::HashSet;

use super::body;
use super::literal::Literal;
use super::scanner::Scanner;
use crate::error::check_size;
use crate::function::ValueKind;
use crate::module::Signatures;
use crate::names::Name;
use crate::verify::{verify_calls, verify_function};
use crate::{Error, ErrorKind, Function, Type};

/// A `.ir` file whose bodies have yet to be read.
#[derive(Debug)]
#[doc(hidden)]
pub struct Outline<'s> {
    source: &'s str,
    starts: Vec<usize>,
    sizes: Vec<usize>,
    signatures: Signatures,
}

impl<'s> Outline<'s> {
    pub fn new(source: &'s str) -> Result<Self, Error> {
        check_size(source.len())?;
        let mut outline = Self {
            source,
            starts: Vec::new(),
            sizes: Vec::new(),
            signatures: Signatures::default(),
        };
        let mut scanner = Scanner::new(source, 0);
        scanner.skip_blank_lines();
        while scanner.peek().is_some() {
            let start = scanner.at;
            let func = header(&mut scanner, 0)?;
            outline.signatures.add(&func)?;
            if !skip_body(&mut scanner) {
                // Reading the body will say what is wrong with it.
                body::read(Scanner::new(source, scanner.at), func, &outline.signatures)?;
                return Err(scanner.expected("`}`"));
            }
            outline.starts.push(start);
            outline.sizes.push(scanner.at - start);
            scanner.skip_blank_lines();
        }
        Ok(outline)
    }

    /// The length of each function's text.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// Reads and verifies one function.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        let mut scanner = Scanner::new(self.source, self.starts[index]);
        let func = header(&mut scanner, self.sizes[index] / 16)?;
        let func = body::read(scanner, func, &self.signatures)?;
        verify_calls(&func, &self.signatures)?;
        verify_function(&func)?;
        func.check_returns()?;
        Ok(func)
    }
}

/// `func @name(a: i64, b) -> i64 {`
fn header<'s>(scanner: &mut Scanner<'s>, insts: usize) -> Result<Function<'s>, Error> {
    let before = scanner.clone();
    if !scanner.word()?.is_some_and(|word| word.is("func")) {
        return Err(before.expected("`func`"));
    }
    scanner.expect(b'@')?;
    let name = scanner.name("a function name")?;
    let mut func = Function::new(scanner.source, &name.text, Type::VOID, insts);
    func.position = before.at as u32;

    let mut names = HashSet::new();
    scanner.expect(b'(')?;
    scanner.skip_blank_lines();
    while !scanner.eat(b')') {
        if !names.is_empty() && !scanner.eat(b',') {
            return Err(scanner.expected("`,` or `)`"));
        }
        scanner.skip_blank_lines();
        let param = scanner.name("a parameter")?;
        let problem = match Literal::reserved(&param) {
            Some(_) => Some("is a reserved word"),
            None => (!names.insert(param.text.clone())).then_some("is a parameter twice"),
        };
        if let Some(problem) = problem {
            let message = format!("`{}` {problem}", param.text);
            return Err(scanner.error(ErrorKind::Name, param.start, param.end, message));
        }
        let ty = if scanner.eat(b':') { scanner.ty()? } else { Type::I64 };
        let name = Name::plain(func.add_text(&param.text));
        let param = func.add_value(ty, ValueKind::Variable, name);
        func.add_param(param);
        scanner.skip_blank_lines();
    }
    if scanner.rest().starts_with("->") {
        scanner.advance(2);
        func.set_result_type(scanner.ty()?);
    }
    scanner.skip_blank_lines();
    scanner.expect(b'{')?;
    Ok(func)
}

/// Moves past the first `}` outside comments and quotes, if there is one.
fn skip_body(scanner: &mut Scanner) -> bool {
    let bytes = scanner.source.as_bytes();
    let mut from = scanner.at;
    while let Some(offset) = memchr::memchr(b'}', &bytes[from..]) {
        let brace = from + offset;
        let mut at = memchr::memrchr(b'\n', &bytes[from..brace]).map_or(from, |end| from + end + 1);
        let (mut quote, mut in_comment) = (None, false);
        while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != b'\n') {
            match (byte, quote) {
                _ if in_comment => {}
                (b'}', None) => {
                    scanner.advance(at + 1 - scanner.at);
                    return true;
                }
                (b'#', None) => in_comment = true,
                (b'"' | b'\'', None) => quote = Some(byte),
                (b'\\', Some(_)) => at += 1,
                _ if quote == Some(byte) => quote = None,
                _ => {}
            }
            at += 1;
        }
        from = at.min(bytes.len());
    }
    false
}
