//! Holds phi placement and renaming to their definitions, on seeded random graphs.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ssa_opt_dom::{DomTree, FlowGraph};
use ssa_opt_ssa::{Accesses, Phi, Placement, Program, Scope, convert};

const VARIABLES: usize = 3;

/// Blocks that only read (`false`) and write (`true`) variables.
#[derive(Clone, Debug)]
struct Sketch {
    graph: FlowGraph<usize>,
    blocks: Vec<Vec<(bool, usize)>>,
    /// How many variables do just what each of the [`VARIABLES`] does. Many take another algorithm.
    copies: usize,
    phis: BTreeSet<(usize, usize)>,
    /// What renaming had in scope for each variable as it came to each block.
    in_scope: BTreeMap<(usize, usize), Option<usize>>,
}

impl Program for Sketch {
    type Block = usize;
    /// A definition is named by its block.
    type Value = usize;

    fn variable_count(&self) -> usize {
        VARIABLES * self.copies
    }

    fn scan_block(&mut self, block: usize, accesses: &mut Accesses) {
        for &(writes, variable) in &self.blocks[block] {
            for variable in (variable..self.variable_count()).step_by(VARIABLES) {
                if writes { accesses.write(variable) } else { accesses.read(variable) }
            }
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<usize>]) {
        self.phis.extend(phis.iter().map(|phi| (phi.variable, phi.block)));
    }

    fn rename_block(&mut self, block: usize, scope: &mut Scope<usize>) {
        for variable in 0..VARIABLES {
            assert!(self.in_scope.insert((variable, block), scope.get(variable)).is_none());
            if self.defines(block, variable) {
                scope.set(variable, block);
            }
        }
    }
}

/// A random graph that hangs from a chain, which may be long enough to count as deep.
fn sketches() -> impl Strategy<Value = Sketch> {
    (prop_oneof![Just(1usize), Just(80)], 1..14usize).prop_flat_map(|(first, count)| {
        let inside = || first..first + count;
        let edges = prop::collection::vec(
            (inside(), prop_oneof![9 => inside(), 1 => 1..first + 1]),
            0..3 * count,
        );
        let blocks = prop::collection::vec(
            prop::collection::vec((any::<bool>(), 0..VARIABLES), 0..3),
            count,
        );
        let copies = prop_oneof![4 => Just(1), 1 => Just(40), 2 => Just(260)];
        (edges, blocks, copies).prop_map(move |(mut edges, blocks, copies)| {
            edges.extend((0..first + count / 2).map(|block| (block, block + 1)));
            let blocks = std::iter::repeat_n(Vec::new(), first).chain(blocks).collect();
            Sketch {
                graph: FlowGraph::from_edges(first + count, 0, &edges),
                blocks,
                copies,
                phis: BTreeSet::new(),
                in_scope: BTreeMap::new(),
            }
        })
    })
}

impl Sketch {
    fn defines(&self, block: usize, variable: usize) -> bool {
        self.phis.contains(&(variable, block)) || self.blocks[block].contains(&(true, variable))
    }

    fn first_access(&self, block: usize, variable: usize) -> Option<bool> {
        self.blocks[block].iter().find(|access| access.1 == variable).map(|access| access.0)
    }

    fn is_live(&self, variable: usize, start: usize) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(block) = pending.pop() {
            match self.first_access(block, variable) {
                Some(false) => return true,
                None if seen.insert(block) => pending.extend(self.graph.successors(block)),
                _ => {}
            }
        }
        false
    }

    /// The iterated frontier of the assignments, straight from the definition of a frontier.
    fn minimal(&self, variable: usize, tree: &DomTree<usize>) -> BTreeSet<usize> {
        let assigns = |block: &usize| self.blocks[*block].contains(&(true, variable));
        let (mut phis, mut pending): (_, Vec<_>) =
            (BTreeSet::new(), (0..self.blocks.len()).filter(assigns).collect());
        while let Some(x) = pending.pop() {
            let in_frontier = |&y: &usize| {
                !tree.strictly_dominates(x, y)
                    && self.graph.predecessors(y).iter().any(|&p| tree.dominates(x, p))
            };
            pending.extend((0..self.blocks.len()).filter(in_frontier).filter(|&y| phis.insert(y)));
        }
        phis
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn phis_are_where_the_definitions_say(sketch in sketches()) {
        let tree = DomTree::new(&sketch.graph);
        for placement in [Placement::Minimal, Placement::SemiPruned, Placement::Pruned] {
            let mut expected = BTreeSet::new();
            for variable in 0..VARIABLES {
                let is_global = tree.preorder().iter().any(|&block| sketch.first_access(block, variable) == Some(false));
                let kept = sketch.minimal(variable, &tree).into_iter().filter(|&block| match placement {
                    Placement::Minimal => true,
                    Placement::SemiPruned => is_global,
                    _ => sketch.is_live(variable, block),
                });
                let copies = (variable..sketch.variable_count()).step_by(VARIABLES);
                expected.extend(kept.flat_map(|block| copies.clone().map(move |copy| (copy, block))));
            }
            let mut converted = sketch.clone();
            convert(&mut converted, &sketch.graph, &tree, placement);
            prop_assert_eq!(converted.phis, expected, "{:?}", placement);
        }
    }

    #[test]
    fn the_nearest_dominating_definition_is_in_scope(mut sketch in sketches()) {
        let graph = sketch.graph.clone();
        let tree = DomTree::new(&graph);
        convert(&mut sketch, &graph, &tree, Placement::Pruned);
        for block in 0..graph.node_count() {
            for variable in 0..VARIABLES {
                let mut dominators = std::iter::successors(tree.idom(block), |&b| tree.idom(b));
                let nearest = dominators.find(|&b| sketch.defines(b, variable));
                prop_assert_eq!(sketch.in_scope[&(variable, block)], nearest);
            }
        }
    }
}
