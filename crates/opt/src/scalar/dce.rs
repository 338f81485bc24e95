//! Dead code elimination by marking (Cytron et al., 1991, section 7.1).
//!
//! Everything is dead until something with an effect depends on it: through an operand, or
//! through control, when a branch decides whether a live block runs. So dead phi cycles and
//! pointless branches go too. A loop may never end, and that counts as an effect.

use ssa_opt_ir::{Block, Cfg, Effect, Function, Inst, Op, Table, Tally, Value};

/// How many empty blocks are looked through, to see where a branch leads.
const MOST_HOPS: usize = 4;

/// Removes the instructions, branches and blocks that nothing with an effect depends on.
pub fn dce(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let blocks_before = func.blocks().len();
    func.remove_unreachable_blocks();
    let cfg = func.cfg();
    let mut marker = Marker::new(func, &cfg);
    marker.sweep_backward();
    let mut dead_branches = marker.finish();

    let Marker { mut passed_over, wanted, .. } = marker;
    passed_over.retain(|&(inst, _)| !func.result(inst).is_some_and(|result| wanted[result]));
    dead_branches.sort_unstable_by_key(|&(block, _)| cfg.dominators().subtree(block).start);
    let mut editor = func.edit();
    passed_over.iter().for_each(|&(inst, _)| editor.remove(inst));
    dead_branches.iter().for_each(|&(block, join)| editor.remove_branch(block, join));
    drop(editor);
    Tally::of([
        ("instructions removed", passed_over.len()),
        ("branches removed", dead_branches.len()),
        ("blocks removed", blocks_before - func.blocks().len()),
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
            for &inst in func.insts(block).iter().rev() {
                let op = func.op(inst);
                match op {
                    _ if func.result(inst).is_some_and(|result| self.wanted[result]) => {}
                    Op::Jump => continue,
                    _ if func.is_debug_record(inst) => continue,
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
                func.args(inst).iter().for_each(|&arg| self.wanted[arg] = true);
                if matches!(op, Op::Phi) {
                    func.targets(inst).iter().for_each(|&pred| self.needed[pred] = true);
                }
            }
            self.needed[block] |= is_needed;
        }
    }

    /// Whether a branch to `targets` is the only way into a needed block, or chooses between two.
    /// Nearly every branch does, and if they all do, post-dominators need not be computed.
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
        // Where the paths of each branch join, for as long as the branch is thought dead.
        let mut joins = func.block_table(None);
        for &block in &self.undecided {
            joins[block] = post_dominators.ipdom(block);
            if joins[block].is_none() {
                work.insts.push((func.terminator(block), block));
            }
        }
        work.run(self);
        work.blocks = func.blocks().iter().copied().filter(|&block| self.needed[block]).collect();
        while let Some(block) = work.blocks.pop() {
            control.discover(block, |decider| {
                if joins[decider].is_some() {
                    joins[decider] = None;
                    work.insts.push((func.terminator(decider), decider));
                }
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
    /// The live instructions whose operands are still to be marked.
    insts: Vec<(Inst, Block)>,
    /// The needed blocks whose deciding branches are still to be marked.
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
            for &block in preds.iter().chain([&block]) {
                if !marker.needed[block] {
                    marker.needed[block] = true;
                    self.blocks.push(block);
                }
            }
            for &arg in func.args(inst) {
                marker.wanted[arg] = true;
                self.insts.extend(self.dormant[arg].take());
            }
        }
    }
}
