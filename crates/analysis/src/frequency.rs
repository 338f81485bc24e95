//! A guess at how often each block runs, for choosing where code is cheapest.

use std::sync::Arc;

use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Cfg, Function};

/// The trips that a loop is taken to make. Guessing too few can cost a step on every trip, and
/// guessing too many only one on the way in.
const TRIPS: f32 = 32.0;

/// Estimated runs of each block for one call. Branches split evenly, unless they leave a loop.
#[derive(Debug)]
pub struct Frequencies {
    blocks: Table<Block, f32>,
    /// For each block, the runs of one unit of its edges' weights.
    units: Table<Block, f32>,
    cfg: Arc<Cfg>,
}

impl Frequencies {
    /// Estimates them from the shape of the graph.
    pub fn new(func: &Function) -> Self {
        let cfg = func.cfg();
        let dominators = cfg.dominators();
        let mut this =
            Self { blocks: func.block_table(0.0), units: func.block_table(0.0), cfg: func.cfg() };
        this.blocks[func.entry()] = 1.0;
        for &block in dominators.reverse_postorder() {
            let closes_cycle = |&pred: &Block| {
                dominators.is_reachable(pred) && dominators.is_retreating(pred, block)
            };
            if cfg.predecessors(block).iter().any(closes_cycle) {
                this.blocks[block] = (this.blocks[block] * TRIPS).min(1e30);
            }
            let total: f32 = cfg.successors(block).iter().map(|&to| this.weight(block, to)).sum();
            this.units[block] = this.blocks[block] / total.max(1.0);
            for &to in
                cfg.successors(block).iter().filter(|&&to| !dominators.is_retreating(block, to))
            {
                this.blocks[to] += this.edge(block, to);
            }
        }
        this
    }

    /// How often `block` runs.
    pub fn block(&self, block: Block) -> f32 {
        self.blocks[block]
    }

    /// How often a copy for this edge runs: before the branch, unless the edge leaves a loop.
    pub fn copy_on_edge(&self, from: Block, to: Block) -> f32 {
        if self.cfg.loops().is_exit(from, to) { self.edge(from, to) } else { self.block(from) }
    }

    fn edge(&self, from: Block, to: Block) -> f32 {
        self.units[from] * self.weight(from, to)
    }

    fn weight(&self, from: Block, to: Block) -> f32 {
        if self.cfg.loops().is_exit(from, to) { 1.0 } else { TRIPS - 1.0 }
    }
}
