//! Holds every algorithm to its textbook definition, on seeded random graphs.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable, Frontiers, Loops, PostDomTree};

/// Random edges over part of a chain, which makes the trees deep as well as wide.
fn graphs() -> impl Strategy<Value = FlowGraph<usize>> {
    (1..24usize).prop_flat_map(|n| {
        let edges = prop::collection::vec((0..n, 0..n), 0..2 * n);
        (edges, 0..n).prop_map(move |(mut edges, chain)| {
            edges.extend((0..chain).map(|node| (node, node + 1)));
            FlowGraph::from_edges(n, 0, &edges)
        })
    })
}

fn nodes(graph: &FlowGraph<usize>) -> std::ops::Range<usize> {
    0..graph.node_count()
}

fn reached(graph: &FlowGraph<usize>, from: usize, avoiding: Option<usize>) -> BTreeSet<usize> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
    while let Some(node) = pending.pop() {
        if Some(node) != avoiding && seen.insert(node) {
            pending.extend(graph.successors(node));
        }
    }
    seen
}

/// For each node, the nodes that become unreachable without it.
fn dominated(graph: &FlowGraph<usize>) -> Vec<BTreeSet<usize>> {
    nodes(graph).map(|a| &reached(graph, 0, None) - &reached(graph, 0, Some(a))).collect()
}

fn frontier(graph: &FlowGraph<usize>, dominated: &BTreeSet<usize>, x: usize) -> BTreeSet<usize> {
    let targets = dominated.iter().flat_map(|&node| graph.successors(node)).copied();
    targets.filter(|&target| target == x || !dominated.contains(&target)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dominators(graph in graphs()) {
        let (tree, dominated) = (DomTree::new(&graph), dominated(&graph));
        for b in nodes(&graph) {
            for a in nodes(&graph) {
                prop_assert_eq!(tree.dominates(a, b), dominated[a].contains(&b));
            }
            let strict = nodes(&graph).filter(|&a| a != b && dominated[a].contains(&b));
            prop_assert_eq!(tree.depth(b), strict.clone().count());
            prop_assert_eq!(tree.idom(b), strict.min_by_key(|&a| dominated[a].len()));
            let children: BTreeSet<_> = nodes(&graph).filter(|&c| tree.idom(c) == Some(b)).collect();
            prop_assert_eq!(tree.children(b).collect::<BTreeSet<_>>(), children);
        }
    }

    #[test]
    fn frontiers(graph in graphs()) {
        let (tree, dominated) = (DomTree::new(&graph), dominated(&graph));
        let mut frontiers = Frontiers::new(&graph, &tree);
        for x in nodes(&graph) {
            prop_assert_eq!(frontiers.of(x), Vec::from_iter(frontier(&graph, &dominated[x], x)));
        }
    }

    #[test]
    fn stored_frontiers_equal_searched_ones(graph in graphs()) {
        let tree = DomTree::new(&graph);
        let (table, mut search) = (FrontierTable::new(&graph, &tree), Frontiers::new(&graph, &tree));
        for x in nodes(&graph) {
            let mut found = Vec::new();
            search.restart();
            search.discover(x, |member| found.push(member));
            prop_assert_eq!(table.of(x), found);
        }
        let size: usize = nodes(&graph).map(|x| table.of(x).len()).sum();
        prop_assert!(FrontierTable::within(size, &graph, &tree).is_some());
        prop_assert!(size == 0 || FrontierTable::within(size - 1, &graph, &tree).is_none());
    }

    #[test]
    fn iterated_frontiers(graph in graphs(), masks in any::<[(u32, u32); 3]>()) {
        let (tree, dominated) = (DomTree::new(&graph), dominated(&graph));
        let mut frontiers = Frontiers::new(&graph, &tree);
        for (a, b) in masks {
            let mut last: BTreeSet<_> = nodes(&graph).filter(|node| (a & b) >> node & 1 == 1).collect();
            let joins = frontiers.iterated(last.clone());
            let mut all = BTreeSet::new();
            for round in 1..=graph.node_count() as u32 + 1 {
                let asked = last.iter().flat_map(|&x| frontier(&graph, &dominated[x], x));
                let added: BTreeSet<_> = asked.filter(|&node| all.insert(node)).collect();
                let found = joins.iter().filter(|join| join.round == round);
                for join in found.clone() {
                    let x = join.because;
                    prop_assert!(last.contains(&x));
                    prop_assert!(frontier(&graph, &dominated[x], x).contains(&join.node));
                }
                prop_assert_eq!(&found.map(|join| join.node).collect::<BTreeSet<_>>(), &added);
                last = added;
            }
            prop_assert_eq!(joins.len(), all.len());
        }
    }

    #[test]
    fn post_dominators(graph in graphs()) {
        let tree = DomTree::new(&graph);
        let post = PostDomTree::new(&graph, &tree);
        let exits_from = |node, avoiding| {
            reached(&graph, node, avoiding).iter().any(|&end| graph.successors(end).is_empty())
        };
        let all_exit = tree.preorder().iter().all(|&node| exits_from(node, None));
        for &b in tree.preorder() {
            prop_assert!(post.post_dominates(b, b));
            for &a in tree.preorder().iter().filter(|_| all_exit) {
                prop_assert_eq!(post.post_dominates(a, b), !exits_from(b, Some(a)));
            }
        }
    }

    #[test]
    fn natural_loops(graph in graphs()) {
        let (tree, dominated) = (DomTree::new(&graph), dominated(&graph));
        let loops = Loops::new(&graph, &tree);
        for node in nodes(&graph) {
            let holds = |header: usize| {
                let mut latches = graph.predecessors(header).iter().filter(|l| dominated[header].contains(l));
                dominated[header].contains(&node)
                    && latches.any(|l| node == header || reached(&graph, node, Some(header)).contains(l))
            };
            for header in nodes(&graph) {
                prop_assert_eq!(loops.contains(header, node), holds(header));
            }
            for &to in graph.successors(node) {
                let leaves = |header| holds(header) && !loops.contains(header, to);
                prop_assert_eq!(loops.is_exit(node, to), nodes(&graph).any(leaves));
            }
            let around = nodes(&graph).filter(|&header| holds(header));
            prop_assert_eq!(loops.depth(node), around.clone().count());
            prop_assert_eq!(loops.innermost(node), around.max_by_key(|&header| tree.depth(header)));
        }
    }
}

#[test]
fn a_deep_nest_needs_no_deep_stack() {
    let n = 200_000;
    let chain = (0..2 * n).map(|node| (node, node + 1));
    let edges: Vec<_> = chain.chain((0..n).map(|level| (2 * n - level, level))).collect();
    let graph = FlowGraph::<usize>::from_edges(2 * n + 1, 0, &edges);
    let tree = DomTree::new(&graph);
    assert_eq!(Frontiers::new(&graph, &tree).iterated([n]).len(), n);
    assert!(FrontierTable::within(8 * n, &graph, &tree).is_none());
    assert_eq!(Loops::new(&graph, &tree).depth(n), n);
}
