//! Branch weights, which belong to edges.

use crate::module::metadata::BranchWeights;
use crate::semantics::facts::Role;
use crate::{Function, Inst, Op};

impl Function<'_> {
    /// How often each target of a branch or switch is taken, or each value of a `select` chosen,
    /// relative to the others; if the program says.
    pub fn weights(&self, inst: Inst) -> Option<Vec<u64>> {
        Some(self.branch_weights(inst)?.weights.into_iter().map(u64::from).collect())
    }

    fn branch_weights(&self, inst: Inst) -> Option<BranchWeights> {
        let node = self.metadata(inst, Role::Weights)?;
        let count = if self.op(inst) == Op::Select { 2 } else { self.targets(inst).len() };
        let weights = self.context().dialect()?.branch_weights(self.context(), node)?;
        (weights.weights.len() == count).then_some(weights)
    }
}

#[doc(hidden)]
impl Function<'_> {
    /// Gives `inst` these weights, scaled down if they are too large; or takes its own away.
    pub fn set_weights(&mut self, inst: Inst, weights: Option<&[u64]>) {
        match weights.filter(|weights| weights.len() > 1) {
            Some(weights) => self.store_weights(inst, weights, false),
            None => self.set_metadata(inst, Role::Weights, None),
        }
    }

    /// Swaps the weights of a branch or a `select`, whose two sides have changed places.
    pub fn swap_weights(&mut self, inst: Inst) {
        match self.branch_weights(inst) {
            Some(BranchWeights { weights, is_expected }) => {
                self.store_weights(inst, &[weights[1].into(), weights[0].into()], is_expected)
            }
            None => self.set_metadata(inst, Role::Weights, None),
        }
    }

    fn store_weights(&mut self, inst: Inst, weights: &[u64], is_expected: bool) {
        let scale = weights.iter().max().map_or(1, |most| most.div_ceil(u32::MAX.into()).max(1));
        // An edge that is rare must not become one that is never taken.
        let weights = weights.iter().map(|weight| weight.div_ceil(scale) as u32).collect();
        let context = self.context();
        let spelling = (context.dialect())
            .map(|dialect| dialect.spell_branch_weights(&BranchWeights { weights, is_expected }));
        let node = spelling.map(|spelling| context.make_metadata(&spelling));
        self.set_metadata(inst, Role::Weights, node);
    }
}
