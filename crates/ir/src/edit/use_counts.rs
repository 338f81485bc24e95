//! How often each value is used. The editor counts when first asked, and then keeps up.

use crate::{Block, Editor, Inst, Op, Value};

impl Editor<'_, '_> {
    /// At least the number of operands that read `value`, once replacements are made. A debug
    /// record does not count, and an operand of a phi counts once for each edge that supplies it.
    /// It may be too high after a phi or a block has gone.
    pub fn use_count(&mut self, value: Value) -> usize {
        if self.uses.is_none() {
            self.count_all_uses();
        }
        let value = self.resolve(value);
        self.uses.as_ref().and_then(|uses| uses.get(value)).map_or(0, |&count| count as usize)
    }

    fn count_all_uses(&mut self) {
        self.place_insertions();
        let (mut uses, mut has_phis) = (self.value_table(0), self.block_table(false));
        let blocks: Vec<_> = self.all_blocks().collect();
        for &block in &blocks {
            for (_, data, args) in self.func.code(block) {
                match data.op {
                    Op::Phi => has_phis[block] = true,
                    Op::Debug(_) | Op::Removed => {}
                    _ => args.iter().for_each(|&arg| uses[self.replaced.resolve(arg)] += 1),
                }
            }
        }
        self.uses = Some(uses);
        for block in blocks {
            let end = self.terminator(block);
            for index in 0..self.targets(end).len() {
                let to = self.targets(end)[index];
                if has_phis[to] && self.edge_count(block) > 0 {
                    self.count_phi_uses(end, to, 1);
                }
            }
        }
    }

    #[inline]
    pub(super) fn count_use(&mut self, value: Value, change: i32) {
        if let Some(uses) = &mut self.uses {
            let value = self.replaced.resolve(value);
            if uses.get(value).is_none() {
                uses.grow(self.func.value_count(), 0);
            }
            uses[value] = uses[value].saturating_add_signed(change);
        }
    }

    /// Adds `change` to the count of each operand of `inst`. Those of a phi go with their edges.
    #[inline]
    pub(super) fn count_operands(&mut self, inst: Inst, change: i32) {
        if self.uses.is_some() && !matches!(self.op(inst), Op::Phi | Op::Debug(_) | Op::Removed) {
            for index in 0..self.args(inst).len() {
                self.count_use(self.args(inst)[index], change);
            }
        }
    }

    /// Adds `change` to the count of each value that `terminator` gives to a phi of `to`.
    #[inline]
    pub(super) fn count_phi_uses(&mut self, terminator: Inst, to: Block, change: i32) {
        if self.uses.is_some() {
            for index in 0..self.body_start(to) {
                let phi = self.insts(to)[index];
                if let Some(value) = self.operand(phi, terminator).filter(|_| !self.is_removed(phi))
                {
                    self.count_use(value, change);
                }
            }
        }
    }
}
