//! Reading. Text and JSON each have a parser, and both hand their instructions to one translator.

mod json;
mod json_cursor;
mod phis;
mod positions;
pub(crate) mod spaces;
mod text;
mod translate;
mod words;

pub(crate) use positions::{POSITION_KEYS, Position, Positions};
use rayon::prelude::*;
use ssa_opt_ir::internal::{Signatures, check_size, verify_calls};
use ssa_opt_ir::{Error, ErrorKind, Function, Module};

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

/// Rewords a type error, which the verifier gives in the words of `.ir`. Names are in backquotes,
/// and stay as they are.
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
