//! The dominator tree, laid out in preorder so that every subtree is an interval.

use std::ops::Range;

use crate::lengauer_tarjan::{self, Solution};
use crate::{FlowGraph, Node};

/// The dominator tree of the nodes that the entry reaches. Queries take constant time.
#[derive(Clone, Debug)]
pub struct DomTree<N> {
    places: Vec<Place<N>>,
    preorder: Vec<N>,
    reverse_postorder: Vec<N>,
}

#[derive(Clone, Copy, Debug)]
struct Place<N> {
    idom: N,
    depth: u32,
    /// The subtree is `preorder[start..start + size]`. An unreachable node has size 0.
    start: u32,
    size: u32,
    /// The index in `reverse_postorder`.
    rank: u32,
}

impl<N: Node> DomTree<N> {
    /// Computes the tree in O(m log n) time.
    pub fn new(graph: &FlowGraph<N>) -> Self {
        let Solution { vertices, postorder } = lengauer_tarjan::solve(graph);
        let entry = graph.entry();
        let unreachable = Place { idom: entry, depth: 0, start: u32::MAX, size: 0, rank: u32::MAX };
        let mut places = vec![unreachable; graph.node_count()];

        let mut sizes = vec![1u32; vertices.len()];
        for v in (1..vertices.len()).rev() {
            sizes[vertices[v].idom as usize] += sizes[v];
        }

        // Reverse postorder meets a node before its children, and hands each child the next
        // free stretch of the node's interval. Once a node is placed, its entry in `sizes` is no
        // longer its size, but the position where that free stretch starts.
        let mut preorder = vec![entry; vertices.len()];
        let mut reverse_postorder = Vec::with_capacity(vertices.len());
        for (rank, &v) in (0..).zip(postorder.iter().rev()) {
            let (node, above) = (vertices[v as usize].node, vertices[v as usize].idom as usize);
            let (idom, size) = (vertices[above].node, sizes[v as usize]);
            let (mut start, mut depth) = (0, 0);
            if v != 0 {
                (start, depth) = (sizes[above], places[idom.to_index()].depth + 1);
                sizes[above] += size;
            }
            sizes[v as usize] = start + 1;
            places[node.to_index()] = Place { idom, depth, start, size, rank };
            preorder[start as usize] = node;
            reverse_postorder.push(node);
        }
        Self { places, preorder, reverse_postorder }
    }

    #[inline]
    fn place(&self, node: N) -> &Place<N> {
        &self.places[node.to_index()]
    }

    /// Whether a path leads from the entry to `node`.
    #[inline]
    pub fn is_reachable(&self, node: N) -> bool {
        self.place(node).size != 0
    }

    /// The immediate dominator. The entry and unreachable nodes have none.
    #[inline]
    pub fn idom(&self, node: N) -> Option<N> {
        let place = self.place(node);
        (place.depth != 0).then_some(place.idom)
    }

    /// Whether every path from the entry to `b` passes through `a`.
    /// A node dominates itself; the answer is no if either node is unreachable.
    #[inline]
    pub fn dominates(&self, a: N, b: N) -> bool {
        // If `b` starts before `a`, the difference wraps around to more than any size.
        let a = self.place(a);
        self.place(b).start.wrapping_sub(a.start) < a.size
    }

    /// Whether `a` dominates `b` and is not `b`.
    #[inline]
    pub fn strictly_dominates(&self, a: N, b: N) -> bool {
        a != b && self.dominates(a, b)
    }

    /// The number of nodes that strictly dominate `node`.
    #[inline]
    pub fn depth(&self, node: N) -> usize {
        self.place(node).depth as usize
    }

    /// The reachable nodes, each before those that it dominates. Siblings are in reverse
    /// postorder.
    pub fn preorder(&self) -> &[N] {
        &self.preorder
    }

    /// The positions in [`preorder`](Self::preorder) of the nodes that `node` dominates. The first
    /// is its own. The range is empty for an unreachable node.
    #[inline]
    pub fn subtree(&self, node: N) -> Range<usize> {
        let Place { start, size, .. } = *self.place(node);
        if size == 0 { 0..0 } else { start as usize..(start + size) as usize }
    }

    /// The nodes whose immediate dominator is `node`.
    pub fn children(&self, node: N) -> impl Iterator<Item = N> {
        let mut rest = self.subtree(node);
        rest.next();
        std::iter::from_fn(move || {
            let child = self.preorder[rest.next()?];
            rest.start = self.subtree(child).end;
            Some(child)
        })
    }

    /// The reachable nodes in reverse postorder of the graph: apart from
    /// [retreating edges](Self::is_retreating), every edge leads forward in it.
    pub fn reverse_postorder(&self) -> &[N] {
        &self.reverse_postorder
    }

    /// Whether an edge between these reachable nodes leads backward in reverse postorder.
    /// Every cycle has such an edge, whether or not it is a natural loop.
    #[inline]
    pub fn is_retreating(&self, from: N, to: N) -> bool {
        self.place(to).rank <= self.place(from).rank
    }
}
