//! Placement with its reasons: every phi that the worklist finds, and whether pruning keeps it.

use ssa_opt_dom::{DomTree, FlowGraph, Join, Node};

use super::live_phis::Pruner;
use super::{IteratedFrontiers, Placement, Summary};

/// A block on a variable's iterated frontier, and whether it gets a phi.
pub(crate) struct Candidate<B> {
    pub variable: usize,
    pub join: Join<B>,
    pub placed: bool,
}

/// Every variable's whole iterated frontier, less the blocks that have its phi already.
pub(crate) fn explain_phis<B: Node>(
    summary: &Summary,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
    placement: Placement,
) -> Vec<Candidate<B>> {
    let mut frontiers = IteratedFrontiers::new(graph, dominators);
    let mut pruner = Pruner::new(summary, graph, dominators);
    let mut candidates = Vec::new();
    for variable in 0..summary.variable_count {
        let joins = frontiers.of(summary.assigning_blocks(variable, dominators));
        let crosses_blocks = summary.crosses_blocks(variable);
        for (&join, &is_live) in joins.iter().zip(pruner.live_phis(variable, &joins)) {
            let placed = match placement {
                Placement::Minimal => true,
                Placement::SemiPruned => crosses_blocks,
                Placement::Pruned => is_live,
            };
            if !summary.has_phi(variable, join.node, dominators) {
                candidates.push(Candidate { variable, join, placed });
            }
        }
    }
    candidates
}
