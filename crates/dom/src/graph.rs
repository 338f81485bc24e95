//! The trait that a client's graph implements, and the compact copy that algorithms run on.

use std::ops::Range;

use crate::Groups;

/// A node's identity: a small index.
pub trait Node: Copy + Eq {
    /// The node with this index.
    fn from_index(index: usize) -> Self;
    /// The node's index, below the graph's node count.
    fn to_index(self) -> usize;
}

impl Node for usize {
    fn from_index(index: usize) -> Self {
        index
    }
    fn to_index(self) -> usize {
        self
    }
}

impl Node for u32 {
    fn from_index(index: usize) -> Self {
        index as u32
    }
    fn to_index(self) -> usize {
        self as usize
    }
}

/// A directed graph with an entry. It may have repeated edges, edges into the entry,
/// irreducible loops and unreachable nodes, and fewer than 2^31 nodes and edges.
pub trait Graph {
    /// How nodes are named.
    type Node: Node;

    /// One more than the largest node index.
    fn node_count(&self) -> usize;

    /// Where every path starts.
    fn entry(&self) -> Self::Node;

    /// The targets of the edges that leave `node`.
    fn successors(&self, node: Self::Node) -> impl Iterator<Item = Self::Node>;

    /// The nodes, each once, in the order in which predecessor lists should name them.
    /// A node left out has no successors.
    fn nodes(&self) -> impl Iterator<Item = Self::Node> {
        (0..self.node_count()).map(Self::Node::from_index)
    }
}

/// A snapshot of a [`Graph`] with successors and predecessors as slices.
/// Repeated edges count once.
#[derive(Clone, Debug)]
pub struct FlowGraph<N> {
    entry: N,
    nodes: Vec<Neighbours>,
    /// Every node's successors, and then every node's predecessors.
    lists: Vec<N>,
}

/// Where a node's two lists are.
#[derive(Clone, Debug)]
struct Neighbours {
    successors: Range<u32>,
    predecessors: Range<u32>,
}

impl<N: Node> FlowGraph<N> {
    /// Copies `graph`.
    pub fn new(graph: &impl Graph<Node = N>) -> Self {
        let mut nodes =
            vec![Neighbours { successors: 0..0, predecessors: 0..0 }; graph.node_count()];
        let (mut lists, mut sources) =
            (Vec::with_capacity(4 * nodes.len()), Vec::with_capacity(2 * nodes.len()));
        // The first pass lists the successors. Meanwhile a node's `predecessors` is no range: its
        // `start` is one more than the index of the latest predecessor, and its `end` counts them.
        for from in graph.nodes() {
            let (start, source) = (lists.len() as u32, from.to_index() as u32 + 1);
            for to in graph.successors(from) {
                let Range { start: last, end: count } = &mut nodes[to.to_index()].predecessors;
                if std::mem::replace(last, source) != source {
                    *count += 1;
                    lists.push(to);
                    sources.push(from);
                }
            }
            nodes[from.to_index()].successors = start..lists.len() as u32;
        }

        // The second pass makes room for each list of predecessors, and then fills the lists.
        let mut next = lists.len() as u32;
        for Neighbours { predecessors, .. } in &mut nodes {
            (*predecessors, next) = (next..next, next + predecessors.end);
        }
        lists.extend_from_slice(&sources);
        for (edge, &from) in sources.iter().enumerate() {
            let end = &mut nodes[lists[edge].to_index()].predecessors.end;
            lists[*end as usize] = from;
            *end += 1;
        }
        Self { entry: graph.entry(), nodes, lists }
    }

    /// The graph on nodes `0..node_count` with these `(from, to)` edges.
    ///
    /// # Panics
    ///
    /// If an edge names any other node.
    pub fn from_edges(node_count: usize, entry: N, edges: &[(N, N)]) -> Self {
        let edges: Vec<_> = edges.iter().map(|&(from, to)| (from.to_index() as u32, to)).collect();
        Self::new(&EdgeList { node_count, entry, targets: Groups::new(node_count, &edges) })
    }

    /// Where every path starts.
    pub fn entry(&self) -> N {
        self.entry
    }

    /// One more than the largest node index.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// The distinct targets of the edges that leave `node`.
    #[inline]
    pub fn successors(&self, node: N) -> &[N] {
        self.list(&self.nodes[node.to_index()].successors)
    }

    /// The distinct sources of the edges that enter `node`, unreachable ones included.
    #[inline]
    pub fn predecessors(&self, node: N) -> &[N] {
        self.list(&self.nodes[node.to_index()].predecessors)
    }

    #[inline]
    fn list(&self, place: &Range<u32>) -> &[N] {
        &self.lists[place.start as usize..place.end as usize]
    }
}

impl<N: Node> Graph for FlowGraph<N> {
    type Node = N;

    fn node_count(&self) -> usize {
        self.nodes.len()
    }
    fn entry(&self) -> N {
        self.entry
    }
    fn successors(&self, node: N) -> impl Iterator<Item = N> {
        self.successors(node).iter().copied()
    }
}

struct EdgeList<N> {
    node_count: usize,
    entry: N,
    targets: Groups<N>,
}

impl<N: Node> Graph for EdgeList<N> {
    type Node = N;

    fn node_count(&self) -> usize {
        self.node_count
    }
    fn entry(&self) -> N {
        self.entry
    }
    fn successors(&self, node: N) -> impl Iterator<Item = N> {
        self.targets.get(node.to_index()).iter().copied()
    }
}
