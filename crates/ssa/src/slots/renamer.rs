//! The slots of a function in SSA form, as a [`Program`].
//!
//! It looks at their mentions alone, and leaves no copies behind: a store only changes what is in
//! scope, and a load's users get that value directly.

use std::sync::Arc;

use ssa_opt_ir::internal::{Table, ValueKind};
use ssa_opt_ir::{Block, Cfg, Const, Function, Value};

use super::debug::Records;
use super::{Mention, MentionKind, Slot, Slots};
use crate::construct::Renamer;
use crate::new_phis::NewPhis;
use crate::versions::number_versions;
use crate::{Accesses, Phi, Program, Scope};

pub(crate) struct SlotRenamer<'a, 's> {
    func: &'a mut Function<'s>,
    cfg: Arc<Cfg>,
    slots: Slots,
    phis: NewPhis,
    /// For the result of a load, what the slot held; for any other value, itself.
    meanings: Table<Value, Value>,
    records: Records,
}

impl<'a, 's> SlotRenamer<'a, 's> {
    pub fn new(func: &'a mut Function<'s>, mut slots: Slots) -> Self {
        let meanings = func.values().collect();
        slots.remove(func);
        let (phis, records) = Default::default();
        Self { cfg: func.cfg(), func, slots, phis, meanings, records }
    }
}

/// What a slot holds before any store.
#[cold]
fn arbitrary(func: &mut Function, slot: Slot) -> Value {
    func.intern(slot.ty, Const::Arbitrary)
}

impl Program for SlotRenamer<'_, '_> {
    type Block = Block;
    type Value = Value;

    fn variable_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        for (slot, mention) in self.slots.mentions(block) {
            match mention.kind {
                MentionKind::Declaration => self.records.declare(slot, mention.inst),
                kind => accesses.access(slot, matches!(kind, MentionKind::Store(_))),
            }
        }
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        self.records.index(self.func, &self.slots);
        self.phis = NewPhis::insert(self.func, phis, |func, slot| {
            let Slot { address, ty, .. } = self.slots.all[slot];
            func.add_value(ty, ValueKind::Register, func[address].name)
        });
    }

    #[inline]
    fn rename_block(&mut self, block: Block, scope: &mut Scope<Value>) {
        let Self { func, slots, phis, meanings, records, .. } = self;
        let is_reachable = self.cfg.dominators().is_reachable(block);
        let content = |func: &mut Function, scope: &Scope<Value>, slot: usize| {
            let stored = scope.get(slot).filter(|_| is_reachable);
            stored.unwrap_or_else(|| arbitrary(func, slots.all[slot]))
        };
        for phi in phis.at(block) {
            scope.set(phi.variable as usize, phi.result);
            records.assign(None, phi.variable as usize, phi.result);
        }
        let mut has_mentions = false;
        for (slot, &Mention { inst, kind, .. }) in slots.mentions(block) {
            match kind {
                MentionKind::Load(result) => meanings[result] = content(func, scope, slot),
                MentionKind::Store(value) => {
                    scope.set(slot, meanings[value]);
                    records.assign(Some(inst), slot, meanings[value]);
                }
                // A variable that is never assigned should still be known to the debugger.
                MentionKind::Declaration if !records.is_assigned(slot) => {
                    records.add(inst, content(func, scope, slot))
                }
                MentionKind::Declaration => {}
            }
            func.remove(inst);
            has_mentions = true;
        }
        records.insert_into(func, block);
        if has_mentions {
            func.sweep_block(block);
        }
        phis.feed(func, block, |func, slot| content(func, scope, slot));
    }
}

impl Renamer for SlotRenamer<'_, '_> {
    fn func(&self) -> &Function<'_> {
        self.func
    }

    fn variable(&self, number: usize) -> Value {
        self.slots.all[number].address
    }

    fn phis(&self) -> &NewPhis {
        &self.phis
    }

    fn finish(self) {
        let Self { func, slots, phis, meanings, .. } = self;
        func.replace_operands(|value| meanings.get(value).copied().unwrap_or(value));
        if phis.len() > 0 {
            let mut versions = Vec::with_capacity(phis.len());
            for &block in func.blocks() {
                phis.at(block).iter().for_each(|phi| versions.push((phi.result, phi.variable)));
            }
            number_versions(func, &versions, slots.len());
        }
    }
}
