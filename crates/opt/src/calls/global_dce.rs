//! Dead code elimination for whole functions and globals.

use hashbrown::HashSet;
use ssa_opt_analysis::unreferenced_symbols;
use ssa_opt_ir::{Behaviour, Function, Tally, remove_symbols};

/// Removes the functions and globals that nothing refers to, and that no other module may need.
/// `functions` is a whole module.
pub fn global_dce(functions: &mut Vec<Function>) -> Tally {
    let (before, names) = (functions.len(), unreferenced_symbols(functions));
    remove_symbols(functions, &names);
    let removed = before - functions.len();
    Tally::of([
        ("bodies kept", keep_needed_bodies(functions)),
        ("functions removed", removed),
        ("other symbols removed", names.len() - removed),
    ])
}

/// A function that must always be inlined need not be defined in any module. So where a call to one
/// is left, this module must keep the body. Returns the number of such functions.
fn keep_needed_bodies(functions: &mut [Function]) -> usize {
    let is_forced = |func: &&Function| {
        func.behaviour().contains(Behaviour::ALWAYS_INLINE) && func.is_imported()
    };
    let mut names: HashSet<_> =
        functions.iter().filter(is_forced).map(|func| func.name().to_owned()).collect();
    if names.is_empty() {
        return 0;
    }
    // Taking its address, or calling it from itself, does mean a definition elsewhere.
    for func in &*functions {
        for inst in func.all_insts().filter(|&inst| !func.is_debug_record(inst)) {
            let skipped = usize::from(func.callee(inst).is_some() && !func.is_self_call(inst));
            for name in func.args(inst)[skipped..].iter().filter_map(|&arg| func.symbol_name(arg)) {
                names.remove(name);
            }
        }
    }
    let needed = functions.iter_mut().filter(|func| names.contains(func.name()));
    needed.map(|func| usize::from(func.edit().make_private_copy())).sum()
}
