//! Branch weights, which belong to edges.

use crate::module::metadata::BranchWeights;
use crate::semantics::facts::Role;
use crate::{Block, Function, Inst, Op, Value};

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

    /// If `switch` is to become a switch with only some of its cases, in the same order: the new
    /// weights, and whether they are the programmer's expectation.
    pub(super) fn weights_of_fewer_cases(
        &self,
        switch: Inst,
        op: Op,
        args: &[Value],
        targets: &[Block],
    ) -> Option<(Vec<u64>, bool)> {
        if (self.op(switch), op) != (Op::Switch, Op::Switch)
            || self.targets(switch)[0] != targets[0]
            || targets.len() < 2
        {
            return None;
        }
        let BranchWeights { weights: old, is_expected } = self.branch_weights(switch)?;
        let (mut new, mut kept) = (vec![old[0].into()], args[1..].iter().peekable());
        for (case, &weight) in self.args(switch).iter().zip(&old).skip(1) {
            match kept.next_if_eq(&case) {
                Some(_) => new.push(weight.into()),
                None => new[0] += u64::from(weight),
            }
        }
        kept.next().is_none().then_some((new, is_expected))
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
    pub(super) fn swap_weights(&mut self, inst: Inst) {
        match self.branch_weights(inst) {
            Some(BranchWeights { weights, is_expected }) => {
                self.store_weights(inst, &[weights[1].into(), weights[0].into()], is_expected)
            }
            None => self.set_metadata(inst, Role::Weights, None),
        }
    }

    pub(super) fn store_weights(&mut self, inst: Inst, weights: &[u64], is_expected: bool) {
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
