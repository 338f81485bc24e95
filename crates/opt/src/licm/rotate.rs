//! Turns `while (test) body` into `if (test) do body while (test)`, by copying the header into
//! the preheader. That defines the header's values twice, so they become variables for a
//! moment, and SSA construction finds the new phis.

use ssa_opt_dom::Loops;
use ssa_opt_ir::internal::{PhiInputs, Substitution, Traits, ValueKind, fold};
use ssa_opt_ir::{Block, Cfg, Change, Const, Effect, Function, Op};

use super::preheaders;
use crate::notes::retire;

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
    let test =
        func.insts(header).iter().filter(|&&inst| !matches!(func.op(inst), Op::Phi | Op::Debug(_)));
    let is_short = test.clone().count() <= LONGEST_TEST
        && test.clone().all(|&inst| func.effect(inst) <= Effect::Read);
    // Each of the header's values may need a new phi.
    let mut results = func.insts(header).iter().filter_map(|&inst| func.result(inst));
    let is_ordinary = results.all(|result| func.context().is_ordinary(func.ty(result)));
    (is_short
        && is_ordinary
        && !loops.contains(header, exit)
        && cfg.predecessors(body).len() == 1
        && !func[header].pinned)
        .then_some(body)
}

pub(super) fn rotate(func: &mut Function, headers: &[Block]) {
    let cfg = func.cfg();
    let preheaders = preheaders::provide(func, cfg.loops(), headers.iter().copied());
    let inputs = PhiInputs::new(func);
    let mut home = func.value_table(None);
    for &header in headers {
        let preheader = preheaders[header].expect("it was provided");
        let mut insts = func.insts(preheader).to_vec();
        insts.pop();
        for input in inputs.from(preheader) {
            let initial = func.args(input.phi)[input.index as usize];
            insts.push(func.add_inst(Op::Copy, func.result(input.phi), &[initial], &[]));
        }
        for inst in func.insts(header).to_vec() {
            if let Some(result) = func.result(inst) {
                (func[result].kind, home[result]) = (ValueKind::Variable, Some(header));
            }
            if func.op(inst) != Op::Phi {
                let (args, targets) = (func.args(inst).to_vec(), func.targets(inst).to_vec());
                let copy = func.clone_inst(inst, &args);
                func.set_targets(copy, &targets);
                func.apply_change(copy, Change::Cloned, inst);
                insts.push(copy);
            }
        }
        func.set_insts(preheader, &insts);
        for input in inputs.from(header) {
            func.add_incoming(input.phi, preheader, func.args(input.phi)[input.index as usize]);
        }
    }

    // A note keeps no phi alive, so one outside the header might get the first trip's value.
    for block in func.blocks().to_vec() {
        for note in func.insts(block).to_vec() {
            let is_stray = |&arg| {
                home[arg].is_some_and(|header| block != header && Some(block) != preheaders[header])
            };
            if func.op(note).is_debug() && func.args(note).iter().any(is_stray) {
                retire(func, note);
            }
        }
    }
    func.prune_blocks();
    func.traits -= Traits::SSA;
    ssa_opt_ssa::rename_variables(func, Default::default());
    crate::copy_prop(func);
    let copies = headers.iter().filter_map(|&header| preheaders[header]);
    fold_tests(func, copies.chain(headers.iter().copied()));
}

/// A counted loop's first test compares literals, and so does its second if it runs just once.
fn fold_tests(func: &mut Function, blocks: impl Iterator<Item = Block>) {
    let mut literals = Substitution::default();
    let insts: Vec<_> = blocks.flat_map(|block| func.insts(block).iter().copied()).collect();
    for inst in insts {
        let (op, args) = (func.op(inst), func.args(inst));
        let Some(result) = func.result(inst).filter(|_| op.is_arithmetic()) else { continue };
        let [a, b] = [args[0], args[args.len() - 1]].map(|arg| func.bits(literals.resolve(arg)));
        if let Some(bits) =
            a.zip(b).and_then(|(a, b)| fold(func, op, func.ty(args[0]), func.ty(result), a, b))
        {
            literals.replace(result, func.intern(func.ty(result), Const::Bits(bits)));
            func.remove(inst);
        }
    }
    func.substitute(&mut literals);
}
