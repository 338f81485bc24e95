//! Post-dominators: the dominators of the reversed graph.

use crate::{DomTree, FlowGraph, Frontiers, Graph, Node};

/// The post-dominator tree of the reachable nodes.
///
/// Its root is a virtual exit that follows every node without successors. Where a cycle has
/// no way out, the sources of its retreating edges count as exits too.
#[derive(Clone, Debug)]
pub struct PostDomTree<N> {
    reversed: FlowGraph<N>,
    tree: DomTree<N>,
}

impl<N: Node> PostDomTree<N> {
    /// Computes the tree for `graph`, whose dominator tree is `dominators`.
    pub fn new(graph: &FlowGraph<N>, dominators: &DomTree<N>) -> Self {
        let reachable = dominators.reverse_postorder().iter().copied();
        let exits = reachable.clone().filter(|&node| graph.successors(node).is_empty()).collect();
        let mut reversed = Reversed { graph, dominators, exits };
        let first = reversed.solve();
        // With the virtual exit, the tree is the larger only if every node has a way out.
        if first.tree.preorder().len() > dominators.preorder().len() {
            return first;
        }
        reversed.exits.extend(reachable.filter(|&node| {
            !first.tree.is_reachable(node)
                && graph.successors(node).iter().any(|&to| dominators.is_retreating(node, to))
        }));
        reversed.solve()
    }

    /// The immediate post-dominator, unless that is the virtual exit.
    pub fn ipdom(&self, node: N) -> Option<N> {
        self.tree.idom(node).filter(|&ipdom| ipdom != self.reversed.entry())
    }

    /// Whether every path from `b` to an exit passes through `a`.
    pub fn post_dominates(&self, a: N, b: N) -> bool {
        self.tree.dominates(a, b)
    }

    /// Post-dominance frontiers. A node's frontier holds the branches that decide whether it
    /// runs: its control dependences.
    pub fn frontiers(&self) -> Frontiers<'_, N> {
        Frontiers::new(&self.reversed, &self.tree)
    }
}

struct Reversed<'a, N> {
    graph: &'a FlowGraph<N>,
    dominators: &'a DomTree<N>,
    exits: Vec<N>,
}

impl<N: Node> Reversed<'_, N> {
    fn solve(&self) -> PostDomTree<N> {
        let reversed = FlowGraph::new(self);
        PostDomTree { tree: DomTree::new(&reversed), reversed }
    }
}

impl<N: Node> Graph for Reversed<'_, N> {
    type Node = N;

    fn node_count(&self) -> usize {
        self.graph.node_count() + 1
    }
    fn entry(&self) -> N {
        N::from_index(self.graph.node_count())
    }
    fn successors(&self, node: N) -> impl Iterator<Item = N> {
        let sources =
            if node == self.entry() { &self.exits } else { self.graph.predecessors(node) };
        sources.iter().copied().filter(|&source| self.dominators.is_reachable(source))
    }
}
