//! Iterative phi placement (Cytron et al., 1991).
//!
//! An assignment in block `x` needs a phi in each block of the dominance frontier of `x`. A phi is
//! an assignment too, so its own block joins the worklist, until no block is new. The blocks that
//! this finds are the *iterated* frontier of the assignments.

use std::collections::VecDeque;

use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable, Frontiers, Join, Node};

use super::small_frontiers;

/// The paper's worklist algorithm, for one variable after another.
pub(super) struct Worklist<B> {
    frontiers: FrontierTable<B>,
    /// Counts the variables. The tables below hold such a count instead of a flag, so that they
    /// need no clearing from one variable to the next.
    iteration: u32,
    /// For each block, the last iteration that gave it a phi: the paper's `HasAlready`.
    has_phi: Vec<u32>,
    /// For each block, the last iteration that put it on the worklist: the paper's `Work`.
    was_listed: Vec<u32>,
}

impl<B: Node> Worklist<B> {
    pub fn new(frontiers: FrontierTable<B>, block_count: usize) -> Self {
        let never = vec![0; block_count];
        Self { frontiers, iteration: 0, has_phi: never.clone(), was_listed: never }
    }

    /// The blocks that need a phi for a variable that is assigned in `assigning_blocks`. The
    /// worklist is a queue, so they come round by round.
    pub fn place(&mut self, assigning_blocks: impl Iterator<Item = B>) -> Vec<Join<B>> {
        self.iteration += 1;
        let mut worklist = VecDeque::new();
        for x in assigning_blocks {
            self.was_listed[x.to_index()] = self.iteration;
            worklist.push_back((x, 1));
        }

        let mut phis = Vec::new();
        while let Some((x, round)) = worklist.pop_front() {
            for &y in self.frontiers.of(x) {
                if self.has_phi[y.to_index()] < self.iteration {
                    self.has_phi[y.to_index()] = self.iteration;
                    phis.push(Join::new(y, round, x));
                    if self.was_listed[y.to_index()] < self.iteration {
                        self.was_listed[y.to_index()] = self.iteration;
                        worklist.push_back((y, round + 1));
                    }
                }
            }
        }
        phis
    }
}

/// Finds iterated frontiers by the [`Worklist`], or by a search where the frontiers are too large
/// to store. Both give the same blocks in the same order, for the same reasons.
pub(super) enum IteratedFrontiers<'a, B> {
    Stored(Worklist<B>),
    Searched(Frontiers<'a, B>),
}

impl<'a, B: Node> IteratedFrontiers<'a, B> {
    pub fn new(graph: &FlowGraph<B>, dominators: &'a DomTree<B>) -> Self {
        match small_frontiers(graph, dominators) {
            Some(table) => Self::Stored(Worklist::new(table, graph.node_count())),
            None => Self::Searched(Frontiers::new(graph, dominators)),
        }
    }

    pub fn of(&mut self, blocks: impl Iterator<Item = B>) -> Vec<Join<B>> {
        match self {
            Self::Stored(worklist) => worklist.place(blocks),
            Self::Searched(frontiers) => frontiers.iterated(blocks),
        }
    }
}
