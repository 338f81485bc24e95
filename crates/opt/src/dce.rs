//! Dead code elimination by marking (Cytron et al., 1991, section 7.1).
//!
//! Everything is dead until something with an effect depends on it: through an operand, or
//! through control, when a branch decides whether a live block runs. So dead phi cycles and
//! pointless branches go too. A loop may never end, and that counts as an effect.

use ssa_opt_ir::internal::{Table, visit_each};
use ssa_opt_ir::{Block, Cfg, Effect, Function, Inst, Op, Tally, Value};

use crate::notes::retire;

/// How many empty blocks are looked through, to see where a branch leads.
const MOST_HOPS: usize = 4;

/// Removes the instructions, branches and blocks that nothing with an effect depends on.
pub fn dce(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let mut blocks = func.remove_unreachable_blocks();
    let cfg = func.cfg();
    let mut marker = Marker::new(func, &cfg);
    marker.sweep_backward();
    let dead_branches = marker.finish();

    let Marker { mut passed_over, wanted, .. } = marker;
    passed_over.retain(|&(inst, _)| !func.result(inst).is_some_and(|result| wanted[result]));
    for dead in passed_over.chunk_by(|a, b| a.1 == b.1) {
        dead.iter().for_each(|&(inst, _)| func.remove(inst));
        func.sweep_block(dead[0].1);
    }
    if !dead_branches.is_empty() {
        retire_notes(func, &dead_branches);
        blocks += func.keeping_loop_metadata(|func| {
            for &(block, join) in &dead_branches {
                // No cycle and nothing live lies between here and the join, so any way there will do.
                let targets = func.successors(block);
                let target = if targets.contains(&join) { join } else { targets[0] };
                func.morph(func.terminator(block), Op::Jump, &[], &[target]);
            }
            func.prune_blocks()
        });
    }
    Tally::of([
        ("instructions removed", passed_over.len()),
        ("branches removed", dead_branches.len()),
        ("blocks removed", blocks),
    ])
}

struct Marker<'a> {
    func: &'a Function<'a>,
    cfg: &'a Cfg,
    /// Whether something live reads each value.
    wanted: Table<Value, bool>,
    /// Whether it matters if a block runs.
    needed: Table<Block, bool>,
    /// The instructions that the sweep saw no use for, block by block.
    passed_over: Vec<(Inst, Block)>,
    /// The blocks whose branch or switch the sweep saw no use for.
    undecided: Vec<Block>,
}

impl<'a> Marker<'a> {
    fn new(func: &'a Function, cfg: &'a Cfg) -> Self {
        let (wanted, needed) = (func.value_table(false), func.block_table(false));
        Self { func, cfg, wanted, needed, passed_over: Vec::new(), undecided: Vec::new() }
    }

    /// In postorder a use comes before its definition, except around a loop. So one sweep, with
    /// no worklist, marks nearly everything.
    fn sweep_backward(&mut self) {
        let (func, dominators) = (self.func, self.cfg.dominators());
        for &block in dominators.reverse_postorder().iter().rev() {
            let targets = self.cfg.successors(block);
            let closes_cycle =
                targets.iter().any(|&target| dominators.is_retreating(block, target));
            let mut is_needed = closes_cycle;
            for (inst, data, args) in func.code(block).rev() {
                match data.op {
                    _ if data.result.expand().is_some_and(|result| self.wanted[result]) => {}
                    Op::Jump | Op::Debug(_) => continue,
                    Op::Branch | Op::Switch if closes_cycle || self.plainly_decides(targets) => {}
                    Op::Branch | Op::Switch => {
                        self.undecided.push(block);
                        continue;
                    }
                    _ if func.effect(inst) > Effect::Fresh => {}
                    _ => {
                        self.passed_over.push((inst, block));
                        continue;
                    }
                }
                is_needed = true;
                visit_each(args, |arg| self.wanted[arg] = true);
                if matches!(data.op, Op::Phi) {
                    func.targets(inst).iter().for_each(|&pred| self.needed[pred] = true);
                }
            }
            self.needed[block] |= is_needed;
        }
    }

