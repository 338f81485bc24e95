//! Which calls are worth inlining. Sizes and costs are in instructions.

use std::sync::Arc;

use ssa_opt_analysis::{Callee, cold_blocks};
use ssa_opt_ir::{Behaviour, Block, Cfg, Function, Inst, Table};

use super::cost::{Argument, Estimator};
use crate::objects::{Objects, slot_size};

/// The most that inlining one call may cost: as a rule, if the callee is hinted, in a loop, on a cold
/// path, and if the code is not to grow.
const ORDINARY: i32 = 45;
const HINTED: i32 = 65;
const IN_LOOP: i32 = 20;
const COLD: i32 = 0;
const NO_GROWTH: i32 = 0;

/// The largest callee: whose cost is worked out, that is moved to its only caller, and that is
/// inlined because it asks to be.
const LARGEST_ESTIMATED: usize = 1000;
const LARGEST_MOVED: usize = 3000;
const LARGEST_FORCED: usize = 20_000;

/// A large callee stays out of line once its instructions have been copied so many times each, or a
/// chain of such calls would take quadratic time.
const MOST_COPIES: usize = 16;
const MOST_FORCED_COPIES: usize = 64;

/// A caller takes in so many instructions at most, plus so many for each of its own.
const MOST_GROWTH: (usize, usize) = (50_000, 50);

/// The most bytes of stack that a callee may add to each level of a recursion.
const LARGEST_RECURSIVE_FRAME: u64 = 1024;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Speed,
    Size,
}

pub(super) struct Policy<'a> {
    caller: &'a Function<'a>,
    goal: Goal,
    is_recursive: bool,
    cfg: Arc<Cfg>,
    is_cold: Table<Block, bool>,
    objects: Objects,
    estimator: Estimator,
    /// How many more instructions the caller may take in.
    room: usize,
}

impl<'a> Policy<'a> {
    pub fn new(goal: Goal, caller: &'a Function, is_recursive: bool) -> Self {
        let prefers_size = caller.behaviour().intersects(Behaviour::SMALL | Behaviour::COLD);
        Self {
            caller,
            goal: if prefers_size { Goal::Size } else { goal },
            is_recursive,
            cfg: caller.cfg(),
            is_cold: cold_blocks(caller),
            objects: Objects::new(caller),
            estimator: Estimator::default(),
            room: MOST_GROWTH.0 + MOST_GROWTH.1 * caller.code_size(),
        }
    }

    /// Whether to inline `call`, which is in `block`. If so, it counts towards the caller's growth.
    pub fn accepts(&mut self, block: Block, call: Inst, callee: Callee) -> bool {
        let is_accepted = callee.size <= self.room && self.is_worthwhile(block, call, callee);
        self.room -= if is_accepted { callee.size } else { 0 };
        is_accepted
    }

    fn is_worthwhile(&mut self, block: Block, call: Inst, callee: Callee) -> bool {
        let asked = self.caller.call_behaviour(call) | callee.function.behaviour();
        let is_within = |largest, copies| {
            callee.size <= largest && callee.function.inlining_work() <= copies * callee.size
        };
        if asked.contains(Behaviour::NO_INLINE)
            || callee.calls_itself
            || !self.cfg.dominators().is_reachable(block)
        {
            return false;
        } else if asked.contains(Behaviour::ALWAYS_INLINE)
            && (callee.size <= HINTED as usize || is_within(LARGEST_FORCED, MOST_FORCED_COPIES))
        {
            return true;
        } else if self.is_recursive && frame_size(callee.function) > LARGEST_RECURSIVE_FRAME {
            return false;
        }
        let is_cold = self.is_cold[block] || asked.contains(Behaviour::COLD);
        if callee.has_one_use
            && (!is_cold || self.goal == Goal::Size)
            && is_within(LARGEST_MOVED, MOST_COPIES)
        {
            return true;
        }
        let limit = match self.goal {
            Goal::Size => NO_GROWTH,
            Goal::Speed if is_cold => COLD,
            Goal::Speed => {
                let base = if asked.contains(Behaviour::INLINE_HINT) { HINTED } else { ORDINARY };
                base + self.cfg.loops().innermost(block).map_or(0, |_| IN_LOOP)
            }
        };
        let args = self.caller.args(call)[1..].iter();
        let args = args.map(|&arg| Argument::of(self.caller, &self.objects, arg));
        callee.size <= LARGEST_ESTIMATED
            && self.estimator.is_within(limit, self.goal, callee.function, args)
    }
}

fn frame_size(func: &Function) -> u64 {
    func.insts(func.entry())
        .iter()
        .filter_map(|&inst| slot_size(func, inst))
        .fold(0, u64::saturating_add)
}
