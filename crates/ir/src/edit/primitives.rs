//! The raw changes to a function that the editor, the readers and SSA construction are made of.
//! They keep nothing consistent by themselves.

use crate::edit::substitution::Substitution;
use crate::function::InstData;
use crate::function::flags::Flags;
use crate::function::make::ValueMaker;
use crate::function::names::Name;
use crate::{Block, Change, Function, Inst, Op, Value};

impl Function<'_> {
    /// Removes the blocks that the entry does not reach, if there are any. Returns their number.
    pub fn remove_unreachable_blocks(&mut self) -> usize {
        if self.has_unreachable_blocks() { self.prune_blocks() } else { 0 }
    }

    /// Lets writers leave out every jump and return that falling through would serve for.
    pub fn prefer_falling_through(&mut self) {
        for index in 0..self.layout.len() {
            let end = self.terminator(self.layout[index]);
            if matches!((self.op(end), self.args(end)), (Op::Jump | Op::Return, [])) {
                self.insts[end].flags |= Flags::IMPLICIT;
            }
        }
    }
}

#[doc(hidden)]
impl Function<'_> {
    #[inline]
    pub(crate) fn forget_cfg(&mut self) {
        if self.cfg.get().is_some() {
            self.cfg.take();
        }
    }

    #[inline]
    pub fn layout_mut(&mut self) -> &mut Vec<Block> {
        self.forget_cfg();
        &mut self.layout
    }

    /// Replaces the contents of `block`.
    #[inline]
    pub fn set_insts(&mut self, block: Block, insts: &[Inst]) {
        if self.insts(block).last() != insts.last() {
            self.forget_cfg();
        }
        self.bodies.set(&mut self.blocks[block].body, insts);
    }

    /// Keeps the first `len` instructions of `block`, and ends it with `terminator`.
    pub(crate) fn truncate_block(&mut self, block: Block, len: usize, terminator: Inst) {
        self.forget_cfg();
        self.bodies.resize(&mut self.blocks[block].body, len);
        self.bodies.push(&mut self.blocks[block].body, terminator);
    }

    /// Takes the first `count` instructions out of `block`, which keeps its terminator.
    pub(crate) fn drop_first_insts(&mut self, block: Block, count: usize) {
        self.bodies.drop_first(&mut self.blocks[block].body, count);
    }

    /// Puts all of `second` in place of the terminator of `first`. Only the shorter is copied.
    pub(crate) fn join_blocks(&mut self, first: Block, second: Block) {
        self.forget_cfg();
        let (mut front, back) =
            (self.blocks[first].body, std::mem::take(&mut self.blocks[second].body));
        let len = self.insts(first).len();
        self.bodies.resize(&mut front, len - 1);
        self.blocks[first].body = self.bodies.join(front, back);
    }

    /// Puts `insts` before the instruction at `index` of `block`.
    pub fn insert_insts(&mut self, block: Block, index: usize, insts: &[Inst]) {
        if index == self.insts(block).len() {
            self.forget_cfg();
        }
        self.bodies.insert(&mut self.blocks[block].body, index, insts);
    }

    pub fn insert_before_terminator(&mut self, block: Block, insts: &[Inst]) {
        self.insert_insts(block, self.insts(block).len() - 1, insts);
    }

    #[inline]
    pub fn args_mut(&mut self, inst: Inst) -> &mut [Value] {
        &mut self.operands[self.insts[inst].args]
    }

    pub fn targets_mut(&mut self, inst: Inst) -> &mut [Block] {
        if self.op(inst).is_terminator() {
            self.forget_cfg();
        }
        &mut self.edges[self.insts[inst].targets]
    }

    #[inline]
    pub fn set_args(&mut self, inst: Inst, args: &[Value]) {
        self.operands.set(&mut self.insts[inst].args, args);
    }

    pub fn set_targets(&mut self, inst: Inst, targets: &[Block]) {
        self.targets_mut(inst);
        self.edges.set(&mut self.insts[inst].targets, targets);
    }

    /// Gives `phi` an operand for one more predecessor.
    pub fn add_incoming(&mut self, phi: Inst, pred: Block, value: Value) {
        self.operands.push(&mut self.insts[phi].args, value);
        self.edges.push(&mut self.insts[phi].targets, pred);
    }

    /// Turns `inst` into another operation with the same result and source location.
    pub fn morph(&mut self, inst: Inst, op: Op, args: &[Value], targets: &[Block]) {
        self.set_args(inst, args);
        self.set_targets(inst, targets);
        let data = &mut self.insts[inst];
        (data.op, data.flags, data.align, data.template) = (op, Flags::empty(), None, None.into());
        self.apply_change(inst, Change::Rewritten, inst);
    }

    /// Marks `inst` for the next [`sweep`](Self::sweep).
    #[inline]
    pub fn remove(&mut self, inst: Inst) {
        self.insts[inst].op = Op::Removed;
    }

    /// Takes the [removed](Self::remove) instructions out of their blocks.
    pub fn sweep(&mut self) {
        for index in 0..self.layout.len() {
            self.sweep_block(self.layout[index]);
        }
    }

    /// Sweeps one block.
    #[inline]
    pub fn sweep_block(&mut self, block: Block) {
        let (insts, list) = (self.insts.as_values_slice(), &mut self.blocks[block].body);
        let is_removed = |inst: &Inst| matches!(insts[inst.index()].op, Op::Removed);
        let body = &mut self.bodies[*list];
        let Some(first) = body.iter().position(is_removed) else { return };
        let mut kept = first;
        for index in first + 1..body.len() {
            if !is_removed(&body[index]) {
                body[kept] = body[index];
                kept += 1;
            }
        }
        self.bodies.resize(list, kept);
    }

    /// Lets `edit` change each instruction of `block`, and its operands.
    #[inline]
    pub fn edit_block(
        &mut self,
        block: Block,
        mut edit: impl FnMut(&mut InstData, &mut [Value], &mut ValueMaker),
    ) {
        let Self { values, constants, texts, .. } = self;
        let mut maker = ValueMaker { values, constants, texts };
        let (insts, operands) = (self.insts.values_mut().into_slice(), self.operands.cells_mut());
        for inst in &self.bodies[self.blocks[block].body] {
            let data = &mut insts[inst.index()];
            let args = &mut operands[data.args.range()];
            edit(data, args, &mut maker);
        }
    }

    /// Applies `substitution` to every operand, and sweeps.
    pub fn substitute(&mut self, substitution: &mut Substitution) {
        self.sweep();
        self.apply_replacements(substitution);
    }

    pub(super) fn apply_replacements(&mut self, substitution: &mut Substitution) {
        if !substitution.is_empty() {
            let replacements = substitution.resolve_all();
            self.replace_operands(|value| *replacements.get(value.index()).unwrap_or(&value));
        }
    }

    /// Puts every operand through `replace`, which must give back any id that it does not know.
    /// Going straight through the pool is faster than finding the parts that are in use.
    #[inline]
    pub fn replace_operands(&mut self, replace: impl Fn(Value) -> Value) {
        self.operands.cells_mut().iter_mut().for_each(|arg| *arg = replace(*arg));
    }

    /// Removes the blocks that the entry no longer reaches, and the phi operands of every edge
    /// that is gone. Returns the number of blocks removed.
    pub fn prune_blocks(&mut self) -> usize {
        let mut reached = self.block_table(false);
        let mut pending = vec![self.entry()];
        reached[self.entry()] = true;
        while let Some(block) = pending.pop() {
            for &to in self.successors(block) {
                if !reached[to] {
                    reached[to] = true;
                    pending.push(to);
                }
            }
        }

        let before = self.layout.len();
        if self.layout.iter().any(|&block| !reached[block]) {
            let mut layout = std::mem::take(self.layout_mut());
            layout.retain(|&block| {
                if !reached[block] {
                    let end = self.blocks[block]
                        .pinned
                        .then(|| self.add_inst(Op::Unreachable, None, &[], &[]));
                    self.set_insts(block, end.as_slice());
                }
                reached[block] || self.blocks[block].pinned
            });
            self.layout = layout;
        }
        self.drop_stale_phi_operands();
        before - self.layout.len()
    }

    pub(super) fn drop_stale_phi_operands(&mut self) {
        let cfg = self.cfg();
        let mut precedes = self.block_table(None);
        for index in 0..self.layout.len() {
            let block = self.layout[index];
            if !self.has_phis(block) {
                continue;
            }
            let (preds, phis) = (cfg.predecessors(block), self.phis(block));
            if phis.iter().all(|&phi| self.args(phi).len() == preds.len()) {
                continue;
            }
            preds.iter().for_each(|&pred| precedes[pred] = Some(block));
            for index in 0..phis.len() {
                let phi = self.insts(block)[index];
                self.retain_incoming(phi, |pred| precedes[pred] == Some(block));
            }
        }
    }

    /// Keeps the operands of `phi` whose predecessor satisfies `keep`.
    pub fn retain_incoming(&mut self, phi: Inst, mut keep: impl FnMut(Block) -> bool) {
        let InstData { args, targets, .. } = &mut self.insts[phi];
        let values = &mut self.operands[*args];
        let preds = &mut self.edges[*targets];
        let mut kept = 0;
        for index in 0..preds.len() {
            if keep(preds[index]) {
                (preds[kept], values[kept]) = (preds[index], values[index]);
                kept += 1;
            }
        }
        self.operands.resize(args, kept);
        self.edges.resize(targets, kept);
    }

    /// Gives the function a new entry block, if anything branches to the present one.
    pub fn isolate_entry(&mut self) {
        let entry = self.entry();
        if !self.cfg().predecessors(entry).is_empty() {
            let name = Name::plain(self.add_text("start"));
            let (start, jump) = (self.add_block(name.invented()), self.add_jump(entry));
            self.set_insts(start, &[jump]);
            self.layout_mut().insert(0, start);
        }
    }

    /// Puts each new block of `placed` right after its `(anchor, _)`, in the order given.
    pub(super) fn place_blocks_after(&mut self, placed: &[(Block, Block)]) {
        if placed.is_empty() {
            return;
        }
        let pairs: Vec<_> = placed.iter().map(|&(anchor, new)| (anchor.as_u32(), new)).collect();
        let followers = ssa_opt_dom::Groups::new(self.blocks.len(), &pairs);
        let mut pending = std::mem::take(self.layout_mut());
        pending.reverse();
        while let Some(block) = pending.pop() {
            self.layout.push(block);
            pending.extend(followers.get(block.index()).iter().rev());
        }
    }
}
