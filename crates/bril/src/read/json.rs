//! Parses Bril's JSON form. One pass finds the functions, which are then read in parallel.

use rayon::prelude::*;
use ssa_opt_ir::internal::NOT_UTF8;
use ssa_opt_ir::{Error, ErrorKind, Function, Type};

use super::json_cursor::{Cursor, Key};
use super::translate::{Instruction, Literal, Translator, Word};
use super::{lacking, resolve_type};

/// A little less than the length of an instruction written on one line.
const BYTES_PER_INSTRUCTION: usize = 64;

pub(super) fn functions(source: &str) -> Result<Vec<Function<'_>>, Error> {
    // Decoding leaves this in place of a stray byte, and two names must not become one.
    if let Some(at) = memchr::memmem::find(source.as_bytes(), "\u{fffd}".as_bytes()) {
        return Err(Cursor::new(source, 0).error(at, NOT_UTF8));
    }
    // A wrong guess at where a function ends shows as an error, so any error is worth a careful
    // second look.
    read(source, Cursor::skip_object_by_guess)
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
    // Making an error counts lines, so the first one stops the rest.
    let functions: Vec<_> =
        spans.clone().into_par_iter().map(|span| read_span(span).ok()).while_some().collect();
    if functions.len() == spans.len() {
        Ok(functions)
    } else {
        spans.into_iter().map(read_span).collect()
    }
}

/// Keys may come in any order. The instructions are translated as they come, and read once more
/// if it turns out that the parameters follow them.
fn function<'s>(mut cursor: Cursor<'s>, source: &'s str) -> Result<Function<'s>, Error> {
    let (start, insts) = (cursor.at, (cursor.source.len() - cursor.at) / BYTES_PER_INSTRUCTION + 4);
    let translator = |params: &[_]| Translator::new(source, start, params, insts);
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
        let label = item(cursor, &mut instruction)?;
        must_wait |= params_may_follow && instruction.dest.is_some() && instruction.ty.is_none();
        match label {
            _ if must_wait => Ok(()),
            Some(label) => translator.label(instruction.position, &label),
            None => translator.instruction(&instruction),
        }
    })?;
    Ok((!must_wait).then_some(translator))
}

fn param<'s>(cursor: &mut Cursor<'s>) -> Result<(Word<'s>, Type), Error> {
    let (start, mut own_name, mut own_type) = (cursor.at, None, None);
    cursor.object("a parameter", |cursor, key| match key {
        Key::Name => name(cursor).map(|name| own_name = Some(name)),
        Key::Type => ty(cursor).map(|ty| own_type = Some(ty)),
        _ => cursor.raw_value().map(drop),
    })?;
    own_name.zip(own_type).ok_or_else(|| cursor.error(start, "a parameter needs `name` and `type`"))
}

/// Reads an instruction, or else returns a label.
#[inline(always)]
fn item<'s>(
    cursor: &mut Cursor<'s>,
    instruction: &mut Instruction<'s>,
) -> Result<Option<Word<'s>>, Error> {
    let (start, mut label) = (cursor.at, None);
    instruction.clear();
    cursor.object(
        "an instruction or a label",
        #[inline(always)]
        |cursor, key| {
            match key {
                Key::Op => (instruction.position, instruction.op) = (cursor.at + 1, name(cursor)?),
                Key::Args => names(cursor, &mut instruction.args)?,
                Key::Dest => instruction.dest = Some(name(cursor)?),
                Key::Type => instruction.ty = Some(ty(cursor)?),
                Key::Value => instruction.value = Some(literal(cursor)?),
                Key::Label => (instruction.position, label) = (cursor.at + 1, Some(name(cursor)?)),
                Key::Labels => names(cursor, &mut instruction.labels)?,
                Key::Funcs => names(cursor, &mut instruction.funcs)?,
                _ => drop(cursor.raw_value()?),
            }
            Ok(())
        },
    )?;
    if label.is_some() != instruction.op.is_empty() {
        return Err(cursor.error(start, "each entry of `instrs` needs either `op` or `label`"));
    }
    Ok(label)
}

#[inline(always)]
fn names<'s>(cursor: &mut Cursor<'s>, names: &mut Vec<Word<'s>>) -> Result<(), Error> {
    cursor.array(
        #[inline(always)]
        |cursor| name(cursor).map(|name| names.push(name)),
    )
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
#[inline(always)]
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
        return cursor.digits().map_or_else(|| cursor.raw_value(), Ok).map(Literal::Word);
    }
    let start = cursor.at;
    let character = cursor.string()?.parse();
    character.map(Literal::Char).map_err(|_| cursor.error(start, "expected one character"))
}
