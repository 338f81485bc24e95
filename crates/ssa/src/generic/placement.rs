//! Where phis go: on the iterated dominance frontier of a variable's assignments.

use ssa_opt_dom::{DomTree, FlowGraph, Frontiers, Join, Node};

use super::accesses::{Accesses, EventKind, Summary};
use super::bitwise;
use super::pruning::{Pruner, live_region};

/// Which of the phis on a variable's iterated dominance frontier are placed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    /// All of them.
    Minimal,
    /// All of them, if some block reads the variable before assigning it; otherwise none.
    SemiPruned,
    /// Those where the variable is live.
    #[default]
    Pruned,
}

/// A phi that a variable needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phi<B> {
    /// The variable's number.
    pub variable: usize,
    /// The block that it starts.
    pub block: B,
}

/// A block on a variable's iterated frontier, and whether it gets a phi.
pub(crate) struct Candidate<B> {
    pub variable: usize,
    pub join: Join<B>,
    pub placed: bool,
}

/// The phis to insert. Those of one block are in the order of their variables.
pub(crate) fn place_phis<B: Node>(
    accesses: &Accesses,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
    placement: Placement,
) -> Vec<Phi<B>> {
    if placement == Placement::Pruned {
        return bitwise::pruned_phis(accesses, graph, dominators)
            .unwrap_or_else(|| pruned_phis(&Summary::new(accesses), graph, dominators));
    }
    let candidates = explain_phis(&Summary::new(accesses), graph, dominators, placement);
    let placed = candidates.into_iter().filter(|candidate| candidate.placed);
    placed.map(|c| Phi { variable: c.variable, block: c.join.node }).collect()
}

/// Pruned placement for any number of variables, one at a time. A variable's whole iterated
/// frontier can be as large as the function, so this searches only where it may be live.
fn pruned_phis<B: Node>(
    summary: &Summary,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Vec<Phi<B>> {
    let regions = (0..summary.variable_count).filter_map(|variable| {
        Some((live_region(summary, variable, graph, dominators)?, variable))
    });
    let mut regions: Vec<_> = regions.collect();
    regions.sort_unstable_by_key(|(region, _)| region.least_depth);

    let mut frontiers = Frontiers::new(graph, dominators);
    let mut pruner = Pruner::new(summary, graph, dominators);
    let (mut joins, mut phis) = (Vec::new(), Vec::new());
    for (region, variable) in regions {
        let writes =
            summary.writes(variable).filter(|position| region.positions.contains(position));
        frontiers.ignore_above(region.least_depth);
        frontiers.iterated_into(writes.map(|position| dominators.preorder()[position]), &mut joins);
        let live = pruner.live_phis(variable, &joins);
        let needed = joins.iter().zip(live).filter(|(_, live)| **live);
        phis.extend(needed.map(|(join, _)| Phi { variable, block: join.node }));
    }
    phis.sort_by_key(|phi| phi.variable);
    phis
}

/// Every variable's whole iterated frontier, less the blocks that have its phi already.
pub(crate) fn explain_phis<B: Node>(
    summary: &Summary,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
    placement: Placement,
) -> Vec<Candidate<B>> {
    let mut frontiers = Frontiers::new(graph, dominators);
    let mut pruner = Pruner::new(summary, graph, dominators);
    let (mut joins, mut candidates) = (Vec::new(), Vec::new());
    for variable in 0..summary.variable_count {
        let writes = summary.writes(variable).map(|position| dominators.preorder()[position]);
        frontiers.iterated_into(writes, &mut joins);
        let crosses_blocks = summary.reads(variable).next().is_some();
        for (&join, &live) in joins.iter().zip(pruner.live_phis(variable, &joins)) {
            let placed = match placement {
                Placement::Minimal => true,
                Placement::SemiPruned => crosses_blocks,
                Placement::Pruned => live,
            };
            let position = dominators.subtree(join.node).start;
            if summary.first_event(variable, position) != Some(EventKind::Phi) {
                candidates.push(Candidate { variable, join, placed });
            }
        }
    }
    candidates
}
