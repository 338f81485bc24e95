//! The parameters of a file that has no `func`: the variables that are live on entry.

use crate::{Function, Op, Value};

/// Makes a parameter of each variable that some path reads before it assigns it, in the order of `reads`.
pub(super) fn add_live_on_entry(func: &mut Function, reads: &[Value]) {
    let mut is_seen = func.value_table(false);
    let is_new =
        |&value: &Value| func.is_variable(value) && !std::mem::replace(&mut is_seen[value], true);
    let variables: Vec<_> = reads.iter().copied().filter(is_new).collect();

    // For each variable, the blocks that assign it, and those that read it before they do.
    let (mut assigned_in, mut exposed_in) =
        (func.value_table(Vec::new()), func.value_table(Vec::new()));
    for &block in func.blocks() {
        for &inst in func.insts(block) {
            let args = if func.op(inst) == Op::Phi { &[] } else { func.args(inst) };
            for &arg in args.iter().filter(|&&arg| assigned_in[arg].last() != Some(&block)) {
                exposed_in[arg].push(block);
            }
            func.result(inst).into_iter().for_each(|result| assigned_in[result].push(block));
        }
    }
    // A phi reads at the end of a predecessor.
    for phi in func.all_insts().filter(|&inst| func.op(inst) == Op::Phi) {
        for (pred, arg) in
            func.incoming(phi).filter(|(pred, arg)| !assigned_in[*arg].contains(pred))
        {
            exposed_in[arg].push(pred);
        }
    }

    // One search from the entry follows 64 variables, each as far as it stays unassigned.
    let candidates: Vec<_> =
        variables.into_iter().filter(|&variable| !exposed_in[variable].is_empty()).collect();
    for group in candidates.chunks(64) {
        let (mut assigns, mut unassigned) = (func.block_table(0u64), func.block_table(0u64));
        for (bit, &variable) in group.iter().enumerate() {
            assigned_in[variable].iter().for_each(|&block| assigns[block] |= 1 << bit);
        }
        unassigned[func.entry()] = u64::MAX;
        let mut worklist = vec![func.entry()];
        while let Some(block) = worklist.pop() {
            let leaving = unassigned[block] & !assigns[block];
            for &next in func.successors(block) {
                if leaving & !unassigned[next] != 0 {
                    unassigned[next] |= leaving;
                    worklist.push(next);
                }
            }
        }
        for (bit, &variable) in group.iter().enumerate() {
            if exposed_in[variable].iter().any(|&block| unassigned[block] >> bit & 1 == 1) {
                func.add_param(variable);
            }
        }
    }
}
