//! Finds the functions of a `.ir` file and reads their headers.

use std::borrow::Cow;

use super::scanner::{Scanner, Word};
use super::{body, results};
use crate::error::{NO_POSITION, check_size};
use crate::module::Signatures;
use crate::verify::{verify_calls, verify_function};
use crate::{Error, Function, Type};

/// A `.ir` file whose bodies have yet to be read.
#[derive(Debug)]
#[doc(hidden)]
pub struct Outline<'s> {
    pub(super) source: &'s str,
    pub(super) headers: Vec<Header<'s>>,
    sizes: Vec<usize>,
    pub(super) signatures: Signatures,
}

#[derive(Debug)]
pub(super) struct Header<'s> {
    pub position: u32,
    pub name: Cow<'s, str>,
    pub params: Vec<(Word<'s>, Type)>,
    pub result: Type,
    /// Where the body starts.
    pub body: usize,
}

impl Header<'_> {
    /// That of a file with no `func`. Its body says what it takes and returns.
    const IMPLIED: Self = Self {
        position: NO_POSITION,
        name: Cow::Borrowed("main"),
        params: Vec::new(),
        result: Type::UNKNOWN,
        body: 0,
    };

    pub fn is_implied(&self) -> bool {
        self.position == NO_POSITION
    }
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
        if scanner.peek().is_some() && !starts_function(scanner.clone()) {
            (outline.headers, outline.sizes) = (vec![Header::IMPLIED], vec![source.len()]);
            outline.signatures = Signatures::of(&[outline.unverified(0)?])?;
            return Ok(outline);
        }
        while scanner.peek().is_some() {
            let start = scanner.at;
            let header = header(&mut scanner)?;
            let params = header.params.iter().map(|&(_, ty)| ty).collect();
            let added = outline.signatures.add(&header.name, params, header.result);
            added.map_err(|error| error.at(source, start..start))?;
            if !skip_body(&mut scanner) {
                // Reading the body will say what is wrong with it.
                body::read(source, &header, 0, &outline.signatures)?;
                return Err(scanner.expected("`}`"));
            }
            outline.sizes.push(scanner.at - start);
            outline.headers.push(header);
            scanner.skip_blank_lines();
        }
        results::infer_missing(&mut outline)?;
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
        let func = self.unverified(index)?;
        verify_calls(&func, &self.signatures)?;
        verify_function(&func)?;
        func.check_returns()?;
        Ok(func)
    }

    pub(super) fn unverified(&self, index: usize) -> Result<Function<'s>, Error> {
        body::read(self.source, &self.headers[index], self.sizes[index], &self.signatures)
    }
}

/// Whether `func` comes next, other than as a variable or a label.
fn starts_function(mut scanner: Scanner) -> bool {
    let is_func = scanner.word().is_ok_and(|word| word.is_some_and(|word| word.is("func")));
    is_func && !scanner.rest().starts_with([':', '=', '←', '<'])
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
    Ok(Header { position: before.at as u32, name: name.text(), params, result, body: scanner.at })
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
