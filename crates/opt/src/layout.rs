//! Saves jumps, for formats in which a jump is an instruction and falling through is not.
//!
//! The most frequent jumps become fall-throughs (Pettis and Hansen, 1990). Where a jump is left
//! and its target is short, a copy of the target replaces it, which also puts a loop's test at
//! its bottom. Outside SSA form, copying code needs no repair.

use ssa_opt_ir::internal::{Frequencies, Traits, UnionFind, ValueKind};
use ssa_opt_ir::{Block, Function, Op, Tally};

/// The most instructions in a block that is copied.
const LONGEST_COPY: usize = 8;

/// Orders the blocks of a function that is not in SSA form, so that it executes fewer jumps.
/// LLVM IR never falls through, and is left alone.
pub fn layout(func: &mut Function) -> Tally {
    let has_phis = func.blocks().iter().any(|&block| !func.phis(block).is_empty());
    if func.is_ssa() || has_phis || func.traits.contains(Traits::MACHINE) {
        return Tally::default();
    }
    func.prefer_falling_through();
    order_blocks(func);
    let copied = copy_short_targets(func);
    if !copied.is_empty() {
        drop_unused(func, &copied);
        order_blocks(func);
    }
    Tally::of([("jumps replaced by their targets", copied.len())])
}

fn jump_target(func: &Function, block: Block) -> Option<Block> {
    (func.op(func.terminator(block)) == Op::Jump).then(|| func.successors(block)[0])
}

fn order_blocks(func: &mut Function) {
    let frequencies = Frequencies::new(func);
    let mut jumps: Vec<_> = func
        .blocks()
        .iter()
        .filter_map(|&block| Some((block, jump_target(func, block)?)))
        .collect();
    jumps.sort_by(|a, b| frequencies.block(b.0).total_cmp(&frequencies.block(a.0)));

    let (mut next, mut is_follower) = (func.block_table(None), func.block_table(false));
    let mut chains = UnionFind::new(func.block_count());
    for (from, to) in jumps {
        if !is_follower[to] && to != func.entry() && chains.find(from) != chains.find(to) {
            (next[from], is_follower[to]) = (Some(to), true);
            chains.union(from, to);
        }
    }

    // Returning nothing is free for the last block.
    let first = chains.find(func.entry());
    let returns = func.blocks().iter().copied().filter(|&block| {
        let end = func.terminator(block);
        func.op(end) == Op::Return && func.args(end).is_empty() && chains.find(block) != first
    });
    let last = returns
        .max_by(|&a, &b| frequencies.block(a).total_cmp(&frequencies.block(b)))
        .map(|block| chains.find(block));
    let mut heads: Vec<_> =
        func.blocks().iter().copied().filter(|&block| !is_follower[block]).collect();
    heads.sort_by_key(|&head| Some(chains.find(head)) == last);
    *func.layout_mut() = heads
        .into_iter()
        .flat_map(|head| std::iter::successors(Some(head), |&block| next[block]))
        .collect();
}

/// Other unreachable blocks stay, as one may hold a variable's only assignment.
fn drop_unused(func: &mut Function, originals: &[Block]) {
    let (cfg, mut is_unused) = (func.cfg(), func.block_table(false));
    for &block in originals.iter().filter(|&&block| cfg.predecessors(block).is_empty()) {
        is_unused[block] = block != func.entry();
    }
    originals
        .iter()
        .filter(|&&block| is_unused[block])
        .for_each(|&block| func.set_insts(block, &[]));
    func.layout_mut().retain(|&block| !is_unused[block]);
}

/// Returns the target of each jump that it replaced.
fn copy_short_targets(func: &mut Function) -> Vec<Block> {
    let layout = func.blocks().to_vec();
    let mut copied = Vec::new();
    for (index, &block) in layout.iter().enumerate() {
        let Some(target) =
            jump_target(func, block).filter(|target| layout.get(index + 1) != Some(target))
        else {
            continue;
        };
        let end = func.terminator(target);
        let is_free_return = func.falls_through(end, None) && layout.last() == Some(&target);
        if !matches!(func.op(end), Op::Branch | Op::Return)
            || is_free_return
            || func.insts(target).len() > LONGEST_COPY
        {
            continue;
        }
        let mut insts = func.insts(block).to_vec();
        insts.pop();
        for inst in func.insts(target).to_vec() {
            let (args, targets) = (func.args(inst).to_vec(), func.targets(inst).to_vec());
            let copy = func.clone_inst(inst, &args);
            func.set_targets(copy, &targets);
            func.result(copy)
                .into_iter()
                .for_each(|result| func[result].kind = ValueKind::Variable);
            insts.push(copy);
        }
        func.set_insts(block, &insts);
        copied.push(target);
    }
    copied
}
