//! Whether one call can be inlined, and what its function must take on from the callee.

use super::Inlinee;
use crate::function::flags::FunctionFlags;
use crate::module::dialect::Agreement;
use crate::{Behaviour, Editor, Inst};

impl Editor<'_, '_> {
    pub(super) fn check_call(&self, call: Inst, callee: &Inlinee) -> Result<(), &'static str> {
        let unwinds = self.op(call).is_terminator();
        let has_odd_pads = (self.flags | callee.function.flags).contains(FunctionFlags::ODD_PADS);
        Err(if !self.is_ordinary_call(call) {
            "the call has an operand bundle, or must be a tail call"
        } else if self.flags.contains(FunctionFlags::FIXED_ENTRY) {
            "the caller has code that must stay at the start of its block"
        } else if !self.call_fits(call, callee.function) {
            "the call does not have the callee's type"
        } else if unwinds && self.landing_pad(call).is_none() {
            "the call unwinds to a funclet"
        } else if unwinds && self.terminator(self.targets(call)[1]) == call {
            "the call unwinds to its own block"
        } else if unwinds && callee.unwinds_without_call {
            "the callee has an intrinsic or assembly that may unwind"
        } else if callee.has_pads && has_odd_pads {
            "the landing pads may differ in type"
        } else {
            return Ok(());
        })
    }

    /// Makes the function's attributes true of it with the code of `callee` inside. If they cannot
    /// be, it changes nothing.
    pub(super) fn adopt_settings(&mut self, callee: &Inlinee) -> Result<(), &'static str> {
        if let Some(dialect) = callee.function.context().dialect() {
            let ours = self.inlining.settings.or_else(|| dialect.settings(self.func));
            let ours = ours.ok_or("the caller's header has something that we do not know")?;
            self.inlining.settings = Some(ours);
            match dialect.agreement(ours, callee.settings) {
                Agreement::Conflict(reason) => return Err(reason),
                Agreement::MoreFeatures if callee.depends_on_features => {
                    return Err("the callee's calls would pass arguments differently");
                }
                Agreement::MoreFeatures | Agreement::Same => {}
            }
            if callee.has_pads && !dialect.adopt_personality(self.func, callee.function) {
                return Err("the two handle exceptions differently");
            }
            if dialect.adopt_settings(self.func, ours, callee.settings) {
                self.inlining.settings = None;
            }
        }
        if callee.may_spin {
            self.func.set_behaviour(self.behaviour() - Behaviour::MUST_PROGRESS);
        }
        Ok(())
    }
}
