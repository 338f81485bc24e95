//! How cost grows when a hostile shape of program grows tenfold.

use std::path::PathBuf;

use anyhow::Result;

use super::measure::in_turn;
use super::shapes::{Shape, shapes};
use crate::workspace::Workspace;

const PIPELINES: [&[&str]; 5] =
    [&["-O1"], &["-O2"], &["-O3"], &["-O1", "--out-of-ssa"], &["-O2", "--out-of-ssa"]];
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
    let is_wanted = |shape: &&Shape| {
        options.only.is_empty() || options.only.iter().any(|only| only == shape.name)
    };
    for shape in shapes().filter(is_wanted) {
        let [small, large] =
            [options.size, 10 * options.size].map(|size| write(&workspace, shape, size));
        let (files, output) = ([small?, large?], workspace.scratch("output"));
        let commands = PIPELINES
            .into_iter()
            .map(|flags| (flags, true))
            .chain([(&REPORTS[..], false), (&["check", "--json"], false)]);
        print!("| {} |", shape.name);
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

fn write(workspace: &Workspace, shape: &Shape, size: usize) -> Result<PathBuf> {
    let file = workspace.scratch(format!("shape{size}"));
    std::fs::write(&file, (shape.write)(size))?;
    Ok(file)
}
