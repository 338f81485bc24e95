//! Parses Bril's JSON form. One pass finds the functions, which are then read in parallel.

use rayon::prelude::*;
use ssa_opt_ir::{Error, ErrorKind, Function, Type};

use super::json_cursor::Cursor;
use super::translate::{Instruction, Literal, Translator, Word};
use super::{lacking, resolve_type};

/// A little less than the length of an instruction written on one line.
const BYTES_PER_INSTRUCTION: usize = 64;

pub(super) fn functions(source: &str) -> Result<Vec<Function<'_>>, Error> {
    // Decoding leaves this in place of a stray byte, and two names must not become one.
    if let Some(at) = memchr::memmem::find(source.as_bytes(), "\u{fffd}".as_bytes()) {
        let message = "this character is not valid UTF-8; save the file as UTF-8";
        return Err(Cursor::new(source, 0).error(at, message));
    }
    // A miscount of braces shows as an error, and so any error is worth a careful second look.
    read(source, Cursor::skip_braces)
        .or_else(|_| read(source, |cursor| cursor.raw_value().map(drop)))
}

fn read<'s>(
    source: &'s str,
    skip_function: fn(&mut Cursor<'s>) -> Result<(), Error>,
) -> Result<Vec<Function<'s>>, Error> {
    let mut cursor =
        Cursor::new(source, source.len() - source.trim_start_matches('\u{feff}').len());
    let (start, mut spans) = (cursor.at, None);
    cursor.object("a Bril program", |cursor, key| match key {
        "functions" => {
            let spans = spans.get_or_insert_with(Vec::new);
            cursor.array(|cursor| {
                let start = cursor.at;
                skip_function(cursor).map(|()| spans.push(start..cursor.at))
            })
        }
        "imports" => {
            cursor.array(|cursor| Err(lacking("imports").at(source, cursor.at..cursor.at + 1)))
        }
        _ => cursor.raw_value().map(drop),
    })?;
    if cursor.peek().is_some() {
        return Err(cursor.expected("the end of the file"));
    }
    let spans = spans.ok_or_else(|| cursor.error(start, "the program has no `functions`"))?;
    let read_span = |span: std::ops::Range<usize>| {
        function(Cursor::new(&source[..span.end], span.start), source)
    };
    // Making an error counts lines, so the first one stops the rest.
    let functions: Vec<_> =
        spans.clone().into_par_iter().map(|span| read_span(span).ok()).while_some().collect();
    if functions.len() == spans.len() {
        Ok(functions)
    } else {
        spans.into_iter().map(read_span).collect()
    }
}

/// A label, or else an instruction.
type Item<'s> = (Option<Word<'s>>, Instruction<'s>);

/// Keys may come in any order, so all are read before anything is translated.
fn function<'s>(mut cursor: Cursor<'s>, source: &'s str) -> Result<Function<'s>, Error> {
    let (start, size) = (cursor.at, cursor.source.len() - cursor.at);
    let (mut own_name, mut result, mut params, mut items) = (None, Type::VOID, Vec::new(), None);
    cursor.object("a function", |cursor, key| match key {
        "name" => name(cursor).map(|name| own_name = Some(name)),
        "type" => ty(cursor).map(|ty| result = ty),
        "args" => cursor.array(|cursor| param(cursor).map(|param| params.push(param))),
        "instrs" => {
            let items = items.insert(Vec::with_capacity(size / BYTES_PER_INSTRUCTION));
            cursor.array(|cursor| item(cursor, items.push_mut(Item::default())))
        }
        _ => cursor.raw_value().map(drop),
    })?;
    if cursor.peek().is_some() {
        return Err(cursor.expected("the end of the function"));
    }
    let Some((own_name, items)) = own_name.zip(items) else {
        return Err(cursor.error(start, "a function needs `name` and `instrs`"));
    };

    let mut translator = Translator::new(source, start, &own_name, result, items.len());
    params.iter().for_each(|(name, ty)| translator.param(name, *ty));
    for (label, instruction) in &items {
        match label {
            Some(label) => translator.label(instruction.position, label)?,
            None => translator.instruction(instruction)?,
        }
    }
    translator.finish(cursor.source.trim_end().len() - 1)
}

fn param<'s>(cursor: &mut Cursor<'s>) -> Result<(Word<'s>, Type), Error> {
    let (start, mut own_name, mut own_type) = (cursor.at, None, None);
    cursor.object("a parameter", |cursor, key| match key {
        "name" => name(cursor).map(|name| own_name = Some(name)),
        "type" => ty(cursor).map(|ty| own_type = Some(ty)),
        _ => cursor.raw_value().map(drop),
    })?;
    own_name.zip(own_type).ok_or_else(|| cursor.error(start, "a parameter needs `name` and `type`"))
}

fn item<'s>(cursor: &mut Cursor<'s>, (label, instruction): &mut Item<'s>) -> Result<(), Error> {
    let start = cursor.at;
    cursor.object("an instruction or a label", |cursor, key| {
        let mut names =
            |names: &mut Vec<_>| cursor.array(|cursor| name(cursor).map(|name| names.push(name)));
        match key {
            "args" => names(&mut instruction.args)?,
            "funcs" => names(&mut instruction.funcs)?,
            "labels" => names(&mut instruction.labels)?,
            "op" => (instruction.position, instruction.op) = (cursor.at + 1, name(cursor)?),
            "label" => (instruction.position, *label) = (cursor.at + 1, Some(name(cursor)?)),
            "dest" => instruction.dest = Some(name(cursor)?),
            "type" => instruction.ty = Some(ty(cursor)?),
            "value" => instruction.value = Some(literal(cursor)?),
            _ => drop(cursor.raw_value()?),
        }
        Ok(())
    })?;
    if label.is_some() != instruction.op.is_empty() {
        return Err(cursor.error(start, "each entry of `instrs` needs either `op` or `label`"));
    }
    Ok(())
}

#[inline(always)]
fn name<'s>(cursor: &mut Cursor<'s>) -> Result<Word<'s>, Error> {
    let (start, name) = (cursor.at, cursor.string()?);
    if name.is_empty() {
        return Err(Error::new(ErrorKind::Name, "a name cannot be empty")
            .at(cursor.source, start..start + 2));
    }
    Ok(name)
}

/// `"int"`, or `{"ptr": type}`.
fn ty(cursor: &mut Cursor) -> Result<Type, Error> {
    let mut depth = 0;
    while cursor.eat(b'{') {
        let key = *cursor;
        if cursor.string()? != "ptr" {
            return Err(key.error(key.at, "the only key of a type is `ptr`"));
        }
        cursor.expect(b':', "`:`")?;
        depth += 1;
    }
    let start = cursor.at;
    let ty = resolve_type(&cursor.string()?, depth);
    (0..depth).try_for_each(|_| cursor.expect(b'}', "`}`"))?;
    ty.map_err(|error| error.at(cursor.source, start..start + 1))
}

fn literal<'s>(cursor: &mut Cursor<'s>) -> Result<Literal<'s>, Error> {
    if cursor.peek() != Some(b'"') {
        return cursor.raw_value().map(Literal::Word);
    }
    let start = cursor.at;
    let character = cursor.string()?.parse();
    character.map(Literal::Char).map_err(|_| cursor.error(start, "expected one character"))
}
