//! Parses Bril's JSON form. One pass finds the functions, which are then read in parallel.

use std::borrow::Cow;

use rayon::prelude::*;
use ssa_opt_ir::{Error, ErrorKind, Function, Type};
use ssa_opt_text::{NOT_UTF8, Text, packed_at};

use super::json_cursor::{Cursor, Key};
use super::translate::{Instruction, Literal, Translator};
use super::words::{SIMPLE_TYPES, lacking, resolve_type};

/// A little less than the length of an instruction written on one line.
const BYTES_PER_INSTRUCTION: usize = 64;

pub(super) fn functions(source: &str) -> Result<Vec<Function<'_>>, Error> {
    // Decoding leaves U+FFFD in place of a stray byte. It is refused, since two names that differ
    // only in such bytes would become one.
    let find_stand_in = || memchr::memmem::find(source.as_bytes(), "\u{fffd}".as_bytes());
    // A wrong guess at where a function ends shows as an error, so after any error the file is read
    // again without guessing.
    let read_all = || {
        read(source, Cursor::skip_object_by_guess)
            .or_else(|_| read(source, |cursor| cursor.raw_value().map(drop)))
    };
    match rayon::join(read_all, find_stand_in) {
        (_, Some(at)) => Err(Cursor::new(source, 0).error(at, NOT_UTF8)),
        (functions, None) => functions,
    }
}

fn read<'s>(
    source: &'s str,
    skip_function: fn(&mut Cursor<'s>) -> Result<(), Error>,
) -> Result<Vec<Function<'s>>, Error> {
    let mut cursor =
        Cursor::new(source, source.len() - source.trim_start_matches('\u{feff}').len());
    let (start, mut spans) = (cursor.at, None);
    cursor.object("a Bril program", |cursor, key| match key {
        Key::Functions => {
            let spans = spans.insert(Vec::new());
            cursor.array(|cursor| {
                let start = cursor.at;
                skip_function(cursor).map(|()| spans.push(start..cursor.at))
            })
        }
        Key::Imports => {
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
    // Making an error takes a count of lines, so the threads stop at any error. The first in the
    // file is then found by reading in order.
    let functions: Vec<_> =
        spans.clone().into_par_iter().map(|span| read_span(span).ok()).while_some().collect();
    if functions.len() == spans.len() {
        Ok(functions)
    } else {
        spans.into_iter().map(read_span).collect()
    }
}

/// Reads a function, whose keys may come in any order. The instructions are translated as they
/// come, and read once more if it turns out that the parameters follow them.
fn function<'s>(mut cursor: Cursor<'s>, source: &'s str) -> Result<Function<'s>, Error> {
    let (start, insts) = (cursor.at, (cursor.source.len() - cursor.at) / BYTES_PER_INSTRUCTION + 4);
    let translator = |params: &[(Cow<str>, Type)]| Translator::new(source, start, params, insts);
    let (mut own_name, mut result, mut params) = (None, Type::VOID, Vec::new());
    let (mut items, mut translated) = (None, None);
    cursor.object("a function", |cursor, key| match key {
        Key::Name => name(cursor).map(|name| own_name = Some(name)),
        Key::Type => ty(cursor).map(|ty| result = ty),
        Key::Args => cursor.array(|cursor| {
            translated = None;
            param(cursor).map(|param| params.push(param))
        }),
        Key::Instrs => {
            items = Some(*cursor);
            body(cursor, translator(&params), params.is_empty()).map(|body| translated = body)
        }
        _ => cursor.raw_value().map(drop),
    })?;
    if cursor.peek().is_some() {
        return Err(cursor.expected("the end of the function"));
    }
    let Some((own_name, mut items)) = own_name.zip(items) else {
        return Err(cursor.error(start, "a function needs `name` and `instrs`"));
    };
    if translated.is_none() {
        translated = body(&mut items, translator(&params), false)?;
    }
    let end = cursor.source.trim_end().len() - 1;
    translated.expect("the parameters are known").finish(&own_name, result, end)
}

/// Reads `instrs`. It gives up translating if it needs a type that a parameter may yet supply.
fn body<'s>(
    cursor: &mut Cursor<'s>,
    mut translator: Translator<'s>,
    params_may_follow: bool,
) -> Result<Option<Translator<'s>>, Error> {
    let (mut instruction, mut must_wait) = (Instruction::default(), false);
    cursor.array(|cursor| {
        let label = item(cursor, &mut instruction, &mut translator)?;
        must_wait |= params_may_follow && instruction.dest.is_some() && instruction.ty.is_none();
        match label {
            _ if must_wait => Ok(()),
            Some(label) => translator.label(instruction.position, label),
            None => translator.instruction(&instruction),
        }
    })?;
    Ok((!must_wait).then_some(translator))
}

