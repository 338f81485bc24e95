//! Finds out what a function may do, and passes that on to its calls.
//!
//! A function starts out as doing nothing, and each instruction takes away what it makes false. A
//! call counts for what its callee has been found to do, which is why callees come first. A
//! function's calls to itself add nothing new, but they may never end.

use std::cell::LazyCell;

use ssa_opt_analysis::{Aliases, Callees, Object};
use ssa_opt_ir::{Behaviour, Effect, Function, Inst, Intrinsic, Op, Tally, Value};

const NO_ACCESS: Behaviour = Behaviour::NO_READS.union(Behaviour::NO_WRITES);
const MEMORY: Behaviour = NO_ACCESS.union(Behaviour::ONLY_ARGUMENTS);

/// Gives each call what is known of its callee, removes the unwind edges of calls that cannot
/// unwind, and infers the function's own [`Behaviour`].
pub fn function_attrs(func: &mut Function, callees: &Callees) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let edges = update_calls(func, callees);
    // Another compilation of the same source may do what passes have removed from this one.
    let found =
        if func.is_replaceable() { Behaviour::empty() } else { infer(func) - func.behaviour() };
    func.edit().add_behaviour(found);
    Tally::of([("unwind edges removed", edges), ("attributes inferred", found.iter().count())])
}

/// Returns the number of unwind edges removed.
fn update_calls(func: &mut Function, callees: &Callees) -> usize {
    let known: Vec<_> = (func.all_insts())
        .filter_map(|inst| Some((inst, callees.of(func, inst)?.function.behaviour())))
        .collect();
    let mut editor = func.edit();
    known.into_iter().for_each(|(call, behaviour)| editor.add_call_behaviour(call, behaviour));

    let mut needless = editor.blocks().to_vec();
    needless.retain(|&block| {
        let end = editor.terminator(block);
        editor.call_behaviour(end).contains(Behaviour::NO_UNWIND)
            && editor.landing_pad(end).is_some()
    });
    for &block in &needless {
        editor.remove_unwind_edge(block);
    }
    needless.len()
}

fn infer(func: &Function) -> Behaviour {
    let aliases = LazyCell::new(|| Aliases::new(func));
    let mut known = MEMORY | Behaviour::WILL_RETURN | Behaviour::NO_UNWIND | Behaviour::NO_RETURN;
    for inst in func.all_insts() {
        let calls_itself = func.is_self_call(inst) && func.is_ordinary_call(inst);
        if known.intersects(MEMORY) {
            known -=
                memory_lost(func, inst, calls_itself, |pointer| reach(func, &aliases, pointer));
        }
        if known.contains(Behaviour::WILL_RETURN) && (calls_itself || may_stop(func, inst)) {
            known -= Behaviour::WILL_RETURN;
        }
        if known.contains(Behaviour::NO_UNWIND) && !calls_itself && func.may_unwind(inst) {
            known -= Behaviour::NO_UNWIND;
        }
        if func.op(inst) == Op::Return {
            known -= Behaviour::NO_RETURN;
        }
    }
    // Making the copy of an argument is a read, and attributes have no word for writing alone.
    if !func.has_plain_params() || !known.contains(Behaviour::NO_WRITES) {
        known -= Behaviour::NO_READS;
    }
    let loops_end =
        known.contains(Behaviour::NO_WRITES) && func.behaviour().contains(Behaviour::MUST_PROGRESS);
    if known.contains(Behaviour::WILL_RETURN)
        && (!loops_end && func.has_cycle() || func.is_reentered())
    {
        known -= Behaviour::WILL_RETURN;
    }
    known
}

/// Whether control may never get past `inst`, for any reason but an exception or undefined behaviour.
fn may_stop(func: &Function, inst: Inst) -> bool {
    match func.op(inst) {
        Op::Call { .. } => !func.call_behaviour(inst).contains(Behaviour::WILL_RETURN),
        Op::Load | Op::Store => func.is_volatile_or_atomic(inst),
        _ => !is_harmless(func, inst),
    }
}

/// Whether `inst`, which is no call, load or store, does nothing that a caller could see.
fn is_harmless(func: &Function, inst: Inst) -> bool {
    func.effect(inst) <= Effect::Fresh
        || matches!(func.op(inst), Op::Return | Op::Unreachable)
        || func.is_lifetime_marker(inst)
        || func.is_landing_pad(inst)
        || func.is_resume(inst)
}

/// What memory a pointer may lead to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    OwnSlots,
    Arguments,
    Anything,
}

fn reach(func: &Function, aliases: &Aliases, pointer: Value) -> Reach {
    match aliases.place(func, pointer).object {
        Object::Local(inst) if func.op(inst).is_stack_slot() => Reach::OwnSlots,
        Object::Param(_) => Reach::Arguments,
        _ => Reach::Anything,
    }
}

/// The claims about memory that `inst` makes false.
fn memory_lost(
    func: &Function,
    inst: Inst,
    calls_itself: bool,
    reach: impl Fn(Value) -> Reach,
) -> Behaviour {
    let args = func.args(inst);
    // Aggregates and vectors may hold pointers too.
    let farthest_argument = || {
        let pointers =
            args[1..].iter().filter(|&&arg| func.ty(arg).is_pointer() || func.ty(arg).is_foreign());
        pointers.map(|&arg| reach(arg)).max().unwrap_or(Reach::OwnSlots)
    };
    let (lost, reach) = match func.op(inst) {
        Op::Load | Op::Store if func.is_volatile_or_atomic(inst) => return MEMORY,
        Op::Load => (Behaviour::NO_READS, reach(args[0])),
        Op::Store => (Behaviour::NO_WRITES, reach(args[0])),
        Op::Call { .. } if calls_itself => (Behaviour::empty(), farthest_argument()),
        Op::Call { .. } => match func.call_behaviour(inst) {
            known if known.contains(NO_ACCESS) => return Behaviour::empty(),
            _ if func.intrinsic(inst) == Some(Intrinsic::Assume) => return Behaviour::empty(),
            known
                if known.contains(Behaviour::ONLY_ARGUMENTS)
                    && !func.is_volatile_or_atomic(inst) =>
            {
                (NO_ACCESS - known, farthest_argument())
            }
            known => (NO_ACCESS - known, Reach::Anything),
        },
        _ if is_harmless(func, inst) => return Behaviour::empty(),
        _ => return MEMORY,
    };
    match reach {
        Reach::OwnSlots => Behaviour::empty(),
        Reach::Arguments => lost,
        Reach::Anything => lost | Behaviour::ONLY_ARGUMENTS,
    }
}
