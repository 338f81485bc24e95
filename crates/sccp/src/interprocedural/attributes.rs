//! Keeps attributes true of a function that now relies on what its callers pass.

use ssa_opt_analysis::CallGraph;
use ssa_opt_ir::internal::{Attributes, FunctionFlags, Site};
use ssa_opt_ir::{Const, Function};

use crate::{Fact, Solution};

/// What has become false of one function, and so of each call to it.
pub(super) struct Correction {
    /// The parameters that a constant address replaces. What the body does through one of them, it
    /// now does to that address directly. Even null can be the address of an object.
    bypassed: Vec<usize>,
}

impl Correction {
    /// For a function whose callers are all known; nothing if all its attributes stay true.
    pub fn new(func: &Function, solution: &Solution) -> Option<Self> {
        let is_address = |&index: &usize| {
            matches!(
                solution.fact(func.params()[index]),
                Fact::Const(Const::Symbol { .. } | Const::Null | Const::Foreign(_))
            )
        };
        let bypassed: Vec<_> = (0..func.params().len()).filter(is_address).collect();
        (!bypassed.is_empty() || func.flags.contains(FunctionFlags::SPECULATABLE))
            .then_some(Self { bypassed })
    }

    fn apply(&self, attributes: &mut Attributes) {
        attributes.specialise();
        self.bypassed.iter().for_each(|&param| attributes.bypass_param(param));
    }
}

/// Corrects the function with this `index`, and its calls.
pub(super) fn correct(
    func: &mut Function,
    index: usize,
    calls: &CallGraph,
    corrections: &[Option<Correction>],
) {
    let sites = calls.sites(index).iter().map(|&(call, callee)| (Site::Call(call), callee));
    for (site, function) in sites.chain([(Site::Definition, index)]) {
        if let Some(correction) = &corrections[function] {
            func.edit_attributes(site, |attributes| correction.apply(attributes));
            if !correction.bypassed.is_empty() {
                func.forget_argument_memory(site);
            }
        }
    }
}
