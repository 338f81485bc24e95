//! Answers the questions that a program may ask of its optimiser. "Not known" is always a right
//! answer, so this belongs after inlining, which makes more known.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{Const, Function, Inst, Intrinsic, Op, Tally, Type, Value};

/// Folds each call that asks whether a value is a literal, or how large an object is.
pub fn fold_queries(func: &mut Function) -> Tally {
    let is_query = |&inst: &Inst| {
        matches!(func.intrinsic(inst), Some(Intrinsic::IsConstant | Intrinsic::ObjectSize))
            && !func.op(inst).is_terminator()
    };
    let queries: Vec<_> = func.all_insts().filter(is_query).collect();
    if queries.is_empty() || !func.can_optimize() {
        return Tally::default();
    }
    let (aliases, mut editor, mut folded) = (Aliases::new(func), func.edit(), 0);
    for query in queries {
        if let Some(result) = editor.result(query)
            && let Some(answer) = answer(&editor, &aliases, query, editor.ty(result))
        {
            let literal = editor.literal(editor.ty(result), answer);
            editor.replace(result, literal);
            editor.remove(query);
            folded += 1;
        }
    }
    Tally::of([("queries folded", folded)])
}

fn answer(func: &Function, aliases: &Aliases, query: Inst, ty: Type) -> Option<Const> {
    match (func.intrinsic(query)?, &func.args(query)[1..]) {
        (Intrinsic::IsConstant, &[value]) if ty == Type::BOOL => {
            // The address of a global is not known until the program is linked.
            Some(Const::bool(
                func.bits(value).is_some() || func.constant(value) == Some(Const::Null),
            ))
        }
        (Intrinsic::ObjectSize, &[pointer, wants_minimum, ..]) if ty.is_int() => {
            let fits = |&size: &u64| Const::int(ty, size.into()).bits() == Some(size.into());
            let unknown = if func.bits(wants_minimum)? == 0 { -1 } else { 0 };
            let known = bytes_left(func, aliases, pointer).filter(fits).map(i128::from);
            let answer =
                known.or_else(|| is_unknowable(func, aliases, pointer).then_some(unknown))?;
            Some(Const::int(ty, answer))
        }
        _ => None,
    }
}

/// Whether `pointer` comes from outside the function. The size of any other object, such as one that a call
/// allocates, is left for the back end to find, since checks against overflow depend on it.
fn is_unknowable(func: &Function, aliases: &Aliases, pointer: Value) -> bool {
    aliases
        .definition(aliases.place(func, pointer).anchor)
        .is_none_or(|inst| func.op(inst) == Op::Load)
}

/// The number of bytes from `pointer` to the end of its object.
fn bytes_left(func: &Function, aliases: &Aliases, pointer: Value) -> Option<u64> {
    let place = aliases.place(func, pointer);
    let size = match aliases.definition(place.anchor) {
        Some(slot) => func.slot_size(slot)?,
        None => func.bytes_left_in_global(func.constant(place.anchor)?)?,
    };
    Some(size.saturating_sub(place.offset.try_into().ok()?))
}
