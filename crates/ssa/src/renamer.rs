//! Our own IR as a [`Program`].
//!
//! A promoted slot leaves no copies behind: a store only changes what is in scope, and a load's
//! users get that value directly. If the slot had a debug note, each new value gets one.

use std::sync::Arc;

use ssa_opt_ir::internal::{DebugNote, EntityRef, Flags, Groups, PhiInputs, Table, ValueKind};
use ssa_opt_ir::{Block, Cfg, Const, Function, Inst, Op, Value};

use crate::versions::number_versions;
use crate::{Accesses, Phi, Program, Scope};

/// What an operand stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Itself,
    Variable(u32),
    /// It was loaded from a promoted slot that held this.
    Loaded(Value),
}

pub(crate) struct Renamer<'a, 's> {
    pub func: &'a mut Function<'s>,
    cfg: Arc<Cfg>,
    variables: Vec<Value>,
    meanings: Table<Value, Meaning>,
    /// For each variable, the instructions and parameters that assign it.
    definition_counts: Vec<u32>,
    /// For each new value, the variable that it is a version of.
    versions: Vec<(Value, u32)>,
    /// Absent while no phi can read a variable.
    phi_inputs: Option<PhiInputs>,
    new_phis: Vec<Inst>,
    /// `(variable, note)` for each debug note that declares a promoted slot.
    declarations: Vec<(u32, Inst)>,
    notes: Groups<Inst>,
    in_unreachable_code: bool,
    body: Vec<Inst>,
}

impl<'a, 's> Renamer<'a, 's> {
    pub fn new(func: &'a mut Function<'s>) -> Self {
        let mut variables = Vec::new();
        let mut only_slots = true;
        let meaning = |value| {
            if !func.is_variable(value) {
                return Meaning::Itself;
            }
            only_slots &= func[value].kind == ValueKind::Promoted;
            variables.push(value);
            Meaning::Variable(variables.len() as u32 - 1)
        };
        Self {
            meanings: func.values().map(meaning).collect(),
            definition_counts: vec![0; variables.len()],
            phi_inputs: (!only_slots).then(|| PhiInputs::new(func)),
            variables,
            cfg: func.cfg(),
            func,
            versions: Vec::new(),
            new_phis: Vec::new(),
            declarations: Vec::new(),
            notes: Groups::new(0, &[]),
            in_unreachable_code: false,
            body: Vec::new(),
        }
    }

    pub fn variables(&self) -> &[Value] {
        &self.variables
    }

    /// The phis that were inserted, in the order in which they were asked for.
    pub fn new_phis(&self) -> &[Inst] {
        &self.new_phis
    }

    /// Names the new values. Returns the number of new phis.
    pub fn finish(mut self) -> usize {
        if self.in_unreachable_code {
            self.forward_stray_loads();
        }
        number_versions(self.func, &self.versions, self.variables.len());
        for &variable in &self.variables {
            self.func[variable].kind = ValueKind::Register;
        }
        self.new_phis.len()
    }

    /// Unreachable code may use a load before the walk comes to it.
    fn forward_stray_loads(&mut self) {
        for inst in self.func.all_insts().collect::<Vec<_>>() {
            for arg in self.func.args_mut(inst) {
                if let Some(&Meaning::Loaded(value)) = self.meanings.get(*arg) {
                    *arg = value;
                }
            }
        }
    }

    #[inline]
    fn variable(&self, value: Value) -> Option<usize> {
        match self.meanings.get(value) {
            Some(&Meaning::Variable(variable)) => Some(variable as usize),
            _ => None,
        }
    }

    #[inline]
    fn is_promoted(&self, value: Value) -> bool {
        self.func[value].kind == ValueKind::Promoted
    }

    #[inline]
    fn read(&mut self, value: Value, scope: &Scope<Value>) -> Value {
        match self.meanings[value] {
            Meaning::Itself => value,
            Meaning::Loaded(loaded) => loaded,
            Meaning::Variable(variable) => match scope.get(variable as usize) {
                Some(current) if !self.in_unreachable_code => current,
                current => self.read_without_path(value, variable as usize, current),
            },
        }
    }

