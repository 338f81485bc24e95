//! Makes the callee's stack frame part of the caller's.
//!
//! A slot outside the entry would be made anew each time that it is reached, so all go to the entry.
//! Lifetime markers around the inlined code then let a back end share their memory.

use super::Inlinee;
use crate::edit::import::Import;
use crate::function::attachments::Align;
use crate::function::flags::FunctionFlags;
use crate::module::attributes::{Attribute, Site};
use crate::module::dialect::NewCall;
use crate::semantics::facts::Role;
use crate::{Block, CastOp, Editor, Function, Inst, Op, Type, Value};

/// What a function keeps on the stack.
#[derive(Debug)]
pub(super) struct Frame {
    copied_params: Vec<CopiedParam>,
    /// The addresses of its slots that have no lifetime markers.
    unmarked_slots: Vec<Value>,
}

/// A parameter that points to the callee's own copy of what its argument points to.
#[derive(Debug)]
struct CopiedParam {
    index: usize,
    ty: Type,
    size: u64,
    align: u64,
}

/// The code that goes around an inlined body, not yet in any block.
pub(super) struct Markers {
    pub before: Vec<Inst>,
    pub after: Vec<Inst>,
}

impl Frame {
    pub fn of(func: &Function) -> Result<Self, &'static str> {
        let copied_params =
            copied_params(func).ok_or("an argument is passed in a way that only a call can")?;
        let marked = marked_slots(func)
            .ok_or("the callee marks the lifetime of memory that is not its own")?;
        let mut unmarked_slots = Vec::new();
        for &block in func.blocks() {
            for &slot in func.insts(block).iter().filter(|&&inst| func.op(inst).is_stack_slot()) {
                if block != func.entry() || !func.is_static_slot(slot) {
                    return Err("the callee makes stack slots as it runs");
                }
                unmarked_slots
                    .extend(func.result(slot).filter(|slot| marked.binary_search(slot).is_err()));
            }
        }
        Ok(Self { copied_params, unmarked_slots })
    }
}

/// The parameters of `func` that are copies; nothing if one cannot be made in a stack slot.
fn copied_params(func: &Function) -> Option<Vec<CopiedParam>> {
    if !func.flags.contains(FunctionFlags::COPIED_PARAMS)
        || func.flags.contains(FunctionFlags::TIED_PARAMS)
    {
        return func.has_plain_params().then(Vec::new);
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
fn marked_slots(func: &Function) -> Option<Vec<Value>> {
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

impl Editor<'_, '_> {
    /// Takes the static slots out of `body`, and puts them in the entry.
    pub(super) fn move_slots_to_entry(&mut self, body: &mut Vec<Inst>) {
        let slots: Vec<_> =
            body.extract_if(.., |&mut inst| self.func.is_static_slot(inst)).collect();
        if !slots.is_empty() {
            self.func.insert_insts(self.func.entry(), 0, &slots);
        }
    }

    pub(super) fn move_slots_out_of(&mut self, block: Block) {
        if self.insts(block).iter().any(|&inst| self.is_static_slot(inst)) {
            let mut body = self.insts(block).to_vec();
            self.move_slots_to_entry(&mut body);
            self.func.set_insts(block, &body);
        }
    }

    /// Gives `import` a value for each parameter: its argument, or a new slot with a copy of what that
    /// points to. Returns the copies, and the markers of the slots that have none of their own.
    pub(super) fn enter_frame(
        &mut self,
        call: Inst,
        callee: &Inlinee,
        import: &mut Import,
    ) -> Markers {
        let (source, Frame { copied_params, unmarked_slots }) = (callee.function, &callee.frame);
        import
            .add_inputs(source.params().iter().copied().zip(self.args(call)[1..].iter().copied()));
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &CopiedParam { index, ty, size, align } in copied_params {
            let (param, arg) = (source.params()[index], self.args(call)[1 + index]);
            let (inst, slot) = self.func.add_computation(call, Op::Slot(ty), source.ty(param), &[]);
            self.func[inst].align = Align::new(align);
            self.func.insert_insts(self.func.entry(), 0, &[inst]);
            import.add_inputs([(param, slot)]);
            self.add_call(NewCall::LifetimeStart, call, &[slot], &mut before);
            self.add_call(NewCall::Copy(size), call, &[slot, arg], &mut before);
            self.add_call(NewCall::LifetimeEnd, call, &[slot], &mut after);
        }
        for slot in unmarked_slots.iter().map(|&slot| import.value(slot)) {
            self.add_call(NewCall::LifetimeStart, call, &[slot], &mut before);
            self.add_call(NewCall::LifetimeEnd, call, &[slot], &mut after);
        }
        Markers { before, after }
    }

    /// Appends to `code` a call on `pointers`, at the source location of `like`.
    fn add_call(&mut self, what: NewCall, like: Inst, pointers: &[Value], code: &mut Vec<Inst>) {
        let context = self.shared_context();
        let new = context.dialect().map(|dialect| dialect.add_call(self.func, what, pointers));
        for inst in new.into_iter().flatten() {
            self.func[inst].position = self.func[like].position;
            self.func.set_metadata(inst, Role::Location, self.func.metadata(like, Role::Location));
            code.push(inst);
        }
    }
}
