//! Turns each class of values into one variable, and gives it the best of its members' names.

use ssa_opt_ir::internal::{Name, Spelling, Substitution, ValueKind};
use ssa_opt_ir::{Const, Function, Op, Tally, Value};

use super::coalesce::Classes;
use super::edges::EdgeCopies;
use crate::versions::split_version;

/// Renames every value to its class, and deletes the phis and the copies that now do nothing.
pub(super) fn merge(func: &mut Function, classes: &mut Classes, copies: &[EdgeCopies]) -> Tally {
    name_classes(func, classes);
    let unassigned = possibly_unassigned(func, classes, copies);

    let mut renaming = Substitution::default();
    let mut coalesced = 0;
    for index in 0..func.params().len() {
        let param = func.params()[index];
        func.params_mut()[index] = rename(func, classes, &mut renaming, param);
    }
    for inst in func.all_insts().collect::<Vec<_>>() {
        let Some(result) = func.result(inst) else { continue };
        let class = rename(func, classes, &mut renaming, result);
        func[inst].result = class.into();
        match func.op(inst) {
            Op::Phi => func[class].kind = ValueKind::Variable,
            Op::Copy if classes.of(func.args(inst)[0]) == class => coalesced += 1,
            _ => continue,
        }
        func.remove(inst);
    }
    func.substitute(&mut renaming);

    let assign = |(variable, initial)| {
        let initial = func.intern(func.ty(variable), initial);
        func.add_inst(Op::Copy, Some(variable), &[initial], &[])
    };
    let initialisers: Vec<_> = unassigned.into_iter().map(assign).collect();
    func.insert_insts(func.entry(), 0, &initialisers);
    Tally::of([("copies coalesced", coalesced)])
}

fn rename(
    func: &mut Function,
    classes: &mut Classes,
    renaming: &mut Substitution,
    value: Value,
) -> Value {
    let class = classes.of(value);
    if renaming.replace(value, class) {
        func[class].kind = ValueKind::Variable;
    }
    class
}

/// A class takes the name of its parameter, else of its first phi, else of its first member
/// that has one; without the version.
fn name_classes(func: &mut Function, classes: &mut Classes) {
    let phis = func.blocks().iter().flat_map(|&block| func.phis(block)).copied();
    let results = phis.chain(func.all_insts()).filter_map(|inst| func.result(inst));
    let mut chosen = func.value_table(None::<Name>);
    let mut is_family = func.value_table(false);
    for value in func.params().iter().copied().chain(results) {
        let (name, class) = (func[value].name, classes.of(value));
        match chosen[class] {
            None if name.stem.is_empty() => {}
            None => chosen[class] = Some(name),
            Some(first) => {
                let (ours, theirs) = (split_version(func, name), split_version(func, first));
                is_family[class] |= ours.zip(theirs).is_some_and(|(a, b)| a.0 == b.0 && a.1 != b.1);
            }
        }
    }
    for class in func.values() {
        let Some(mut name) = chosen[class] else { continue };
        // Versions that the source spelled out, as when SSA form is read back from a file.
        if name.version == 0
            && is_family[class]
            && let Some((stem, _)) = split_version(func, name)
        {
            let stem = stem.to_owned();
            name = Name { stem: func.add_text(&stem), version: 0, spelling: Spelling::Invented };
        }
        func[class].name = Name { version: 0, ..name };
    }
}

/// An undefined phi operand needs no copy, which leaves its class unassigned on that path.
/// These classes need a value from the start all the same: those that nothing assigns, and
/// those that a new copy reads, since Bril refuses to copy an unassigned variable.
fn possibly_unassigned(
    func: &Function,
    classes: &mut Classes,
    copies: &[EdgeCopies],
) -> Vec<(Value, Const)> {
    let (mut is_assigned, mut is_copied) = (func.value_table(false), func.value_table(false));
    for &(to, from) in copies.iter().flat_map(|edge| &edge.copies) {
        (is_assigned[to], is_copied[from]) = (true, true);
    }
    let mut has_hole = func.value_table(false);
    for inst in func.all_insts() {
        let Some(class) = func.result(inst).map(|result| classes.of(result)) else { continue };
        match (func.op(inst), func.args(inst)) {
            (Op::Phi, args) => {
                has_hole[class] |= args.iter().any(|&arg| func.constant(arg) == Some(Const::Undef));
            }
            (Op::Copy, &[source]) if classes.of(source) == class => {}
            _ => is_assigned[class] = true,
        }
    }
    func.params().iter().for_each(|&param| has_hole[classes.of(param)] = false);

    let needy =
        func.values().filter(|&class| has_hole[class] && (is_copied[class] || !is_assigned[class]));
    // Zero is as good as undefined, and needs no extension of Bril.
    let initial = |class| match func.ty(class).bits() {
        Some(_) if is_copied[class] => Const::Bits(0),
        _ => Const::Undef,
    };
    needy.map(|class| (class, initial(class))).collect()
}
