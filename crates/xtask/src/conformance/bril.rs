//! Bril's benchmarks, against the reference interpreter's recorded results.

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::execute::{BOTH, Oracle};
use crate::bril::{Benchmark, Ratios};
use crate::programs::Harness;
use crate::workspace::Workspace;

pub fn programs(workspace: &Workspace) -> Result<String> {
    let all = Benchmark::all(workspace)?;
    all.par_iter().with_max_len(1).try_for_each(|program| {
        let unchanged = ["bril", "json", "ir"]
            .map(|extension| program.convert(workspace, &["--passes=none"], extension));
        for file in unchanged.into_iter().chain([Ok(program.file.clone())]) {
            let steps = program.run(workspace, &file?)?;
            ensure!(
                steps == program.steps,
                "{} takes {steps} steps, not {}",
                program.name,
                program.steps
            );
        }
        let harness = Harness::with_args(&program.args);
        let mut oracle = Oracle::new(22, &harness, program.output.clone());
        for level in ["-O0", "-O1", "-O2", "-O3", "-Os"] {
            for flags in [&[level][..], &[level, "--out-of-ssa"]] {
                program.run(workspace, &program.convert(workspace, flags, "bril")?)?;
                oracle
                    .judge(&program.convert(workspace, flags, "ll")?, BOTH)
                    .with_context(|| format!("{} with {flags:?}", program.name))?;
            }
        }
        Ok(())
    })?;
    Ok(format!(
        "{} programs match as they are, and at each level, in and out of SSA form, interpreted and built",
        all.len()
    ))
}

pub fn cost(workspace: &Workspace) -> Result<String> {
    let trip = Ratios::of(workspace, &["-O0", "--out-of-ssa"])?;
    let mut figures = format!("\n        -O0 --out-of-ssa: {trip}");
    let mut are_cheap = trip.worst <= 1.0;
    for (level, most) in [("-O2", 0.75), ("-O3", 0.57)] {
        let ratios = Ratios::of(workspace, &[level, "--out-of-ssa"])?;
        are_cheap &= ratios.mean <= most && ratios.worst <= 1.0;
        figures += &format!("\n        {level} --out-of-ssa: {ratios}");
    }
    ensure!(are_cheap, "{figures}");
    Ok(figures)
}
