//! Blocks have phis first and one terminator last; phis match their block's predecessors.

use crate::{Block, Error, ErrorKind, Function, Inst, Op};

#[cold]
fn fail(func: &Function, inst: Option<Inst>, message: impl Into<String>) -> Result<(), Error> {
    Err(func.error(inst, ErrorKind::Structure, message))
}

/// Checks that the function has blocks, that each appears once and has a terminator, and that every
/// target is one of them.
pub(super) fn check_layout(func: &Function) -> Result<(), Error> {
    let label = |block: Block| func.display(func[block].name);
    let mut exists = func.block_table(false);
    for &block in func.blocks() {
        if std::mem::replace(&mut exists[block], true) {
            return fail(func, None, format!("block `{}` appears twice", label(block)));
        }
        let last = func.insts(block).last().copied();
        if !last.is_some_and(|last| func.op(last).is_terminator()) {
            return fail(func, last, format!("block `{}` has no terminator", label(block)));
        }
    }
    if func.blocks().is_empty() {
        return fail(func, None, "a function needs at least one block");
    }
    if func.blocks().len() < func.block_count() {
        for inst in func.all_insts() {
            if let Some(&target) = func.targets(inst).iter().find(|&&target| !exists[target]) {
                return fail(func, Some(inst), format!("block `{}` does not exist", label(target)));
            }
        }
    }
    Ok(())
}

/// Checks that the instruction at `index` of a block's `insts` may stand there.
pub(super) fn check_place(func: &Function, insts: &[Inst], index: usize) -> Result<(), Error> {
    let (inst, is_phi) = (insts[index], |inst| matches!(func.op(inst), Op::Phi));
    if is_phi(inst) && index > 0 && !is_phi(insts[index - 1]) {
        fail(func, Some(inst), "a phi must come before its block's other instructions")
    } else if func.op(inst).is_terminator() && index + 1 < insts.len() {
        fail(func, Some(inst), "a terminator must end its block")
    } else {
        Ok(())
    }
}

/// Checks the entry, and the phis of `blocks`.
pub(super) fn check_phis(func: &Function, blocks: &[Block]) -> Result<(), Error> {
    let cfg = func.cfg();
    let label = |block: Block| func.display(func[block].name);
    if let Some(&phi) = func.phis(func.entry()).first() {
        return fail(
            func,
            Some(phi),
            "a phi in the entry block has no value when the function starts",
        );
    }
    if func.is_ssa()
        && let Some(&pred) = cfg.predecessors(func.entry()).first()
    {
        return fail(func, Some(func.terminator(pred)), "nothing may branch to the entry block");
    }

    // For each block: the last phi that expected an operand from it, and whether one came.
    let (mut expected, mut assigned_in) = (None, None);
    for &block in blocks {
        let expected = expected.get_or_insert_with(|| func.block_table((None, false)));
        let preds = cfg.predecessors(block);
        for &phi in func.phis(block) {
            preds.iter().for_each(|&pred| expected[pred] = (Some(phi), false));
            for &pred in func.targets(phi) {
                let problem = match std::mem::replace(&mut expected[pred], (Some(phi), true)) {
                    (owner, _) if owner != Some(phi) => "which does not lead to its block",
                    (_, true) => "twice",
                    _ => continue,
                };
                return fail(func, Some(phi), format!("the phi lists `{}` {problem}", label(pred)));
            }
            if let Some(&pred) = preds.iter().find(|&&pred| !expected[pred].1) {
                let message = match func[pred].name.stem.is_empty() {
                    true => {
                        "the phi has no entry for a predecessor, which needs a label".to_owned()
                    }
                    false => format!("the phi has no entry for predecessor `{}`", label(pred)),
                };
                return fail(func, Some(phi), message);
            }
            if let Some(variable) = func.result(phi).filter(|&result| func.is_variable(result)) {
                let assigned_in = assigned_in.get_or_insert_with(|| func.value_table(None));
                if assigned_in[variable].replace(block) == Some(block) {
                    let name = func.display(func[variable].name);
                    return fail(func, Some(phi), format!("two phis of one block assign `{name}`"));
                }
            }
        }
    }
    Ok(())
}
