//! Seeded random programs, from llvm-stress and from our generator of `.ir`.

use anyhow::{Context, Result, anyhow, ensure};
use rayon::prelude::*;
use ssa_opt::{Format, Pipeline};
use ssa_opt_testkit::{Behaviour, Style, check_pipeline, check_seed, generate};

use super::Options;
use super::compiled::{EVERY, VERSIONS, optimized};
use super::execute::{BOTH, Oracle};
use crate::programs::Harness;
use crate::tools::{Run, llvm};
use crate::workspace::Workspace;

/// Checks seeds from `first` on until `count` of them have said yes. Returns how many said no.
pub fn sample(first: u64, count: u64, check: impl Fn(u64) -> Result<bool> + Sync) -> Result<u64> {
    let (mut next, mut done) = (first, 0);
    while done < count {
        let seeds = next..next + count - done;
        next = seeds.end;
        let verdicts = seeds
            .into_par_iter()
            .map(|seed| check(seed).with_context(|| format!("seed {seed}")).map(u64::from));
        done += verdicts.sum::<Result<u64>>()?;
        ensure!(next - first <= 2 * count + 20, "most programs were of no use");
    }
    Ok(next - first - count)
}

pub fn stress(workspace: &Workspace, options: &Options) -> Result<String> {
    sample(options.seed, options.stress, |seed| {
        let (version, input) = (
            VERSIONS[seed as usize % VERSIONS.len()],
            workspace.scratch(format!("stress{seed}.ll")),
        );
        llvm("llvm-stress", version)?
            .arg(format!("-seed={seed}"))
            .arg(format!("-size={}", 50 + seed % 400))
            .arg("-o")
            .arg(&input)
            .succeed()?;
        EVERY[2..].iter().try_for_each(|flags| {
            anyhow::Ok(std::fs::remove_file(optimized(workspace, &input, version, flags)?)?)
        })?;
        Ok(true)
    })?;
    Ok(format!("{} modules verify after -O1, -O2, -O3, -Os and leaving SSA form", options.stress))
}

pub fn generated(_: &Workspace, options: &Options) -> Result<String> {
    let level = options.only_level.as_deref();
    let only =
        level.map(|flag| format!("default<{}>", &flag[1..]).parse::<Pipeline>()).transpose()?;
    let failing = sample(options.seed, options.generated, |seed| {
        only.as_ref()
            .map_or_else(|| check_seed(seed), |only| check_pipeline(seed, only))
            .map_err(|fault| anyhow!(fault))
    })?;
    Ok(format!(
        "{} programs, and {failing} that end in an error, keep their behaviour under {}",
        options.generated,
        level.unwrap_or("each pass and random orders")
    ))
}

/// The interpreter shares its arithmetic with the folder, so clang is the second opinion on both.
pub fn native(workspace: &Workspace, options: &Options) -> Result<String> {
    sample(options.seed, options.native, |seed| {
        let program = generate(seed, Style { bril: false, errors: false, phis: true, depth: 2 });
        let expected = Behaviour::of(&program.text, Format::Ir, &program.args, u64::MAX)
            .map_err(|error| anyhow!(error))?
            .output;
        let (source, version) = (
            workspace.scratch(format!("native{seed}.ir")),
            VERSIONS[seed as usize % VERSIONS.len()],
        );
        std::fs::write(&source, &program.text)?;
        let lowered = optimized(workspace, &source, version, &["--passes=none"])?;
        let harness = Harness::with_args(&program.args);
        let mut oracle = Oracle::new(version, &harness, expected);
        oracle.judge(&lowered, BOTH)?;
        for level in ["-O2", "-O3"] {
            for input in [&lowered, &source] {
                oracle.judge(&optimized(workspace, input, version, &[level])?, BOTH)?;
            }
        }
        Ok(true)
    })?;
    Ok(format!(
        "{} programs print the same when clang builds them, before and after -O2 and -O3 on either side",
        options.native
    ))
}
