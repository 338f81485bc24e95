//! Scalar replacement of aggregates: splits memory that nothing else can see into variables.
//!
//! A stack slot's declared type says little. Front ends declare byte arrays and unions, and then
//! access them as they please. So a slot is cut wherever an access starts or ends:
//!
//! ```text
//!   offset      0     4     8           16                       64
//!   accesses    [ i32 ][ f32 ][   ptr    ]
//!               [    i64     ]
//!               [                     memcpy                      ]
//!   pieces      | i32 | f32  |    ptr    |    stays in memory     |
//! ```
//!
//! Each piece gets a slot of its own, which is only loaded and stored, and SSA construction then
//! promotes it like any other.

mod access;
mod bits;
mod cells;
mod choices;
mod debug;
mod indices;
mod marks;
mod pieces;
mod rewrite;
mod trace;

use ssa_opt_ir::{Function, Op, Tally};

use self::debug::Naming;
use self::trace::Trace;
use crate::construct::in_rounds;
use crate::slots::with_remarks;
use crate::{Placement, VariableStory};

/// Splitting one slot can free another whose address it held. Each such level costs a walk of the
/// function, and no program has this many.
const MOST_ROUNDS: usize = 8;

/// The levels of pointers to slots that are promoted after each round of splitting. The next round
/// takes up any that are left.
const PROMOTIONS_PER_ROUND: usize = 4;

/// Splits stack slots by how they are accessed, and puts the pieces into SSA form. In `.ir` and
/// Bril it does the same for the cells of an `alloc` of fixed size. A function that is not in SSA
/// form is left alone.
pub fn sroa(func: &mut Function, placement: Placement) -> Tally {
    let otherwise = "it is too large, or its accesses do not divide it into scalars";
    with_remarks(func, otherwise, |func| split_and_promote(func, placement, None))
}

/// Like [`sroa`], and tells the story of each new variable. It names them for the reader, by their
/// fields where debug info has those.
pub fn sroa_explained(func: &mut Function, placement: Placement) -> (Tally, Vec<VariableStory>) {
    let mut stories = Vec::new();
    let tally = split_and_promote(func, placement, Some(&mut stories));
    // A later round may have done away with a phi of addresses.
    let is_left = |phi| func.op(phi) == Op::Phi;
    stories.iter_mut().for_each(|story| story.phis.retain(|phi| phi.phi.is_none_or(is_left)));
    (tally, stories)
}

fn split_and_promote(
    func: &mut Function,
    placement: Placement,
    mut stories: Option<&mut Vec<VariableStory>>,
) -> Tally {
    let mut tally = Tally::default();
    for _ in 0..MOST_ROUNDS {
        let done = match func.has_machine_semantics() {
            _ if !func.can_optimize() => break,
            true => split_slots(func, Naming::of(func, stories.is_some())),
            false => cells::split_allocations(func),
        };
        if done.is_empty() {
            break;
        }
        let (phis, _) = in_rounds(func, placement, PROMOTIONS_PER_ROUND, stories.as_deref_mut());
        tally.absorb(&done);
        tally.add("phis placed", phis);
    }
    tally
}

fn split_slots(func: &mut Function, naming: Naming) -> Tally {
    let Some(mut trace) = Trace::of(func) else { return Tally::default() };
    let retrace = |func: &mut Function| Trace::of(func).expect("the slots are still in the entry");
    let indices = indices::unfold(func, &trace);
    if indices > 0 {
        trace = retrace(func);
    }
    let addresses = choices::unfold(func, &mut trace);
    if addresses > 0 {
        trace = retrace(func);
    }
    let plan = pieces::plan(func, &trace);
    let split = rewrite::apply(func, &trace, &plan, naming);
    Tally::of([("slots split", split), ("choices unfolded", indices + addresses)])
}
