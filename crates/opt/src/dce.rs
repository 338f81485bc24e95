//! Dead code elimination by marking (Cytron et al., 1991, section 7.1).
//!
//! Everything is dead until something with an effect depends on it: through an operand, or
//! through control, when a branch decides whether a live block runs. So dead phi cycles and
//! pointless branches go too. A loop may never end, and that counts as an effect.

use ssa_opt_dom::{DomTree, PostDomTree};
use ssa_opt_ir::internal::{Effect, Table};
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Tally, Value};

use crate::notes::retire;

/// Removes the instructions, branches and blocks that nothing with an effect depends on.
pub fn dce(func: &mut Function) -> Tally {
    if !func.is_ssa() {
        return Tally::default();
    }
    let has_unreachable = func.cfg().dominators().preorder().len() < func.blocks().len();
    let mut blocks = if has_unreachable { func.prune_blocks() } else { 0 };

    let cfg = func.cfg();
    let mut marker = Marker::new(func, &cfg);
    let dead_branches = marker.mark();
    let live = marker.live;

    let mut removed = 0;
    func.retain_insts(|inst, _| {
        removed += usize::from(!live[inst]);
        live[inst]
    });
    if !dead_branches.is_empty() {
        retire_notes(func, &dead_branches);
        for &(block, join) in &dead_branches {
            // No cycle and nothing live lies between here and the join, so any way there will do.
            let targets = func.successors(block);
            let target = if targets.contains(&join) { join } else { targets[0] };
            func.morph(func.terminator(block), Op::Jump, &[], &[target]);
        }
        blocks += func.prune_blocks();
    }
    Tally::of([
        ("instructions removed", removed),
        ("branches removed", dead_branches.len()),
        ("blocks removed", blocks),
    ])
}

struct Marker<'a> {
    func: &'a Function<'a>,
    cfg: &'a Cfg,
    /// The definition of each value that is not yet known to be live.
    unmarked: Table<Value, Option<(Inst, Block)>>,
    live: Table<Inst, bool>,
    /// Whether it matters if a block runs.
    needed: Table<Block, bool>,
    pending_insts: Vec<(Inst, Block)>,
    pending_blocks: Vec<Block>,
    /// The blocks that end in a branch or a switch.
    branches: Vec<Block>,
}

impl<'a> Marker<'a> {
    /// Starts from the instructions that have effects.
    fn new(func: &'a Function, cfg: &'a Cfg) -> Self {
        let mut marker = Self {
            func,
            cfg,
            unmarked: func.value_table(None),
            live: func.inst_table(false),
            needed: func.block_table(false),
            pending_insts: Vec::with_capacity(func.inst_count() / 2),
            pending_blocks: Vec::with_capacity(func.block_count()),
            branches: Vec::with_capacity(func.block_count()),
        };
        for &block in func.blocks() {
            for &inst in func.insts(block) {
                match (func.op(inst), func.result(inst)) {
                    (Op::Jump | Op::Branch | Op::Switch, _)
                        if closes_cycle(cfg.dominators(), func, block) =>
                    {
                        marker.keep(inst, block);
                    }
                    (Op::Jump | Op::Debug(_), _) => marker.live[inst] = true,
                    (Op::Branch | Op::Switch, _) => marker.branches.push(block),
                    _ if func.effect(inst) > Effect::Fresh => marker.keep(inst, block),
                    (_, Some(result)) => marker.unmarked[result] = Some((inst, block)),
                    _ => {}
                }
            }
        }
        marker
    }

    #[inline]
    fn keep(&mut self, inst: Inst, block: Block) {
        if !std::mem::replace(&mut self.live[inst], true) {
            self.pending_insts.push((inst, block));
        }
    }

    #[inline]
    fn need(&mut self, block: Block) {
        if !std::mem::replace(&mut self.needed[block], true) {
            self.pending_blocks.push(block);
        }
    }

    fn follow_operands(&mut self) {
        while let Some((inst, block)) = self.pending_insts.pop() {
            self.need(block);
            for &arg in self.func.args(inst) {
                if let Some((definition, home)) = self.unmarked[arg].take() {
                    self.keep(definition, home);
                }
            }
            if matches!(self.func.op(inst), Op::Phi) {
                self.func.targets(inst).iter().for_each(|&pred| self.need(pred));
            }
        }
    }

    /// Marks all that is live. Returns each dead branch's block, with the block where its paths join.
    fn mark(&mut self) -> Vec<(Block, Block)> {
        self.follow_operands();
        self.keep_plain_branches();
        if self.branches.is_empty() {
            return Vec::new();
        }

        let post_dominators = PostDomTree::new(self.cfg, self.cfg.dominators());
        let mut control = post_dominators.frontiers();
        for index in 0..self.branches.len() {
            let block = self.branches[index];
            if post_dominators.ipdom(block).is_none() {
                self.keep(self.func.terminator(block), block);
            }
        }
        self.follow_operands();
        while let Some(block) = self.pending_blocks.pop() {
            control.discover(block, |decider| self.keep(self.func.terminator(decider), decider));
            self.follow_operands();
        }

        let is_dead =
            |&block: &Block| !std::mem::replace(&mut self.live[self.func.terminator(block)], true);
        let dead = std::mem::take(&mut self.branches).into_iter().filter(is_dead);
        dead.filter_map(|block| Some((block, post_dominators.ipdom(block)?))).collect()
    }

    /// Nearly every branch is the only way into a needed block, or chooses between two. If they
    /// all do, there is no need for post-dominators.
    fn keep_plain_branches(&mut self) {
        let mut branches = std::mem::take(&mut self.branches);
        branches.reverse();
        branches.retain(|&block| {
            let targets = self.cfg.successors(block);
            let mut needed = targets.iter().filter(|&&target| self.needed[target]);
            let decides = targets.len() > 1
                && needed.next().is_some_and(|&first| {
                    self.cfg.predecessors(first).len() == 1 || needed.next().is_some()
                });
            if decides {
                self.keep(self.func.terminator(block), block);
                self.follow_operands();
            }
            !decides
        });
        self.branches = branches;
    }
}

#[inline]
fn closes_cycle(dominators: &DomTree<Block>, func: &Function, block: Block) -> bool {
    func.successors(block).iter().any(|&target| dominators.is_retreating(block, target))
}

/// Which side of a dead branch would have run is lost, so the variables that either side
/// assigns become unavailable from the branch on.
fn retire_notes(func: &mut Function, dead_branches: &[(Block, Block)]) {
    let cfg = func.cfg();
    let mut outermost_first = dead_branches.to_vec();
    outermost_first.sort_unstable_by_key(|&(block, _)| cfg.dominators().subtree(block).start);
    let mut seen = func.block_table(false);
    for (branch, join) in outermost_first {
        let (mut pending, mut notes) = (cfg.successors(branch).to_vec(), Vec::new());
        while let Some(block) = pending.pop() {
            if block != join && !std::mem::replace(&mut seen[block], true) {
                notes.extend(func.insts(block).iter().filter(|&&inst| func.op(inst).is_debug()));
                pending.extend(cfg.successors(block));
            }
        }
        for note in &mut notes {
            retire(func, *note);
            let args = func.args(*note).to_vec();
            *note = func.clone_inst(*note, &args);
        }
        func.insert_before_terminator(branch, &notes);
    }
}
