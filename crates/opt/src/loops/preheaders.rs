//! A loop's preheader is the one block outside it that leads to its header, and leads nowhere else.

use ssa_opt_dom::{Groups, Loops};
use ssa_opt_ir::{Block, Cfg, Editor, Function, Op};

/// Whether every edge into the loop can be moved.
pub(super) fn is_possible(func: &Function, cfg: &Cfg, loops: &Loops<Block>, header: Block) -> bool {
    let mut entries =
        cfg.predecessors(header).iter().filter(|&&pred| !loops.contains(header, pred));
    entries.all(|&pred| !func.op(func.terminator(pred)).has_fixed_edges())
}

/// Finds or makes the preheader of each of `headers`, which are sorted and distinct.
pub(super) fn provide(editor: &mut Editor, cfg: &Cfg, headers: &[Block]) -> Vec<Block> {
    // A new preheader goes just before its header in the text.
    let mut previous = editor.block_table(editor.entry());
    editor.blocks().windows(2).for_each(|pair| previous[pair[1]] = pair[0]);
    let entries = entry_edges(editor, cfg, headers);
    let provide = |&header: &Block| match entries.get(header.index()) {
        &[(only, _)] if editor.op(editor.terminator(only)) == Op::Jump => only,
        edges => editor.split_edges(edges, previous[header], "preheader"),
    };
    headers.iter().map(provide).collect()
}

/// The edges into each of `headers` from outside its loop, by the header's index.
fn entry_edges(func: &Function, cfg: &Cfg, headers: &[Block]) -> Groups<(Block, usize)> {
    // A switch may lead into many loops, and is searched only once.
    let mut preds: Vec<_> = headers.iter().flat_map(|&to| cfg.predecessors(to)).copied().collect();
    preds.sort_unstable();
    preds.dedup();
    let mut edges = Vec::new();
    for from in preds {
        for (index, &to) in func.successors(from).iter().enumerate() {
            if headers.binary_search(&to).is_ok() && !cfg.loops().contains(to, from) {
                edges.push((to.index() as u32, (from, index)));
            }
        }
    }
    Groups::new(func.block_count(), &edges)
}
