//! Reading. Text and JSON each have a parser, and both hand their instructions to one translator.

mod json;
mod text;
mod translate;

use ssa_opt_ir::internal::{Traits, check_size, did_you_mean};
use ssa_opt_ir::{Error, ErrorKind, Function, Module, Type};

use crate::vocabulary::TYPES;

/// Reads and verifies Bril's text form.
pub fn parse_text(source: &str) -> Result<Module<'_>, Error> {
    check_size(source.len())?;
    link(text::functions(source)?)
}

/// Reads and verifies Bril's JSON form.
pub fn parse_json(source: &str) -> Result<Module<'_>, Error> {
    check_size(source.len())?;
    link(json::functions(source)?)
}

fn link(mut functions: Vec<Function>) -> Result<Module, Error> {
    let is_program = functions.iter().any(|func| func.name() == "main");
    for func in &mut functions {
        func.traits.set(Traits::OPEN, !is_program || func.name() == "main");
    }
    let signatures = ssa_opt_ir::internal::Signatures::of(&functions)?;
    functions.iter().try_for_each(|func| ssa_opt_ir::internal::verify_calls(func, &signatures))?;
    Ok(Module::new(functions))
}

/// The type `base` inside `depth` levels of `ptr<…>`. The error has no position yet.
fn resolve_type(base: &str, depth: usize) -> Result<Type, Error> {
    let Some(&(_, ty)) = TYPES.iter().find(|(word, _)| *word == base) else {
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
