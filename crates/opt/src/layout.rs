//! Saves jumps, for formats in which a jump is an instruction and falling through is not.
//!
//! The most frequent jumps become fall-throughs (Pettis and Hansen, 1990). Where a jump is left
//! and its target is short, a copy of the target replaces it, which also puts a loop's test at
//! its bottom. Outside SSA form, copying code needs no repair.

use ssa_opt_analysis::Frequencies;
use ssa_opt_ir::internal::{Traits, UnionFind, ValueKind};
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
    share_empty_return(func);
    let ending = free_ending(func);
    func.prefer_falling_through();
    order_blocks(func, &ending);
    let copied = copy_short_targets(func);
    if !copied.is_empty() {
        drop_unused(func, &copied);
        order_blocks(func, &ending);
    }
    Tally::of([("jumps replaced by their targets", copied.len())])
}

fn jump_target(func: &Function, block: Block) -> Option<Block> {
    (func.op(func.terminator(block)) == Op::Jump).then(|| func.successors(block)[0])
}

fn returns_nothing(func: &Function, block: Block) -> bool {
    let end = func.terminator(block);
    func.op(end) == Op::Return && func.args(end).is_empty()
}

/// Makes one last block of all those that only return, so that a branch to any of them ends the
/// function for free.
fn share_empty_return(func: &mut Function) {
    let mut is_empty = func.block_table(false);
    for &block in &func.blocks()[1..] {
        is_empty[block] = returns_nothing(func, block) && func.insts(block).len() == 1;
    }
    let (empty, mut layout): (Vec<_>, Vec<_>) =
        func.blocks().iter().partition(|&&block| is_empty[block]);
    let Some((&exit, others)) = empty.split_last() else { return };
    for &block in &layout {
        let targets = func.targets_mut(func.terminator(block));
        targets.iter_mut().filter(|target| is_empty[**target]).for_each(|target| *target = exit);
    }
    others.iter().for_each(|&block| func.set_insts(block, &[]));

    // `simplify-cfg` makes a return of a jump to such a block, even of one that fell through.
    let before = layout[layout.len() - 1];
    if returns_nothing(func, before) {
        func.morph(func.terminator(before), Op::Jump, &[], &[exit]);
    }
    layout.push(exit);
    *func.layout_mut() = layout;
}

/// The blocks by which control falls off the end of the function, last first. They keep their
/// place, since a guess at frequencies that moved them would add a `ret` to a path that had none.
fn free_ending(func: &Function) -> Vec<Block> {
    match *func.blocks() {
        [.., last] if !returns_nothing(func, last) => Vec::new(),
        [.., before, last]
            if func.insts(last).len() == 1 && jump_target(func, before) == Some(last) =>
        {
            vec![last, before]
        }
        _ => func.blocks().last().copied().into_iter().collect(),
    }
}

fn order_blocks(func: &mut Function, ending: &[Block]) {
    let frequencies = Frequencies::new(func);
    let mut jumps: Vec<_> = func
        .blocks()
        .iter()
        .filter_map(|&block| Some((block, jump_target(func, block)?)))
        .collect();
    jumps.sort_by(|a, b| frequencies.block(b.0).total_cmp(&frequencies.block(a.0)));
    jumps.sort_by_key(|(from, _)| !ending.contains(from));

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
    let likeliest_return = (func.blocks().iter().copied())
        .filter(|&block| returns_nothing(func, block) && chains.find(block) != first)
        .max_by(|&a, &b| frequencies.block(a).total_cmp(&frequencies.block(b)));
    let last = (ending.first().copied().or(likeliest_return))
        .map(|block| chains.find(block))
        .filter(|&chain| chain != first);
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
