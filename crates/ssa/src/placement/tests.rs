//! Holds the tuned variants equal to the plain worklist, on seeded random programs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable, Frontiers};

use super::accesses::EventKind;
use super::worklist::Worklist;
use super::{Accesses, Phi, Placement, Summary, bitwise, explain_phis, place_phis, sparse};
use crate::{Program, Scope};

const VARIABLES: usize = 4;

/// What each block does to which variable, with its phis first.
#[derive(Debug)]
struct Blocks(Vec<Vec<(EventKind, usize)>>);

impl Program for Blocks {
    type Block = usize;
    type Value = ();

    fn variable_count(&self) -> usize {
        VARIABLES
    }

    fn scan_block(&mut self, block: usize, accesses: &mut Accesses) {
        for &(kind, variable) in &self.0[block] {
            match kind {
                EventKind::Read => accesses.read(variable),
                EventKind::Write => accesses.write(variable),
                EventKind::Phi => accesses.phi(variable),
            }
        }
    }

    fn insert_phis(&mut self, _: &[Phi<usize>]) {}

    fn rename_block(&mut self, _: usize, _: &mut Scope<()>) {}
}

/// Random edges over part of a chain. The graphs are small enough for [`bitwise`] to take them.
fn programs() -> impl Strategy<Value = (FlowGraph<usize>, Blocks)> {
    (2..16usize).prop_flat_map(|n| {
        let edges = prop::collection::vec((0..n, 1..n), 0..2 * n);
        let kind = prop_oneof![Just(EventKind::Read), Just(EventKind::Write)];
        let body = prop::collection::vec((kind, 0..VARIABLES), 0..4);
        let phi = prop::option::weighted(0.2, (Just(EventKind::Phi), 0..VARIABLES));
        let block = (phi, body).prop_map(|(phi, body)| phi.into_iter().chain(body).collect());
        (edges, 0..n, prop::collection::vec(block, n)).prop_map(
            move |(mut edges, chain, blocks)| {
                edges.extend((0..chain).map(|block| (block, block + 1)));
                (FlowGraph::from_edges(n, 0, &edges), Blocks(blocks))
            },
        )
    })
}

fn sorted(mut phis: Vec<Phi<usize>>) -> Vec<Phi<usize>> {
    phis.sort_by_key(|phi| (phi.variable, phi.block));
    phis
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_search_gives_the_worklists_blocks_rounds_and_reasons((graph, mut blocks) in programs()) {
        let tree = DomTree::new(&graph);
        let summary = Summary::new(&Accesses::scan(&mut blocks, &tree));
        let mut worklist = Worklist::new(FrontierTable::new(&graph, &tree), graph.node_count());
        let mut search = Frontiers::new(&graph, &tree);
        for variable in 0..VARIABLES {
            let assigning = || summary.assigning_blocks(variable, &tree);
            prop_assert_eq!(search.iterated(assigning()), worklist.place(assigning()));
        }
    }

    #[test]
    fn every_variant_places_the_phis_that_are_explained((graph, mut blocks) in programs()) {
        let tree = DomTree::new(&graph);
        let accesses = Accesses::scan(&mut blocks, &tree);
        let summary = Summary::new(&accesses);
        let explained = |placement| {
            let candidates = explain_phis(&summary, &graph, &tree, placement);
            let placed = candidates.iter().filter(|candidate| candidate.placed);
            sorted(placed.map(|c| Phi { variable: c.variable, block: c.join.node }).collect())
        };
        for placement in [Placement::Minimal, Placement::SemiPruned] {
            let phis = place_phis(&accesses, &graph, &tree, placement);
            prop_assert_eq!(sorted(phis), explained(placement));
        }
        let pruned = explained(Placement::Pruned);
        prop_assert_eq!(&sorted(sparse::pruned_phis(&summary, &graph, &tree)), &pruned);
        prop_assert_eq!(bitwise::pruned_phis(&accesses, &graph, &tree).map(sorted), Some(pruned));
    }
}
