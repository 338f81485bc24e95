//! The trait that a client's graph implements, and the compact copy that algorithms run on.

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
/// irreducible loops and unreachable nodes, and fewer than 2^32 nodes and edges.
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
    node_count: usize,
    successors: Groups<N>,
    predecessors: Groups<N>,
}

impl<N: Node> FlowGraph<N> {
    /// Copies `graph`.
    pub fn new(graph: &impl Graph<Node = N>) -> Self {
        let node_count = graph.node_count();
        let mut last_source = vec![u32::MAX; node_count];
        let mut edges = Vec::with_capacity(node_count * 2);
        for from in graph.nodes() {
            let source = from.to_index() as u32;
            for to in graph.successors(from) {
                if std::mem::replace(&mut last_source[to.to_index()], source) != source {
                    edges.push((source, to));
                }
            }
        }
        let successors = Groups::new(node_count, &edges);
        for edge in &mut edges {
            *edge = (edge.1.to_index() as u32, N::from_index(edge.0 as usize));
        }
        let predecessors = Groups::new(node_count, &edges);
        Self { entry: graph.entry(), node_count, successors, predecessors }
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
        self.node_count
    }

    /// The distinct targets of the edges that leave `node`.
    #[inline]
    pub fn successors(&self, node: N) -> &[N] {
        self.successors.get(node.to_index())
    }

    /// The distinct sources of the edges that enter `node`, unreachable ones included.
    #[inline]
    pub fn predecessors(&self, node: N) -> &[N] {
        self.predecessors.get(node.to_index())
    }
}

impl<N: Node> Graph for FlowGraph<N> {
    type Node = N;

    fn node_count(&self) -> usize {
        self.node_count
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
