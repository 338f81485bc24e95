//! Finds the blocks that seldom run.

use ssa_opt_ir::{Behaviour, Block, Cfg, Function, Op, Table};

/// An edge is rare if its branch takes it less than once in so many times.
const RARE: u64 = 50;

/// For each block, whether every way to it is unlikely: an edge with a small weight, an exception,
/// or a turn towards a cold call or the program's end. Unreachable blocks are cold too.
pub fn cold_blocks(func: &Function) -> Table<Block, bool> {
    let cfg = func.cfg();
    let is_doomed = doomed_blocks(func, &cfg);
    let mut is_cold = func.block_table(true);
    is_cold[func.entry()] = false;
    for &block in cfg.dominators().reverse_postorder() {
        if is_cold[block] {
            continue;
        }
        let end = func.terminator(block);
        let unwinds = matches!(func.op(end), Op::Call { .. });
        let weights = func.weights(end).unwrap_or_default();
        let total: u64 = weights.iter().sum();
        for (index, &to) in func.targets(end).iter().enumerate() {
            is_cold[to] &= unwinds && index == 1
                || weights.get(index).is_some_and(|weight| RARE * weight < total)
                || is_doomed[to] && !is_doomed[block];
        }
    }
    is_cold
}

/// The blocks from which every path soon makes a cold call, or leaves the function without returning.
fn doomed_blocks(func: &Function, cfg: &Cfg) -> Table<Block, bool> {
    let mut is_doomed = func.block_table(false);
    for &block in cfg.dominators().reverse_postorder().iter().rev() {
        let (end, next) = (func.terminator(block), func.successors(block));
        is_doomed[block] = match func.op(end) {
            Op::Return => false,
            Op::Call { .. } => is_doomed[next[0]],
            _ => next.iter().all(|&to| is_doomed[to]),
        } || func
            .insts(block)
            .iter()
            .any(|&inst| func.call_behaviour(inst).contains(Behaviour::COLD));
    }
    is_doomed
}
