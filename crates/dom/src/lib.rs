//! Dominators, post-dominators, dominance frontiers and loops of any graph.
//!
//! Implement [`Graph`] for your own type, or start from a list of edges. Nothing here
//! recurses, and everything but a [`FrontierTable`] takes near-linear time and linear space.
//!
//! | What | Type | Algorithm |
//! | --- | --- | --- |
//! | Dominators | [`DomTree`] | Lengauer and Tarjan |
//! | Dominance frontiers, stored as in the textbooks | [`FrontierTable`] | Cooper, Harvey and Kennedy |
//! | The same frontiers, searched for | [`Frontiers`] | After Sreedhar and Gao |
//! | Post-dominators and control dependence | [`PostDomTree`] | Dominators of the reversed graph |
//! | Natural loops | [`Loops`] | Tarjan |
//!
//! ```
//! use ssa_opt_dom::{DomTree, FlowGraph, Frontiers};
//!
//! // A diamond: 0 branches to 1 and 2, which meet at 3.
//! let graph = FlowGraph::<usize>::from_edges(4, 0, &[(0, 1), (0, 2), (1, 3), (2, 3)]);
//! let dominators = DomTree::new(&graph);
//! assert_eq!(dominators.idom(3), Some(0));
//! assert!(!dominators.dominates(1, 3));
//!
//! let mut frontiers = Frontiers::new(&graph, &dominators);
//! assert_eq!(frontiers.of(1), [3]);
//! assert_eq!(frontiers.iterated([2])[0].node, 3);
//! ```

mod frontiers;
mod graph;
mod groups;
mod lengauer_tarjan;
mod loops;
mod post_dominators;
mod tree;

pub use frontiers::{FrontierTable, Frontiers, Join};
pub use graph::{FlowGraph, Graph, Node};
pub use groups::Groups;
pub use loops::Loops;
pub use post_dominators::PostDomTree;
pub use tree::DomTree;
