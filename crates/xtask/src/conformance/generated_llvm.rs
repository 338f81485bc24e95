//! Our generator's LLVM programs print the same after ssa-opt, however clang then builds them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use rayon::prelude::*;
use ssa_opt_testkit::generate_llvm;

use super::Options;
use super::compiled::optimized;
use super::execute::{BOTH, Build, Oracle};
use super::inferred::with_attributes;
use crate::programs::Harness;
use crate::tools::Run;
use crate::workspace::Workspace;

/// How many programs share a module. Starting clang costs more than compiling one of them.
const BATCH: u64 = 6;

pub fn check(workspace: &Workspace, options: &Options) -> Result<String> {
    let listing = workspace.ssa_opt().arg("--list-passes").text()?;
    let passes: Vec<_> = listing.lines().filter_map(|line| line.split(' ').next()).collect();
    let end = options.seed + options.llvm;
    let firsts: Vec<_> = (options.seed..end).step_by(BATCH as usize).collect();
    let failures: Vec<_> = firsts
        .into_par_iter()
        .with_max_len(1)
        .filter_map(|first| {
            let seeds = first..end.min(first + BATCH);
            let outcome = match &options.only_level {
                Some(level) => one_level(workspace, seeds.clone(), level),
                None => every_level(workspace, seeds.clone(), &passes),
            };
            let error = outcome.err()?;
            Some(format!("\n        --seed {first} --llvm {}: {error:#}", seeds.count()))
        })
        .collect();
    ensure!(failures.is_empty(), "{} batches fail:{}", failures.len(), failures.concat());
    Ok(format!("{} programs keep their checksums, plain and with attributes", options.llvm))
}

/// Each of six pipelines gets one of the two forms, and each form gets three pipelines.
fn every_level(workspace: &Workspace, seeds: Range<u64>, passes: &[&str]) -> Result<()> {
    let mut rng = Rng::with_seed(seeds.start);
    let (plain, harness) = write(workspace, seeds)?;
    let mut oracle = oracle(&plain, &harness)?;
    vouch_for(&plain, &mut oracle)?;

    let inferred = with_attributes(&plain, 22, rng.u64(..))?;
    let order: Vec<_> = (0..rng.usize(3..12)).map(|_| passes[rng.usize(..passes.len())]).collect();
    let random = format!("--passes={}", order.join(","));
    let pairs: [[&[&str]; 2]; _] =
        [[&["-O2"], &["-O2", "--out-of-ssa"]], [&["-O1"], &[&random]], [&["-O3"], &["-Os"]]];
    for mut pair in pairs {
        rng.shuffle(&mut pair);
        for (input, flags) in [&plain, &inferred].into_iter().zip(pair) {
            keeps_output(workspace, &mut oracle, input, flags)
                .with_context(|| workspace.keep_for_reproduction(input, flags))?;
        }
    }
    Ok([plain, inferred].iter().try_for_each(std::fs::remove_file)?)
}

/// Batches take the two forms in turn. The slow build of the input is made only to lay the blame.
fn one_level(workspace: &Workspace, seeds: Range<u64>, level: &str) -> Result<()> {
    let turn = seeds.start / BATCH;
    let (plain, harness) = write(workspace, seeds)?;
    let mut oracle = oracle(&plain, &harness)?;
    let inferred = (turn % 2 == 1).then(|| with_attributes(&plain, 22, turn)).transpose()?;
    let input = inferred.as_ref().unwrap_or(&plain);
    if let Err(error) = keeps_output(workspace, &mut oracle, input, &[level]) {
        vouch_for(&plain, &mut oracle)?;
        return Err(error.context(workspace.keep_for_reproduction(input, &[level])));
    }
    Ok(inferred.iter().chain([&plain]).try_for_each(std::fs::remove_file)?)
}

fn write(workspace: &Workspace, seeds: Range<u64>) -> Result<(PathBuf, Harness)> {
    let file = workspace.scratch(format!("llvm{}.ll", seeds.start));
    std::fs::write(&file, generate_llvm(seeds))?;
    // The linker replaces a weak function, so a pass that believes its body changes the output.
    let link = ["-lstdc++", "-Wl,--defsym=replaceable=replacement"].map(str::to_owned).to_vec();
    Ok((file, Harness { link, args: Vec::new() }))
}

fn oracle<'a>(plain: &Path, harness: &'a Harness) -> Result<Oracle<'a>> {
    let oracle = Oracle::from_input(plain, 22, harness).context("the generator is at fault")?;
    Ok(oracle.keeping_noinline())
}

/// Fails if the module, untouched by ssa-opt, prints something else once LLVM has optimised it.
fn vouch_for(plain: &Path, oracle: &mut Oracle) -> Result<()> {
    oracle.judge(plain, &[Build::O2]).context("the generator is at fault, or LLVM is")
}

fn keeps_output(
    workspace: &Workspace,
    oracle: &mut Oracle,
    input: &Path,
    flags: &[&str],
) -> Result<()> {
    let output = optimized(workspace, input, 22, flags)?;
    oracle.judge(&output, BOTH)?;
    Ok(std::fs::remove_file(output)?)
}
