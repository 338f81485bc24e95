//! Tail calls: a call whose result is returned at once needs nothing more of its caller's frame.
//!
//! A function's tail call to itself becomes a jump to its start. Any other is marked, so that a back
//! end may jump to the callee.

use std::cell::LazyCell;

use ssa_opt_ir::{Behaviour, Block, Function, Inst, Op, Remark, Tally, Value};

/// Turns a function's tail calls to itself into a loop, and marks its other tail calls.
pub fn tail_calls(func: &mut Function) -> Tally {
    // A callee might reach a stack slot, or an argument that is part of the frame.
    let has_frame = || {
        !func.has_plain_params()
            || func.is_reentered()
            || func.all_insts().any(|inst| func.op(inst).is_stack_slot())
    };
    if !func.can_optimize() || func.behaviour().contains(Behaviour::NO_TAIL_CALLS) {
        return Tally::default();
    }
    let mut calls: Vec<_> =
        func.blocks().iter().filter_map(|&block| Some((block, tail_call(func, block)?))).collect();
    if calls.is_empty() || has_frame() {
        return Tally::default();
    }
    let can_restart = LazyCell::new(|| func.can_restart());
    let is_recursion = |&mut (_, call): &mut (Block, Inst)| {
        func.is_self_call(call) && func.call_fits(call, func) && *can_restart
    };
    let recursions: Vec<_> = calls.extract_if(.., is_recursion).collect();

    for &(_, call) in &recursions {
        func.remark(|| Remark::done(func, call, "this tail call becomes a loop"));
    }

    let mut editor = func.edit();
    let marked = calls.iter().filter(|&&(_, call)| editor.mark_tail_call(call)).count();
    drop(editor);
    if !recursions.is_empty() {
        make_loop(func, &recursions);
    }
    Tally::of([("calls made loops", recursions.len()), ("tail calls marked", marked)])
}

/// The call that `block` makes just before it returns that call's result, or nothing.
fn tail_call(func: &Function, block: Block) -> Option<Inst> {
    let mut upward =
        func.insts(block).iter().rev().copied().filter(|&inst| !func.is_debug_record(inst));
    let (end, call) = (upward.next()?, upward.next()?);
    (func.op(end) == Op::Return
        && func.is_ordinary_call(call)
        && !func.call_behaviour(call).contains(Behaviour::NO_TAIL_CALLS)
        && func.intrinsic(call).is_none()
        && func.args(end).iter().all(|&returned| func.result(call) == Some(returned)))
    .then_some(call)
}

/// Gives each parameter a phi at the start of the function, and makes `recursions` jump there.
fn make_loop(func: &mut Function, recursions: &[(Block, Inst)]) {
    let (entry, params) = (func.entry(), func.params().to_vec());
    let mut editor = func.edit();
    let header = editor.split_block(entry, editor.insts(entry)[0]);
    for &param in params.iter().rev() {
        let (_, phi) = editor.add_phi(header, editor.ty(param), &[(entry, param)]);
        editor.name_after(phi, param);
        editor.replace(param, phi);
    }
    for &(block, call) in recursions {
        let block = if block == entry { header } else { block };
        let args: Vec<Value> = editor.args(call)[1..].to_vec();
        editor.remove(call);
        editor.set_terminator(block, Op::Jump, &[], &[header]);
        editor.set_phi_args(block, header, &args);
    }
    drop(editor);
    // Replacing the parameters has also reached the operands that must stay parameters.
    func.edit().set_phi_args(entry, header, &params);
}
