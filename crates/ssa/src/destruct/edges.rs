//! Finds the copies that each edge needs, and a place for them.

use ssa_opt_dom::Loops;
use ssa_opt_ir::internal::{PhiInput, PhiInputs};
use ssa_opt_ir::{Block, Const, Function, Tally, Value};

use super::coalesce::Classes;
use super::parallel_copy::sequence;

/// The parallel copy on one edge.
pub(super) struct EdgeCopies {
    from: Block,
    to: Block,
    /// `(destination, source)`, as classes or constants.
    pub copies: Vec<(Value, Value)>,
    place: Place,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    EndOfSource,
    StartOfTarget,
    NewBlock,
}

pub(super) fn plan(
    func: &Function,
    classes: &mut Classes,
    loops: &Loops<Block>,
) -> Vec<EdgeCopies> {
    let (cfg, inputs) = (func.cfg(), PhiInputs::new(func));
    let mut edges = Vec::new();
    for &from in func.blocks() {
        for operands in inputs.from(from).chunk_by(|a, b| a.block == b.block) {
            let to = operands[0].block;
            let copies = operands.iter().map(|input| copy_for(func, classes, input));
            // An arbitrary value does need its copy: what is left in the variable may be worse.
            let is_needed = |&(to, from): &(Value, Value)| {
                to != from && func.constant(from) != Some(Const::Undef)
            };
            let mut edge = EdgeCopies {
                from,
                to,
                copies: copies.filter(is_needed).collect(),
                place: Place::NewBlock,
            };
            if edge.copies.is_empty() {
                continue;
            }
            // A copy before a loop's exit test would run on every trip.
            let leaves_loop = loops.is_exit(from, to);
            if cfg.predecessors(to).len() == 1 {
                edge.place = Place::StartOfTarget;
            } else if !leaves_loop && is_harmless_before_terminator(func, classes, &inputs, &edge) {
                edge.place = Place::EndOfSource;
            }
            edges.push(edge);
        }
    }
    edges
}

fn copy_for(func: &Function, classes: &mut Classes, input: &PhiInput) -> (Value, Value) {
    let result = func.result(input.phi).expect("a phi has a result");
    (classes.of(result), classes.of(func.args(input.phi)[input.index as usize]))
}

/// Whether the copies overwrite nothing that the terminator or another edge needs.
fn is_harmless_before_terminator(
    func: &Function,
    classes: &mut Classes,
    inputs: &PhiInputs,
    edge: &EdgeCopies,
) -> bool {
    // Every case of a switch would pay for every other's copies, and so would this test.
    const MOST_TARGETS: usize = 4;
    let terminator = func.terminator(edge.from);
    if func.targets(terminator).len() > MOST_TARGETS {
        return false;
    }
    let mut needed: Vec<_> = func.args(terminator).iter().map(|&arg| classes.of(arg)).collect();
    for input in inputs.from(edge.from).iter().filter(|input| input.block != edge.to) {
        needed.push(copy_for(func, classes, input).1);
    }
    needed.sort_unstable();
    edge.copies.iter().all(|&(class, _)| {
        let mut others = func.targets(terminator).iter().filter(|&&other| other != edge.to);
        needed.binary_search(&class).is_err()
            && !others.any(|&other| classes.may_be_live_at(class, other))
    })
}

/// Writes the copies into `func`, whose phis are gone.
pub(super) fn insert(func: &mut Function, edges: Vec<EdgeCopies>) -> Tally {
    let (new_blocks, mut inserted) = (split(func, &edges), 0);
    let mut unfilled = new_blocks.iter();
    for edge in &edges {
        let (insts, terminator) = (sequence(func, &edge.copies), func.terminator(edge.from));
        inserted += insts.len();
        insts.iter().for_each(|&copy| func[copy].position = func[terminator].position);
        match edge.place {
            Place::EndOfSource => func.insert_before_terminator(edge.from, &insts),
            Place::StartOfTarget => func.insert_insts(edge.to, 0, &insts),
            Place::NewBlock => {
                func.insert_insts(*unfilled.next().expect("the edge was split"), 0, &insts)
            }
        }
    }
    Tally::of([("copies inserted", inserted), ("edges split", new_blocks.len())])
}

/// Makes a block on each of `edges` that needs one, and returns them in order.
fn split(func: &mut Function, edges: &[EdgeCopies]) -> Vec<Block> {
    let edges: Vec<_> = edges.iter().filter(|edge| edge.place == Place::NewBlock).collect();
    let (mut editor, mut new_blocks) = (func.edit(), Vec::new());
    for edges in edges.chunk_by(|a, b| a.from == b.from) {
        let (from, mut after) = (edges[0].from, edges[0].from);
        // A switch may have several cases for one target, and too many to search for each.
        let mut by_target: Vec<_> = editor.successors(from).iter().copied().zip(0..).collect();
        by_target.sort_unstable();
        for edge in edges {
            let rest = &by_target[by_target.partition_point(|&(to, _)| to < edge.to)..];
            let cases = rest.iter().take_while(|&&(to, _)| to == edge.to);
            let cases: Vec<_> = cases.map(|&(_, index)| (from, index)).collect();
            after = editor.split_edges(&cases, after, "edge");
            new_blocks.push(after);
        }
    }
    new_blocks
}