    /// Reads a variable that no path from the entry assigns.
    #[cold]
    fn read_without_path(&mut self, value: Value, variable: usize, local: Option<Value>) -> Value {
        let ty = self.func.ty(value);
        if self.is_promoted(value) {
            self.func.intern(ty, Const::Arbitrary)
        } else if self.in_unreachable_code && self.definition_counts[variable] == 1 {
            value
        } else {
            local.unwrap_or_else(|| self.func.intern(ty, Const::Undef))
        }
    }

    /// The value for a new definition of `variable`. An only definition keeps the variable's id.
    fn define(&mut self, variable: usize, scope: &mut Scope<Value>) -> Value {
        let mut value = self.variables[variable];
        if self.definition_counts[variable] != 1 || self.is_promoted(value) {
            value = self.func.add_value(
                self.func.ty(value),
                ValueKind::Register,
                self.func[value].name,
            );
            self.versions.push((value, variable as u32));
        }
        scope.set(variable, value);
        value
    }

    /// Renames one instruction, and appends what is left of it to the new body.
    #[inline]
    fn rename_inst(&mut self, inst: Inst, scope: &mut Scope<Value>) {
        let result = self.func.result(inst);
        match (self.func.op(inst), self.func.args(inst), result) {
            (Op::Copy, &[source], Some(result)) if self.is_promoted(source) => {
                self.meanings[result] = Meaning::Loaded(self.read(source, scope));
                return;
            }
            (Op::Copy, &[source], Some(result)) if self.is_promoted(result) => {
                let (variable, value) =
                    (self.variable(result).expect("promoted"), self.read(source, scope));
                scope.set(variable, value);
                return self.note_value(variable, value);
            }
            (Op::Debug(DebugNote::Declare), &[slot], _) if self.is_promoted(slot) => {
                // A variable that is never assigned should still be known to the debugger.
                if self.variable(slot).is_some_and(|variable| self.definition_counts[variable] == 0)
                {
                    let value = self.read(slot, scope);
                    self.add_note(inst, value);
                }
                return;
            }
            (Op::Phi, ..) => {}
            (_, args, _) => {
                for index in 0..args.len() {
                    let value = self.read(self.func.args(inst)[index], scope);
                    self.func.args_mut(inst)[index] = value;
                }
            }
        }
        if let Some(variable) = result.and_then(|result| self.variable(result)) {
            self.func[inst].result = self.define(variable, scope).into();
            // A renamed shadow is an ordinary value.
            self.func[inst].flags -= Flags::SET | Flags::GET;
        }
        self.body.push(inst);
    }

    #[inline]
    fn note_value(&mut self, variable: usize, value: Value) {
        if !self.declarations.is_empty() {
            for index in 0..self.notes.get(variable).len() {
                self.add_note(self.notes.get(variable)[index], value);
            }
        }
    }

    fn add_note(&mut self, declaration: Inst, value: Value) {
        let note = self.func.clone_inst(declaration, &[value]);
        self.func[note].op = Op::Debug(DebugNote::Assign);
        self.body.push(note);
    }

    /// Counts the definitions in unreachable blocks, which the scan does not visit.
    fn count_unreachable_definitions(&mut self) {
        let dominators = self.cfg.dominators();
        for &block in self.func.blocks().iter().filter(|&&block| !dominators.is_reachable(block)) {
            for &inst in self.func.insts(block) {
                if let Some(variable) =
                    self.func.result(inst).and_then(|result| self.variable(result))
                {
                    self.definition_counts[variable] += 1;
                }
            }
        }
    }
}

impl Program for Renamer<'_, '_> {
    type Block = Block;
    type Value = Value;

