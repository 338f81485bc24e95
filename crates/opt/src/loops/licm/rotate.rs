//! Turns `while (test) body` into `if (test) do body while (test)`, by copying the header into
//! the preheader. That defines the header's values twice, so they become variables for a
//! moment, and SSA construction finds the new phis.

use ssa_opt_dom::Loops;
use ssa_opt_ir::{Block, Cfg, Effect, Function, Op};

use super::preheaders;
use crate::folding::fold_literals;

/// The most instructions in a header that is worth copying, its phis aside.
const LONGEST_TEST: usize = 8;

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
    let is_short = test.clone().count() <= LONGEST_TEST
        && test.clone().all(|&inst| func.effect(inst) <= Effect::Read);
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
    crate::copy_prop(func);
    fold_tests(func, preheaders.iter().chain(headers).copied());
}

/// A counted loop's first test compares literals, and so does its second if it runs just once.
fn fold_tests(func: &mut Function, blocks: impl Iterator<Item = Block>) {
    let insts: Vec<_> = blocks.flat_map(|block| func.insts(block).iter().copied()).collect();
    let mut editor = func.edit();
    for inst in insts {
        if let Some((result, literal)) = editor.result(inst).zip(fold_literals(&mut editor, inst)) {
            editor.replace(result, literal);
            editor.remove(inst);
        }
    }
}
