//! LLVM has neither variables nor copies: a variable becomes a stack slot, and a copy's users
//! get its operand.

use ssa_opt_ir::internal::{Name, PhiInputs, Spelling, Substitution, Table, ValueKind};
use ssa_opt_ir::{Block, Const, Function, Inst, Names, Op, Value};

use super::native_type_name;
use super::numbering::LONGEST_STEM;
use crate::dialect::spell_pointer;
use crate::syntax::{escape, is_name_byte, type_name};

/// How a dialect writes the address of a stack slot.
#[derive(Clone, Copy)]
pub(crate) struct Slots {
    pub typed: bool,
    pub address_space: u32,
}

pub(crate) fn demote(func: &mut Function, slots: Slots) {
    func.isolate_entry();
    let mut demotion = Demotion {
        slot_of: func.value_table(None),
        last_stored: func.value_table(None),
        func,
        slots,
        prologue: Vec::new(),
        copies: Substitution::default(),
        body: Vec::new(),
    };
    let inputs = PhiInputs::new(demotion.func);
    for block in demotion.func.blocks().to_vec() {
        demotion.block(block, &inputs);
    }
    let Demotion { func, prologue, mut copies, .. } = demotion;
    func.insert_insts(func.entry(), 0, &prologue);
    func.substitute(&mut copies);
    settle_names(func);
}

struct Demotion<'a, 's> {
    func: &'a mut Function<'s>,
    slots: Slots,
    slot_of: Table<Value, Option<Value>>,
    /// What each variable was last assigned, and where. A debug record uses this, since it may not
    /// add a load.
    last_stored: Table<Value, Option<(Block, Value)>>,
    prologue: Vec<Inst>,
    copies: Substitution,
    body: Vec<Inst>,
}

impl Demotion<'_, '_> {
    fn block(&mut self, block: Block, inputs: &PhiInputs) {
        self.body.clear();
        if block == self.func.entry() {
            for index in 0..self.func.params().len() {
                let variable = self.func.params()[index];
                if self.func.is_variable(variable) {
                    let param = self.func.add_value(
                        self.func.ty(variable),
                        ValueKind::Register,
                        self.func[variable].name,
                    );
                    self.func.params_mut()[index] = param;
                    self.store(block, variable, param);
                }
            }
        }

        let insts = self.func.insts(block).to_vec();
        let (phis, rest) = insts.split_at(self.func.phis(block).len());
        self.body.extend(phis);
        phis.iter().for_each(|&phi| self.store_result(block, phi));
        for &inst in rest {
            if self.func.op(inst).is_terminator() {
                for input in inputs.from(block) {
                    self.load_operand(input.phi, input.index as usize);
                }
            }
            self.instruction(block, inst);
        }
        self.func.set_insts(block, &self.body);
    }

    fn instruction(&mut self, block: Block, inst: Inst) {
        for index in 0..self.func.args(inst).len() {
            let arg = self.func.args(inst)[index];
            if !self.func.op(inst).is_debug() {
                self.load_operand(inst, index);
            } else if self.func.is_variable(arg) {
                let known = self.last_stored[arg]
                    .filter(|&(home, _)| home == block)
                    .map(|(_, value)| value);
                self.func.args_mut(inst)[index] =
                    known.unwrap_or_else(|| self.func.intern(self.func.ty(arg), Const::Undef));
            }
        }
        match (self.func.op(inst), self.func.result(inst), self.func.args(inst)) {
            (Op::Copy, Some(result), &[source]) if self.func.is_variable(result) => {
                self.store(block, result, source)
            }
            (Op::Copy, Some(result), &[source]) => drop(self.copies.replace(result, source)),
            _ => {
                self.body.push(inst);
                self.store_result(block, inst);
            }
        }
    }

    fn load_operand(&mut self, inst: Inst, index: usize) {
        let variable = self.func.args(inst)[index];
        if self.func.is_variable(variable) {
            let slot = self.slot(variable);
            let (load, value) =
                self.func.add_computation(inst, Op::Load, self.func.ty(variable), &[slot]);
            self.body.push(load);
            self.func.args_mut(inst)[index] = value;
        }
    }

    fn store_result(&mut self, block: Block, inst: Inst) {
        if let Some(variable) =
            self.func.result(inst).filter(|&result| self.func.is_variable(result))
        {
            let value = self.func.add_register(self.func.ty(variable));
            self.func[inst].result = value.into();
            self.store(block, variable, value);
        }
    }

    fn store(&mut self, block: Block, variable: Value, value: Value) {
        let slot = self.slot(variable);
        self.body.push(self.func.add_inst(Op::Store, None, &[slot, value], &[]));
        self.last_stored[variable] = Some((block, value));
    }

    fn slot(&mut self, variable: Value) -> Value {
        if let Some(slot) = self.slot_of[variable] {
            return slot;
        }
        let (ty, func) = (self.func.ty(variable), &mut *self.func);
        let content = match func.context().type_spelling(ty) {
            Some(spelling) => spelling.to_owned(),
            None if func.has_machine_semantics() => type_name(ty),
            None => native_type_name(ty),
        };
        let pointer = spell_pointer(self.slots.typed.then_some(&content), self.slots.address_space);
        let pointer = func.context().intern_type(&pointer, true);
        let slot = func.add_value(pointer, ValueKind::Register, func[variable].name);
        let inst = func.add_inst(Op::Slot(ty), Some(slot), &[], &[]);

        self.prologue.push(inst);
        self.slot_of[variable] = Some(slot);
        slot
    }
}

/// Makes the names distinct, labels and values together, and spells them as LLVM would.
fn settle_names(func: &mut Function) {
    let names = Names::new(func);
    let is_machine = func.has_machine_semantics();
    let mut taken = hashbrown::HashSet::new();
    let mut settle = |func: &mut Function, old: Name, distinct: &str| {
        let is_too_long = distinct.len() > LONGEST_STEM && distinct != func.text(old.stem);
        if old.stem.is_empty() || old.spelling == Spelling::Numbered || is_too_long {
            return Name { spelling: Spelling::Numbered, ..old };
        }
        // Reports tell `%"7"` from `%7` by a suffix, which a block address would not have.
        let is_digits = func.bytes(old.stem).iter().all(u8::is_ascii_digit) && old.version == 0;
        let distinct = if is_digits { func.text(old.stem) } else { distinct };
        let text = if is_machine { distinct.to_owned() } else { escape(distinct.as_bytes()) };
        let is_plain =
            text.bytes().all(is_name_byte) && !text.starts_with(|c: char| c.is_ascii_digit());
        let spelling = if is_plain { Spelling::Plain } else { Spelling::Quoted };
        let name = Name { stem: func.add_text(&text), version: 0, spelling };
        if taken.insert(text) { name } else { Name::default() }
    };
    for block in func.blocks().to_vec() {
        func[block].name = settle(func, func[block].name, names.block(block));
    }
    for value in func.values().filter(|&value| !names.value(value).is_empty()) {
        func[value].name = settle(func, func[value].name, names.value(value));
    }
}
