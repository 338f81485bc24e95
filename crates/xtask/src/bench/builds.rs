//! What a whole build costs through the launcher, beside clang alone.

use anyhow::Result;

use super::measure::{Cost, measure, median};
use crate::projects::{Project, SOME_GOOGLETESTS, Toolchain};
use crate::workspace::Workspace;

/// A project gets no more rounds once clang alone has taken this many seconds of CPU time on it.
const PATIENCE: f64 = 100.0;

pub fn print(workspace: &Workspace, rounds: usize) -> Result<()> {
    println!(
        "| Whole build | `clang-22 -O2`: CPU, wall | Through `ssa-opt cc` | CPU | Wall |\n{}|",
        "| --- ".repeat(5)
    );
    row("SQLite", rounds, |toolchain| Project::sqlite(workspace, toolchain, "-O2"))?;
    row("Lua", rounds, |toolchain| Project::lua(workspace, &toolchain.cc(workspace, 22)?))?;
    row("googletest", rounds, |toolchain| {
        Project::googletest(workspace, toolchain, &SOME_GOOGLETESTS)
    })?;
    println!();
    Ok(())
}

/// Each round builds in a folder that `configure` has just made.
fn row(name: &str, rounds: usize, configure: impl Fn(Toolchain) -> Result<Project>) -> Result<()> {
    let build = |toolchain| measure(&configure(toolchain)?.make()?);
    let (mut theirs, mut ours) = (Vec::<Cost>::new(), Vec::new());
    while theirs.len() < rounds && theirs.iter().map(|cost| cost.cpu).sum::<f64>() < PATIENCE {
        theirs.push(build(Toolchain::Clang)?);
        ours.push(build(Toolchain::Launcher)?);
    }
    let (theirs, ours) = (median(&theirs), median(&ours));
    let seconds = |cost: Cost| format!("{:.1} s, {:.1} s", cost.cpu, cost.wall);
    let (cpu, wall) = (ours.cpu / theirs.cpu, ours.wall / theirs.wall);
    println!("| {name} | {} | {} | **{cpu:.2}x** | {wall:.2}x |", seconds(theirs), seconds(ours));
    Ok(())
}
