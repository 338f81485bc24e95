//! The editor's operations on blocks. They take effect at once.

use std::sync::Arc;

use super::edge_index::EdgeIndex;
use super::loop_metadata::LoopMetadata;
use crate::function::names::Name;
use crate::{Block, Cfg, Change, Editor, Function, Inst, Op, Type, Value};

/// What is left to do once edges have changed.
#[derive(Debug)]
pub(super) struct GraphEdits {
    pub loops: Option<LoopMetadata>,
    /// Each new block, after the one that it is to follow in the text.
    placed: Vec<(Block, Block)>,
    /// Outside SSA form, an unreachable block may hold a variable's only assignment.
    keeps_unreachable: bool,
}

impl GraphEdits {
    pub fn place_blocks(&mut self, func: &mut Function) {
        // Of the blocks that follow the same one, the newest is nearest.
        self.placed.reverse();
        func.place_blocks_after(&std::mem::take(&mut self.placed));
    }

    pub fn write_phis(&self, func: &mut Function, index: &EdgeIndex) {
        index.write_phis(func, |block| self.keeps_unreachable || index.edge_counts[block] > 0);
    }

    pub fn finish(self, func: &mut Function) {
        if self.keeps_unreachable {
            func.drop_stale_phi_operands();
        } else {
            func.prune_blocks();
        }
        if let Some(loops) = self.loops {
            loops.reattach(func);
        }
    }
}

impl Editor<'_, '_> {
    /// Every operation calls this before it changes an edge.
    pub(super) fn graph_edits(&mut self) -> &mut GraphEdits {
        self.graph.get_or_insert_with(|| GraphEdits {
            loops: LoopMetadata::detach(self.func),
            placed: Vec::new(),
            keeps_unreachable: !self.func.is_ssa(),
        })
    }

    /// The old blocks and the new, but not those that have been merged into others.
    pub(super) fn all_blocks(&self) -> impl Iterator<Item = Block> {
        let new = self.graph.iter().flat_map(|graph| &graph.placed).map(|&(_, block)| block);
        self.blocks().iter().copied().chain(new).filter(|&block| !self.insts(block).is_empty())
    }

    pub(super) fn add_block(&mut self, after: Block) -> Block {
        self.graph_edits();
        let block = self.func.add_block(Name::default());
        self.graph_edits().placed.push((after, block));
        if let Some(index) = self.index.get_mut() {
            index.edge_counts.grow(self.func.block_count(), 0);
        }
        block
    }

    pub(super) fn add_jumping_block(&mut self, after: Block, to: Block) -> Block {
        let (block, jump) = (self.add_block(after), self.func.add_jump(to));
        self.func.set_insts(block, &[jump]);
        block
    }

    /// Tells the loop metadata that `from` is about to take over the edges of `via`.
    pub(super) fn note_shortcuts(&mut self, from: Block, via: Block) {
        self.graph_edits();
        if let Some(GraphEdits { loops: Some(loops), .. }) = &mut self.graph {
            loops.note_shortcuts(from, via, self.func.successors(via));
        }
    }

    /// The graph, as [`Function::cfg`] gives it.
    ///
    /// # Panics
    ///
    /// If an edge has changed, since the graph is not whole again until the editor is dropped.
    pub fn cfg(&self) -> Arc<Cfg> {
        assert!(
            self.graph.is_none(),
            "an edge has changed; drop the editor before asking for `cfg`"
        );
        self.func.cfg()
    }

    /// Moves `first` and all that follows it in `block` to a new block, which `block` then jumps to.
    /// What has been inserted before `first` stays behind. It takes time in proportion to what moves.
    ///
    /// # Panics
    ///
    /// If `first` is a phi, or is not in `block`.
    pub fn split_block(&mut self, block: Block, first: Inst) -> Block {
        assert_ne!(self.op(first), Op::Phi, "a block cannot be split among its phis");
        let find = |editor: &Self| editor.insts(block).iter().rposition(|&inst| inst == first);
        let place = find(self).unwrap_or_else(|| {
            self.place_insertions();
            find(self).expect("the instruction to split at must be in the block")
        });

        let is_reached = self.edge_count(block) > 0;
        let tail = self.add_block(block);
        let (moved, jump) = (self.insts(block)[place..].to_vec(), self.func.add_jump(tail));
        self.func.truncate_block(block, place, jump);
        self.func.set_insts(tail, &moved);
        self.record_cut(first, jump);

        let index = self.index.get_mut().expect("counting edges built the index");
        index.edge_counts[tail] = is_reached.into();
        tail
    }