    /// Nearly every branch is the only way into a needed block, or chooses between two. If they
    /// all do, there is no need for post-dominators.
    #[inline]
    fn plainly_decides(&self, targets: &[Block]) -> bool {
        let is_guarded =
            |&target: &Block| self.needed[target] && self.cfg.predecessors(target).len() == 1;
        let mut ends = targets.iter().filter_map(|&target| self.first_needed(target));
        targets.len() > 1
            && (targets.iter().any(is_guarded)
                || ends.next().is_some_and(|first| ends.any(|end| end != first)))
    }

    /// The first needed block from `block` on, if only a few jumps lead there.
    fn first_needed(&self, block: Block) -> Option<Block> {
        let next = |&block: &Block| {
            if let &[next] = self.cfg.successors(block) { Some(next) } else { None }
        };
        std::iter::successors(Some(block), next).take(MOST_HOPS).find(|&block| self.needed[block])
    }

    /// Marks what the sweep missed. Returns each dead branch's block, with the block where its
    /// paths join.
    fn finish(&mut self) -> Vec<(Block, Block)> {
        if self.passed_over.is_empty() && self.undecided.is_empty() {
            return Vec::new();
        }
        let (func, cfg) = (self.func, self.cfg);
        let mut work = Worklist::new(self);
        work.run(self);
        for block in std::mem::take(&mut self.undecided) {
            if self.plainly_decides(cfg.successors(block)) {
                work.insts.push((func.terminator(block), block));
                work.run(self);
            } else {
                self.undecided.push(block);
            }
        }
        if self.undecided.is_empty() {
            return Vec::new();
        }

        let post_dominators = cfg.post_dominators();
        let mut control = post_dominators.frontiers();
        let mut joins = func.block_table(None);
        for &block in &self.undecided {
            joins[block] = post_dominators.ipdom(block);
            work.insts.extend(joins[block].is_none().then(|| (func.terminator(block), block)));
        }
        work.run(self);
        work.blocks = func.blocks().iter().copied().filter(|&block| self.needed[block]).collect();
        while let Some(block) = work.blocks.pop() {
            control.discover(block, |decider| {
                work.insts
                    .extend(joins[decider].take().map(|_| (func.terminator(decider), decider)));
            });
            work.run(self);
        }
        self.undecided.iter().filter_map(|&block| Some((block, joins[block]?))).collect()
    }
}

/// Finds out which of the instructions that were passed over are live after all.
struct Worklist {
    /// The definition of each value that is not yet wanted.
    dormant: Table<Value, Option<(Inst, Block)>>,
    /// Live, and with operands still to be marked.
    insts: Vec<(Inst, Block)>,
    /// Needed, and with deciding branches still to be marked.
    blocks: Vec<Block>,
}

impl Worklist {
    fn new(marker: &Marker) -> Self {
        let func = marker.func;
        let mut work =
            Self { dormant: func.value_table(None), insts: Vec::new(), blocks: Vec::new() };
        for &(inst, block) in &marker.passed_over {
            match func.result(inst) {
                Some(result) if marker.wanted[result] => work.insts.push((inst, block)),
                Some(result) => work.dormant[result] = Some((inst, block)),
                None => {}
            }
        }
        work
    }

    fn run(&mut self, marker: &mut Marker) {
        let func = marker.func;
        while let Some((inst, block)) = self.insts.pop() {
            let preds = if matches!(func.op(inst), Op::Phi) { func.targets(inst) } else { &[] };
            let is_new = |block: &Block| !std::mem::replace(&mut marker.needed[*block], true);
            self.blocks.extend(preds.iter().copied().chain([block]).filter(is_new));
            for &arg in func.args(inst) {
                marker.wanted[arg] = true;
                self.insts.extend(self.dormant[arg].take());
            }
        }
    }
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
