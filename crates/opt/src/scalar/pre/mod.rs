//! Partial redundancy elimination in SSA form (Kennedy et al., "Partial redundancy elimination in SSA
//! form", 1999), which places code as lazy code motion does.
//!
//! ```text
//!   x = a + b      …               x = a + b    t = a + b
//!         \       /         =>           \       /
//!         y = a + b                    y = phi x, t
//! ```
//!
//! The paper's steps are run on demand, on the blocks just above one computation:
//!
//! 1. **Search** back along every path, until it has the value or cannot have it. Each block on the way
//!    stands for a phi of the expression, and operands are translated through real phis.
//! 2. **Available**: a block that no path brings the value to needs no phi, so code goes as late as it can.
//! 3. **Very busy**: code may go on an edge only if every path from its target computes the expression.
//!    So no path does more work than before.
//!
//! A load is an expression like any other. A store makes it available too, and a write may kill it.

mod occurrences;
mod region;

use hashbrown::HashMap;
use occurrences::Occurrences;
use region::{Plan, Region, Source};
use ssa_opt_ir::{Block, Editor, Function, Op, Tally, Value};

use crate::memory::Memory;
use crate::memory::contents::content;

/// Removes each computation and load whose value some paths bring already, by making it on the others.
pub fn pre(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.blocks().len() < 3 || func.is_reentered() {
        return Tally::default();
    }
    func.remove_unreachable_blocks();
    let (memory, cfg) = (Memory::new(func), func.cfg());
    let occurrences = Occurrences::new(func, &memory);
    let (mut region, mut plans) = (Region::new(func, &cfg, &memory, &occurrences), Vec::new());
    // What one plan relies on stays, so that no plan waits for a later one.
    let mut is_source = func.inst_table(false);
    for &candidate in &occurrences.candidates {
        if !is_source[candidate.inst]
            && let Some(plan) = region.plan(candidate)
        {
            plan.sources().for_each(|source| is_source[source] = true);
            plans.push(plan);
        }
    }

    let mut editor = func.edit();
    // A source may itself be replaced, and then passes on to its own sources what it has had to give up.
    for plan in plans.iter().rev() {
        for source in plan.sources() {
            if editor.op(source) != Op::Store {
                editor.share_facts(source, plan.inst);
            }
        }
    }
    let inserted = plans.iter().filter(|plan| plan.insertion.is_some()).count();
    let mut split = HashMap::new();
    for (from, to) in plans.iter().filter_map(|plan| Some(plan.insertion.as_ref()?.edge)) {
        split.entry((from, to)).or_insert_with(|| place_on_edge(&mut editor, from, to));
    }
    for plan in &plans {
        carry_out(&mut editor, plan, |from, to| split.get(&(from, to)).copied().unwrap_or(from));
    }
    plans.iter().for_each(|plan| editor.remove(plan.inst));
    drop(editor);
    if plans.iter().any(Plan::may_have_idle_phi) {
        crate::copy_prop(func);
    }
    Tally::of([("computations removed", plans.len()), ("computations inserted", inserted)])
}

/// A block that runs just when control goes along the one edge from `from` to `to`.
fn place_on_edge(editor: &mut Editor, from: Block, to: Block) -> Block {
    match editor.successors(from) {
        [_] => from,
        targets => {
            let index = targets.iter().position(|&target| target == to).expect("there is an edge");
            editor.split_edges(&[(from, index)], from, "")
        }
    }
}

/// Makes the phis and the new computation of `plan`. `last` gives the last block of an edge, which may have been
/// split.
fn carry_out(editor: &mut Editor, plan: &Plan, last: impl Fn(Block, Block) -> Block) {
    let result = editor.result(plan.inst).expect("it computes something");
    let inserted = plan.insertion.as_ref().map(|insertion| {
        let next = editor.terminator(last(insertion.edge.0, insertion.edge.1));
        let mut args = insertion.args.clone();
        for &step in &insertion.address_steps {
            let step_args: Vec<_> =
                [args[0]].into_iter().chain(editor.args(step)[1..].iter().copied()).collect();
            let copy = editor.copy_elsewhere(step, next, &step_args);
            args[0] = editor.result(copy).expect("an address has a result");
        }
        let copy = editor.copy_elsewhere(plan.inst, next, &args);
        editor.result(copy).expect("it computes something")
    });

    // Phis may refer to each other, so each is first known by a value that is then replaced.
    let ty = editor.ty(result);
    let stand_ins: Vec<Value> = plan.joins.iter().map(|_| editor.placeholder(ty)).collect();
    let value = |editor: &Editor, source| match source {
        Source::Occurrence(inst) => content(editor, inst),
        Source::Join(index) => stand_ins[index],
        Source::Missing => inserted.expect("the plan makes what is missing"),
    };
    for (join, &stand_in) in plan.joins.iter().zip(&stand_ins) {
        let incoming: Vec<_> = join
            .incoming
            .iter()
            .map(|&(pred, source)| (last(pred, join.block), value(editor, source)))
            .collect();
        let (_, phi) = editor.add_phi(join.block, ty, &incoming);
        editor.name_after(phi, result);
        editor.replace(stand_in, phi);
    }
    inserted.into_iter().for_each(|inserted| editor.name_after(inserted, result));
    let new = value(editor, plan.value);
    editor.replace(result, new);
}
