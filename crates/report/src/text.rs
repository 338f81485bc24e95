//! Layout of text reports: wrapped lists and aligned tables.

use pretty::{Arena, DocAllocator};
use ssa_opt_ir::Function;
use ssa_opt_ir::internal::quoted;

use crate::demangle::demangled;
use crate::diagnostic::printable;

const WIDTH: usize = 100;

/// `@name`, or the source name of a C++ or Rust function.
pub(crate) fn title(func: &Function) -> String {
    demangled(func.name())
        .map_or_else(|| format!("@{}", quoted(func.name())), |name| printable(&name))
}

/// `1 phi`, `2 phis`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What goes between `items`: a comma, unless they have commas of their own.
pub(crate) fn separator<S: AsRef<str>>(items: &[S]) -> &'static str {
    if items.iter().any(|item| item.as_ref().contains(", ")) { ";" } else { "," }
}

/// A line of `start`, the items with commas between them, and `end`; wrapped under the first item.
pub(crate) fn wrapped<S: AsRef<str>>(
    start: &str,
    items: impl IntoIterator<Item = S>,
    end: &str,
) -> String {
    // A document is a tree as deep as it is long, so long lists are laid out in stretches.
    const STRETCH: usize = 500;
    let items: Vec<_> = items.into_iter().collect();
    let separator = separator(&items);
    let indent = start.chars().count().min(WIDTH / 2);
    let stretches = items.chunks(STRETCH).zip(0..).map(|(stretch, index)| {
        let arena = Arena::<()>::new();
        let list = arena.intersperse(
            stretch.iter().map(|item| arena.text(item.as_ref())),
            arena.text(separator).append(arena.softline()),
        );
        let lead = if index == 0 { start.to_owned() } else { " ".repeat(indent) };
        arena.text(lead).append(list.nest(indent as isize)).pretty(WIDTH).to_string()
    });
    let body = stretches.collect::<Vec<_>>().join(&format!("{separator}\n"));
    format!("{}{end}\n", if items.is_empty() { start } else { &body })
}

/// Rows with their columns aligned. A row of one cell is a heading, and stays out of the columns.
pub(crate) fn table(rows: &[Vec<String>]) -> String {
    let mut widths = Vec::new();
    for row in rows.iter().filter(|row| row.len() > 1) {
        widths.resize(widths.len().max(row.len()), 0);
        widths
            .iter_mut()
            .zip(row)
            .for_each(|(width, cell)| *width = cell.chars().count().max(*width));
    }
    let line = |row: &Vec<String>| {
        let cells = row.iter().enumerate().map(|(column, cell)| match widths.get(column) {
            Some(&width) if column + 1 < row.len() => {
                cell.clone()
                    + &" ".repeat(width.min(WIDTH).saturating_sub(cell.chars().count()) + 2)
            }
            _ => cell.clone(),
        });
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}
