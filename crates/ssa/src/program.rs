//! SSA construction for any IR: place phis on iterated dominance frontiers, then rename down the
//! dominator tree (Cytron et al., "Efficiently computing static single assignment form and the
//! control dependence graph", 1991).
//!
//! Variables are numbers, and the IR is whatever implements [`Program`], as our own does.

use ssa_opt_dom::{DomTree, FlowGraph, Node};

use crate::placement::{Accesses, Phi, Placement, place_phis};
use crate::rename::{Scope, rename};

/// A function in some IR, whose variables are numbered from 0.
///
/// A phi's operand counts as read at the end of the predecessor that it comes from, and a
/// parameter as written at the start of the entry.
pub trait Program {
    /// Names a basic block.
    type Block: Node;
    /// Names one definition of a variable: an SSA value.
    type Value: Copy;

    /// One more than the largest variable number.
    fn variable_count(&self) -> usize;

    /// Reports the reads and writes in `block`, in the order in which they happen.
    fn scan_block(&mut self, block: Self::Block, accesses: &mut Accesses);

    /// Adds these phis, each of which reads and writes its variable.
    fn insert_phis(&mut self, phis: &[Phi<Self::Block>]);

    /// Walks `block` in order, replacing each read by what `scope` holds and recording each
    /// write there; then does the same for the operands that it supplies to its successors' phis.
    /// A block comes after its dominators. Unreachable blocks come last, with nothing in scope.
    fn rename_block(&mut self, block: Self::Block, scope: &mut Scope<Self::Value>);
}

/// Puts `program` into SSA form. `graph` is its control-flow graph, and `dominators` that
/// graph's tree.
///
/// # Panics
///
/// If an edge leads to the entry, where a phi would have no operand for the function's start.
/// Give such a function a new entry block first.
pub fn convert<P: Program>(
    program: &mut P,
    graph: &FlowGraph<P::Block>,
    dominators: &DomTree<P::Block>,
    placement: Placement,
) {
    assert!(graph.predecessors(graph.entry()).is_empty(), "the entry must have no predecessors");
    let accesses = Accesses::scan(program, dominators);
    let phis = place_phis(&accesses, graph, dominators, placement);
    program.insert_phis(&phis);
    rename(program, graph, dominators);
}
