//! Dominators and dominance frontiers.

use ssa_opt_dom::Frontiers;
use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Block, Function};

use super::Section;
use crate::json::Json;
use crate::places::heading;
use crate::text::{title, wrapped};

/// A tree deeper than this is indented no further, or a chain's drawing would be quadratic.
const DEEPEST_DRAWN: usize = 24;

fn reachable_blocks(func: &Function) -> (Vec<Block>, Vec<Block>) {
    let cfg = func.cfg();
    func.blocks().iter().partition(|&&block| cfg.dominators().is_reachable(block))
}

#[doc(hidden)]
pub fn dominators(func: &Function) -> Section {
    let (cfg, printer) = (func.cfg(), Printer::new(func));
    let (tree, names) = (cfg.dominators(), printer.names());
    let (reachable, unreachable) = reachable_blocks(func);

    let mut text = format!("{}: dominator tree\n", title(func));
    // For each ancestor, whether more of its siblings follow.
    let mut continues = Vec::new();
    for &block in tree.preorder() {
        text += "  ";
        if let Some(idom) = tree.idom(block) {
            let is_last = tree.subtree(block).end == tree.subtree(idom).end;
            continues.truncate(tree.depth(idom));
            text.extend(
                continues.iter().take(DEEPEST_DRAWN).map(|&more| if more { "│  " } else { "   " }),
            );
            text += &match (continues.len() > DEEPEST_DRAWN, is_last) {
                (true, _) => format!("(under {}) ", printer.label(idom)),
                (_, true) => "└─ ".to_owned(),
                (_, false) => "├─ ".to_owned(),
            };
            continues.push(!is_last);
        }
        text += &(heading(func, &printer, block) + "\n");
    }
    if !unreachable.is_empty() {
        text += &wrapped(
            "  unreachable: ",
            unreachable.iter().map(|&block| heading(func, &printer, block)),
            "",
        );
    }

    let idoms = reachable
        .iter()
        .filter_map(|&block| Some((names.block(block), names.block(tree.idom(block)?).into())));
    Section { text, json: vec![("dom", Json::object(idoms))] }
}

#[doc(hidden)]
pub fn frontiers(func: &Function) -> Section {
    let (cfg, printer) = (func.cfg(), Printer::new(func));
    let (reachable, _) = reachable_blocks(func);
    let mut order = func.block_table(0);
    reachable.iter().enumerate().for_each(|(index, &block)| order[block] = index);
    let width = reachable
        .iter()
        .map(|&block| heading(func, &printer, block).chars().count())
        .max()
        .unwrap_or(0)
        .min(30);

    let mut frontiers = Frontiers::new(&cfg, cfg.dominators());
    let (mut text, mut json) = (format!("{}: dominance frontiers\n", title(func)), Vec::new());
    for block in reachable {
        let mut frontier = frontiers.of(block);
        frontier.sort_unstable_by_key(|&member| order[member]);
        let start = format!("  {:width$}  {{", heading(func, &printer, block));
        text += &wrapped(&start, frontier.iter().map(|&member| printer.label(member)), "}");
        json.push((
            printer.names().block(block),
            Json::list(frontier.iter().map(|&member| printer.names().block(member))),
        ));
    }
    Section { text, json: vec![("frontiers", Json::object(json))] }
}
