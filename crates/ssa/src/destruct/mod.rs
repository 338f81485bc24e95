//! Leaves SSA form (after Boissinot et al., "Revisiting out-of-SSA translation", 2009).
//!
//! Values that phis, copies or a common name relate share a variable wherever they do not
//! interfere. What is left of the phis is one parallel copy on each edge.

mod coalesce;
mod edges;
mod intervals;
mod isolate;
mod literals;
mod parallel_copy;
mod variables;

use ssa_opt_ir::internal::FunctionFlags;
use ssa_opt_ir::{Function, Tally};

/// Replaces the phis of `func` by variables and copies. Unreachable blocks are dropped.
///
/// Straight after [`construct`](crate::construct), on input without phis, this adds no copy.
/// In LLVM IR a phi stays where a stack slot cannot stand for it: in a coroutine, next to a
/// `catchswitch`, or with a token-like type.
pub fn destruct(func: &mut Function) -> Tally {
    crate::rename_variables(func, crate::Placement::Pruned);
    if !func.can_optimize() {
        return Tally::default();
    }
    func.prune_blocks();
    let must_isolate = has_hidden_edges(func)
        || func.blocks().iter().any(|&block| isolate::must_keep_phis(func, block));
    let tally = if must_isolate { isolate::isolate_phis(func) } else { coalesce_phis(func) };
    func.flags = (func.flags - FunctionFlags::SSA) | FunctionFlags::WAS_DESTRUCTED;
    tally
}

fn coalesce_phis(func: &mut Function) -> Tally {
    let cfg = func.cfg();
    let loops = cfg.loops();
    let shared = literals::share(func);
    let mut classes = coalesce::Classes::coalesce(func, loops);
    shared.undo_failures(func, &mut classes);
    let copies = edges::plan(func, &mut classes, loops);
    let mut tally = variables::merge(func, &mut classes, &copies);
    tally.absorb(&edges::insert(func, copies));
    tally
}

/// Whether control can move in a way that has no place for a copy: by unwinding, through a
/// computed address, or back into `setjmp`.
fn has_hidden_edges(func: &Function) -> bool {
    func.flags.contains(FunctionFlags::REENTERED)
        || func.blocks().iter().any(|&block| func.op(func.terminator(block)).has_fixed_edges())
}