fn param<'s>(cursor: &mut Cursor<'s>) -> Result<(Cow<'s, str>, Type), Error> {
    let (start, mut own_name, mut own_type) = (cursor.at, None, None);
    cursor.object("a parameter", |cursor, key| match key {
        Key::Name => name(cursor).map(|name| own_name = Some(name)),
        Key::Type => ty(cursor).map(|ty| own_type = Some(ty)),
        _ => cursor.raw_value().map(drop),
    })?;
    own_name.zip(own_type).ok_or_else(|| cursor.error(start, "a parameter needs `name` and `type`"))
}

/// Reads an instruction, or else returns a label.
fn item<'s>(
    cursor: &mut Cursor<'s>,
    instruction: &mut Instruction<'s>,
    translator: &mut Translator,
) -> Result<Option<Text>, Error> {
    let (start, mut label) = (cursor.at, None);
    instruction.clear();
    cursor.object("an instruction or a label", |cursor, key| {
        let inside = cursor.at + 1;
        match key {
            Key::Op => (instruction.position, instruction.op) = (inside, text(cursor, translator)?),
            Key::Args => texts(cursor, translator, &mut instruction.args)?,
            Key::Dest => instruction.dest = Some(text(cursor, translator)?),
            Key::Type => instruction.ty = Some(ty(cursor)?),
            Key::Value => instruction.value = Some(literal(cursor)?),
            Key::Label => (instruction.position, label) = (inside, Some(text(cursor, translator)?)),
            Key::Labels => texts(cursor, translator, &mut instruction.labels)?,
            Key::Funcs => texts(cursor, translator, &mut instruction.funcs)?,
            _ => drop(cursor.raw_value()?),
        }
        Ok(())
    })?;
    if label.is_some() != instruction.op.is_empty() {
        return Err(cursor.error(start, "each entry of `instrs` needs either `op` or `label`"));
    }
    Ok(label)
}

fn texts(
    cursor: &mut Cursor,
    translator: &mut Translator,
    names: &mut Vec<Text>,
) -> Result<(), Error> {
    cursor.array(|cursor| text(cursor, translator).map(|name| names.push(name)))
}

/// A name, as a text of the function that is being translated.
// Inlining avoids a call, and a result returned through memory, for every name.
#[inline(always)]
fn text(cursor: &mut Cursor, translator: &mut Translator) -> Result<Text, Error> {
    match cursor.plain_string() {
        Some(span) => Ok(cursor.past(span)),
        None => name(cursor).map(|name| translator.text(&name)),
    }
}

fn name<'s>(cursor: &mut Cursor<'s>) -> Result<Cow<'s, str>, Error> {
    let (start, name) = (cursor.at, cursor.string()?);
    if name.is_empty() {
        return Err(Error::new(ErrorKind::Name, "a name cannot be empty")
            .at(cursor.source, start..start + 2));
    }
    Ok(name)
}

fn ty(cursor: &mut Cursor) -> Result<Type, Error> {
    if let Some(span) = cursor.plain_string()
        && let Some(ty) = SIMPLE_TYPES.get(packed_at(cursor.source, span))
    {
        cursor.past(span);
        return Ok(ty);
    }
    any_type(cursor, 0)
}

/// `"int"`, or `{"ptr": type}`, inside `depth` levels of the latter. It returns the whole type.
fn any_type(cursor: &mut Cursor, depth: usize) -> Result<Type, Error> {
    let (source, start) = (cursor.source, cursor.at);
    let resolve =
        |base: &str| resolve_type(base, depth).map_err(|e| e.at(source, start..start + 1));
    if cursor.peek() != Some(b'{') {
        return resolve(&cursor.string()?);
    }
    // Refusing a type as soon as it is too deep bounds the recursion.
    resolve("int")?;
    let mut ty = None;
    cursor.object("a type", |cursor, key| match key {
        Key::Ptr => any_type(cursor, depth + 1).map(|whole| ty = Some(whole)),
        _ => cursor.raw_value().map(drop),
    })?;
    ty.ok_or_else(|| cursor.error(start, "a type that is an object needs `ptr`"))
}

fn literal<'s>(cursor: &mut Cursor<'s>) -> Result<Literal<'s>, Error> {
    if cursor.peek() != Some(b'"') {
        return cursor.common_literal().map_or_else(|| cursor.raw_value(), Ok).map(Literal::Word);
    }
    let start = cursor.at;
    let character = cursor.string()?.parse();
    character.map(Literal::Char).map_err(|_| cursor.error(start, "expected one character"))
}
