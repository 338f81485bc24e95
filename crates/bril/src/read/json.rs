//! Parses Bril's JSON form. One pass finds the functions, which are then read in parallel.
//! Strings borrow from the source, and their addresses serve as positions.

use std::borrow::Cow;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::value::RawValue;
use ssa_opt_ir::{Error, ErrorKind, Function, Type};

use super::translate::{Instruction, Literal, Translator};
use super::{lacking, resolve_type};

#[derive(Deserialize)]
#[serde(expecting = "a Bril program")]
struct Program<'s> {
    #[serde(borrow)]
    functions: Vec<&'s RawValue>,
    #[serde(default)]
    imports: Vec<&'s RawValue>,
}

#[derive(Deserialize)]
#[serde(expecting = "a function")]
struct Definition<'s> {
    #[serde(borrow)]
    name: Word<'s>,
    #[serde(default)]
    args: Vec<Param<'s>>,
    #[serde(rename = "type")]
    result: Option<&'s RawValue>,
    instrs: Vec<Item<'s>>,
}

#[derive(Deserialize)]
#[serde(expecting = "a parameter")]
struct Param<'s> {
    #[serde(borrow)]
    name: Word<'s>,
    #[serde(rename = "type")]
    ty: &'s RawValue,
}

#[derive(Default, Deserialize)]
#[serde(default, expecting = "an instruction or a label")]
struct Item<'s> {
    #[serde(borrow)]
    label: Option<Word<'s>>,
    op: Option<Word<'s>>,
    dest: Option<Word<'s>>,
    #[serde(rename = "type")]
    ty: Option<&'s RawValue>,
    args: Vec<Word<'s>>,
    funcs: Vec<Word<'s>>,
    labels: Vec<Word<'s>>,
    value: Option<&'s RawValue>,
}

/// Serde borrows a `Cow` only where it is a field.
#[derive(Deserialize)]
#[serde(transparent)]
struct Word<'s>(#[serde(borrow)] Cow<'s, str>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a type")]
struct Pointer<'s> {
    #[serde(borrow)]
    ptr: &'s RawValue,
}

pub(super) fn functions(source: &str) -> Result<Vec<Function<'_>>, Error> {
    let json = Json(source);
    let program: Program = json.parse(source.trim_start_matches('\u{feff}'))?;
    if let Some(import) = program.imports.first() {
        return Err(json.locate(lacking("imports"), import.get()));
    }
    let functions: Vec<_> =
        program.functions.par_iter().map(|text| json.function(text.get())).collect();
    functions.into_iter().collect()
}

#[derive(Clone, Copy)]
struct Json<'s>(&'s str);

impl<'s> Json<'s> {
    fn offset(self, part: &str) -> Option<usize> {
        part.as_ptr()
            .addr()
            .checked_sub(self.0.as_ptr().addr())
            .filter(|&offset| offset <= self.0.len())
    }

    fn locate(self, error: Error, part: &str) -> Error {
        let start = self.offset(part).unwrap_or(0);
        error.at(self.0, start..start + 1)
    }

    fn parse<T: Deserialize<'s>>(self, part: &'s str) -> Result<T, Error> {
        serde_json::from_str(part).map_err(|error| {
            let lines_before: usize =
                part.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            let at = part.floor_char_boundary(lines_before + error.column().saturating_sub(1));
            let text = error.to_string();
            let message = text.rsplit_once(" at line ").map_or(&*text, |(message, _)| message);
            self.locate(
                Error::new(ErrorKind::Syntax, message.replace("EOF", "the file ends")),
                &part[at..],
            )
        })
    }

    fn ty(self, value: &'s RawValue) -> Result<Type, Error> {
        let (mut text, mut depth) = (value.get(), 0);
        while text.starts_with('{') && depth <= Type::MAX_POINTER_DEPTH as usize {
            (text, depth) = (self.parse::<Pointer>(text)?.ptr.get(), depth + 1);
        }
        let base = if text.starts_with('{') { "int" } else { text.trim_matches('"') };
        resolve_type(base, depth).map_err(|error| self.locate(error, text))
    }

    fn function(self, text: &'s str) -> Result<Function<'s>, Error> {
        let definition: Definition = self.parse(text)?;
        let start = self.offset(text).unwrap_or(0);
        let result = definition.result.map_or(Ok(Type::VOID), |ty| self.ty(ty))?;
        let names = definition.args.iter().map(|param| &param.name).chain([&definition.name]);
        self.check_names(names, start)?;
        let mut translator =
            Translator::new(self.0, start, &definition.name.0, result, definition.instrs.len());
        for param in &definition.args {
            translator.param(&param.name.0, self.ty(param.ty)?);
        }

        let mut position = start;
        for item in definition.instrs {
            position = item
                .op
                .as_ref()
                .or(item.label.as_ref())
                .and_then(|word| self.offset(&word.0))
                .unwrap_or(position);
            self.check_names(item.label.iter().chain(&item.dest), position)?;
            match item {
                Item { label: Some(label), op: None, .. } => {
                    translator.label(position, &label.0)?
                }
                Item { label: None, op: Some(_), .. } => {
                    translator.instruction(&self.instruction(position, item)?)?
                }
                _ => {
                    let message = "each entry of `instrs` needs either `op` or `label`";
                    return Err(
                        Error::new(ErrorKind::Syntax, message).at(self.0, position..position)
                    );
                }
            }
        }
        translator.finish(start + text.len() - 1)
    }

    fn check_names<'a>(
        self,
        mut names: impl Iterator<Item = &'a Word<'a>>,
        position: usize,
    ) -> Result<(), Error> {
        if names.any(|name| name.0.is_empty()) {
            return Err(Error::new(ErrorKind::Name, "a name cannot be empty")
                .at(self.0, position..position));
        }
        Ok(())
    }

    fn instruction(self, position: usize, item: Item<'s>) -> Result<Instruction<'s>, Error> {
        let words = |words: Vec<Word<'s>>| words.into_iter().map(|word| word.0).collect();
        let literal = |value: &'s RawValue| match value.get() {
            text if text.starts_with('"') => self.parse(text).map(Literal::Char),
            text => Ok(Literal::Word(text)),
        };
        Ok(Instruction {
            position,
            op: item.op.map(|op| op.0).unwrap_or_default(),
            dest: item.dest.map(|dest| dest.0),
            ty: item.ty.map(|ty| self.ty(ty)).transpose()?,
            value: item.value.map(literal).transpose()?,
            args: words(item.args),
            funcs: words(item.funcs),
            labels: words(item.labels),
        })
    }
}
