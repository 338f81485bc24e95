//! Loop-invariant code motion.
//!
//! An instruction that may trap leaves a loop only if entering the loop means running it. In `.ir` and Bril
//! that goes for any instruction, so no path gains work. On a machine, cheap ones also leave from the
//! paths that most trips are likely to take.
//!
//! The body of a `while` loop may never run, so such a loop is first rotated into an `if` around a
//! `do … while`, where that frees something worth moving.

use std::cell::OnceCell;

use ssa_opt_analysis::Frequencies;
use ssa_opt_dom::Loops;
use ssa_opt_ir::{
    BinaryOp, Block, Cfg, Change, Effect, Function, Inst, Op, Remark, Table, Tally, Value,
};

use super::{preheaders, rotate};
use crate::memory::Memory;
use crate::safety::{Safety, is_barrier};

/// An instruction leaves no more loops than this at once, which keeps deep nests linear.
const MOST_LEVELS: usize = 8;

/// Nothing that reads memory leaves a loop whose header has more edges into it than this.
const MOST_EDGES: usize = 64;

/// An instruction is speculated if it is likely to run so many times for each time that its loop is entered.
const LEAST_RUNS: f32 = 1.0;

/// Moves computations whose operands do not change in a loop to just before it.
pub fn licm(func: &mut Function) -> Tally {
    if !func.can_optimize() || !func.has_cycle() {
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
    /// How often it is likely to be entered.
    entries: f32,
    can_have_preheader: bool,
    /// Where the loop would start if it were rotated.
    body: Option<Block>,
}

struct Plan<'a> {
    func: &'a Function<'a>,
    loops: &'a Loops<Block>,
    cfg: &'a Cfg,
    safety: Safety,
    /// Absent if nothing is speculated.
    frequencies: Option<Frequencies>,
    memory: OnceCell<Memory>,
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
        let frequencies = func.has_machine_semantics().then(|| Frequencies::new(func));
        for &header in loops.headers() {
            let entries =
                cfg.predecessors(header).iter().filter(|&&pred| !loops.contains(header, pred));
            facts[header] = LoopFacts {
                entries: frequencies
                    .as_ref()
                    .map_or(0.0, |known| entries.map(|&pred| known.block(pred)).sum()),
                can_have_preheader: preheaders::is_possible(func, cfg, loops, header),
                body: rotate::body_if_rotatable(func, cfg, loops, header),
            };
        }
        Self {
            func,
            loops,
            cfg,
            safety: Safety::new(func),
            frequencies,
            memory: OnceCell::new(),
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
        let mut limit = Effect::Read;
        for &inst in func.insts(block) {
            let effect = self.safety.effect(func, inst);
            limit = if is_barrier(func, inst) { Effect::Pure } else { limit };
            let Some(result) = func.result(inst) else { continue };
            self.homes[result] = Some(header);
            if effect > limit || !self.is_invariant(inst, header) {
                self.explain_staying(inst, header);
                continue;
            }
            let follows = |start| {
                block == start
                    || effect == Effect::Pure
                        && self.cfg.post_dominators().post_dominates(block, start)
            };
            let is_cheap = effect == Effect::Pure
                && !matches!(func.op(inst), Op::Binary(BinaryOp::FDiv | BinaryOp::FRem));
            let pays = |outer: Block| {
                let runs =
                    self.frequencies.as_ref().filter(|_| is_cheap).map(|known| known.block(block));
                runs.is_some_and(|runs| runs >= LEAST_RUNS * self.facts[outer].entries)
            };
            let can_leave = |outer| {
                self.is_invariant(inst, outer)
                    && (effect < Effect::Read || self.reads_same(inst, outer))
            };
            let outward = std::iter::successors(Some(header), |&inner| self.loops.parent(inner))
                .take(MOST_LEVELS);
            if let Some(outermost) = outward
                .take_while(|&outer| (pays(outer) || follows(outer)) && can_leave(outer))
                .last()
            {
                self.homes[result] = self.loops.parent(outermost);
                func.remark(|| {
                    Remark::done(func, inst, format!("{} moves out of the loop", self.name(inst)))
                });
                self.moves.push((outermost, inst));
            } else if facts.body.is_some_and(follows)
                && !func.is_likely_free(inst)
                && can_leave(header)
            {
                // Rotation copies the loop's test, which only a real saving repays.
                self.worth_rotating.push(header);
            } else {
                self.explain_staying(inst, header);
            }
        }
    }

    /// Says why `inst` stays in the loop of `header`, if it is a load whose address does not change there.
    fn explain_staying(&self, inst: Inst, header: Block) {
        let func = self.func;
        if !func.wants_remarks() || func.op(inst) != Op::Load || !self.is_invariant(inst, header) {
            return;
        }
        let stays = |reason: &str| {
            Remark::missed(
                func,
                inst,
                format!("{} stays in the loop, because {reason}", self.name(inst)),
            )
        };
        let (memory, is_inside) = (self.memory(), |block| self.loops.contains(header, block));
        let write = memory
            .accessed(func, inst)
            .and_then(|extent| memory.write_in_loop(func, &extent, header, is_inside));
        func.remark(|| match write {
            _ if func.is_volatile_or_atomic(inst) => stays("it is volatile or atomic"),
            Some(write) => {
                let what = match (func.op(write), func.callee(write)) {
                    (Op::Store, _) => "a store".to_owned(),
                    (_, Some(_)) => format!("a call to {}", func.mention(func.args(write)[0])),
                    (Op::Call { .. }, None) => "a call".to_owned(),
                    _ => "another instruction".to_owned(),
                };
                stays(&format!("{what} may write it")).because(func, write, "this may write it")
            }
            None if self.reads_same(inst, header) => {
                stays("the loop may not reach it, and it could fault if it ran early")
            }
            None => stays("the loop has too many writes to check"),
        });
    }

    /// What a remark calls `inst`.
    fn name(&self, inst: Inst) -> String {
        let is_slot = |address| {
            self.memory()
                .aliases
                .definition(address)
                .is_some_and(|inst| self.func.op(inst).is_stack_slot())
        };
        match (self.func.op(inst), self.func.args(inst)) {
            (Op::Load, &[address])
                if self.func.symbol_name(address).is_some() || is_slot(address) =>
            {
                format!("this load of {}", self.func.mention(address))
            }
            (Op::Load, _) => "this load".to_owned(),
            _ => "this computation".to_owned(),
        }
    }

    fn memory(&self) -> &Memory {
        self.memory.get_or_init(|| Memory::new(self.func))
    }

    /// Whether the memory that `inst` reads stays the same in the loop of `header`.
    fn reads_same(&self, inst: Inst, header: Block) -> bool {
        if self.cfg.predecessors(header).len() > MOST_EDGES {
            return false;
        }
        let memory = self.memory();
        let is_inside = |block| self.loops.contains(header, block);
        match memory.accessed(self.func, inst) {
            // A pointer that leaves the loop with the load is the same on every trip too.
            Some(extent) => memory.is_invariant(self.func, &extent, header, is_inside),
            None => memory
                .ssa
                .incoming(header)
                .all(|(pred, version)| !is_inside(pred) || version == memory.ssa.at_start(header)),
        }
    }

    fn is_invariant(&self, inst: Inst, header: Block) -> bool {
        let is_outside =
            |&arg: &Value| self.homes[arg].is_none_or(|home| !self.loops.contains(header, home));
        self.func.args(inst).iter().all(is_outside) && self.facts[header].can_have_preheader
    }
}
