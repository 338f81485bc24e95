//! What the editor knows about edges, so that changing one searches neither a phi nor a switch.
//!
//! The index is built when first needed. From then on it holds the true operands of every phi, and
//! they are written back when the editor is dropped. An edge is filed under its terminator, not its
//! block, so merging or splitting blocks touches no edge.

use hashbrown::HashMap;

use crate::{Block, Editor, Function, Inst, Op, Table, Value};

/// A terminator with no more targets than this is simply searched.
const MOST_SEARCHED: usize = 4;

const NO_PHI_ARGS: &str = "a new edge to a block with phis needs values, from `set_phi_args`";

#[derive(Debug)]
pub(super) struct EdgeIndex {
    /// The edges into each block, from blocks whose own count is not zero. The entry has one more.
    pub edge_counts: Table<Block, u32>,
    /// By phi and terminator. An entry may outlive its edge.
    operands: HashMap<(Inst, Inst), Value>,
    /// How often each wide terminator names each target.
    repeats: HashMap<(Inst, Block), u32>,
}

impl EdgeIndex {
    fn new(func: &Function, blocks: impl Iterator<Item = Block>) -> Self {
        let (edge_counts, operands) =
            (func.block_table(0), HashMap::with_capacity(func.blocks().len()));
        let mut index = Self { edge_counts, operands, repeats: HashMap::new() };
        for block in blocks {
            index.count_repeats(func, block, 1);
            for phi in func.remaining_phis(block) {
                // A predecessor that has been deleted is empty.
                let operands = func.incoming(phi).filter(|&(pred, _)| !func.insts(pred).is_empty());
                index.operands.extend(operands.map(|(pred, v)| ((phi, func.terminator(pred)), v)));
            }
        }
        let mut pending = Vec::with_capacity(func.blocks().len());
        pending.push(func.entry());
        index.edge_counts[func.entry()] = 1;
        while let Some(block) = pending.pop() {
            for &next in func.successors(block) {
                index.edge_counts[next] += 1;
                if index.edge_counts[next] == 1 {
                    pending.push(next);
                }
            }
        }
        index
    }

    /// Adds `change` to the repeats of each target of `block`.
    #[inline]
    pub fn count_repeats(&mut self, func: &Function, block: Block, change: i32) {
        let end = func.terminator(block);
        if func.targets(end).len() > MOST_SEARCHED {
            func.targets(end).iter().for_each(|&to| self.count_repeat(func, end, to, change));
        }
    }

    /// The same, for one edge of the terminator `end`.
    pub fn count_repeat(&mut self, func: &Function, end: Inst, to: Block, change: i32) {
        if func.targets(end).len() > MOST_SEARCHED {
            let repeats = self.repeats.entry((end, to)).or_default();
            *repeats = repeats.strict_add_signed(change);
        }
    }

    /// Gives every phi an operand for each edge from a block that passes `stays`, in text order.
    pub fn write_phis(&self, func: &mut Function, stays: impl Fn(Block) -> bool) {
        let mut blocks = func.blocks().to_vec();
        blocks.retain(|&block| stays(block));
        let (mut phis, mut phis_of) = (Vec::new(), func.block_table(0..0));
        for &block in &blocks {
            let start = phis.len() as u32;
            func.remaining_phis(block).for_each(|phi| phis.push(phi));
            phis_of[block] = start..phis.len() as u32;
        }
        if phis.is_empty() {
            return;
        }
        phis.iter().for_each(|&phi| func.retain_incoming(phi, |_| false));
        for from in blocks {
            let end = func.terminator(from);
            for index in 0..func.targets(end).len() {
                for phi in phis_of[func.targets(end)[index]].clone().map(|at| phis[at as usize]) {
                    // Several edges from one block share an operand.
                    if func.targets(phi).last() != Some(&from) {
                        let value = self.operands.get(&(phi, end));
                        func.add_incoming(phi, from, *value.expect(NO_PHI_ARGS));
                    }
                }
            }
        }
    }
}

