//! Dominance frontiers (Cytron et al., "Efficiently computing static single assignment form and
//! the control dependence graph", 1991).
//!
//! The frontier of `x` is where its dominance ends: `y` is in it if `x` dominates a predecessor
//! of `y`, but does not strictly dominate `y`.
//!
//! [`FrontierTable`] stores every frontier, as the textbooks do. That takes quadratic space on
//! deeply nested loops, so [`search`] finds the same frontiers without storing them.

mod min_tree;
mod search;

pub use search::Frontiers;

use crate::{DomTree, FlowGraph, Groups, Node};

/// The dominance frontier of every node, computed at once and stored.
///
/// The table of n nested loops has about n² entries. [`Frontiers`] gives the same answers in
/// linear space.
///
/// ```
/// use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable};
///
/// // A loop: 1 is its header, 2 its body and 3 its exit.
/// let graph = FlowGraph::<usize>::from_edges(4, 0, &[(0, 1), (1, 2), (2, 1), (1, 3)]);
/// let frontiers = FrontierTable::new(&graph, &DomTree::new(&graph));
/// assert_eq!(frontiers.of(2), [1]);
/// assert!(frontiers.of(3).is_empty());
/// ```
#[derive(Clone, Debug)]
pub struct FrontierTable<N> {
    members: Groups<N>,
}

impl<N: Node> FrontierTable<N> {
    /// Computes the frontiers of `graph`, whose dominator tree is `dominators`.
    pub fn new(graph: &FlowGraph<N>, dominators: &DomTree<N>) -> Self {
        Self::within(usize::MAX, graph, dominators).expect("no table is that large")
    }

    /// Like [`new`](Self::new), but gives up as soon as the table has more than `limit` entries.
    pub fn within(limit: usize, graph: &FlowGraph<N>, dominators: &DomTree<N>) -> Option<Self> {
        // An edge puts its target in the frontier of each node on the way up the tree from its
        // source to the target's immediate dominator (Cooper, Harvey and Kennedy, "A simple,
        // fast dominance algorithm", 2001).
        let mut entries = Vec::new();
        let mut last_source = vec![None; graph.node_count()];
        for &source in dominators.preorder() {
            for &target in graph.successors(source) {
                // The climb from an earlier edge to this target has covered every node that
                // dominates that edge's source. Stopping at one keeps the frontiers free of repeats.
                let previous = last_source[target.to_index()].replace(source);
                let mut runner = Some(source);
                while runner != dominators.idom(target)
                    && let Some(node) = runner
                    && previous.is_none_or(|previous| !dominators.dominates(node, previous))
                {
                    entries.push((node.to_index() as u32, target));
                    runner = dominators.idom(node);
                }
                if entries.len() > limit {
                    return None;
                }
            }
        }
        Some(Self { members: Groups::new(graph.node_count(), &entries) })
    }

    /// The frontier of `node`, in the order in which a preorder walk of the dominator tree meets
    /// the edges to its members. It is empty for an unreachable node.
    pub fn of(&self, node: N) -> &[N] {
        self.members.get(node.to_index())
    }
}

/// A member of an iterated frontier, and how it got there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Join<N> {
    /// The member.
    pub node: N,
    /// 1 for the frontier of the starting set, 2 for what the frontier of those adds, and so on.
    pub round: u32,
    /// A node of the round before whose frontier holds `node`.
    pub because: N,
}

impl<N> Join<N> {
    /// Records that the frontier of `because` added `node` in this `round`.
    pub fn new(node: N, round: u32, because: N) -> Self {
        Self { node, round, because }
    }
}
