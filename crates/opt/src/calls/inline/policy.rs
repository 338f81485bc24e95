//! Which calls are worth inlining. Sizes and costs are in instructions.

use std::cell::OnceCell;
use std::fmt;

use ssa_opt_analysis::{Aliases, Callee, Frequencies, cold_blocks};
use ssa_opt_ir::{Behaviour, Block, Function, Inlinee, Inst, Table};

use self::Reason::Plain;
use super::cost::{Argument, Estimator};

/// The most that inlining one call may cost: as a rule, if the callee is hinted, and if the call is
/// behind several branches. In a loop it may cost so much more.
const ORDINARY: i32 = 25;
const HINTED: i32 = 50;
const SELDOM: i32 = 10;
const IN_LOOP: i32 = 35;

/// A call counts as seldom made, or as in a loop, if it is likely to run less or more than so often for
/// each call of its function.
const SELDOM_FREQUENCY: f32 = 0.125;
const LOOP_FREQUENCY: f32 = 1.5;

/// If nothing is known of its arguments, at least one in so many of a callee's instructions is taken
/// to cost something, which spares most large ones an estimate.
const MOST_FREE: i32 = 3;

/// A callee this small is hardly larger than a call to it, and needs no estimate.
const TINY: usize = 8;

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

/// Why a call is inlined, or why it is not.
#[derive(Clone, Copy)]
pub(super) enum Reason {
    Plain(&'static str),
    /// The callee has so many instructions, which is too many for its cost to matter.
    Size(usize),
    Cost {
        cost: i32,
        limit: i32,
    },
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Plain(reason) => f.write_str(reason),
            Self::Size(size) => write!(f, "it has {size} instructions"),
            Self::Cost { cost, limit } => {
                write!(f, "its cost is {cost}, against a limit of {limit}")
            }
        }
    }
}

pub(super) struct Policy<'a> {
    caller: &'a Function<'a>,
    goal: Goal,
    is_recursive: bool,
    /// Most callers have only tiny callees, and never need this.
    survey: OnceCell<Survey>,
    estimator: Estimator,
    /// How many more instructions the caller may take in.
    room: usize,
}

/// What is known of the caller's blocks and pointers.
struct Survey {
    is_cold: Table<Block, bool>,
    frequencies: Frequencies,
    aliases: Aliases,
}

impl<'a> Policy<'a> {
    pub fn new(goal: Goal, caller: &'a Function, is_recursive: bool) -> Self {
        let prefers_size = caller.behaviour().intersects(Behaviour::SMALL | Behaviour::COLD);
        Self {
            caller,
            goal: if prefers_size { Goal::Size } else { goal },
            is_recursive,
            survey: OnceCell::new(),
            estimator: Estimator::default(),
            room: MOST_GROWTH.0 + MOST_GROWTH.1 * caller.code_size(),
        }
    }

    /// Whether `call`, which is in `block`, is to be inlined. It then counts towards the caller's growth.
    pub fn decide<'c, 'f, 's>(
        &mut self,
        block: Block,
        call: Inst,
        callee: Callee<'c, 'f, 's>,
    ) -> Result<(&'c Inlinee<'f, 's>, Reason), Reason> {
        let room = self
            .room
            .checked_sub(callee.size)
            .ok_or(Plain("the caller has grown as far as it may"))?;
        let reason = self.judge(block, call, callee)?;
        let inlinee = callee.inlinee().map_err(Plain)?;
        self.room = room;
        Ok((inlinee, reason))
    }

    fn judge(&mut self, block: Block, call: Inst, callee: Callee) -> Result<Reason, Reason> {
        let asked = self.caller.call_behaviour(call) | callee.function.behaviour();
        let is_within = |largest, copies| {
            callee.size <= largest && callee.function.inlining_work() <= copies * callee.size
        };
        if asked.contains(Behaviour::NO_INLINE) {
            Err(Plain("it is marked `noinline`"))
        } else if callee.calls_itself {
            Err(Plain("it calls itself"))
        } else if asked.contains(Behaviour::ALWAYS_INLINE)
            && (callee.size <= HINTED as usize || is_within(LARGEST_FORCED, MOST_FORCED_COPIES))
        {
            Ok(Plain("it is marked `alwaysinline`"))
        } else if self.is_recursive
            && callee.size <= LARGEST_MOVED
            && frame_size(callee.function) > LARGEST_RECURSIVE_FRAME
        {
            Err(Plain("its frame is large, and the caller is recursive"))
        } else if callee.size <= TINY && self.goal == Goal::Speed {
            Ok(Plain("it is hardly larger than a call"))
        } else if callee.has_one_use && is_within(LARGEST_MOVED, MOST_COPIES) {
            Ok(Plain("this is its only use"))
        } else if callee.size > LARGEST_ESTIMATED {
            Err(Reason::Size(callee.size))
        } else {
            self.weigh(block, call, callee, asked)
        }
    }

    fn weigh(
        &mut self,
        block: Block,
        call: Inst,
        callee: Callee,
        asked: Behaviour,
    ) -> Result<Reason, Reason> {
        let caller = self.caller;
        let Survey { is_cold, frequencies, aliases } = self.survey.get_or_init(|| Survey {
            is_cold: cold_blocks(caller),
            frequencies: Frequencies::new(caller),
            aliases: Aliases::new(caller),
        });
        let goal =
            if is_cold[block] || asked.contains(Behaviour::COLD) { Goal::Size } else { self.goal };
        let usual = if asked.contains(Behaviour::INLINE_HINT) { HINTED } else { ORDINARY };
        let limit = match frequencies.block(block) {
            _ if goal == Goal::Size => 0,
            ..SELDOM_FREQUENCY => SELDOM,
            ..LOOP_FREQUENCY => usual,
            _ => usual + IN_LOOP,
        };
        let args = caller.args(call)[1..].iter().map(|&arg| Argument::of(caller, aliases, arg));
        let is_hopeless =
            callee.size as i32 > MOST_FREE * (limit + 10) && args.clone().all(|arg| arg.is_none());
        if is_hopeless && !caller.wants_remarks() {
            return Err(Reason::Size(callee.size));
        }
        let cost = self.estimator.cost(limit, goal, callee.function, args.clone());
        if cost <= limit {
            return if is_hopeless {
                Err(Reason::Size(callee.size))
            } else {
                Ok(Reason::Cost { cost, limit })
            };
        }
        let whole = caller
            .wants_remarks()
            .then(|| self.estimator.cost(i32::MAX, goal, callee.function, args));
        Err(Reason::Cost { cost: whole.unwrap_or(cost).max(cost), limit })
    }
}

fn frame_size(func: &Function) -> u64 {
    func.insts(func.entry())
        .iter()
        .filter_map(|&inst| func.slot_size(inst))
        .fold(0, u64::saturating_add)
}
