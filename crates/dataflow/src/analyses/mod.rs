//! The classic analyses. A variable is any value that is not a literal.

mod constants;
mod expressions;
mod live;
mod reaching;

pub use constants::{ConstantFacts, Constants};
pub use expressions::{Available, VeryBusy};
pub use live::Live;
pub use reaching::{Definition, Reaching};
use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Function, Inst, Op, Value};
use ssa_opt_text::Lines;

use crate::FunctionAnalysis;
use crate::lattice::Set;

/// An analysis whose facts are sets, and whose transfer function is `gen ∪ (in − kill)`.
#[doc(hidden)]
pub trait GenKill: FunctionAnalysis<Fact: Set> {
    /// One more than the largest member.
    fn universe(&self) -> usize;
    fn kills(&self, inst: Inst) -> impl Iterator<Item = usize>;
    fn gens(&self, inst: Inst) -> impl Iterator<Item = usize>;
    /// A member, as reports show it.
    /// There is none for a member that involves a temporary which the input does not show.
    fn label(
        &self,
        member: usize,
        printer: &Printer,
        lines: &Lines,
        is_for_people: bool,
    ) -> Option<String>;

    #[inline]
    fn kill_then_gen(&self, inst: Inst, fact: &mut Self::Fact) {
        self.kills(inst).for_each(|member| fact.put(member, false));
        self.gens(inst).for_each(|member| fact.put(member, true));
    }
}

/// The variables that `inst` reads where it stands. A phi reads on its edges instead.
fn reads(func: &Function, inst: Inst) -> impl Iterator<Item = Value> {
    let args = if matches!(func.op(inst), Op::Phi | Op::Debug(_)) { &[] } else { func.args(inst) };
    args.iter().copied().filter(|&arg| !func.is_const(arg))
}

/// Each parameter of `callee`, with its argument in `call`.
fn bindings(
    caller: &Function,
    call: Inst,
    callee: &Function,
) -> impl Iterator<Item = (Value, Value)> {
    callee.params().iter().copied().zip(caller.args(call)[1..].iter().copied())
}
