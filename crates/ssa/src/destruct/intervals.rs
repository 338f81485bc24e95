//! Where values are live, as intervals of a numbering of the instructions.
//!
//! A block's phis are defined at its first point. Each other instruction has two: it reads at
//! the first and writes at the second, so a result may reuse the name of a dying operand.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use ssa_opt_ir::internal::{Groups, Table};
use ssa_opt_ir::{Block, Cfg, Function, Op, Value};

/// Disjoint half-open intervals, from start to end.
#[derive(Clone, Debug, Default)]
pub(super) struct Intervals(BTreeMap<u32, u32>);

impl Intervals {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn touches(&self, range: Range<u32>) -> bool {
        self.0.range(..range.end).next_back().is_some_and(|(_, &end)| end > range.start)
    }

    /// Takes time in proportion to the smaller of the two.
    pub fn intersects(&self, other: &Self) -> bool {
        let (small, large) = if self.len() < other.len() { (self, other) } else { (other, self) };
        small.0.iter().any(|(&start, &end)| large.touches(start..end))
    }

    /// Adds `other`, which must be disjoint from this.
    pub fn absorb(&mut self, mut other: Self) {
        if self.len() < other.len() {
            std::mem::swap(self, &mut other);
        }
        self.0.extend(other.0);
    }
}

/// Computes the intervals of one value at a time, by walking back from its uses.
pub(super) struct Liveness {
    cfg: Arc<Cfg>,
    extents: Table<Block, Range<u32>>,
    definitions: Table<Value, (Block, u32)>,
    /// For each value, the blocks that read it and the point just after each read.
    uses: Groups<(Block, u32)>,
    /// For each block, the last value found live in it, and until which point.
    live_until: Table<Block, Option<(Value, u32)>>,
    /// The steps left. Many values that each cross the whole function would make the walks
    /// quadratic; when the steps run out, the caller keeps its copies.
    budget: usize,
}

impl Liveness {
    pub fn new(func: &Function) -> Self {
        let mut extents = func.block_table(0..0);
        let mut definitions = func.value_table((func.entry(), 0));
        let mut uses = Vec::new();
        let mut point = 0;
        for &block in func.blocks() {
            let start = point;
            point += 1;
            for &inst in func.insts(block).iter().filter(|&&inst| !func.op(inst).is_debug()) {
                let mut written_at = start;
                if func.op(inst) != Op::Phi {
                    uses.extend(
                        func.args(inst).iter().map(|arg| (arg.as_u32(), (block, point + 1))),
                    );
                    written_at = point + 1;
                    point += 2;
                }
                func.result(inst)
                    .into_iter()
                    .for_each(|result| definitions[result] = (block, written_at));
            }
            extents[block] = start..point;
        }
        for &phi in func.blocks().iter().flat_map(|&block| func.phis(block)) {
            uses.extend(
                func.incoming(phi).map(|(pred, arg)| (arg.as_u32(), (pred, extents[pred].end))),
            );
        }
        Self {
            cfg: func.cfg(),
            extents,
            definitions,
            uses: Groups::new(func.value_count(), &uses),
            live_until: func.block_table(None),
            budget: 50_000 + 4 * point as usize,
        }
    }

    /// The point where the phis of `block` are defined.
    pub fn start(&self, block: Block) -> u32 {
        self.extents[block].start
    }

    /// Takes `steps` from the budget, if it has them.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        let left = self.budget.checked_sub(steps);
        self.budget = left.unwrap_or(0);
        left.map(drop)
    }

    pub fn of(&mut self, value: Value) -> Option<Intervals> {
        self.spend(1)?;
        let (home, born) = self.definitions[value];
        let mut pending = self.uses.get(value.index()).to_vec();
        pending.push((home, born + 1));
        let mut blocks = Vec::new();
        while let Some((block, end)) = pending.pop() {
            self.spend(1)?;
            match &mut self.live_until[block] {
                Some((owner, until)) if *owner == value => *until = end.max(*until),
                entry => {
                    *entry = Some((value, end));
                    blocks.push(block);
                    let preds = if block == home { &[] } else { self.cfg.predecessors(block) };
                    pending.extend(preds.iter().map(|&pred| (pred, self.extents[pred].end)));
                }
            }
        }

        blocks.sort_unstable_by_key(|&block| self.start(block));
        let mut intervals: Vec<(u32, u32)> = Vec::new();
        for block in blocks {
            let start = if block == home { born } else { self.start(block) };
            let (_, end) = self.live_until[block].take()?;
            match intervals.last_mut() {
                Some(last) if last.1 == start => last.1 = end,
                _ => intervals.push((start, end)),
            }
        }
        Some(Intervals(intervals.into_iter().collect()))
    }
}
