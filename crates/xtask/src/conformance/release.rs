//! Real programs in release form keep their behaviour, and lose their stack slots.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::compiled::{INLINING, Pipelines, matrix, optimized, same_output};
use super::execute::{BOTH, Build};
use crate::counts::{Counts, LIKE_SROA};
use crate::programs::{Program, RELEASE, RELEASE_WITH_DEBUG_INFO};
use crate::release::Release;
use crate::rustc;
use crate::tools::{Run, llvm};
use crate::workspace::Workspace;

const LEVELS: Pipelines = &[&["-O1"], &["-O2"], &["-O3"], &["-Os"]];

/// `-Os` runs the passes of `-O3`, so it is spared the slow build.
fn builds(pipeline: &[&str]) -> &'static [Build] {
    if pipeline == ["-Os"] { &[Build::O0] } else { BOTH }
}

pub fn behaviour(workspace: &Workspace) -> Result<String> {
    let programs = Release::all(workspace)?;
    programs.par_iter().with_max_len(1).try_for_each(|program| {
        same_output(workspace, &program.file, 22, &program.harness, LEVELS, builds)
    })?;
    Ok(format!(
        "{} programs in C, C++ and Rust keep their output at -O1, -O2, -O3 and -Os",
        programs.len()
    ))
}

/// The levels that inline, on release form from each front end, with and without debug info.
pub fn inlining(workspace: &Workspace) -> Result<String> {
    let programs = [
        Program::lua(workspace)?,
        Program::own(workspace, "kernels.c", &[]),
        Program::cpp(workspace, "containers.cpp"),
    ];
    let forms: &[&[&str]] = &[&RELEASE, &RELEASE_WITH_DEBUG_INFO];
    let from_clang = || {
        matrix(workspace, &programs, forms, INLINING, |case, pipeline| {
            // `debug-info` finds that this is the same code as without `-g`.
            let is_repeat = case.program.name == "lua" && case.flags.contains(&"-g");
            if is_repeat { &[Build::O0] } else { builds(pipeline) }
        })
    };
    let from_rustc = || {
        let flags = &rustc::RELEASE_WITH_DEBUG_INFO;
        let (input, harness) = rustc::emit(workspace, "machine.rs", flags, &[])?;
        same_output(workspace, &input, 22, &harness, INLINING, builds)
    };
    let (found, rust) = rayon::join(from_clang, from_rustc);
    rust?;
    Ok(found? + ", as does Rust with debug info")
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
