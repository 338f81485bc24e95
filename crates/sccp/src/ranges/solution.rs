//! What the solver found of one of our functions, in terms of [`Fact`].

use ssa_opt_ir::{Block, Inst, Value};

use super::known::{Constants, Known};
use crate::{Fact, Fixpoint, Successors};

/// What the analysis found.
#[derive(Clone, Debug)]
pub struct Solution {
    fixpoint: Fixpoint<Block, Known>,
    constants: Constants,
    /// The switches that may run.
    pub(crate) switches: Vec<Inst>,
}

impl Solution {
    /// What is known of `value`.
    pub fn fact(&self, value: Value) -> Fact {
        self.constants.unpack(*self.fixpoint.fact(value.index()))
    }

    /// Whether `block` may run.
    pub fn is_executable(&self, block: Block) -> bool {
        self.fixpoint.is_executable(block)
    }

    /// Whether control may pass along the edge from `from` to `to`.
    pub fn is_edge_executable(&self, from: Block, to: Block) -> bool {
        self.fixpoint.is_edge_executable(from, to)
    }

    pub(super) fn new(
        fixpoint: Fixpoint<Block, Known>,
        constants: Constants,
        switches: Vec<Inst>,
    ) -> Self {
        Self { fixpoint, constants, switches }
    }

    /// The successor of `block`, if its branch or switch always goes the same way.
    pub(crate) fn only_successor(&self, block: Block) -> Option<Block> {
        match self.fixpoint.successors(block) {
            Successors::Only(target) => Some(target),
            _ => None,
        }
    }

    /// Whether `value` is known to be a constant that has a value.
    pub(crate) fn is_constant(&self, value: Value) -> bool {
        self.fixpoint.fact(value.index()).is_constant()
    }

    /// Whether any value other than a literal is such a constant.
    pub(crate) fn has_constants(&self) -> bool {
        self.fixpoint.facts.derived().any(|known| known.is_constant())
    }
}
