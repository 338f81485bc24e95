//! What the solver finds.

use ssa_opt_dom::Node;

use crate::{Facts, Lattice, Successors};

/// What [`solve`](crate::solve) found of a program whose blocks are `B` and whose facts are `F`.
#[derive(Clone, Debug)]
pub struct Fixpoint<B, F> {
    pub(crate) facts: Facts<F>,
    pub(crate) blocks: Vec<Reach<B>>,
}

/// How far control gets in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach<B> {
    Unreached,
    /// The block is on the flow worklist.
    Queued,
    /// The block has been visited, and the edges to these successors are executable.
    Visited(Successors<B>),
}

impl<B> Reach<B> {
    pub fn successors(self) -> Successors<B> {
        match self {
            Self::Visited(successors) => successors,
            Self::Unreached | Self::Queued => Successors::None,
        }
    }
}

impl<B: Node, F: Lattice> Fixpoint<B, F> {
    /// What is known of `value`. It is [`TOP`](Lattice::TOP) if its definition never runs.
    pub fn fact(&self, value: usize) -> &F {
        self.facts.peek(value)
    }

    /// Whether `block` may run.
    pub fn is_executable(&self, block: B) -> bool {
        self.blocks[block.to_index()] != Reach::Unreached
    }

    /// Whether control may pass from `from` to its successor `to`.
    pub fn is_edge_executable(&self, from: B, to: B) -> bool {
        self.successors(from).contains(to)
    }

    pub(crate) fn successors(&self, block: B) -> Successors<B> {
        self.blocks[block.to_index()].successors()
    }
}
