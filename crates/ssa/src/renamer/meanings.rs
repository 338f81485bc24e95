//! What each operand stands for while a function is being renamed.

use ssa_opt_ir::internal::{Table, ValueKind, ValueMaker};
use ssa_opt_ir::{Const, Function, Value};

use crate::Scope;

/// Variables, promoted slots among them, are numbered from 0.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// Itself; or, if it was loaded from a promoted slot, what that held.
    Value(Value),
    Variable(u32),
    Slot(u32),
}

pub(super) struct Meanings {
    pub of: Table<Value, Meaning>,
    pub variables: Vec<Value>,
    /// For each variable, the instructions and parameters that assign it.
    pub definition_counts: Vec<u32>,
    /// For each new value, the variable that it is a version of.
    pub versions: Vec<(Value, u32)>,
    pub in_unreachable_code: bool,
}

impl Meanings {
    pub fn new(func: &Function) -> Self {
        let mut variables = Vec::with_capacity(func.value_count() / 4);
        variables.extend(func.values().filter(|&value| func.is_variable(value)));
        let mut of: Table<_, _> = func.values().map(Meaning::Value).collect();
        for (number, &variable) in (0..).zip(&variables) {
            let is_slot = func[variable].kind == ValueKind::Promoted;
            of[variable] = if is_slot { Meaning::Slot(number) } else { Meaning::Variable(number) };
        }
        Self {
            of,
            definition_counts: vec![0; variables.len()],
            versions: Vec::new(),
            in_unreachable_code: false,
            variables,
        }
    }

    #[inline]
    pub fn variable(&self, value: Value) -> Option<u32> {
        match self.of[value] {
            Meaning::Variable(variable) | Meaning::Slot(variable) => Some(variable),
            Meaning::Value(_) => None,
        }
    }

    /// Notes an assignment to `value`, and returns its number, if it is a variable.
    #[inline]
    pub fn count_definition(&mut self, value: Value) -> Option<usize> {
        let variable = self.variable(value)? as usize;
        self.definition_counts[variable] += 1;
        Some(variable)
    }

    /// What replaces `operand`.
    #[inline]
    pub fn read(&self, operand: Value, scope: &Scope<Value>, maker: &mut ValueMaker) -> Value {
        match self.of[operand] {
            Meaning::Value(value) => value,
            Meaning::Variable(variable) | Meaning::Slot(variable) => {
                self.current(variable, scope, maker)
            }
        }
    }

    /// The value that `variable` has here.
    #[inline]
    pub fn current(&self, variable: u32, scope: &Scope<Value>, maker: &mut ValueMaker) -> Value {
        match scope.get(variable as usize) {
            Some(current) if !self.in_unreachable_code => current,
            local => self.without_path(variable as usize, local, maker),
        }
    }

    /// Reads a variable that no path from the entry assigns.
    #[cold]
    fn without_path(&self, variable: usize, local: Option<Value>, maker: &mut ValueMaker) -> Value {
        let value = self.variables[variable];
        if self.is_slot(value) {
            maker.constant_like(value, Const::Arbitrary)
        } else if self.in_unreachable_code && self.definition_counts[variable] == 1 {
            value
        } else {
            local.unwrap_or_else(|| maker.constant_like(value, Const::Undef))
        }
    }

    /// The value for a new definition of `variable`. An only definition keeps the variable's id.
    #[inline]
    pub fn define(
        &mut self,
        variable: u32,
        scope: &mut Scope<Value>,
        maker: &mut ValueMaker,
    ) -> Value {
        let mut value = self.variables[variable as usize];
        if self.definition_counts[variable as usize] != 1 || self.is_slot(value) {
            value = maker.register_like(value);
            self.versions.push((value, variable));
        }
        scope.set(variable as usize, value);
        value
    }

    fn is_slot(&self, value: Value) -> bool {
        matches!(self.of[value], Meaning::Slot(_))
    }
}
