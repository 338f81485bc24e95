//! Each library starts from its own graph type, and finds every immediate dominator.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use ssa_opt_dom::{DomTree, FlowGraph};

use crate::graphs::Graph;

pub fn race(graph: &Graph, repeats: usize) -> String {
    let edges = graph
        .iter()
        .zip(0..)
        .flat_map(|(targets, from)| targets.iter().map(move |&to| (from, to as u32)));
    let edges: Vec<(u32, u32)> = edges.collect();
    let our_graph = FlowGraph::from_edges(graph.len(), 0, &edges);
    let their_graph = DiGraph::<(), ()>::from_edges(&edges);
    let ours = || DomTree::new(&our_graph);
    let theirs = || simple_fast(&their_graph, NodeIndex::new(0));

    let (our_tree, their_tree) = (ours(), theirs());
    for node in 0..graph.len() as u32 {
        let their_idom = their_tree.immediate_dominator(node.into());
        assert_eq!(our_tree.idom(node).map(NodeIndex::from), their_idom);
    }
    crate::race(repeats, ours, theirs)
}
