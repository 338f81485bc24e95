//! Gives back what a function no longer needs, for when it is to be kept for a while.

use cranelift_entity::{EntityRef, PrimaryMap};

use crate::function::lists::Pool;
use crate::{Function, Inst};

#[doc(hidden)]
impl Function<'_> {
    /// Drops the instructions that are in no block, and spare memory. The rest get new ids in
    /// the same order, so no pass can tell the difference. Once done, it is not done again for little.
    pub fn compact(&mut self) {
        let present: usize = self.layout.iter().map(|&block| self.insts(block).len()).sum();
        if self.is_compacted && self.insts.len() - present <= present / 4 {
            return;
        }
        self.is_compacted = true;
        let (mut is_present, mut count) = (self.inst_table(false), 0);
        let mut bodies = self.block_table(None);
        for &block in &self.layout {
            self.insts(block).iter().for_each(|&inst| is_present[inst] = true);
            count += self.insts(block).len();
            bodies[block] = Some(self.blocks[block].body);
        }

        // Later passes add a little, which should not mean copying it all.
        let room = count + count / 16 + 4;
        let (mut kept, mut new) = (PrimaryMap::with_capacity(room), self.inst_table(Inst::new(0)));
        for (inst, data) in self.insts.iter().filter(|&(inst, _)| is_present[inst]) {
            new[inst] = kept.push(*data);
        }
        let mut pool = Pool::with_capacity(room);
        for (block, data) in self.blocks.iter_mut() {
            data.body = pool.collect(
                self.bodies[bodies[block].unwrap_or_default()].iter().map(|&inst| new[inst]),
            );
        }
        (self.insts, self.bodies) = (kept, pool);
        self.values.shrink_to_fit();
        self.blocks.shrink_to_fit();
        self.pieces.shrink_to_fit();
        self.attachments.shrink_to_fit();
        self.operands.shrink_to_fit();
        self.edges.shrink_to_fit();
        self.constants.shrink_to_fit();
    }
}
