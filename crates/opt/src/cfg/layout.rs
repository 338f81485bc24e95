//! Saves jumps, for formats in which a jump is an instruction and falling through is not.
//!
//! The most frequent jumps become fall-throughs (Pettis and Hansen, 1990). Where a jump is left
//! and its target is short, a copy of the target replaces it, which also puts a loop's test at
//! its bottom. Outside SSA form, copying code needs no repair.

use ssa_opt_analysis::Frequencies;
use ssa_opt_ir::{Block, Function, Op, Tally};

/// The most instructions in a block that is copied.
const LONGEST_COPY: usize = 8;

/// Orders the blocks of a function that is not in SSA form, so that it executes fewer jumps.
/// LLVM IR never falls through, and is left alone.
pub fn layout(func: &mut Function) -> Tally {
    let has_phis = func.blocks().iter().any(|&block| !func.phis(block).is_empty());
    if func.is_ssa() || has_phis || func.has_machine_semantics() {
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
    let Some(&exit) = empty.last() else { return };
    let mut editor = func.edit();
    for &block in &layout {
        for index in 0..editor.successors(block).len() {
            if is_empty[editor.successors(block)[index]] {
                editor.redirect(block, index, exit);
            }
        }
    }

    // `simplify-cfg` turns a jump to such a block into a return, even one that fell through for
    // free. That one is turned back.
    let before = layout[layout.len() - 1];
    if returns_nothing(&editor, before) {
        editor.set_terminator(before, Op::Jump, &[], &[exit]);
    }
    layout.push(exit);
    editor.reorder_blocks(&layout);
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

    let mut chains = chain_blocks(func, &jumps);

    // Returning nothing is free for the last block, so its chain goes last.
    let mut head_of = func.block_table(func.entry());
    for chain in &chains {
        chain.iter().for_each(|&block| head_of[block] = chain[0]);
    }
    let likeliest_return = (func.blocks().iter().copied())
        .filter(|&block| returns_nothing(func, block) && head_of[block] != func.entry())
        .max_by(|&a, &b| frequencies.block(a).total_cmp(&frequencies.block(b)));
    let last = (ending.first().copied().or(likeliest_return))
        .map(|block| head_of[block])
        .filter(|&head| head != func.entry());
    chains.sort_by_key(|chain| Some(chain[0]) == last);
    func.edit().reorder_blocks(&chains.concat());
}

/// Links the blocks into chains, by each of `jumps` in turn that goes from the end of one chain to
/// the start of another.
fn chain_blocks(func: &Function, jumps: &[(Block, Block)]) -> Vec<Vec<Block>> {
    let (mut next, mut is_follower) = (func.block_table(None), func.block_table(false));
    // For the first and the last block of each chain, the other one.
    let mut other_end = func.block_table(func.entry());
    func.blocks().iter().for_each(|&block| other_end[block] = block);
    for &(from, to) in jumps {
        if !is_follower[to] && to != func.entry() && other_end[from] != to {
            (next[from], is_follower[to]) = (Some(to), true);
            let (first, last) = (other_end[from], other_end[to]);
            (other_end[first], other_end[last]) = (last, first);
        }
    }
    let heads = func.blocks().iter().filter(|&&block| !is_follower[block]);
    heads.map(|&head| std::iter::successors(Some(head), |&block| next[block]).collect()).collect()
}

/// Deletes each of `originals` that nothing leads to any more. Other unreachable blocks stay, as one
/// may hold a variable's only assignment.
fn drop_unused(func: &mut Function, originals: &[Block]) {
    let (cfg, mut is_unused) = (func.cfg(), func.block_table(false));
    for &block in originals.iter().filter(|&&block| cfg.predecessors(block).is_empty()) {
        is_unused[block] = block != func.entry();
    }
    let used: Vec<_> = func.blocks().iter().copied().filter(|&block| !is_unused[block]).collect();
    func.edit().reorder_blocks(&used);
}

/// Returns the target of each jump that it replaced.
fn copy_short_targets(func: &mut Function) -> Vec<Block> {
    let layout = func.blocks().to_vec();
    let (mut editor, mut copied) = (func.edit(), Vec::new());
    for (index, &block) in layout.iter().enumerate() {
        let Some(target) = jump_target(&editor, block) else { continue };
        let falls_through = layout.get(index + 1) == Some(&target);
        let is_free_return = returns_nothing(&editor, target) && layout.last() == Some(&target);
        if matches!(editor.op(editor.terminator(target)), Op::Branch | Op::Return)
            && editor.insts(target).len() <= LONGEST_COPY
            && !falls_through
            && !is_free_return
        {
            editor.duplicate_target(block);
            copied.push(target);
        }
    }
    copied
}
