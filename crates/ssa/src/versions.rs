//! Names the definitions of a variable `x.1`, `x.2`, … in text order.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Name, Spelling};
use ssa_opt_ir::{Function, Value};

/// Numbers each `(value, variable)` of `versions`, skipping the names that are taken. They are in
/// text order, and each has its variable's name. Those are the function's newest names.
pub(crate) fn number_versions(
    func: &mut Function,
    versions: &[(Value, u32)],
    variable_count: usize,
) {
    let (counters, any_named) = share_counters(func, versions, variable_count);
    let first = versions.iter().map(|(value, _)| value.index()).min().filter(|_| any_named);
    let taken = first.map(|first| taken_versions(func, first)).unwrap_or_default();
    let mut last = vec![0; variable_count];
    let number = |&(value, variable): &(Value, u32)| {
        let version = &mut last[counters[variable as usize].unwrap_or(variable) as usize];
        *version += 1;
        while !taken.is_empty() && taken.contains(&(func.text(func[value].name.stem), *version)) {
            *version += 1;
        }
        *version
    };
    let numbers: Vec<_> = versions.iter().map(number).collect();
    drop(taken);
    for (&(value, _), number) in versions.iter().zip(numbers) {
        func[value].name.version = number;
    }
}

/// Two variables may have one stem, if they were versions of another, and then count together.
/// Returns the variable whose count each uses, and whether any has a name that could clash.
fn share_counters(
    func: &Function,
    versions: &[(Value, u32)],
    variable_count: usize,
) -> (Vec<Option<u32>>, bool) {
    let (mut counters, mut by_stem) = (vec![None; variable_count], HashMap::new());
    for &(value, variable) in versions {
        counters[variable as usize].get_or_insert_with(|| match func[value].name {
            Name { spelling: Spelling::Numbered, .. } => variable,
            // LLVM's writer numbers these too.
            Name { spelling: Spelling::Invented, .. } if func.has_machine_semantics() => variable,
            Name { stem, .. } => *by_stem.entry(func.bytes(stem)).or_insert(variable),
        });
    }
    (counters, !by_stem.is_empty())
}

/// The names of the first `count` values that have the form `stem.N`. In LLVM, labels share the values' namespace.
fn taken_versions<'a>(func: &'a Function, count: usize) -> HashSet<(&'a str, u32)> {
    let with_labels = func.has_machine_semantics();
    let labels = func.blocks().iter().filter(|_| with_labels).map(|&block| func[block].name);
    let values = func
        .values()
        .take(count)
        .filter(|&value| !func.is_const(value))
        .map(|value| func[value].name);
    let may_have_version = |name: &Name| {
        name.version != 0 || func.bytes(name.stem).last().is_some_and(u8::is_ascii_digit)
    };
    // What LLVM's writer numbers takes no name there, whatever reports call it.
    let is_written =
        |name: &Name| !with_labels || matches!(name.spelling, Spelling::Plain | Spelling::Quoted);
    values
        .chain(labels)
        .filter(is_written)
        .filter(may_have_version)
        .filter_map(|name| split_version(func, name))
        .collect()
}

/// `("x", 3)` for `x.3`, whether renaming made that name or the source spelled it.
pub(crate) fn split_version<'a>(func: &'a Function, name: Name) -> Option<(&'a str, u32)> {
    let text = func.text(name.stem);
    if name.version != 0 {
        return Some((text, name.version));
    }
    let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
    let digits = &text[stem.len()..];
    let stem =
        stem.strip_suffix('.').filter(|stem| !stem.is_empty() && !digits.starts_with('0'))?;
    Some((stem, digits.parse().ok()?))
}
