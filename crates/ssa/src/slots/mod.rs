//! Stack slots whose address is used for nothing but loads and stores, and so are just variables.
//! The conditions are those of LLVM's mem2reg.

mod copies;
mod debug;
mod remarks;
mod renamer;
mod survey;

pub use copies::promote_slots;
pub(crate) use remarks::with_remarks;
pub(crate) use renamer::SlotRenamer;
use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Const, Function, Inst, Op, Type, Value};
use survey::{Alias, Survey, Usage};

/// The promotable slots of a function, numbered from 0, and what is done with them.
pub(crate) struct Slots {
    all: Vec<Slot>,
    numbers: Table<Value, Option<u32>>,
    survey: Survey,
}

#[derive(Clone, Copy)]
struct Slot {
    inst: Inst,
    address: Value,
    /// The type of its content.
    ty: Type,
}

/// An instruction that names a slot.
#[derive(Clone, Copy)]
struct Mention {
    inst: Inst,
    address: Value,
    kind: MentionKind,
}

#[derive(Clone, Copy)]
enum MentionKind {
    /// With its result.
    Load(Value),
    /// With what it stores.
    Store(Value),
    /// A debug record that says which variable of the source the slot is.
    Declaration,
}

impl Slots {
    /// The slots of the entry block that can be promoted, if any can.
    pub fn find(func: &Function) -> Option<Self> {
        let mut all = Vec::with_capacity(func.insts(func.entry()).len());
        all.extend(func.code(func.entry()).filter_map(|(inst, data, _)| match data.op {
            Op::Slot(ty) => Some(Slot { inst, address: data.result.expand()?, ty }),
            _ => None,
        }));
        let survey = (!all.is_empty()).then(|| Survey::of(func, &all))?;
        all.retain(|slot| {
            survey.usage[slot.address] != Usage::ESCAPES && func.context().is_ordinary(slot.ty)
        });
        let mut numbers = func.value_table(None);
        (0..).zip(&all).for_each(|(number, slot)| numbers[slot.address] = Some(number));
        (!all.is_empty()).then_some(Self { all, numbers, survey })
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Whether one of them holds the address of another slot, which may be promotable once they are gone.
    pub fn hold_addresses(&self) -> bool {
        self.survey.holders.iter().any(|&holder| self.numbers[holder].is_some())
    }

    /// The mentions in `block`, in order, each with its slot's number.
    #[inline]
    fn mentions(&self, block: Block) -> impl Iterator<Item = (usize, &Mention)> {
        let mentions = self.survey.mentions(block).iter();
        mentions.filter_map(|mention| Some((self.numbers[mention.address]? as usize, mention)))
    }

    /// Removes the slots themselves, their aliases and their lifetime markers, and takes their
    /// addresses out of debug records. It leaves the mentions.
    fn remove(&mut self, func: &mut Function) {
        self.all.iter().for_each(|slot| func.remove(slot.inst));
        let mut is_entry_alone = true;
        for &Alias { inst, result, address } in &self.survey.aliases {
            if let Some(number) = self.numbers[address] {
                (self.numbers[result], is_entry_alone) = (Some(number), false);
                func.remove(inst);
            }
        }
        for &marker in &self.survey.markers {
            for index in 0..func.args(marker).len() {
                let arg = func.args(marker)[index];
                match func.op(marker) {
                    _ if self.numbers[arg].is_none() => {}
                    Op::Debug(_) => {
                        func.args_mut(marker)[index] = func.intern(func.ty(arg), Const::Undef)
                    }
                    _ => {
                        is_entry_alone = false;
                        func.remove(marker);
                    }
                }
            }
        }
        if is_entry_alone { func.sweep_block(func.entry()) } else { func.sweep() }
    }
}
