//! The forest of natural loops, found from the inside out with union-find
//! (Tarjan, "Testing flow graph reducibility", 1974).

use crate::{DomTree, FlowGraph, Node};

/// The natural loops of a graph, each named by its header.
///
/// A natural loop is a header and the nodes that it dominates and that lead back to it without
/// leaving its subtree. A cycle with two ways in has no header, and is no loop here.
#[derive(Clone, Debug)]
pub struct Loops<N> {
    places: Vec<Place<N>>,
    headers: Vec<N>,
}

#[derive(Clone, Copy, Debug)]
struct Place<N> {
    /// The header of the innermost loop around the node, its own loop aside.
    enclosing: Option<N>,
    is_header: bool,
    depth: u32,
    /// Preorder interval in the forest whose parent links are `enclosing`.
    start: u32,
    size: u32,
}

impl<N: Node> Loops<N> {
    /// Finds the loops of `graph`, whose dominator tree is `dominators`.
    pub fn new(graph: &FlowGraph<N>, dominators: &DomTree<N>) -> Self {
        let outside = Place { enclosing: None, is_header: false, depth: 0, start: 0, size: 1 };
        let mut loops = Self { places: vec![outside; graph.node_count()], headers: Vec::new() };
        // Each finished loop collapses into its header, so no node is walked twice.
        let mut collapsed_into: Vec<N> = (0..graph.node_count()).map(N::from_index).collect();
        let mut pending = Vec::new();
        for &header in dominators.preorder().iter().rev() {
            let inside = |node: &&N| dominators.dominates(header, **node);
            graph.predecessors(header).iter().filter(inside).for_each(|&latch| pending.push(latch));
            if !pending.is_empty() {
                loops.places[header.to_index()].is_header = true;
                loops.headers.push(header);
            }
            while let Some(node) = pending.pop() {
                let node = representative(&mut collapsed_into, node);
                if node != header {
                    collapsed_into[node.to_index()] = header;
                    loops.places[node.to_index()].enclosing = Some(header);
                    loops.places[header.to_index()].size += loops.places[node.to_index()].size;
                    pending.extend(graph.predecessors(node).iter().filter(inside));
                }
            }
        }
        loops.headers.reverse();
        loops.number(dominators);
        loops
    }

    /// Gives each node its loop depth and its interval. A header dominates the nodes of its loop,
    /// so the dominator tree's preorder meets it first.
    fn number(&mut self, dominators: &DomTree<N>) {
        let mut next_inside = vec![0; self.places.len()];
        let mut next_outside = 1;
        for &node in dominators.preorder() {
            let Place { enclosing, is_header, size, .. } = self.places[node.to_index()];
            let (next, depth) = match enclosing.map(N::to_index) {
                Some(header) => (&mut next_inside[header], self.places[header].depth),
                None => (&mut next_outside, 0),
            };
            let start = std::mem::replace(next, *next + size);
            next_inside[node.to_index()] = start + 1;
            let depth = depth + u32::from(is_header);
            self.places[node.to_index()] = Place { enclosing, is_header, depth, start, size };
        }
    }

    /// The headers, each before those of the loops inside it.
    pub fn headers(&self) -> &[N] {
        &self.headers
    }

    /// The header of the innermost loop that holds `node`.
    pub fn innermost(&self, node: N) -> Option<N> {
        let place = &self.places[node.to_index()];
        if place.is_header { Some(node) } else { place.enclosing }
    }

    /// The header of the loop around the loop of `header`.
    pub fn parent(&self, header: N) -> Option<N> {
        self.places[header.to_index()].enclosing
    }

    /// The number of loops that hold `node`.
    pub fn depth(&self, node: N) -> usize {
        self.places[node.to_index()].depth as usize
    }

    /// Whether an edge between these nodes leaves a loop: some loop holds `from` but not `to`.
    pub fn is_exit(&self, from: N, to: N) -> bool {
        self.innermost(from).is_some_and(|header| !self.contains(header, to))
    }

    /// Whether `header` heads a loop that holds `node`.
    pub fn contains(&self, header: N, node: N) -> bool {
        let outer = &self.places[header.to_index()];
        outer.is_header && self.places[node.to_index()].start.wrapping_sub(outer.start) < outer.size
    }
}

fn representative<N: Node>(links: &mut [N], mut node: N) -> N {
    while links[node.to_index()] != node {
        let grandparent = links[links[node.to_index()].to_index()];
        links[node.to_index()] = grandparent;
        node = grandparent;
    }
    node
}
