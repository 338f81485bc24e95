//! If a promoted slot had a debug record, each value that it takes gets one.

use ssa_opt_ir::internal::{DebugRecord, Groups};
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

use super::{MentionKind, Slots};

#[derive(Default)]
pub(super) struct Records {
    /// `(slot, record)` for each record that declares a slot.
    declarations: Vec<(u32, Inst)>,
    by_slot: Groups<Inst>,
    /// Whether anything stores to each slot; empty if none is declared.
    is_assigned: Vec<bool>,
    /// The records that the block in hand needs, in order.
    pending: Vec<Pending>,
}

struct Pending {
    /// The instruction whose place it takes; none for a phi's record.
    place: Option<Inst>,
    declaration: Inst,
    value: Value,
}

impl Records {
    pub fn declare(&mut self, slot: usize, record: Inst) {
        self.declarations.push((slot as u32, record));
    }

    /// Call this once all declarations are known.
    pub fn index(&mut self, func: &Function, slots: &Slots) {
        if self.declarations.is_empty() {
            return;
        }
        self.by_slot = Groups::new(slots.len(), &self.declarations);
        self.is_assigned = vec![false; slots.len()];
        for &block in func.blocks() {
            for (slot, mention) in slots.mentions(block) {
                self.is_assigned[slot] |= matches!(mention.kind, MentionKind::Store(_));
            }
        }
    }

    pub fn is_assigned(&self, slot: usize) -> bool {
        self.is_assigned.get(slot) != Some(&false)
    }

    /// From `store` on, or else from the start of the block in hand, `slot` has `value`.
    #[inline]
    pub fn assign(&mut self, store: Option<Inst>, slot: usize, value: Value) {
        for &declaration in self.by_slot.get(slot) {
            self.pending.push(Pending { place: store, declaration, value });
        }
    }

    /// In the place of `declaration`, its variable has `value`.
    pub fn add(&mut self, declaration: Inst, value: Value) {
        self.pending.push(Pending { place: Some(declaration), declaration, value });
    }

    /// Call this before `block` is swept.
    #[inline]
    pub fn insert_into(&mut self, func: &mut Function, block: Block) {
        if !self.pending.is_empty() {
            self.merge_pending(func, block);
        }
    }

    /// The records for phis go after the last of them, and after a landing pad.
    fn merge_pending(&mut self, func: &mut Function, block: Block) {
        let pending = self.pending.drain(..);
        let Some(mut copied) = func.first_insertion_point(block) else { return };
        let mut body = Vec::with_capacity(func.insts(block).len() + pending.len());
        body.extend(&func.insts(block)[..copied]);
        for Pending { place, declaration, value } in pending {
            while place.is_some_and(|place| place != func.insts(block)[copied]) {
                body.push(func.insts(block)[copied]);
                copied += 1;
            }
            let record = func.clone_inst(declaration, &[value]);
            func[record].op = Op::Debug(DebugRecord::Assign);
            body.push(record);
        }
        body.extend(&func.insts(block)[copied..]);
        func.set_insts(block, &body);
    }
}
