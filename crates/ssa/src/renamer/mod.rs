//! Our own IR as a [`Program`].
//!
//! A promoted slot leaves no copies behind: a store only changes what is in scope, and a load's
//! users get that value directly.

mod meanings;
mod notes;

use std::ops::Range;
use std::sync::Arc;

use meanings::{Meaning, Meanings};
use notes::Notes;
use ssa_opt_ir::internal::{DebugNote, EntityRef, Flags, Groups, PhiInputs, ValueKind};
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Value};

use crate::promote::{MentionKind, Mentions};
use crate::versions::number_versions;
use crate::{Accesses, Phi, Program, Scope};

pub(crate) struct Renamer<'a, 's> {
    pub func: &'a mut Function<'s>,
    cfg: Arc<Cfg>,
    meanings: Meanings,
    /// Where the variables are mentioned, if they are all slots that were just promoted.
    mentions: Option<Mentions>,
    /// The operands of the phis that were there already.
    old_inputs: PhiInputs,
    new_phis: Range<usize>,
    /// For each block, the blocks after it that have new phis.
    joins: Groups<JoinEdge>,
    /// The new phis of each block, with their variables.
    phis_by_block: Groups<(Inst, u32)>,
    notes: Notes,
}

#[derive(Clone, Copy)]
struct JoinEdge {
    target: Block,
    /// Its place among the edges into the target, and so among the operands of a new phi.
    index: u32,
}

impl<'a, 's> Renamer<'a, 's> {
    pub fn new(func: &'a mut Function<'s>, mentions: Option<Mentions>) -> Self {
        Self {
            mentions,
            cfg: func.cfg(),
            meanings: Meanings::new(func),
            old_inputs: PhiInputs::new(func),
            new_phis: 0..0,
            joins: Groups::default(),
            phis_by_block: Groups::default(),
            notes: Notes::default(),
            func,
        }
    }

    pub fn variables(&self) -> &[Value] {
        &self.meanings.variables
    }

    /// The phis that were inserted, in the order in which they were asked for.
    pub fn new_phis(&self) -> impl Iterator<Item = Inst> {
        self.new_phis.clone().map(Inst::new)
    }

    /// Names the new values. Returns the number of new phis.
    pub fn finish(mut self) -> usize {
        let Meanings { versions, variables, .. } = &self.meanings;
        number_versions(self.func, versions, variables, self.mentions.is_some());
        variables.iter().for_each(|&variable| self.func[variable].kind = ValueKind::Register);
        if self.meanings.in_unreachable_code {
            self.forward_stray_loads();
        }
        self.new_phis.len()
    }

    /// Unreachable code may use a load, or pass it to a phi, before the walk comes to it.
    fn forward_stray_loads(&mut self) {
        let func = &*self.func;
        let exposed = |&block: &Block| {
            if self.cfg.dominators().is_reachable(block) {
                func.phis(block)
            } else {
                func.insts(block)
            }
        };
        for inst in func.blocks().iter().flat_map(exposed).copied().collect::<Vec<_>>() {
            for arg in self.func.args_mut(inst) {
                if let Some(&Meaning::Value(value)) = self.meanings.of.get(*arg) {
                    *arg = value;
                }
            }
        }
    }

    /// Counts the definitions in unreachable blocks, which the scan does not visit.
    fn count_unreachable_definitions(&mut self) {
        let dominators = self.cfg.dominators();
        for &block in self.func.blocks().iter().filter(|&&block| !dominators.is_reachable(block)) {
            for result in self.func.insts(block).iter().filter_map(|&inst| self.func.result(inst)) {
                self.meanings.count_definition(result);
            }
        }
    }

    fn rename_body(&mut self, block: Block, scope: &mut Scope<Value>) {
        let (meanings, notes) = (&mut self.meanings, &mut self.notes);
        let mut kept = 0;
        self.func.edit_block(block, |inst, data, args, maker| {
            let result = data.result.expand();
            match (data.op, &*args, result) {
                (Op::Copy, &[source], Some(result))
                    if let Meaning::Slot(slot) = meanings.of[source] =>
                {
                    meanings.of[result] = Meaning::Value(meanings.current(slot, scope, maker));
                    return false;
                }
                (Op::Copy, &[source], Some(result))
                    if let Meaning::Slot(slot) = meanings.of[result] =>
                {
                    let value = meanings.read(source, scope, maker);
                    scope.set(slot as usize, value);
                    notes.assign(kept, slot, value);
                    return false;
                }
                (Op::Debug(DebugNote::Declare), &[source], _)
                    if let Meaning::Slot(slot) = meanings.of[source] =>
                {
                    // A variable that is never assigned should still be known to the debugger.
                    if meanings.definition_counts[slot as usize] == 0 {
                        notes.add(kept, inst, meanings.current(slot, scope, maker));
                    }
                    return false;
                }
                (Op::Phi, ..) => {}
                _ => args.iter_mut().for_each(|arg| *arg = meanings.read(*arg, scope, maker)),
            }
            if let Some(variable) = result.and_then(|result| meanings.variable(result)) {
                let value = meanings.define(variable, scope, maker);
                data.result = value.into();
                // A renamed shadow is an ordinary value.
                data.flags -= Flags::SET | Flags::GET;
                notes.assign(kept, variable, value);
            }
            kept += 1;
            true
        });
        notes.insert_into(self.func, block);
    }

