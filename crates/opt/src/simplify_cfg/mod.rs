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
use ssa_opt_ir::internal::{Environment, Native, Traits};
use ssa_opt_ir::{Block, Function, Op, Tally};

use crate::safety::Safety;

/// A change can enable another further down, though seldom twice.
const MOST_SWEEPS: usize = 3;

/// Merges blocks, drops empty ones, threads jumps whose outcome is known, folds conditions that
/// share a target, and turns small diamonds into `select`.
pub fn simplify_cfg(func: &mut Function) -> Tally {
    simplify_cfg_in(func, &Native)
}

#[doc(hidden)]
pub fn simplify_cfg_in(func: &mut Function, environment: &dyn Environment) -> Tally {
    if !func.is_ssa() || func.blocks().len() == 1 {
        return Tally::default();
    }
    let mut tally = Tally::of([("blocks removed", func.remove_unreachable_blocks())]);
    let (cfg, before) = (func.cfg(), func.blocks().len());
    let postorder = cfg.dominators().reverse_postorder().iter().rev().copied();

    let may_speculate =
        environment.has_rich_output() && !func.traits.contains(Traits::TRAPPING_CONSTANTS);
    let safety = may_speculate.then(|| Safety::new(func));
    let mut pass = Pass { graph: Graph::new(func, &cfg), safety, counts: Counts::default() };
    for _ in 0..MOST_SWEEPS {
        let before = pass.counts;
        postorder.clone().for_each(|block| pass.visit(block));
        if pass.counts == before {
            break;
        }
    }
    postorder.for_each(|block| pass.return_early(block));

    let Pass { graph, counts, .. } = pass;
    if counts != Counts::default() {
        graph.write_back();
    }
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
                    || self.joining(block, Self::make_selects)
                    || thread(self)
                    || self.joining(block, Self::join_cases)
                    || self.joining(block, Self::combine_conditions)
            }
            Op::Switch => self.join_cases(block),
            _ => false,
        } {}
    }

    /// Applies a rule that makes one terminator of `block`'s and a successor's.
    fn joining(&mut self, block: Block, rule: fn(&mut Self, Block) -> bool) -> bool {
        let (was_latch, joined) = (self.edges_to_headers(block) > 0, rule(self, block));
        if joined && was_latch {
            self.forget_loop_promises(block);
        }
        joined
    }

    fn edges_to_headers(&self, block: Block) -> usize {
        self.graph
            .edges(block)
            .iter()
            .filter(|edge| self.graph.nodes[edge.target].is_loop_header)
            .count()
    }

    /// A terminator that comes to close a second loop must not promise for it, say, that it ends.
    /// Declining the change instead would let `-g`, which annotates every loop, change the code.
    fn forget_loop_promises(&mut self, block: Block) {
        let terminator = self.graph.nodes[block].terminator;
        self.graph.func.retain_annotations(terminator, |kind, _| kind != "!llvm.loop");
    }

    fn merge_successor(&mut self, block: Block) -> bool {
        let edge = self.graph.edges(block)[0];
        let can_merge = self.graph.is_private(block, edge.target);
        if can_merge {
            self.graph.merge(block, edge);
            self.counts.merged += 1;
        }
        can_merge
    }
}
