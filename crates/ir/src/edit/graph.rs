//! The editor's operations on blocks and edges. They take effect at once.

use super::loop_metadata::LoopMetadata;
use crate::function::names::Name;
use crate::{Block, Editor, Function, Inst, Op, Type, Value};

/// What is left to do once edges have changed.
#[derive(Debug)]
pub(super) struct GraphEdits {
    loops: Option<LoopMetadata>,
    /// Each new block, after the one that it is to follow in the text.
    placed: Vec<(Block, Block)>,
}

impl GraphEdits {
    pub fn place_blocks(&mut self, func: &mut Function) {
        // Of the blocks that follow the same one, the newest is nearest.
        self.placed.reverse();
        func.place_blocks_after(&self.placed);
    }

    pub fn finish(self, func: &mut Function) {
        func.prune_blocks();
        if let Some(loops) = self.loops {
            loops.reattach(func);
        }
    }
}

impl Editor<'_, '_> {
    fn graph_edits(&mut self) -> &mut GraphEdits {
        let start = || GraphEdits { loops: LoopMetadata::detach(self.func), placed: Vec::new() };
        self.graph.get_or_insert_with(start)
    }

    fn add_block(&mut self, after: Block) -> Block {
        self.graph_edits();
        let block = self.func.add_block(Name::default());
        self.graph_edits().placed.push((after, block));
        block
    }

    /// Moves `first`, which is no phi, and all that follows it in `block` to a new block, which
    /// `block` then jumps to. It takes time in proportion to what moves.
    pub fn split_block(&mut self, block: Block, first: Inst) -> Block {
        let tail = self.add_block(block);
        let place =
            self.insts(block).iter().rposition(|&inst| inst == first).expect("it is in the block");
        let (moved, jump) = (self.insts(block)[place..].to_vec(), self.func.add_jump(tail));
        self.func.truncate_block(block, place, jump);
        self.func.set_insts(tail, &moved);
        for next in self.successors(tail).to_vec() {
            for phi in self.phis(next).to_vec() {
                let preds = self.func.targets_mut(phi).iter_mut();
                preds.filter(|pred| **pred == block).for_each(|pred| *pred = tail);
            }
        }
        tail
    }

    /// Turns the jump that ends `block` into a branch on `condition`, to two new empty blocks that
    /// jump on to its target. That target must have no phis yet. Returns the blocks for true and false.
    pub fn fork(&mut self, block: Block, condition: Value) -> [Block; 2] {
        let join = self.successors(block)[0];
        let [no, yes] = [(); 2].map(|()| {
            let (side, jump) = (self.add_block(block), self.func.add_jump(join));
            self.func.set_insts(side, &[jump]);
            side
        });
        self.func.morph(self.terminator(block), Op::Branch, &[condition], &[yes, no]);
        [yes, no]
    }

    /// Adds a phi to `block`, with one value for each of its predecessors.
    pub fn add_phi(
        &mut self,
        block: Block,
        ty: Type,
        incoming: &[(Block, Value)],
    ) -> (Inst, Value) {
        let (preds, values): (Vec<_>, Vec<_>) = incoming.iter().copied().unzip();
        let result = self.func.add_register(ty);
        let phi = self.func.add_inst(Op::Phi, Some(result), &values, &preds);
        self.func.insert_insts(block, 0, &[phi]);
        (phi, result)
    }
}