    fn fill_phi_operands(&mut self, block: Block, scope: &Scope<Value>) {
        let (func, meanings) = (&mut *self.func, &self.meanings);
        for input in self.old_inputs.from(block) {
            let old = func.args(input.phi)[input.index as usize];
            func.args_mut(input.phi)[input.index as usize] =
                meanings.read(old, scope, &mut func.value_maker());
        }
        for edge in self.joins.get(block.index()) {
            for &(phi, variable) in self.phis_by_block.get(edge.target.index()) {
                func.args_mut(phi)[edge.index as usize] =
                    meanings.current(variable, scope, &mut func.value_maker());
            }
        }
    }
}

impl Program for Renamer<'_, '_> {
    type Block = Block;
    type Value = Value;

    fn variable_count(&self) -> usize {
        self.meanings.variables.len()
    }

    #[inline]
    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        let (func, meanings) = (&*self.func, &mut self.meanings);
        if let Some(mentions) = &self.mentions {
            for mention in mentions.of(block) {
                let Meaning::Slot(slot) = meanings.of[mention.slot] else { continue };
                if mention.kind == MentionKind::Load {
                    accesses.read(slot as usize);
                } else if mention.kind == MentionKind::Store {
                    meanings.definition_counts[slot as usize] += 1;
                    accesses.write(slot as usize);
                } else {
                    self.notes.declare(slot, mention.inst);
                }
            }
            return;
        }
        let params = if block == func.entry() { func.params() } else { &[] };
        params
            .iter()
            .filter_map(|&param| meanings.count_definition(param))
            .for_each(|variable| accesses.write(variable));
        for (inst, data, args) in func.code(block) {
            let read = args.iter().filter_map(|&arg| meanings.variable(arg));
            match data.op {
                Op::Debug(DebugNote::Declare) if let Meaning::Slot(slot) = meanings.of[args[0]] => {
                    self.notes.declare(slot, inst)
                }
                Op::Phi | Op::Debug(_) => {}
                _ => read.for_each(|variable| accesses.read(variable as usize)),
            }
            match data.result.expand().and_then(|result| meanings.count_definition(result)) {
                Some(variable) if matches!(data.op, Op::Phi) => accesses.phi(variable),
                Some(variable) => accesses.write(variable),
                None => {}
            }
        }
        for input in self.old_inputs.from(block) {
            if let Some(variable) = meanings.variable(func.args(input.phi)[input.index as usize]) {
                accesses.read(variable as usize);
            }
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        if self.func.has_unreachable_blocks() {
            self.count_unreachable_definitions();
        }
        self.notes.index(self.meanings.variables.len());
        if phis.is_empty() {
            return;
        }

        let (mut operands, mut by_block) = (Vec::new(), Vec::with_capacity(phis.len()));
        let assignments = self
            .meanings
            .definition_counts
            .iter()
            .filter(|&&count| count > 1 && self.mentions.is_none());
        let versions = phis.len() + assignments.map(|&count| count as usize).sum::<usize>();
        self.func.reserve(phis.len(), versions);
        self.meanings.versions.reserve(versions);
        for phi in phis {
            let (variable, preds) =
                (self.meanings.variables[phi.variable], self.cfg.predecessors(phi.block));
            // Each of these is overwritten when the walk comes to its predecessor.
            if operands.len() < preds.len() {
                operands.resize(preds.len(), variable);
            }
            let inst = self.func.add_inst(Op::Phi, Some(variable), &operands[..preds.len()], preds);
            self.meanings.definition_counts[phi.variable] += 1;
            by_block.push((phi.block.as_u32(), (inst, phi.variable as u32)));
        }
        self.new_phis = self.func.inst_count() - phis.len()..self.func.inst_count();
        self.phis_by_block = Groups::new(self.func.block_count(), &by_block);

        let (mut joins, mut insts) =
            (Vec::with_capacity(2 * phis.len().min(self.func.block_count())), Vec::new());
        for &target in self.cfg.dominators().preorder() {
            if let phis @ [_, ..] = self.phis_by_block.get(target.index()) {
                insts.clear();
                insts.extend(phis.iter().map(|&(inst, _)| inst));
                self.func.insert_insts(target, self.func.phis(target).len(), &insts);
                let preds = (0..).zip(self.cfg.predecessors(target));
                joins
                    .extend(preds.map(|(index, pred)| (pred.as_u32(), JoinEdge { target, index })));
            }
        }
        self.joins = Groups::new(self.func.block_count(), &joins);
    }

    #[inline]
    fn rename_block(&mut self, block: Block, scope: &mut Scope<Value>) {
        self.meanings.in_unreachable_code |= !self.cfg.dominators().is_reachable(block);
        if block == self.func.entry() {
            for index in 0..self.func.params().len() {
                if let Some(variable) = self.meanings.variable(self.func.params()[index]) {
                    self.func.params_mut()[index] =
                        self.meanings.define(variable, scope, &mut self.func.value_maker());
                }
            }
        }
        self.rename_body(block, scope);
        self.fill_phi_operands(block, scope);
    }
}
