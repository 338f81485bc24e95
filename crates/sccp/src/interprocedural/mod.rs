//! Propagation across calls, and through global variables.
//!
//! | File | Job |
//! | --- | --- |
//! | `linked` | One function as a client of the solver, which sends and receives facts |
//! | `channels` | The facts of results, parameters and globals |
//! | `exchange` | Runs the solvers, and carries their messages |
//! | `globals` | Finds the variables that can be followed |
//! | `attributes` | Corrects the attributes that rewriting makes false |

mod attributes;
mod channels;
mod exchange;
mod globals;
mod linked;

use attributes::{Correction, correct};
use channels::Channels;
use globals::Globals;
use rayon::prelude::*;
use ssa_opt_analysis::CallGraph;
use ssa_opt_ir::internal::FunctionFlags;
use ssa_opt_ir::{Function, Inst, Op, Tally};

use crate::{Solution, rewrite};

/// Like [`run`](crate::run) on each function, and through the arguments and results of their calls as well.
/// `functions` is a whole module. If it has `@main`, nothing else calls the others.
pub fn run_module(functions: &mut [Function]) -> Tally {
    if !functions.iter().all(Function::is_ssa) {
        return Tally::default();
    }
    let globals = Globals::new(functions);
    let calls = CallGraph::new(functions);
    let (solutions, channels) = exchange::solve(functions, &calls, &globals);
    let correction = |(index, solution): (usize, &Option<Solution>)| {
        Correction::new(&functions[index], solution.as_ref().filter(|_| !calls.is_open(index))?)
    };
    let corrections: Vec<_> = solutions.iter().enumerate().map(correction).collect();
    let work = functions.par_iter_mut().zip(solutions).zip(&globals.accesses).enumerate();
    let tallies = work.filter_map(|(index, ((func, solution), accesses))| {
        correct(func, index, &calls, &corrections);
        let Some(solution) = solution else { return Some(empty_out(func)) };
        if !func.can_optimize() || func.flags.contains(FunctionFlags::OPTNONE) {
            return None;
        }
        let stores = remove_idle_stores(func, accesses, &channels);
        let mut tally = rewrite::apply(func, &solution);
        tally.add("stores removed", stores);
        Some(tally)
    });
    tallies.reduce(Tally::default, |mut all, tally| {
        all.absorb(&tally);
        all
    })
}

/// Replaces the body of a function that is never called by `unreachable`, if its format has that.
fn empty_out(func: &mut Function) -> Tally {
    let is_emptied = func.has_machine_semantics();
    if is_emptied {
        let end = func.add_inst(Op::Unreachable, None, &[], &[]);
        func.set_insts(func.entry(), &[end]);
        func.prune_blocks();
    }
    Tally::of([("functions never called", is_emptied.into())])
}

/// A store to a variable that is only ever one constant changes nothing.
fn remove_idle_stores(
    func: &mut Function,
    accesses: &[(Inst, usize)],
    channels: &Channels,
) -> usize {
    let mut removed = 0;
    for &(access, variable) in accesses {
        if func.op(access) == Op::Store
            && rewrite::literal(&channels.fact(channels.global(variable))).is_some()
        {
            func.remove(access);
            removed += 1;
        }
    }
    if removed > 0 {
        func.sweep();
    }
    removed
}
