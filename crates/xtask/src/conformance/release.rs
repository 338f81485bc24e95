//! Real programs in release form keep their behaviour, and lose their stack slots.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::compiled::{OPTIMISING, optimized, same_output};
use super::execute::BOTH;
use crate::counts::{Counts, LIKE_SROA};
use crate::release::Release;
use crate::tools::{Run, llvm};
use crate::workspace::Workspace;

pub fn behaviour(workspace: &Workspace) -> Result<String> {
    let programs = Release::all(workspace)?;
    programs.par_iter().with_max_len(1).try_for_each(|program| {
        same_output(workspace, &program.file, 22, &program.harness, OPTIMISING, |_| BOTH)
    })?;
    Ok(format!("{} programs in C, C++ and Rust keep their output at -O1 and -O2", programs.len()))
}

/// The default pipeline leaves at most 5% more slots than LLVM's `sroa` does.
pub fn slots(workspace: &Workspace) -> Result<String> {
    let (mut figures, mut are_few) = (String::new(), true);
    for Release { name, file, .. } in Release::all(workspace)? {
        let reference = workspace.scratch("reference.ll");
        llvm("opt", 22)?.args(["-S", LIKE_SROA]).arg(&file).arg("-o").arg(&reference).succeed()?;
        let ours = Counts::of(&optimized(workspace, &file, 22, &[])?)?.slots;
        let theirs = Counts::of(&reference)?.slots;
        are_few &= 100 * ours <= 105 * theirs;
        let ratio = ours as f64 / theirs as f64;
        figures += &format!("\n        {name}: {ours} slots; opt leaves {theirs}: {ratio:.3}x");
    }
    ensure!(are_few, "{figures}");
    Ok(figures)
}
