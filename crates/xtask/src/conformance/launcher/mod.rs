//! `ssa-opt cc`, in real builds and beside clang alone.

pub mod builds;
pub mod caches;
pub mod commands;

use std::collections::BTreeSet;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::tools::Run;

/// Runs a build, and returns the sources that ssa-opt optimised. It fails if the launcher gives up on any,
/// since the build would then succeed without testing ssa-opt.
fn optimised_by(build: &mut Command) -> Result<BTreeSet<String>> {
    let printed = build.env("SSA_OPT_VERBOSE", "1").succeed()?.stderr;
    let printed = String::from_utf8_lossy(&printed);
    let warnings: Vec<_> =
        printed.lines().filter(|line| line.contains("ssa-opt: warning")).collect();
    ensure!(warnings.is_empty(), "{}", warnings.join("\n"));
    let source = |note: &str| Some(note.split_once(" with -O")?.0.to_owned());
    Ok(printed.split("ssa-opt: note: optimising ").skip(1).filter_map(source).collect())
}