    /// Turns the jump that ends `block` into a branch on `condition`, to two new empty blocks that
    /// jump on to its target. Returns the blocks for true and false.
    ///
    /// # Panics
    ///
    /// If `block` does not end in a jump, or the target has phis already.
    pub fn fork(&mut self, block: Block, condition: Value) -> [Block; 2] {
        assert_eq!(self.op(self.terminator(block)), Op::Jump, "only a jump can be forked");
        let join = self.successors(block)[0];
        assert!(self.remaining_phis(join).next().is_none(), "add the join's phis after forking");
        let [no, yes] = [(); 2].map(|()| self.add_jumping_block(block, join));
        self.set_terminator(block, Op::Branch, &[condition], &[yes, no]);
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
        self.index_phi(block, phi);
        (phi, result)
    }

    /// Replaces each phi of `to` by its one value. The [only edge](Self::edge_count) that leads
    /// there must be from `from`.
    pub fn resolve_phis(&mut self, from: Block, to: Block) {
        self.place_insertions();
        if self.body_start(to) == 0 {
            return;
        }
        let phis: Vec<_> = self.remaining_phis(to).collect();
        let args = self.phi_args(from, to);
        self.count_phi_uses(self.terminator(from), to, -1);
        for (phi, arg) in phis.into_iter().zip(args) {
            self.replace(self.result(phi).expect("a phi has a result"), arg);
            self.func.remove(phi);
        }
        self.func.drop_first_insts(to, self.body_start(to));
    }

    /// Joins to `block` the block that it jumps to, in time proportional to the shorter of them.
    ///
    /// # Panics
    ///
    /// Unless the jump is [the only way into it](Self::is_only_way_into).
    pub fn merge_successor(&mut self, block: Block) {
        assert_eq!(self.op(self.terminator(block)), Op::Jump);
        let next = self.successors(block)[0];
        assert!(self.is_only_way_into(block, next), "the successor is shared");
        self.resolve_phis(block, next);
        self.note_shortcuts(block, next);
        self.func.join_blocks(block, next);
        self.index.get_mut().expect("counting edges built the index").edge_counts[next] = 0;
        // An unreachable block may still name the one that is gone.
        self.graph_edits().keeps_unreachable = false;
    }

    /// Whether one edge of `block` is the only way into its successor `next`, another block, and
    /// nothing else requires the two to stay apart.
    #[inline]
    pub fn is_only_way_into(&self, block: Block, next: Block) -> bool {
        self.edge_count(next) == 1
            && self.edge_count(block) > 0
            && next != block
            && !self.is_address_taken(next)
            && !self.func[next].marks_trips
    }

    /// Moves all of `arm` but its terminator to the end of `block`, which must be
    /// [the only way into it](Self::is_only_way_into). That code must be safe to run on any path.
    ///
    /// A [new terminator](Self::set_terminator) of `block` may then have the targets of `arm`. Their
    /// phis get the same values from `block` as from `arm`, unless it has an edge there already.
    pub fn speculate(&mut self, block: Block, arm: Block) {
        self.resolve_phis(block, arm);
        self.note_shortcuts(block, arm);
        let mut body = self.insts(arm).to_vec();
        body.pop();
        self.func.drop_first_insts(arm, body.len());
        body.retain(|&inst| !self.is_removed(inst));
        body.iter().for_each(|&inst| self.apply_move(inst, Change::Speculated));
        self.func.insert_before_terminator(block, &body);
        for index in 0..self.successors(arm).len() {
            let to = self.successors(arm)[index];
            if self.edges_between(block, to) == 0 {
                let args = self.phi_args(arm, to);
                self.set_phi_args(block, to, &args);
            }
        }
    }

    /// Puts the blocks in this order in the text, with the entry still first. Those that are left
    /// out are deleted, so none that stays may lead to them.
    pub fn reorder_blocks(&mut self, order: &[Block]) {
        assert_eq!(order.first(), Some(&self.entry()), "the entry comes first");
        let mut stays = self.block_table(false);
        order.iter().for_each(|&block| stays[block] = true);
        let gone: Vec<_> = self.all_blocks().filter(|&block| !stays[block]).collect();
        self.graph_edits().placed.clear();
        *self.func.layout_mut() = order.to_vec();
        gone.into_iter().for_each(|block| self.func.set_insts(block, &[]));
    }
}
