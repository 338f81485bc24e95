//! Dominance frontiers in linear space.
//!
//! Frontiers hold n² entries on n nested loops, so they are searched for, not stored. `t` is
//! in the frontier of `x` when an edge leaves the subtree of `x` for `t`, and `t` is no deeper
//! in the dominator tree than `x` (Sreedhar and Gao, "A linear time algorithm for placing
//! φ-nodes", 1995). With the edges sorted by their source's preorder, a subtree's edges are
//! an interval, and a [`MinTree`] over depths finds each answer in O(log n).

use std::ops::Range;

use super::Join;
use super::min_tree::MinTree;
use crate::{DomTree, FlowGraph, Node};

/// An edge that puts its target in some frontier.
#[derive(Clone, Copy, Debug)]
struct JoinEdge<N> {
    target: N,
    /// The edge puts its target in the frontiers of the source's dominators that are at least this
    /// deep. Each shallower one strictly dominates the target, or dominates an earlier edge to it.
    depth: u32,
}

/// Answers questions about the dominance frontiers of one graph, in linear space.
///
/// It searches for what a [`FrontierTable`](crate::FrontierTable) stores.
#[derive(Clone, Debug)]
pub struct Frontiers<'a, N> {
    dominators: &'a DomTree<N>,
    edges: Vec<JoinEdge<N>>,
    /// For each position in preorder, the index of the first edge that leaves the node there.
    first_edge: Vec<u32>,
    /// The depth of each edge, or `u32::MAX` while the edge is hidden.
    depths: MinTree,
    /// Edges that the current search has followed, and hidden from `depths`.
    followed: Vec<usize>,
    /// The last search that found each node.
    found_in: Vec<u32>,
    search: u32,
    /// Nodes shallower than this are [ignored](Self::ignore_above).
    least_depth: usize,
}

impl<'a, N: Node> Frontiers<'a, N> {
    /// Indexes the edges of `graph`, whose dominator tree is `dominators`.
    pub fn new(graph: &FlowGraph<N>, dominators: &'a DomTree<N>) -> Self {
        let mut edges = Vec::with_capacity(graph.node_count());
        let mut first_edge = Vec::with_capacity(dominators.preorder().len() + 1);
        // These two hold preorder positions that count from 1, so that 0 can mean "none".
        let mut last_source = vec![0u32; graph.node_count()];
        let mut ancestors = Vec::new();
        for (position, &source) in (1..).zip(dominators.preorder()) {
            ancestors.truncate(dominators.depth(source));
            ancestors.push(position);
            first_edge.push(edges.len() as u32);
            for &target in graph.successors(source) {
                if dominators.idom(target) != Some(source) {
                    let previous = std::mem::replace(&mut last_source[target.to_index()], position);
                    // This many of the source's dominators also dominate the previous source.
                    let shared = ancestors.partition_point(|&ancestor| ancestor <= previous);
                    let depth = shared.max(dominators.depth(target)) as u32;
                    edges.push(JoinEdge { target, depth });
                }
            }
        }
        first_edge.push(edges.len() as u32);
        Self {
            dominators,
            depths: MinTree::new(edges.iter().map(|edge| edge.depth)),
            edges,
            first_edge,
            followed: Vec::new(),
            found_in: vec![0; graph.node_count()],
            search: 1,
            least_depth: 0,
        }
    }

    /// The frontier of `node`: the nodes that it does not strictly dominate, although it
    /// dominates one of their predecessors. They come sorted by index.
    pub fn of(&mut self, node: N) -> Vec<N> {
        let mut frontier = Vec::new();
        self.restart();
        self.discover(node, |member| frontier.push(member));
        frontier.sort_unstable_by_key(|member| member.to_index());
        frontier
    }

    /// The iterated frontier of `nodes`, round by round.
    pub fn iterated(&mut self, nodes: impl IntoIterator<Item = N>) -> Vec<Join<N>> {
        let mut joins = Vec::new();
        self.iterated_into(nodes, &mut joins);
        joins
    }

    /// Like [`iterated`](Self::iterated), but replaces the contents of `joins`.
    #[doc(hidden)]
    pub fn iterated_into(&mut self, nodes: impl IntoIterator<Item = N>, joins: &mut Vec<Join<N>>) {
        joins.clear();
        self.restart();
        for because in nodes {
            self.discover(because, |node| joins.push(Join { node, round: 1, because }));
        }
        let mut next = 0;
        while let Some(&Join { node: because, round, .. }) = joins.get(next) {
            self.discover(because, |node| joins.push(Join { node, round: round + 1, because }));
            next += 1;
        }
    }

    /// Starts a new search: [`discover`](Self::discover) forgets what it has reported.
    /// [`of`](Self::of) and [`iterated`](Self::iterated) each start a search of their own.
    pub fn restart(&mut self) {
        for edge in self.followed.drain(..) {
            self.depths.set(edge, self.edges[edge].depth);
        }
        self.search += 1;
    }

    /// Reports the members of the frontier of `node` that this search has not yet reported.
    /// One search follows each edge once, however many frontiers it feeds, so this suits a worklist
    /// algorithm that learns of its nodes one at a time.
    pub fn discover(&mut self, node: N, mut report: impl FnMut(N)) {
        let mut range = self.edges_below(node);
        let depth = self.dominators.depth(node) as u32;
        while let Some(edge) = self.depths.first_at_most(range.clone(), depth) {
            range.start = edge + 1;
            self.depths.set(edge, u32::MAX);
            let target = self.edges[edge].target;
            if self.dominators.depth(target) < self.least_depth {
                continue;
            }
            self.followed.push(edge);
            if self.found_in[target.to_index()] != self.search {
                self.found_in[target.to_index()] = self.search;
                report(target);
            }
        }
    }

    /// From now on, leaves nodes shallower than `depth` out of every frontier. A search that
    /// meets an edge to such a node drops it for good, so later searches do not pay for it again.
    #[doc(hidden)]
    pub fn ignore_above(&mut self, depth: usize) {
        self.least_depth = self.least_depth.max(depth);
    }

    /// The indices of the edges whose sources `node` dominates.
    fn edges_below(&self, node: N) -> Range<usize> {
        let subtree = self.dominators.subtree(node);
        self.first_edge[subtree.start] as usize..self.first_edge[subtree.end] as usize
    }
}
