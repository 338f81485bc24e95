//! Programs that would make some pass superlinear if it were written the obvious way.
//! The input and the ideal output of each grow linearly.

mod call_graphs;
mod ir;
mod llvm;
mod memory;

use anyhow::{Context, Result};

pub struct Shape {
    pub name: &'static str,
    pub write: fn(usize) -> String,
}

pub fn shapes() -> impl Iterator<Item = &'static Shape> {
    llvm::SHAPES.iter().chain(memory::SHAPES).chain(call_graphs::SHAPES).chain(ir::SHAPES)
}

pub fn print_shape(name: &str, size: usize) -> Result<()> {
    let names = || shapes().map(|shape| shape.name).collect::<Vec<_>>().join(", ");
    let shape = shapes()
        .find(|shape| shape.name == name)
        .with_context(|| format!("the shapes are: {}", names()))?;
    print!("{}", (shape.write)(size));
    Ok(())
}

/// `template` for each `i` of `range`, with `#` for `i`, `>` for the one after it, and `;` between lines.
fn each(range: impl Iterator<Item = usize>, template: &str) -> String {
    range
        .map(|i| template.replace('#', &i.to_string()).replace('>', &(i + 1).to_string()) + ";")
        .collect()
}
