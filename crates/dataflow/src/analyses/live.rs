//! Live variables: backward, may.

use ssa_opt_ir::internal::{EntityRef, PhiInputs, Printer};
use ssa_opt_ir::{Block, Function, Inst, Value};
use ssa_opt_text::Lines;

use super::{GenKill, bindings, reads};
use crate::context::AcrossCalls;
use crate::{Direction, FunctionAnalysis, Lattice, May};

/// The variables that some path reads before it assigns them.
#[derive(Debug)]
pub struct Live<'a> {
    func: &'a Function<'a>,
    inputs: PhiInputs,
}

impl<'a> Live<'a> {
    /// Prepares to analyse `func`.
    pub fn new(func: &'a Function) -> Self {
        Self { func, inputs: PhiInputs::new(func) }
    }

    /// The variables in `fact`.
    pub fn variables(&self, fact: &May) -> impl Iterator<Item = Value> {
        fact.iter().map(Value::new)
    }

    fn variable(&self, value: Value) -> Option<usize> {
        (!self.func.is_const(value)).then(|| value.index())
    }
}

impl FunctionAnalysis for Live<'_> {
    type Fact = May;
    const DIRECTION: Direction = Direction::Backward;

    fn function(&self) -> &Function<'_> {
        self.func
    }

    fn boundary(&self) -> May {
        May::top()
    }

    fn transfer(&self, inst: Inst, fact: &mut May) {
        self.kill_then_gen(inst, fact);
    }

    fn transfer_edge(&self, from: Block, to: Block, fact: &mut May) {
        let operands = self
            .inputs
            .on_edge(from, to)
            .iter()
            .map(|input| self.func.args(input.phi)[input.index as usize]);
        operands
            .filter_map(|operand| self.variable(operand))
            .for_each(|variable| fact.insert(variable));
    }
}

impl GenKill for Live<'_> {
    fn universe(&self) -> usize {
        self.func.value_count()
    }

    fn kills(&self, inst: Inst) -> impl Iterator<Item = usize> {
        self.func.result(inst).map(Value::index).into_iter()
    }

    fn gens(&self, inst: Inst) -> impl Iterator<Item = usize> {
        reads(self.func, inst).map(Value::index)
    }

    fn label(
        &self,
        member: usize,
        printer: &Printer,
        _: &Lines,
        is_for_people: bool,
    ) -> Option<String> {
        let variable = Value::new(member);
        (!printer.is_temporary(variable)).then(|| printer.variable(variable, is_for_people))
    }
}

/// An argument is live if its parameter is, and a returned value if the call's result is.
impl AcrossCalls for Live<'_> {
    fn cross_call(&self, call: Inst, callee: &Self, fact: &May) -> May {
        let live = bindings(self.func, call, callee.func)
            .filter(|(param, _)| fact.contains(param.index()));
        live.filter_map(|(_, arg)| self.variable(arg)).collect()
    }

    fn cross_return(&self, call: Inst, callee: &Self, ret: Inst, fact: &May) -> May {
        let is_wanted = self.kills(call).any(|result| fact.contains(result));
        callee.gens(ret).filter(|_| is_wanted).collect()
    }

    fn bypass(&self, call: Inst, fact: &mut May) {
        self.kills(call).for_each(|result| fact.remove(result));
    }
}
