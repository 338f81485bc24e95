//! Names the definitions of a variable `x.1`, `x.2`, … in text order.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Name, Spelling, Traits};
use ssa_opt_ir::{Function, Value};

/// Numbers each `(value, variable)` of `versions`, skipping the names that are taken.
pub(crate) fn number_versions(func: &mut Function, versions: &[(Value, u32)], variables: usize) {
    if versions.is_empty() {
        return;
    }
    let mut variable_of = func.value_table(None);
    versions.iter().for_each(|&(value, variable)| variable_of[value] = Some(variable));
    let results = func.all_insts().filter_map(|inst| func.result(inst));
    let in_text_order = func.params().iter().copied().chain(results);

    // Two variables may have one stem, if they were versions of another. They then count together.
    let is_named = |value: Value| func[value].name.spelling != Spelling::Numbered;
    let taken = if versions.iter().any(|&(value, _)| is_named(value)) {
        taken_versions(func)
    } else {
        HashSet::new()
    };
    let (mut last_of_stem, mut last_of_variable) = (HashMap::new(), vec![0; variables]);
    let mut numbered = Vec::with_capacity(versions.len());
    for value in in_text_order {
        let Some(variable) = variable_of[value] else { continue };
        let stem = func.text(func[value].name.stem);
        let version = if is_named(value) {
            last_of_stem.entry(stem).or_insert(0)
        } else {
            &mut last_of_variable[variable as usize]
        };
        *version += 1;
        while !taken.is_empty() && taken.contains(&(stem, *version)) {
            *version += 1;
        }
        numbered.push((value, *version));
    }
    drop((taken, last_of_stem));
    for (value, version) in numbered {
        func[value].name.version = version;
    }
}

/// The names in `func` that have the form `stem.N`. In LLVM, labels share the values' namespace.
fn taken_versions<'a>(func: &'a Function) -> HashSet<(&'a str, u32)> {
    let with_labels = func.traits.contains(Traits::MACHINE);
    let labels = func.blocks().iter().filter(|_| with_labels).map(|&block| func[block].name);
    let values = func.values().filter(|&value| !func.is_const(value)).map(|value| func[value].name);
    values.chain(labels).filter_map(|name| split_version(func, name)).collect()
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
