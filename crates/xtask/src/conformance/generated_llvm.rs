//! Our generator's LLVM programs print the same after ssa-opt, however clang then builds them.

use std::ops::Range;
use std::path::Path;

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
            let error = batch(workspace, seeds.clone(), &passes).err()?;
            Some(format!("\n        --seed {first} --llvm {}: {error:#}", seeds.count()))
        })
        .collect();
    ensure!(failures.is_empty(), "{} batches fail:{}", failures.len(), failures.concat());
    Ok(format!("{} programs keep their checksums, plain and with attributes", options.llvm))
}

/// Each of four pipelines gets one of the two forms, and each form gets two pipelines.
fn batch(workspace: &Workspace, seeds: Range<u64>, passes: &[&str]) -> Result<()> {
    let mut rng = Rng::with_seed(seeds.start);
    let plain = workspace.scratch(format!("llvm{}.ll", seeds.start));
    std::fs::write(&plain, generate_llvm(seeds))?;

    let harness = Harness { link: vec!["-lstdc++".to_owned()], args: Vec::new() };
    let mut oracle = Oracle::from_input(&plain, 22, &harness)
        .context("the generator is at fault")?
        .keeping_noinline();
    oracle.judge(&plain, &[Build::O2]).context("the generator is at fault, or LLVM is")?;

    let inferred = with_attributes(&plain, 22, rng.u64(..))?;
    let order: Vec<_> = (0..rng.usize(3..12)).map(|_| passes[rng.usize(..passes.len())]).collect();
    let random = format!("--passes={}", order.join(","));
    let pairs: [[&[&str]; 2]; 2] = [[&["-O2"], &["-O2", "--out-of-ssa"]], [&["-O1"], &[&random]]];
    for mut pair in pairs {
        rng.shuffle(&mut pair);
        for (input, flags) in [&plain, &inferred].into_iter().zip(pair) {
            keeps_output(workspace, &mut oracle, input, flags)
                .with_context(|| workspace.keep_for_reproduction(input, flags))?;
        }
    }
    Ok([plain, inferred].iter().try_for_each(std::fs::remove_file)?)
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
