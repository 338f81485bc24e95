//! Names the definitions of a variable `x.1`, `x.2`, … in text order.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Name, Spelling, Traits};
use ssa_opt_ir::{Function, Value};

/// Numbers each `(value, variable)` of `versions`, skipping the names that are taken. The values
/// are in the order in which they were made, and with `only_phis` they are all results of phis.
pub(crate) fn number_versions(
    func: &mut Function,
    versions: &[(Value, u32)],
    variables: &[Value],
    only_phis: bool,
) {
    let Some(first) = versions.first().map(|(value, _)| value.index()) else { return };
    let (counters, any_named) = share_counters(func, versions, variables);
    // At first each new value's counter, plus one; then its version.
    let mut numbers = vec![0; func.value_count() - first];
    for &(value, variable) in versions {
        numbers[value.index() - first] =
            counters[variable as usize].map_or(0, |counter| counter + 1);
    }

    let taken = if any_named { taken_versions(func, first) } else { HashSet::new() };
    let mut last = vec![0; variables.len()];
    let mut number = |value: Value| {
        let Some(number @ 1..) = numbers.get_mut(value.index().wrapping_sub(first)) else { return };
        let version = &mut last[*number as usize - 1];
        *version += 1;
        while !taken.is_empty() && taken.contains(&(func.text(func[value].name.stem), *version)) {
            *version += 1;
        }
        *number = *version;
    };
    func.params().iter().copied().for_each(&mut number);
    for &block in func.blocks() {
        for &inst in if only_phis { func.phis(block) } else { func.insts(block) } {
            func.result(inst).into_iter().for_each(&mut number);
        }
    }
    drop(taken);
    versions
        .iter()
        .for_each(|&(value, _)| func[value].name.version = numbers[value.index() - first]);
}

/// Two variables may have one stem, if they were versions of another, and then count together.
/// Returns the variable whose count each uses, and whether any has a name that could clash.
fn share_counters(
    func: &Function,
    versions: &[(Value, u32)],
    variables: &[Value],
) -> (Vec<Option<u32>>, bool) {
    let (mut counters, mut by_stem) = (vec![None; variables.len()], HashMap::new());
    for &(_, variable) in versions {
        counters[variable as usize].get_or_insert_with(|| {
            match func[variables[variable as usize]].name {
                Name { spelling: Spelling::Numbered, .. } => variable,
                Name { stem, .. } => *by_stem.entry(func.bytes(stem)).or_insert(variable),
            }
        });
    }
    (counters, !by_stem.is_empty())
}

/// The names of the first `count` values that have the form `stem.N`. In LLVM, labels share the values' namespace.
fn taken_versions<'a>(func: &'a Function, count: usize) -> HashSet<(&'a str, u32)> {
    let with_labels = func.traits.contains(Traits::MACHINE);
    let labels = func.blocks().iter().filter(|_| with_labels).map(|&block| func[block].name);
    let values = func
        .values()
        .take(count)
        .filter(|&value| !func.is_const(value))
        .map(|value| func[value].name);
    let may_have_version = |name: &Name| {
        name.version != 0 || func.bytes(name.stem).last().is_some_and(u8::is_ascii_digit)
    };
    values
        .chain(labels)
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
