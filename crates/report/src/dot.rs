//! Graphs for Graphviz. Nodes are numbered, so names from the input appear only inside labels.

use std::fmt::Write;

use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Block, Function, Op};

use crate::demangle::demangle_all;
use crate::diagnostic::printable;
use crate::places::heading;
use crate::text::title;

/// Graphviz refuses very long strings, and nobody would read them.
const MOST_LINES: usize = 60;
const LONGEST_LINE: usize = 160;

fn escape(text: &str) -> String {
    let shown = &text[..text.floor_char_boundary(LONGEST_LINE)];
    let escaped = printable(shown).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    if shown.len() < text.len() { escaped + "…" } else { escaped }
}

fn digraph(func: &Function, body: &str) -> String {
    let title = escape(&title(func));
    format!(
        "digraph \"{title}\" {{\n  label=\"{title}\"; labelloc=t;\n  node [shape=box, fontname=monospace];\n{body}}}\n"
    )
}

/// The control-flow graph, with each block's code.
#[doc(hidden)]
pub fn cfg_dot(func: &Function) -> String {
    let (printer, mut body) = (Printer::new(func), String::new());
    for &block in func.blocks() {
        let mut code = printer.statements(block);
        let mut label = escape(&heading(func, &printer, block)) + ":\\l";
        label.extend(
            code.by_ref()
                .take(MOST_LINES)
                .map(|(_, text)| format!("  {}\\l", escape(&demangle_all(&text)))),
        );
        label += if code.next().is_some() { "  …\\l" } else { "" };
        let _ = writeln!(body, "  {block:?} [label=\"{label}\"];");

        for (index, target) in func.successors(block).iter().enumerate() {
            let label = escape(&edge_label(func, &printer, block, index));
            let _ = writeln!(body, "  {block:?} -> {target:?} [label=\"{label}\"];");
        }
    }
    digraph(func, &body)
}

/// When the edge at `index` out of `block` is taken.
pub(crate) fn edge_label(func: &Function, printer: &Printer, block: Block, index: usize) -> String {
    let end = func.terminator(block);
    match (func.op(end), index) {
        (Op::Branch, _) => (index == 0).to_string(),
        (Op::Switch, 0) => "default".to_owned(),
        (Op::Switch, _) => printer.operand(func.args(end)[index]),
        (Op::Call { .. }, 1) => "unwind".to_owned(),
        _ => String::new(),
    }
}

/// The dominator tree.
#[doc(hidden)]
pub fn dom_dot(func: &Function) -> String {
    let (cfg, printer, mut body) = (func.cfg(), Printer::new(func), String::new());
    for &block in cfg.dominators().preorder() {
        let _ =
            writeln!(body, "  {block:?} [label=\"{}\"];", escape(&heading(func, &printer, block)));
        body.extend(cfg.dominators().idom(block).map(|idom| format!("  {idom:?} -> {block:?};\n")));
    }
    digraph(func, &body)
}
