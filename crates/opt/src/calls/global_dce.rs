//! Dead code elimination for whole functions and globals.

use ssa_opt_analysis::unreferenced_symbols;
use ssa_opt_ir::{Function, Tally, remove_symbols};

/// Removes the functions and globals that nothing refers to, and that no other module may need.
/// `functions` is a whole module.
pub fn global_dce(functions: &mut Vec<Function>) -> Tally {
    let (before, names) = (functions.len(), unreferenced_symbols(functions));
    remove_symbols(functions, &names);
    let removed = before - functions.len();
    Tally::of([("functions removed", removed), ("other symbols removed", names.len() - removed)])
}
