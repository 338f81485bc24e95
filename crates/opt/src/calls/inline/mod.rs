//! Inlining: replaces a call by a copy of its callee, where that is likely to pay.
//!
//! Callees come first, and each has been simplified, so its size is what it would really add. `cost`
//! works out how much of it would be left at one call, and `policy` how much that call is worth.
//! The editor does the rest, and knows which calls cannot be inlined at all.

mod cost;
mod policy;

use std::cell::LazyCell;

use ssa_opt_analysis::Callees;
use ssa_opt_ir::{Function, Inst, Remark, Tally};

use policy::{Goal, Policy, Reason};

/// Inlines the calls whose callees are small, would become small, or have no other use.
pub fn inline(func: &mut Function, callees: &Callees) -> Tally {
    inline_for(Goal::Speed, func, callees)
}

/// Like [`inline`], but only where the code is unlikely to grow.
pub fn inline_for_size(func: &mut Function, callees: &Callees) -> Tally {
    inline_for(Goal::Size, func, callees)
}

fn inline_for(goal: Goal, func: &mut Function, callees: &Callees) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let mut policy = LazyCell::new(|| Policy::new(goal, func, callees.is_caller_recursive()));
    let mut calls = Vec::new();
    for &block in func.blocks() {
        for &call in func.insts(block) {
            match callees.of(func, call).map(|callee| policy.decide(block, call, callee)) {
                Some(Ok((callee, reason))) => calls.push((block, call, callee, reason)),
                Some(Err(reason)) => func.remark(|| not_inlined(func, call, reason)),
                None if func.wants_remarks() && func.is_self_call(call) => {
                    func.remark(|| not_inlined(func, call, Reason::Plain("it calls itself")))
                }
                None => {}
            }
        }
    }
    drop(policy);

    // The editor wants the calls that change no edge first, and those of a block from last to first.
    calls.reverse();
    calls.sort_by_key(|&(_, call, callee, _)| {
        !callee.is_straight() || func.op(call).is_terminator()
    });
    let mut editor = func.edit();
    calls.retain(|&(block, call, callee, reason)| {
        // The call is gone afterwards.
        let done = editor.wants_remarks().then(|| inlined(&editor, call, reason));
        let outcome = editor.inline_call(block, call, callee);
        if let Some(done) = done {
            editor.remark(|| {
                outcome.map_or_else(|why| not_inlined(&editor, call, Reason::Plain(why)), |()| done)
            });
        }
        outcome.is_ok()
    });
    Tally::of([("calls inlined", calls.len())])
}

fn inlined(func: &Function, call: Inst, reason: Reason) -> Remark {
    Remark::done(
        func,
        call,
        format!("{} is inlined, because {reason}", func.mention(func.args(call)[0])),
    )
}

fn not_inlined(func: &Function, call: Inst, reason: Reason) -> Remark {
    Remark::missed(
        func,
        call,
        format!("{} is not inlined, because {reason}", func.mention(func.args(call)[0])),
    )
}
