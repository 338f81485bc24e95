//! Finds the functions of a `.ir` file and reads their headers.

use super::body;
use super::scanner::{Scanner, Word};
use crate::error::check_size;
use crate::module::Signatures;
use crate::verify::{verify_calls, verify_function};
use crate::{Error, Function, Type};

/// A `.ir` file whose bodies have yet to be read.
#[derive(Debug)]
#[doc(hidden)]
pub struct Outline<'s> {
    source: &'s str,
    headers: Vec<Header<'s>>,
    sizes: Vec<usize>,
    signatures: Signatures,
}

#[derive(Debug)]
pub(super) struct Header<'s> {
    pub position: usize,
    pub name: Word<'s>,
    pub params: Vec<(Word<'s>, Type)>,
    pub result: Type,
    /// Where the body starts.
    body: usize,
}

impl<'s> Outline<'s> {
    pub fn new(source: &'s str) -> Result<Self, Error> {
        check_size(source.len())?;
        let mut outline = Self {
            source,
            headers: Vec::new(),
            sizes: Vec::new(),
            signatures: Signatures::default(),
        };
        let mut scanner = Scanner::new(source, 0);
        scanner.skip_blank_lines();
        while scanner.peek().is_some() {
            let header = header(&mut scanner)?;
            let params = header.params.iter().map(|&(_, ty)| ty).collect();
            let added = outline.signatures.add(&header.name.text(), params, header.result);
            added.map_err(|error| error.at(source, header.position..header.position))?;
            if !skip_body(&mut scanner) {
                // Reading the body will say what is wrong with it.
                body::read(Scanner::new(source, header.body), &header, 0, &outline.signatures)?;
                return Err(scanner.expected("`}`"));
            }
            outline.sizes.push(scanner.at - header.position);
            outline.headers.push(header);
            scanner.skip_blank_lines();
        }
        Ok(outline)
    }

    /// The length of each function's text.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// What each function takes and returns.
    pub fn signatures(&self) -> &Signatures {
        &self.signatures
    }

    /// Reads and verifies one function.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        let header = &self.headers[index];
        let func = body::read(
            Scanner::new(self.source, header.body),
            header,
            self.sizes[index],
            &self.signatures,
        )?;
        verify_calls(&func, &self.signatures)?;
        verify_function(&func)?;
        func.check_returns()?;
        Ok(func)
    }
}

/// `func @name(a: i64, b) -> i64 {`
fn header<'s>(scanner: &mut Scanner<'s>) -> Result<Header<'s>, Error> {
    let before = scanner.clone();
    if !scanner.word()?.is_some_and(|word| word.is("func")) {
        return Err(before.expected("`func`"));
    }
    scanner.expect(b'@')?;
    let (name, mut params, mut result) = (scanner.name("a function name")?, Vec::new(), Type::VOID);
    scanner.expect(b'(')?;
    scanner.skip_blank_lines();
    while !scanner.eat(b')') {
        if !params.is_empty() && !scanner.eat(b',') {
            return Err(scanner.expected("`,` or `)`"));
        }
        scanner.skip_blank_lines();
        let param = scanner.name("a parameter")?;
        params.push((param, if scanner.eat(b':') { scanner.ty()? } else { Type::I64 }));
        scanner.skip_blank_lines();
    }
    if scanner.rest().starts_with("->") {
        scanner.advance(2);
        result = scanner.ty()?;
    }
    scanner.skip_blank_lines();
    scanner.expect(b'{')?;
    Ok(Header { position: before.at, name, params, result, body: scanner.at })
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
