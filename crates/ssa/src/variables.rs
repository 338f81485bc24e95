//! The variables of our own IR, as a [`Program`].

use std::sync::Arc;

use ssa_opt_ir::internal::{Flags, FunctionFlags, PhiInputs, Table, ValueKind, ValueMaker};
use ssa_opt_ir::{Block, Cfg, Const, Function, Op, Value};

use crate::construct::Renamer;
use crate::new_phis::NewPhis;
use crate::versions::number_versions;
use crate::{Accesses, Phi, Program, Scope};

pub(crate) struct VariableRenamer<'a, 's> {
    func: &'a mut Function<'s>,
    cfg: Arc<Cfg>,
    variables: Variables,
    /// The operands of the phis that were there already.
    old_inputs: PhiInputs,
    phis: NewPhis,
}

/// A function's variables, numbered from 0.
struct Variables {
    all: Vec<Value>,
    numbers: Table<Value, Option<u32>>,
    /// For each, the instructions and parameters that assign it.
    definition_counts: Vec<u32>,
    /// Each new value, in the order in which they were made, and the variable that it is a version of.
    versions: Vec<(Value, u32)>,
    in_unreachable_code: bool,
}

impl Variables {
    fn new(func: &Function) -> Self {
        let all: Vec<_> = func.values().filter(|&value| func.is_variable(value)).collect();
        let mut numbers = func.value_table(None);
        (0..).zip(&all).for_each(|(number, &variable)| numbers[variable] = Some(number));
        let definition_counts = vec![0; all.len()];
        Self { all, numbers, definition_counts, versions: Vec::new(), in_unreachable_code: false }
    }

    #[inline]
    fn number(&self, value: Value) -> Option<usize> {
        self.numbers[value].map(|number| number as usize)
    }

    /// Notes an assignment to `value`, and returns its number, if it is a variable.
    #[inline]
    fn count_definition(&mut self, value: Value) -> Option<usize> {
        self.number(value).inspect(|&variable| self.definition_counts[variable] += 1)
    }

    /// What replaces `operand`.
    #[inline]
    fn read(&self, operand: Value, scope: &Scope<Value>, maker: &mut ValueMaker) -> Value {
        self.number(operand).map_or(operand, |variable| self.current(variable, scope, maker))
    }

    /// The value that `variable` has here.
    #[inline]
    fn current(&self, variable: usize, scope: &Scope<Value>, maker: &mut ValueMaker) -> Value {
        scope.get(variable).unwrap_or_else(|| self.without_path(variable, maker))
    }

    /// Reads a variable that no path from the entry assigns.
    #[cold]
    fn without_path(&self, variable: usize, maker: &mut ValueMaker) -> Value {
        match self.all[variable] {
            only if self.in_unreachable_code && self.definition_counts[variable] == 1 => only,
            value => maker.constant_like(value, Const::Undef),
        }
    }

    /// The value for a new definition of `variable`. An only definition keeps the variable's id.
    #[inline]
    fn define(
        &mut self,
        variable: usize,
        scope: &mut Scope<Value>,
        maker: &mut ValueMaker,
    ) -> Value {
        let mut value = self.all[variable];
        if self.definition_counts[variable] != 1 {
            value = maker.register_like(value);
            self.versions.push((value, variable as u32));
        }
        scope.set(variable, value);
        value
    }
}

impl<'a, 's> VariableRenamer<'a, 's> {
    pub fn new(func: &'a mut Function<'s>) -> Self {
        func.isolate_entry();
        let (variables, old_inputs) = (Variables::new(func), PhiInputs::new(func));
        Self { cfg: func.cfg(), func, variables, old_inputs, phis: NewPhis::default() }
    }

    /// Counts the definitions in unreachable blocks, which the scan does not visit.
    fn count_unreachable_definitions(&mut self) {
        let dominators = self.cfg.dominators();
        for &block in self.func.blocks().iter().filter(|&&block| !dominators.is_reachable(block)) {
            for result in self.func.insts(block).iter().filter_map(|&inst| self.func.result(inst)) {
                self.variables.count_definition(result);
            }
        }
    }

