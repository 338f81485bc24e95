//! Graphs for Graphviz. Nodes are numbered, so names from the input appear only inside labels.

use std::fmt::Write;

use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Function, Op};

use crate::diagnostic::printable;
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
        let mut label = escape(&printer.label(block)) + ":\\l";
        label.extend(
            code.by_ref().take(MOST_LINES).map(|(_, text)| format!("  {}\\l", escape(&text))),
        );
        label += if code.next().is_some() { "  …\\l" } else { "" };
        let _ = writeln!(body, "  {block:?} [label=\"{label}\"];");

        let end = func.terminator(block);
        for (index, target) in func.targets(end).iter().enumerate() {
            let label = match (func.op(end), index) {
                (Op::Branch, _) => (index == 0).to_string(),
                (Op::Switch, 0) => "default".to_owned(),
                (Op::Switch, _) => escape(&printer.operand(func.args(end)[index])),
                _ => String::new(),
            };
            let _ = writeln!(body, "  {block:?} -> {target:?} [label=\"{label}\"];");
        }
    }
    digraph(func, &body)
}

/// The dominator tree.
#[doc(hidden)]
pub fn dom_dot(func: &Function) -> String {
    let (cfg, printer, mut body) = (func.cfg(), Printer::new(func), String::new());
    for &block in cfg.dominators().preorder() {
        let _ = writeln!(body, "  {block:?} [label=\"{}\"];", escape(&printer.label(block)));
        body.extend(cfg.dominators().idom(block).map(|idom| format!("  {idom:?} -> {block:?};\n")));
    }
    digraph(func, &body)
}
