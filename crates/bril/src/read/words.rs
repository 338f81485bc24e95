//! Looks up Bril's words for operations and types.

use std::sync::LazyLock;

use ssa_opt_ir::internal::did_you_mean;
use ssa_opt_ir::{Error, ErrorKind, Op, Type};
use ssa_opt_text::Keywords;

use crate::vocabulary::{GENERIC, TYPED, TYPES};

#[derive(Clone, Copy)]
pub(super) enum Operation {
    Const,
    Undef,
    Get,
    Set,
    Generic(Op),
    /// With the type of its operands.
    Typed(Op, Type),
}

pub(super) static OPERATIONS: LazyLock<Keywords<Operation, 512>> =
    LazyLock::new(|| Keywords::new(&operations().collect::<Vec<_>>()));

pub(super) static SIMPLE_TYPES: Keywords<Type, 8> = Keywords::new(TYPES);

fn operations() -> impl Iterator<Item = (&'static str, Operation)> {
    use Operation::*;
    (TYPED.iter().map(|&(word, op, ty)| (word, Typed(op, ty))))
        .chain(GENERIC.iter().map(|&(word, op)| (word, Generic(op))))
        .chain([("const", Const), ("undef", Undef), ("get", Get), ("set", Set)])
}

/// The same as [`OPERATIONS`], for a word of any length. The error has no position yet.
#[cold]
pub(super) fn operation(word: &str) -> Result<Operation, Error> {
    match operations().find(|&(known, _)| known == word) {
        Some((_, operation)) => Ok(operation),
        None if matches!(word, "speculate" | "commit" | "guard") => Err(lacking("speculation")),
        None => Err(Error::new(ErrorKind::Name, format!("unknown operation `{word}`"))
            .with_help(did_you_mean("", word, operations().map(|(word, _)| word)))),
    }
}

/// The type `base` inside `depth` levels of `ptr<…>`. The error has no position yet.
pub(super) fn resolve_type(base: &str, depth: usize) -> Result<Type, Error> {
    let Some(&(_, ty)) = TYPES.iter().find(|&&(word, _)| word == base) else {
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

pub(super) fn lacking(extension: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("Bril's extension for {extension} is not supported"))
}
