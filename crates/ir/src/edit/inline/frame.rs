//! Makes the callee's stack frame part of the caller's.
//!
//! A slot outside the entry would be made anew each time that it is reached, so all go to the entry.
//! Lifetime markers around the inlined code then let a back end share their memory.

use crate::edit::clone::Clones;
use crate::function::attachments::Align;
use crate::function::flags::{Flags, FunctionFlags};
use crate::module::attributes::{Attribute, Site};
use crate::module::dialect::NewCall;
use crate::semantics::facts::Role;
use crate::{Block, CastOp, Editor, Function, Inst, Op, Type, Value};

/// A parameter that points to the callee's own copy of what its argument points to.
pub(super) struct CopiedParam {
    index: usize,
    ty: Type,
    size: u64,
    align: u64,
}

/// The parameters of `func` that are copies; nothing if one cannot be made in a stack slot.
pub(super) fn copied_params(func: &Function) -> Option<Vec<CopiedParam>> {
    if !func.flags.contains(FunctionFlags::COPIED_PARAMS) {
        return Some(Vec::new());
    }
    let (attributes, context) = (func.attributes(Site::Definition)?, func.context());
    let mut copied = Vec::new();
    for (index, list) in attributes.params.iter().enumerate() {
        for attribute in list {
            if let &Attribute::ByValue(ty) = attribute {
                let spaces = [
                    context.address_space(func.ty(func.params()[index]))?,
                    context.data_layout().stack_space,
                ];
                let layout = context.layout(ty).filter(|_| spaces == [0, 0])?;
                let align = attributes.align(index).max(layout.align());
                copied.push(CopiedParam { index, ty, size: layout.stride(), align });
            }
        }
    }
    Some(copied)
}

/// The slots of `func` that have lifetime markers; nothing if anything else has one.
pub(super) fn marked_slots(func: &Function) -> Option<Vec<Value>> {
    /// How many casts may stand between a marker and its slot.
    const MOST_CASTS: usize = 4;

    let markers = func.all_insts().filter(|&inst| func.is_lifetime_marker(inst));
    let pointers = markers.filter_map(|marker| func.args(marker).last().copied());
    let mut marked: Vec<_> = pointers.filter(|&pointer| !func.is_const(pointer)).collect();
    if marked.is_empty() {
        return Some(marked);
    }
    let definitions = func.definitions();
    let definition = |value: Value| definitions[value].map(|(inst, _)| inst);
    let uncast = |&inst: &Inst| match func.op(inst) {
        Op::Cast(CastOp::Bitcast) | Op::PointerCast(_) | Op::Address(_) => {
            definition(func.args(inst)[0])
        }
        _ => None,
    };
    for pointer in &mut marked {
        let mut chain = std::iter::successors(definition(*pointer), uncast).take(MOST_CASTS + 1);
        *pointer = func.result(chain.find(|&inst| func.op(inst).is_stack_slot())?)?;
    }
    marked.sort_unstable();
    Some(marked)
}

impl Function<'_> {
    /// Whether `inst` makes a slot of fixed size, which is part of the frame if it is in the entry.
    pub(super) fn is_static_slot(&self, inst: Inst) -> bool {
        self.op(inst).is_stack_slot()
            && self.args(inst).iter().all(|&count| self.bits(count).is_some())
            && !self[inst].flags.contains(Flags::ANCHORED)
    }
}

impl Editor<'_, '_> {
    /// Moves the static slots of `block` to the entry, and returns their addresses.
    pub(super) fn move_slots_to_entry(&mut self, block: Block) -> Vec<Value> {
        if !self.insts(block).iter().any(|&inst| self.is_static_slot(inst)) {
            return Vec::new();
        }
        let (slots, others): (Vec<_>, Vec<_>) =
            self.insts(block).iter().partition(|&&inst| self.is_static_slot(inst));
        self.func.set_insts(block, &others);
        self.func.insert_insts(self.func.entry(), 0, &slots);
        slots.iter().filter_map(|&slot| self.result(slot)).collect()
    }

    /// Moves the copies of the callee's slots to the entry. Those that have no lifetime markers start
    /// their lives at the end of `block`, and are returned.
    pub(super) fn adopt_slots(
        &mut self,
        block: Block,
        call: Inst,
        callee: &Function,
        clones: &Clones,
    ) -> Vec<Value> {
        let mut slots = self.move_slots_to_entry(clones.blocks[&callee.entry()]);
        if !slots.is_empty() {
            let marked = marked_slots(callee).unwrap_or_default();
            let mut marked: Vec<_> = marked.into_iter().map(|slot| clones.values[&slot]).collect();
            marked.sort_unstable();
            slots.retain(|slot| marked.binary_search(slot).is_err());
            let starts = self.calls_on_each(NewCall::LifetimeStart, call, &slots);
            self.func.insert_before_terminator(block, &starts);
        }
        slots
    }

    /// Copies what is passed by value into new slots, at the end of `block`. They take the places of
    /// those `args`, and are returned.
    pub(super) fn copy_arguments(
        &mut self,
        block: Block,
        call: Inst,
        callee: &Function,
        args: &mut [Value],
    ) -> Vec<Value> {
        let mut slots = Vec::new();
        for CopiedParam { index, ty, size, align } in copied_params(callee).unwrap_or_default() {
            let pointer = callee.ty(callee.params()[index]);
            let (inst, slot) = self.func.add_computation(call, Op::Slot(ty), pointer, &[]);
            self.func[inst].align = Align::new(align);
            self.func.insert_insts(self.func.entry(), 0, &[inst]);

            let mut code = self.calls_on_each(NewCall::LifetimeStart, call, &[slot]);
            self.add_call(NewCall::Copy(size), call, &[slot, args[index]], &mut code);
            self.func.insert_before_terminator(block, &code);
            args[index] = slot;
            slots.push(slot);
        }
        slots
    }

    pub(super) fn end_lifetimes(&mut self, rest: Block, call: Inst, slots: &[Value]) {
        let ends = self.calls_on_each(NewCall::LifetimeEnd, call, slots);
        self.func.insert_insts(rest, 0, &ends);
    }

    fn calls_on_each(&mut self, what: NewCall, like: Inst, slots: &[Value]) -> Vec<Inst> {
        let mut code = Vec::new();
        slots.iter().for_each(|&slot| self.add_call(what, like, &[slot], &mut code));
        code
    }

    /// Appends to `code` a call on `pointers`, at the source location of `like`.
    fn add_call(&mut self, what: NewCall, like: Inst, pointers: &[Value], code: &mut Vec<Inst>) {
        let context = self.shared_context();
        let new = context.dialect().map(|dialect| dialect.add_call(self.func, what, pointers));
        for inst in new.into_iter().flatten() {
            self.func[inst].position = self.func[like].position;
            self.func.set_metadata(inst, Role::Location, self.func.metadata(like, Role::Location));
            self.count_operands(inst, 1);
            code.push(inst);
        }
    }
}
