//! Loop-invariant code motion that adds neither work nor a trap to any path.
//!
//! An instruction leaves a loop only if entering the loop means running it. The body of a
//! `while` loop may never run, so such a loop is first rotated into an `if` around a
//! `do … while`, where that frees something worth moving.

mod preheaders;
mod rotate;

use ssa_opt_dom::Loops;
use ssa_opt_ir::{Block, Cfg, Change, Effect, Function, Inst, Table, Tally, Value};

use crate::safety::Safety;

/// An instruction leaves no more loops than this at once, which keeps deep nests linear.
const MOST_LEVELS: usize = 8;

/// Moves computations whose operands do not change in a loop to just before it.
pub fn licm(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let (mut moved, worth_rotating) = move_invariants(func);
    if !worth_rotating.is_empty() {
        rotate::rotate(func, &worth_rotating);
        moved += move_invariants(func).0;
    }
    Tally::of([("instructions moved", moved), ("loops rotated", worth_rotating.len())])
}

/// Returns the number of instructions moved, and the headers of the loops worth rotating.
fn move_invariants(func: &mut Function) -> (usize, Vec<Block>) {
    let cfg = func.cfg();
    let loops = cfg.loops();
    if loops.headers().is_empty() {
        return (0, Vec::new());
    }
    let mut plan = Plan::new(func, &cfg, loops);
    cfg.dominators().reverse_postorder().iter().for_each(|&block| plan.visit(block));
    let Plan { mut moves, mut worth_rotating, .. } = plan;
    worth_rotating.sort_unstable();
    worth_rotating.dedup();
    if moves.is_empty() {
        return (0, worth_rotating);
    }

    moves.sort_by_key(|&(header, _)| header);
    let mut headers: Vec<_> = moves.iter().map(|&(header, _)| header).collect();
    headers.dedup();
    let mut editor = func.edit();
    let preheaders = preheaders::provide(&mut editor, &cfg, &headers);
    for (group, preheader) in moves.chunk_by(|a, b| a.0 == b.0).zip(preheaders) {
        for &(_, inst) in group {
            // An instruction that cannot trap may have been behind a call that does not return.
            let is_pure = editor.effect(inst) == Effect::Pure;
            let change = if is_pure { Change::Speculated } else { Change::Moved };
            editor.move_to_end(inst, preheader, change);
        }
    }
    (moves.len(), worth_rotating)
}

#[derive(Clone, Copy, Default)]
struct LoopFacts {
    writes_memory: bool,
    can_have_preheader: bool,
    /// Where the loop would start if it were rotated.
    body: Option<Block>,
}

struct Plan<'a> {
    func: &'a Function<'a>,
    loops: &'a Loops<Block>,
    cfg: &'a Cfg,
    safety: Safety,
    facts: Table<Block, LoopFacts>,
    /// The innermost loop that holds each value's definition, once it has been moved.
    homes: Table<Value, Option<Block>>,
    /// `(header, instruction)` for each instruction that goes before that loop.
    moves: Vec<(Block, Inst)>,
    worth_rotating: Vec<Block>,
}

impl<'a> Plan<'a> {
    fn new(func: &'a Function, cfg: &'a Cfg, loops: &'a Loops<Block>) -> Self {
        let mut facts = func.block_table(LoopFacts::default());
        for &block in func.blocks() {
            if let Some(header) =
                loops.innermost(block).filter(|&header| !facts[header].writes_memory)
            {
                facts[header].writes_memory =
                    func.insts(block).iter().any(|&inst| func.effect(inst) == Effect::Write);
            }
        }
        for &header in loops.headers().iter().rev() {
            facts[header].can_have_preheader = preheaders::is_possible(func, cfg, loops, header);
            facts[header].body = rotate::body_if_rotatable(func, cfg, loops, header);
            if let Some(parent) = loops.parent(header) {
                facts[parent].writes_memory |= facts[header].writes_memory;
            }
        }
        Self {
            func,
            loops,
            cfg,
            safety: Safety::new(func),
            facts,
            homes: func.value_table(None),
            moves: Vec::new(),
            worth_rotating: Vec::new(),
        }
    }

    fn visit(&mut self, block: Block) {
        let Some(header) = self.loops.innermost(block) else { return };
        let (func, facts) = (self.func, self.facts[header]);
        // What may trap must be first in the loop, before anything that could be seen.
        let mut limit = if facts.writes_memory { Effect::Partial } else { Effect::Read };
        for &inst in func.insts(block) {
            let effect = self.safety.effect(func, inst);
            limit = if effect >= Effect::Observe { Effect::Pure } else { limit };
            let Some(result) = func.result(inst) else { continue };
            self.homes[result] = Some(header);
            if effect > limit || !self.is_invariant(inst, header) {
                continue;
            }
            let follows = |start| {
                block == start
                    || effect == Effect::Pure
                        && self.cfg.post_dominators().post_dominates(block, start)
            };
            let outward = std::iter::successors(Some(header), |&inner| self.loops.parent(inner))
                .take(MOST_LEVELS);
            if let Some(outermost) =
                outward.take_while(|&outer| follows(outer) && self.is_invariant(inst, outer)).last()
            {
                self.homes[result] = self.loops.parent(outermost);
                self.moves.push((outermost, inst));
            } else if facts.body.is_some_and(follows) && !func.is_likely_free(inst) {
                // Rotation copies the loop's test, which only a real saving repays.
                self.worth_rotating.push(header);
            }
        }
    }

    fn is_invariant(&self, inst: Inst, header: Block) -> bool {
        let is_outside =
            |&arg: &Value| self.homes[arg].is_none_or(|home| !self.loops.contains(header, home));
        self.func.args(inst).iter().all(is_outside) && self.facts[header].can_have_preheader
    }
}
