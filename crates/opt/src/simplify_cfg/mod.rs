//! Simplifies the control-flow graph.
//!
//! The rules work on a [`Graph`] in which edges carry arguments and blocks take parameters.
//! There each rule is local and takes constant time, where mending phis would mean searching them.
//! Blocks are taken in postorder, so inner diamonds collapse before the ones around them.

mod edges;
mod graph;
mod speculation;
mod switches;

use graph::Graph;
use ssa_opt_ir::internal::{LoopMetadata, Traits};
use ssa_opt_ir::{Block, Function, Op, Tally};

use crate::safety::Safety;

/// A change can enable another further down, though seldom twice.
const MOST_SWEEPS: usize = 3;

/// Merges blocks, drops empty ones, threads jumps whose outcome is known, folds conditions that
/// share a target, and turns small diamonds into `select`.
pub fn simplify_cfg(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.blocks().len() == 1 {
        return Tally::default();
    }
    let mut tally = Tally::of([("blocks removed", func.remove_unreachable_blocks())]);
    let (cfg, before) = (func.cfg(), func.blocks().len());
    let postorder = cfg.dominators().reverse_postorder().iter().rev().copied();

    let may_speculate = func.has_rich_output() && !func.traits.contains(Traits::TRAPPING_CONSTANTS);
    let safety = may_speculate.then(|| Safety::new(func));
    let loops = LoopMetadata::detach(func);
    let mut pass = Pass { graph: Graph::new(func, &cfg), safety, loops, counts: Counts::default() };
    for _ in 0..MOST_SWEEPS {
        let before = pass.counts;
        postorder.clone().for_each(|block| pass.visit(block));
        if pass.counts == before {
            break;
        }
    }
    postorder.for_each(|block| pass.return_early(block));

    let Pass { graph, counts, loops, .. } = pass;
    if counts != Counts::default() {
        graph.write_back();
    }
    loops.into_iter().for_each(|loops| loops.reattach(func));
    tally.absorb(&Tally::of([
        ("blocks removed", before - func.blocks().len()),
        ("edges threaded", counts.threaded),
        ("branches folded", counts.folded),
        ("branches made selects", counts.selects),
        ("conditions combined", counts.combined),
    ]));
    tally
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Counts {
    merged: usize,
    threaded: usize,
    folded: usize,
    selects: usize,
    combined: usize,
}

struct Pass<'a, 's> {
    graph: Graph<'a, 's>,
    /// Absent if nothing may be speculated, or the output format has no `select` to make of it.
    safety: Option<Safety>,
    loops: Option<LoopMetadata>,
    counts: Counts,
}

impl Pass<'_, '_> {
    /// Applies rules to the end of `block` until none is left.
    fn visit(&mut self, block: Block) {
        // In a cycle that has been cut off, a block could otherwise vanish under its own rules.
        if self.graph.is_alive(block) {
            self.graph.pin(block);
            self.apply_rules(block);
            self.graph.unpin(block);
        }
    }

    fn apply_rules(&mut self, block: Block) {
        // A switch that comes with a merged block has been seen to, and may be large.
        if self.graph.op(block) == Op::Switch {
            self.thread_edges(block);
            self.fold_switch(block);
        }
        let mut hops = 0;
        let mut thread = |pass: &mut Self| {
            let threaded = hops < edges::MOST_HOPS && pass.thread_edges(block);
            hops += usize::from(threaded);
            threaded
        };
        while match self.graph.op(block) {
            Op::Jump => self.merge_successor(block) || thread(self),
            Op::Branch => {
                self.fold_branch(block)
                    || self.make_selects(block)
                    || thread(self)
                    || self.join_cases(block)
                    || self.combine_conditions(block)
            }
            Op::Switch => self.join_cases(block),
            _ => false,
        } {}
    }

    /// `block` is about to take over the edges of `via`.
    fn take_over(&mut self, block: Block, via: Block) {
        if let Some(loops) = &mut self.loops {
            self.graph
                .edges(via)
                .iter()
                .for_each(|edge| loops.note_shortcut(block, via, edge.target));
        }
    }

    fn merge_successor(&mut self, block: Block) -> bool {
        let edge = self.graph.edges(block)[0];
        let can_merge = self.graph.is_private(block, edge.target);
        if can_merge {
            self.take_over(block, edge.target);
            self.graph.merge(block, edge);
            self.counts.merged += 1;
        }
        can_merge
    }
}
