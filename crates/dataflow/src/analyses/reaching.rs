//! Reaching definitions: forward, may.

use ssa_opt_ir::internal::{Groups, NO_POSITION, Printer, Table};
use ssa_opt_ir::{Function, Inst, Value};
use ssa_opt_text::Lines;

use super::GenKill;
use crate::context::AcrossCalls;
use crate::{Direction, FunctionAnalysis, Lattice, May};

/// Where a variable may have got its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Definition {
    /// Nowhere yet.
    Unassigned,
    /// From the caller.
    Parameter,
    /// From this instruction.
    Inst(Inst),
}

/// The assignments that some path brings here without another to the same variable.
#[derive(Debug)]
pub struct Reaching<'a> {
    func: &'a Function<'a>,
    /// Those that hold at the entry come first, and the rest in text order.
    definitions: Vec<(Value, Definition)>,
    at_entry: usize,
    by_variable: Groups<u32>,
    by_inst: Table<Inst, u32>,
}

impl<'a> Reaching<'a> {
    /// Numbers the definitions of `func`.
    pub fn new(func: &'a Function) -> Self {
        let mut needs_start: Table<Value, bool> =
            func.values().map(|value| func.is_variable(value)).collect();
        func.params().iter().for_each(|&param| needs_start[param] = false);
        let mut definitions: Vec<_> =
            func.params().iter().map(|&param| (param, Definition::Parameter)).collect();
        for inst in func.all_insts().filter(|&inst| !func.op(inst).is_debug()) {
            let mentioned = func.args(inst).iter().copied().chain(func.result(inst));
            definitions.extend(
                mentioned
                    .filter(|&value| std::mem::take(&mut needs_start[value]))
                    .map(|value| (value, Definition::Unassigned)),
            );
        }
        let (at_entry, mut by_inst) = (definitions.len(), func.inst_table(0));
        for inst in func.all_insts() {
            by_inst[inst] = definitions.len() as u32;
            definitions.extend(func.result(inst).map(|result| (result, Definition::Inst(inst))));
        }
        let pairs: Vec<_> =
            definitions.iter().map(|(variable, _)| variable.as_u32()).zip(0..).collect();
        Self {
            func,
            by_variable: Groups::new(func.value_count(), &pairs),
            definitions,
            at_entry,
            by_inst,
        }
    }

    /// The definitions in `fact`, each with its variable.
    pub fn definitions(&self, fact: &May) -> impl Iterator<Item = (Value, Definition)> {
        fact.iter().map(|member| self.definitions[member])
    }
}

impl FunctionAnalysis for Reaching<'_> {
    type Fact = May;
    const DIRECTION: Direction = Direction::Forward;

    fn function(&self) -> &Function<'_> {
        self.func
    }

    fn boundary(&self) -> May {
        (0..self.at_entry).collect()
    }

    fn transfer(&self, inst: Inst, fact: &mut May) {
        self.kill_then_gen(inst, fact);
    }
}

impl GenKill for Reaching<'_> {
    fn universe(&self) -> usize {
        self.definitions.len()
    }

    fn kills(&self, inst: Inst) -> impl Iterator<Item = usize> {
        let all = self
            .func
            .result(inst)
            .map_or(&[][..], |variable| self.by_variable.get(variable.index()));
        all.iter().filter(move |&&other| other != self.by_inst[inst]).map(|&other| other as usize)
    }

    fn gens(&self, inst: Inst) -> impl Iterator<Item = usize> {
        self.func.result(inst).map(|_| self.by_inst[inst] as usize).into_iter()
    }

    fn label(
        &self,
        member: usize,
        printer: &Printer,
        lines: &Lines,
        is_for_people: bool,
    ) -> Option<String> {
        let (variable, definition) = self.definitions[member];
        let name = printer.variable(variable, is_for_people);
        (!printer.is_temporary(variable)).then(|| match definition {
            Definition::Unassigned => format!("{name}@undef"),
            Definition::Parameter if self.func.position == NO_POSITION => format!("{name}@entry"),
            Definition::Parameter => format!("{name}@{}", lines.number(self.func.position)),
            Definition::Inst(inst) => format!("{name}@{}", lines.number(self.func[inst].position)),
        })
    }
}

/// A call defines the callee's parameters and the caller's result, so no definition crosses it.
impl AcrossCalls for Reaching<'_> {
    fn cross_call(&self, _: Inst, callee: &Self, _: &May) -> May {
        callee.boundary()
    }

    fn cross_return(&self, _: Inst, _: &Self, _: Inst, _: &May) -> May {
        May::top()
    }
}