    fn rename_body(&mut self, block: Block, scope: &mut Scope<Value>) {
        let variables = &mut self.variables;
        self.func.edit_block(block, |data, args, maker| {
            if !matches!(data.op, Op::Phi) {
                args.iter_mut().for_each(|arg| *arg = variables.read(*arg, scope, maker));
            }
            if let Some(variable) = data.result.expand().and_then(|result| variables.number(result))
            {
                data.result = variables.define(variable, scope, maker).into();
                // A renamed shadow is an ordinary value.
                data.flags -= Flags::SET | Flags::GET;
            }
        });
    }

    fn fill_phi_operands(&mut self, block: Block, scope: &Scope<Value>) {
        let (func, variables) = (&mut *self.func, &self.variables);
        for input in self.old_inputs.from(block) {
            let old = func.args(input.phi)[input.index as usize];
            func.args_mut(input.phi)[input.index as usize] =
                variables.read(old, scope, &mut func.value_maker());
        }
        self.phis.feed(func, block, |func, variable| {
            variables.current(variable, scope, &mut func.value_maker())
        });
    }
}

impl Program for VariableRenamer<'_, '_> {
    type Block = Block;
    type Value = Value;

    fn variable_count(&self) -> usize {
        self.variables.all.len()
    }

    #[inline]
    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        let (func, variables) = (&*self.func, &mut self.variables);
        let params = if block == func.entry() { func.params() } else { &[] };
        params
            .iter()
            .filter_map(|&param| variables.count_definition(param))
            .for_each(|variable| accesses.write(variable));
        for (_, data, args) in func.code(block) {
            if !matches!(data.op, Op::Phi | Op::Debug(_)) {
                let read = args.iter().filter_map(|&arg| variables.number(arg));
                read.for_each(|variable| accesses.read(variable));
            }
            match data.result.expand().and_then(|result| variables.count_definition(result)) {
                Some(variable) if matches!(data.op, Op::Phi) => accesses.phi(variable),
                Some(variable) => accesses.write(variable),
                None => {}
            }
        }
        for input in self.old_inputs.from(block) {
            if let Some(variable) = variables.number(func.args(input.phi)[input.index as usize]) {
                accesses.read(variable);
            }
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        if self.func.has_unreachable_blocks() {
            self.count_unreachable_definitions();
        }
        let Variables { all, definition_counts: counts, versions, .. } = &mut self.variables;
        phis.iter().for_each(|phi| counts[phi.variable] += 1);
        let count = counts.iter().filter(|&&count| count > 1).map(|&count| count as usize).sum();
        self.func.reserve(0, count);
        versions.reserve(count);
        if !phis.is_empty() {
            self.phis = NewPhis::insert(self.func, phis, |_, variable| all[variable]);
        }
    }

    #[inline]
    fn rename_block(&mut self, block: Block, scope: &mut Scope<Value>) {
        self.variables.in_unreachable_code |= !self.cfg.dominators().is_reachable(block);
        if block == self.func.entry() {
            for index in 0..self.func.params().len() {
                if let Some(variable) = self.variables.number(self.func.params()[index]) {
                    self.func.params_mut()[index] =
                        self.variables.define(variable, scope, &mut self.func.value_maker());
                }
            }
        }
        self.rename_body(block, scope);
        self.fill_phi_operands(block, scope);
    }
}

impl Renamer for VariableRenamer<'_, '_> {
    fn func(&self) -> &Function<'_> {
        self.func
    }

    fn variable(&self, number: usize) -> Value {
        self.variables.all[number]
    }

    fn phis(&self) -> &NewPhis {
        &self.phis
    }

    fn finish(self) {
        let (func, Variables { all, versions, .. }) = (self.func, self.variables);
        if !versions.is_empty() {
            let mut origins = func.value_table(None);
            versions.iter().for_each(|&(value, variable)| origins[value] = Some(variable));
            let mut in_text_order = versions;
            in_text_order.clear();
            let results = func.all_insts().filter_map(|inst| func.result(inst));
            (func.params().iter().copied().chain(results))
                .filter_map(|value| Some((value, origins[value]?)))
                .for_each(|version| in_text_order.push(version));
            number_versions(func, &in_text_order, all.len());
        }
        all.iter().for_each(|&variable| func[variable].kind = ValueKind::Register);
        func.flags |= FunctionFlags::SSA;
    }
}