impl Function<'_> {
    /// The number of instructions at the top of `block` that are phis, or have been removed.
    #[inline]
    pub(super) fn body_start(&self, block: Block) -> usize {
        let is_body = |&inst: &Inst| !matches!(self.op(inst), Op::Phi | Op::Removed);
        self.insts(block).iter().position(is_body).unwrap_or(0)
    }

    /// Like [`phis`](Self::phis), but looks past those that have been removed.
    #[inline]
    pub(super) fn remaining_phis(&self, block: Block) -> impl Iterator<Item = Inst> {
        let head = &self.insts(block)[..self.body_start(block)];
        head.iter().copied().filter(|&inst| matches!(self.op(inst), Op::Phi))
    }
}

impl Editor<'_, '_> {
    #[inline]
    pub(super) fn edge_index(&self) -> &EdgeIndex {
        self.index.get_or_init(|| EdgeIndex::new(self.func, self.all_blocks()))
    }

    /// The number of edges that lead to `block`, with one for the call if it is the entry.
    ///
    /// A block with none will be deleted, and its own edges do not count. Those of a cycle that has
    /// been cut off still do.
    #[inline]
    pub fn edge_count(&self, block: Block) -> usize {
        self.edge_index().edge_counts[block] as usize
    }

    /// What each phi of `to` gets from its predecessor `from`, with replacements made.
    pub fn phi_args(&mut self, from: Block, to: Block) -> Vec<Value> {
        if self.body_start(to) == 0 {
            return Vec::new();
        }
        let end = self.terminator(from);
        let operand = |phi| self.operand(phi, end).expect(NO_PHI_ARGS);
        let mut args: Vec<_> = self.remaining_phis(to).map(operand).collect();
        args.iter_mut().for_each(|arg| *arg = self.resolve(*arg));
        args
    }

    /// Says what each phi of `to` gets from `from`, before or after an edge between them is made.
    /// All the edges from one block to another share these values.
    pub fn set_phi_args(&mut self, from: Block, to: Block, args: &[Value]) {
        self.graph_edits();
        let phis: Vec<_> = self.remaining_phis(to).collect();
        assert_eq!(phis.len(), args.len(), "each phi needs one value");
        phis.into_iter().zip(args).for_each(|(phi, &arg)| self.set_operand(from, to, phi, arg));
    }

    pub(super) fn operand(&self, phi: Inst, terminator: Inst) -> Option<Value> {
        self.edge_index().operands.get(&(phi, terminator)).copied()
    }

    pub(super) fn set_operand(&mut self, from: Block, to: Block, phi: Inst, value: Value) {
        let edges = if self.edge_count(from) > 0 { self.edges_between(from, to) as i32 } else { 0 };
        let index = self.index.get_mut().expect("counting edges built the index");
        if let Some(old) = index.operands.insert((phi, self.func.terminator(from)), value) {
            self.count_use(old, -edges);
        }
        self.count_use(value, edges);
    }

    /// Enters a new phi of `block` in the index, if there is one yet.
    pub(super) fn index_phi(&mut self, block: Block, phi: Inst) {
        if self.index.get().is_some() {
            for (pred, value) in self.incoming(phi).collect::<Vec<_>>() {
                self.set_operand(pred, block, phi, value);
            }
        }
    }

    pub(super) fn edges_between(&self, from: Block, to: Block) -> u32 {
        let end = self.terminator(from);
        match self.targets(end) {
            targets if targets.len() <= MOST_SEARCHED => {
                targets.iter().filter(|&&target| target == to).count() as u32
            }
            _ => self.edge_index().repeats.get(&(end, to)).copied().unwrap_or(0),
        }
    }

    /// Counts one edge more or less, as `change` is 1 or -1. A block that gains its first edge or
    /// loses its last passes the change on to its own edges.
    pub(super) fn count_edge(&mut self, terminator: Inst, to: Block, change: i32) {
        let (mut next, mut pending) = (Some((terminator, to)), Vec::new());
        while let Some((terminator, to)) = next {
            self.count_phi_uses(terminator, to, change);
            let count = &mut self.index.get_mut().expect("there is an index").edge_counts[to];
            let before = std::mem::replace(count, count.strict_add_signed(change));
            if before == 0 || *count == 0 {
                let end = self.terminator(to);
                pending.extend(self.targets(end).iter().map(|&onward| (end, onward)));
            }
            next = pending.pop();
        }
    }
}
