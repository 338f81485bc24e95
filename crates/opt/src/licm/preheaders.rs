//! A loop's preheader is the one block outside it that leads to its header, and leads nowhere else.

use ssa_opt_dom::{Groups, Loops};
use ssa_opt_ir::{Block, Cfg, Editor, Function, Op};

/// Whether every edge into the loop can be moved.
pub(super) fn is_possible(func: &Function, cfg: &Cfg, loops: &Loops<Block>, header: Block) -> bool {
    let mut entries =
        cfg.predecessors(header).iter().filter(|&&pred| !loops.contains(header, pred));
    entries.all(|&pred| !func.op(func.terminator(pred)).has_fixed_edges())
}

/// Finds or makes the preheader of each of `headers`, which are distinct.
pub(super) fn provide(editor: &mut Editor, cfg: &Cfg, headers: &[Block]) -> Vec<Block> {
    // A new preheader goes just before its header in the text.
    let mut previous = editor.block_table(editor.entry());
    editor.blocks().windows(2).for_each(|pair| previous[pair[1]] = pair[0]);
    let entries = entry_edges(editor, cfg.loops());
    let provide = |&header: &Block| match entries.get(header.index()) {
        &[(only, _)] if editor.op(editor.terminator(only)) == Op::Jump => only,
        edges => editor.split_edges(edges, previous[header], "preheader"),
    };
    headers.iter().map(provide).collect()
}

/// The edges into each loop from outside it, by the index of its header.
fn entry_edges(func: &Function, loops: &Loops<Block>) -> Groups<(Block, usize)> {
    let mut edges = Vec::new();
    for &from in func.blocks() {
        for (index, &to) in func.successors(from).iter().enumerate() {
            if loops.innermost(to) == Some(to) && !loops.contains(to, from) {
                edges.push((to.index() as u32, (from, index)));
            }
        }
    }
    Groups::new(func.block_count(), &edges)
}
