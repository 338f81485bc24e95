//! Turns `while (test) body` into `if (test) do body while (test)`, by copying the header into
//! the preheader. That defines the header's values twice, so they become variables for a
//! moment, and SSA construction finds the new phis.

use ssa_opt_dom::Loops;
use ssa_opt_ir::{Block, Cfg, Function, Op, Tally};

use super::preheaders;

/// The most instructions in a header that is worth copying, its phis aside.
const LONGEST_TEST: usize = 12;

/// Rotates each loop that tests at its top and jumps back from its bottom. A trip then takes one branch
/// less, and entering the loop means running its body.
pub fn rotate_loops(func: &mut Function) -> Tally {
    if !func.can_optimize() || !func.has_cycle() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let loops = cfg.loops();
    let mut headers = loops.headers().to_vec();
    headers.retain(|&header| {
        let leaves = |latch| cfg.successors(latch).iter().any(|&to| !loops.contains(header, to));
        !cfg.predecessors(header).iter().any(|&pred| loops.contains(header, pred) && leaves(pred))
            && preheaders::is_possible(func, &cfg, loops, header)
            && body_if_rotatable(func, &cfg, loops, header).is_some()
    });
    headers.sort_unstable();
    if !headers.is_empty() {
        rotate(func, &headers);
    }
    Tally::of([("loops rotated", headers.len())])
}

/// The first block of the loop's body, if its header is a short test that may leave it.
pub(super) fn body_if_rotatable(
    func: &Function,
    cfg: &Cfg,
    loops: &Loops<Block>,
    header: Block,
) -> Option<Block> {
    let (Op::Branch, &[a, b]) = (func.op(func.terminator(header)), cfg.successors(header)) else {
        return None;
    };
    let (body, exit) = if loops.contains(header, a) { (a, b) } else { (b, a) };
    let test = func
        .insts(header)
        .iter()
        .filter(|&&inst| func.op(inst) != Op::Phi && !func.is_debug_record(inst));
    let is_short = test.clone().nth(LONGEST_TEST).is_none()
        && test.clone().all(|&inst| func.can_duplicate(inst));
    // Each of the header's values may need a new phi.
    let mut results = func.insts(header).iter().filter_map(|&inst| func.result(inst));
    let is_ordinary = results.all(|result| func.context().is_ordinary(func.ty(result)));
    (is_short
        && is_ordinary
        && !loops.contains(header, exit)
        && cfg.predecessors(body).len() == 1
        && !func.is_address_taken(header))
    .then_some(body)
}

pub(super) fn rotate(func: &mut Function, headers: &[Block]) {
    let cfg = func.cfg();
    let mut editor = func.edit();
    let preheaders = preheaders::provide(&mut editor, &cfg, headers);
    preheaders.iter().for_each(|&preheader| editor.duplicate_target(preheader));
    drop(editor);
    ssa_opt_ssa::rename_variables(func, Default::default());
    for (&preheader, &header) in preheaders.iter().zip(headers) {
        func.rejoin_debug_records(preheader, header);
    }
    crate::copy_prop(func);
    // A counted loop's first test compares literals, and so does its second if it runs just once.
    crate::scalar::combine::combine_blocks(func, preheaders.iter().chain(headers).copied());
}
