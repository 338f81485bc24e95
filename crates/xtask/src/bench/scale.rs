//! How cost grows when a hostile shape of program grows tenfold.

use anyhow::Result;

use super::measure::in_turn;
use super::shapes::{SHAPES, Shape};
use crate::tools::{Run, tool};
use crate::workspace::Workspace;

/// The shapes that the outside script `shapes.py` writes.
const SCRIPTED: [&str; 5] = ["chain", "diamonds", "nest", "dispatch", "guards"];

const PIPELINES: [&[&str]; 4] =
    [&["-O1"], &["-O2"], &["-O1", "--out-of-ssa"], &["-O2", "--out-of-ssa"]];
const REPORTS: [&str; 4] = ["--dump-dom", "--dump-sccp", "--dump-live-ranges", "--json"];

#[derive(clap::Args)]
pub struct ScaleOptions {
    /// Measure only these shapes
    only: Vec<String>,
    /// The smaller size
    #[arg(long, default_value_t = 10_000)]
    size: usize,
    /// How many times to run each command
    #[arg(long, default_value_t = 3)]
    rounds: usize,
}

pub fn scale(options: &ScaleOptions) -> Result<()> {
    let workspace = Workspace::new()?;
    let columns = PIPELINES.map(|flags| format!("`{}`", flags.join(" "))).join(" | ");
    println!(
        "| Shape | {columns} | Reports | `check` |\n{}|",
        "| --- ".repeat(PIPELINES.len() + 3)
    );
    let all = SCRIPTED
        .into_iter()
        .map(|name| (name, None))
        .chain(SHAPES.iter().map(|shape| (shape.name, Some(shape))));
    for (name, shape) in all
        .filter(|(name, _)| options.only.is_empty() || options.only.iter().any(|only| only == name))
    {
        let [small, large] =
            [options.size, 10 * options.size].map(|size| write(&workspace, name, shape, size));
        let (files, output) = ([small?, large?], workspace.scratch("output"));
        let commands = PIPELINES
            .into_iter()
            .map(|flags| (flags, true))
            .chain([(&REPORTS[..], false), (&["check", "--json"], false)]);
        print!("| {name} |");
        for (flags, writes) in commands {
            let [small, large] = files.each_ref().map(|file| {
                let mut command = workspace.ssa_opt();
                command
                    .args(flags)
                    .arg(file)
                    .args(writes.then(|| format!("--output={}", output.display())));
                command
            });
            let [small, large] = in_turn([&small, &large], options.rounds.max(1))?;
            print!(
                " {:.1}x, {:.1}x ({:.2} s) |",
                large.wall / small.wall,
                large.memory / small.memory,
                large.wall
            );
        }
        println!();
    }
    Ok(())
}

fn write(
    workspace: &Workspace,
    name: &str,
    shape: Option<&Shape>,
    size: usize,
) -> Result<std::path::PathBuf> {
    let text = match shape {
        Some(shape) => (shape.write)(size),
        None => tool("python3", "python3")?
            .arg(workspace.outside("shapes.py")?)
            .args([name, &size.to_string()])
            .text()?,
    };
    let file = workspace.scratch(format!("shape{size}"));
    std::fs::write(&file, text)?;
    Ok(file)
}