    fn variable_count(&self) -> usize {
        self.variables.len()
    }

    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        let func = &*self.func;
        let params = if block == func.entry() { func.params() } else { &[] };
        for &param in params {
            if let Some(variable) = self.variable(param) {
                accesses.write(variable);
                self.definition_counts[variable] += 1;
            }
        }
        let only_slots = self.phi_inputs.is_none();
        for &inst in func.insts(block) {
            let op = func.op(inst);
            match (op, func.args(inst)) {
                (Op::Debug(DebugNote::Declare), &[slot]) => {
                    self.declarations.extend(self.variable(slot).map(|slot| (slot as u32, inst)));
                }
                _ if only_slots && !matches!(op, Op::Copy) => continue,
                (Op::Phi | Op::Debug(_), _) => {}
                (_, args) => {
                    args.iter().filter_map(|&arg| self.variable(arg)).for_each(|v| accesses.read(v))
                }
            }
            if let Some(variable) = func.result(inst).and_then(|result| self.variable(result)) {
                self.definition_counts[variable] += 1;
                if matches!(op, Op::Phi) {
                    accesses.phi(variable)
                } else {
                    accesses.write(variable)
                }
            }
        }
        for input in self.phi_inputs.iter().flat_map(|inputs| inputs.from(block)) {
            if let Some(variable) = self.variable(func.args(input.phi)[input.index as usize]) {
                accesses.read(variable);
            }
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        self.count_unreachable_definitions();
        let mut operands = Vec::new();
        let mut by_block = Vec::with_capacity(phis.len());
        for phi in phis {
            let (variable, preds) =
                (self.variables[phi.variable], self.cfg.predecessors(phi.block));
            operands.clear();
            operands.resize(preds.len(), variable);
            let inst = self.func.add_inst(Op::Phi, Some(variable), &operands, preds);
            self.definition_counts[phi.variable] += 1;
            self.new_phis.push(inst);
            by_block.push((phi.block.as_u32(), inst));
        }
        if !phis.is_empty() {
            let by_block = Groups::new(self.func.block_count(), &by_block);
            for block in (0..self.func.block_count()).map(Block::new) {
                if let phis @ [_, ..] = by_block.get(block.index()) {
                    self.func.insert_insts(block, self.func.phis(block).len(), phis);
                }
            }
        }
        self.phi_inputs = Some(PhiInputs::new(self.func));
        if !self.declarations.is_empty() {
            self.notes = Groups::new(self.variables.len(), &self.declarations);
        }
    }

    fn rename_block(&mut self, block: Block, scope: &mut Scope<Value>) {
        self.in_unreachable_code |= !self.cfg.dominators().is_reachable(block);
        if block == self.func.entry() {
            for index in 0..self.func.params().len() {
                if let Some(variable) = self.variable(self.func.params()[index]) {
                    self.func.params_mut()[index] = self.define(variable, scope);
                }
            }
        }

        self.body.clear();
        let mut next = 0;
        if !self.declarations.is_empty() && !self.func.insts(block).is_empty() {
            // Notes for the phis go after the last of them, and after a landing pad.
            let phis = self
                .func
                .phis(block)
                .iter()
                .filter_map(|&phi| self.variable(self.func.result(phi)?));
            let variables: Vec<_> = phis.collect();
            if let Some(start) = self.func.first_insertion_point(block) {
                (0..start).for_each(|index| self.rename_inst(self.func.insts(block)[index], scope));
                for variable in variables {
                    self.note_value(variable, scope.get(variable).expect("its phi was renamed"));
                }
                next = start;
            }
        }
        for index in next..self.func.insts(block).len() {
            self.rename_inst(self.func.insts(block)[index], scope);
        }
        self.func.set_insts(block, &self.body);

        let inputs = self.phi_inputs.take();
        for input in inputs.iter().flat_map(|inputs| inputs.from(block)) {
            let value = self.read(self.func.args(input.phi)[input.index as usize], scope);
            self.func.args_mut(input.phi)[input.index as usize] = value;
        }
        self.phi_inputs = inputs;
    }
}
