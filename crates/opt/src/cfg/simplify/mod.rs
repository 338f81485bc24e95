//! Simplifies the control-flow graph.
//!
//! Each rule looks at the end of one block and at its successors. Blocks are taken in postorder, so
//! inner diamonds collapse before the ones around them.

mod dead_ends;
mod edges;
mod speculation;
mod switches;

use ssa_opt_ir::{Block, Editor, Function, Inst, Op, Table, Tally, Value};

use crate::safety::Safety;

/// A change can enable another further down, though seldom twice, and seldom at all if nothing is
/// speculated.
const MOST_SWEEPS: usize = 3;

/// Merges blocks, drops empty ones, threads jumps whose outcome is known, folds conditions that
/// share a target, and turns small diamonds into `select`.
pub fn simplify_cfg(func: &mut Function) -> Tally {
    simplify(func, true)
}

/// Like [`simplify_cfg`], but it runs no code ahead of time, and so makes no `select`. A branch is
/// easier than that for later passes to see through.
pub fn merge_blocks(func: &mut Function) -> Tally {
    simplify(func, false)
}

fn simplify(func: &mut Function, may_speculate: bool) -> Tally {
    if !func.can_optimize() || func.blocks().len() == 1 {
        return Tally::default();
    }
    let blocks_before = func.blocks().len();
    func.remove_unreachable_blocks();
    let cfg = func.cfg();
    let postorder = cfg.dominators().reverse_postorder().iter().rev().copied();

    let mut pass = Pass::new(func, may_speculate);
    for _ in 0..if may_speculate { MOST_SWEEPS } else { 1 } {
        let before = pass.counts;
        postorder.clone().for_each(|block| pass.apply_rules(block));
        if pass.counts == before {
            break;
        }
    }
    postorder.for_each(|block| pass.return_early(block));

    let counts = pass.counts;
    drop(pass);
    Tally::of([
        ("blocks removed", blocks_before - func.blocks().len()),
        ("edges threaded", counts.threaded),
        ("branches folded", counts.folded),
        ("branches made selects", counts.selects),
        ("conditions combined", counts.combined),
    ])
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
    editor: Editor<'a, 's>,
    /// Absent if nothing may be speculated, or the output format has no `select` to make of it.
    safety: Option<Safety>,
    /// As they were at the start. The instructions stay the same, but may change blocks.
    definitions: Option<Table<Value, Option<(Inst, Block)>>>,
    is_loop_header: Table<Block, bool>,
    counts: Counts,
}

impl<'a, 's> Pass<'a, 's> {
    fn new(func: &'a mut Function<'s>, may_speculate: bool) -> Self {
        let may_speculate =
            may_speculate && func.has_rich_output() && !func.has_trapping_constants();
        Self {
            safety: may_speculate.then(|| Safety::new(func)),
            definitions: may_speculate.then(|| func.definitions()),
            is_loop_header: super::loop_headers(func),
            counts: Counts::default(),
            editor: func.edit(),
        }
    }

    /// Applies rules to the end of `block` until none is left.
    fn apply_rules(&mut self, block: Block) {
        let Some(ending) = self.ending(block) else { return };
        // A switch may be large, so these two rules are not tried again on one that a merge brings.
        if ending == Op::Switch {
            self.thread_edges(block);
            self.fold_switch(block);
        }
        let mut hops = 0;
        let mut thread = |pass: &mut Self| {
            let threaded = hops < edges::MOST_HOPS && pass.thread_edges(block);
            hops += usize::from(threaded);
            threaded
        };
        loop {
            let has_changed = match self.ending(block) {
                Some(Op::Jump) => self.merge_successor(block) || thread(self),
                Some(Op::Branch) if self.safety.is_none() => {
                    self.fold_branch(block) || thread(self)
                }
                Some(Op::Branch) => {
                    self.fold_branch(block)
                        || self.make_selects(block)
                        || thread(self)
                        || self.join_cases(block)
                        || self.combine_conditions(block)
                }
                Some(Op::Switch) => self.join_cases(block),
                Some(Op::Call { .. }) => self.drop_idle_cleanup(block),
                _ => false,
            };
            if !has_changed {
                break;
            }
        }
    }

    fn merge_successor(&mut self, block: Block) -> bool {
        let can_merge = self.editor.is_only_way_into(block, self.editor.successors(block)[0]);
        if can_merge {
            self.editor.merge_successor(block);
            self.counts.merged += 1;
        }
        can_merge
    }

    /// The operation that ends `block`, unless the block has been merged away or cut off.
    #[inline]
    fn ending(&self, block: Block) -> Option<Op> {
        (self.editor.edge_count(block) > 0).then(|| self.editor.op(self.editor.terminator(block)))
    }

    /// What the terminator of `block` tests or returns.
    fn operand(&mut self, block: Block) -> Value {
        self.editor.resolve(self.editor.args(self.editor.terminator(block))[0])
    }

    /// The two targets of the branch that ends `block`.
    #[inline]
    fn sides(&self, block: Block) -> [Block; 2] {
        self.editor.successors(block).try_into().expect("a branch has two targets")
    }

    /// The instructions between the phis and the terminator of `block`, last first, and without
    /// debug records.
    fn body(&self, block: Block) -> impl Iterator<Item = Inst> {
        let editor = &self.editor;
        let insts = editor.insts(block);
        let upward = insts[..insts.len() - 1].iter().rev().copied();
        upward
            .take_while(|&inst| !matches!(editor.op(inst), Op::Phi))
            .filter(|&inst| !editor.is_debug_record(inst) && !editor.is_removed(inst))
    }

    /// Whether the [body](Self::body) of `block` has no more than `limit` instructions.
    #[inline]
    fn is_within(&self, block: Block, limit: usize) -> bool {
        self.editor.insts(block).len() <= limit + 1 || self.body(block).nth(limit).is_none()
    }

    fn definition(&self, value: Value) -> Option<Inst> {
        self.definitions.as_ref()?.get(value)?.map(|(inst, _)| inst)
    }

    /// The instruction that computes what `block` branches on, if the block does nothing else and
    /// nothing else uses it.
    fn private_test(&mut self, block: Block) -> Option<Inst> {
        let condition = self.operand(block);
        let test = self.definition(condition)?;
        (self.body(block).eq([test]) && self.editor.use_count(condition) == 1).then_some(test)
    }

    /// Whether the phis of `to` get the same values from `a` as from `b`.
    fn agree(&mut self, a: Block, b: Block, to: Block) -> bool {
        self.editor.phi_args(a, to) == self.editor.phi_args(b, to)
    }
}
