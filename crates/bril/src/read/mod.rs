//! Reading. Text and JSON each have a parser, and both hand their instructions to one translator.

mod json;
mod json_cursor;
mod text;
mod translate;

use rayon::prelude::*;
use ssa_opt_ir::internal::{Signatures, check_size, did_you_mean, verify_calls};
use ssa_opt_ir::{Error, ErrorKind, Function, Module, Type};

use crate::vocabulary::{TYPES, simple_type};

/// Reads and verifies Bril's text form.
pub fn parse_text(source: &str) -> Result<Module<'_>, Error> {
    check_size(source.len())?;
    text::functions(source).and_then(link).map_err(in_brils_words)
}

/// Reads and verifies Bril's JSON form.
pub fn parse_json(source: &str) -> Result<Module<'_>, Error> {
    check_size(source.len())?;
    json::functions(source).and_then(link).map_err(in_brils_words)
}

fn link(functions: Vec<Function>) -> Result<Module, Error> {
    let signatures = Signatures::of(&functions)?;
    let verify = |func: &Function| verify_calls(func, &signatures).err();
    if let Some(error) = functions.par_iter().find_map_first(verify) {
        return Err(error);
    }
    Ok(Module::new(functions))
}

/// The verifier speaks of `.ir`. Names are in backquotes, and stay as they are.
fn in_brils_words(error: Error) -> Error {
    if error.kind() != ErrorKind::Type {
        return error;
    }
    let translate = |(index, piece): (usize, &str)| match (index % 2, piece) {
        (0, _) => piece.replace("i64", "int").replace("f64", "float"),
        (_, "branch") if index == 1 => "br".to_owned(),
        _ => piece.to_owned(),
    };
    let pieces: Vec<_> = error.message().split('`').enumerate().map(translate).collect();
    error.reworded(pieces.join("`"))
}

/// The type `base` inside `depth` levels of `ptr<…>`. The error has no position yet.
#[inline]
fn resolve_type(base: &str, depth: usize) -> Result<Type, Error> {
    let Some((_, ty)) = simple_type(base) else {
        return Err(match base {
            "any" => lacking("dynamic types"),
            _ => Error::new(ErrorKind::Name, format!("unknown type `{base}`"))
                .with_help(did_you_mean("", base, TYPES.iter().map(|&(word, _)| word))),
        });
    };
    (0..depth).try_fold(ty, |ty, _| ty.pointer_to()).ok_or_else(|| {
        Error::new(
            ErrorKind::Limit,
            format!("pointer types nest at most {} deep", Type::MAX_POINTER_DEPTH),
        )
    })
}

fn lacking(extension: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("Bril's extension for {extension} is not supported"))
}
