//! Where phis go: on the iterated dominance frontier of a variable's assignments.
//!
//! [`worklist`] is the textbook algorithm, and the place to start reading. It serves minimal and
//! semi-pruned placement, and [`explain`]. Pruned placement keeps few of the phis that the worklist
//! finds, so two tuned variants avoid finding the others:
//!
//! - [`bitwise`] handles 64 variables at once, in functions of ordinary size;
//! - [`sparse`] handles any function, and searches only where a variable may be live.

mod accesses;
mod bitwise;
mod explain;
mod live_phis;
mod sparse;
#[cfg(test)]
mod tests;
mod worklist;

pub use accesses::Accesses;
pub(crate) use accesses::Summary;
pub(crate) use explain::explain_phis;
use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable, Node};
use worklist::IteratedFrontiers;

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

/// The phis to insert. Those of one block are in the order of their variables.
pub(crate) fn place_phis<B: Node>(
    accesses: &Accesses,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
    placement: Placement,
) -> Vec<Phi<B>> {
    if placement == Placement::Pruned {
        return bitwise::pruned_phis(accesses, graph, dominators)
            .unwrap_or_else(|| sparse::pruned_phis(&Summary::new(accesses), graph, dominators));
    }
    let summary = Summary::new(accesses);
    let mut frontiers = IteratedFrontiers::new(graph, dominators);
    let mut phis = Vec::new();
    for variable in 0..summary.variable_count {
        if placement == Placement::SemiPruned && !summary.crosses_blocks(variable) {
            continue;
        }
        for join in frontiers.of(summary.assigning_blocks(variable, dominators)) {
            if !summary.has_phi(variable, join.node, dominators) {
                phis.push(Phi { variable, block: join.node });
            }
        }
    }
    phis
}

/// The table of frontiers, unless it is large. It is quadratic on deeply nested loops.
fn small_frontiers<B: Node>(
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<FrontierTable<B>> {
    const MOST_PER_BLOCK: usize = 8;
    FrontierTable::within(MOST_PER_BLOCK * graph.node_count(), graph, dominators)
}
