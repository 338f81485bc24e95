//! The conformance run: each check sets ssa-opt against a tool that is not ours.

mod backtrace;
mod bitcode;
mod bril;
mod compiled;
mod csmith;
mod debugger;
mod execute;
mod explanations;
mod faults;
mod generated_llvm;
mod inferred;
mod install;
mod launcher;
mod pictures;
mod random;
mod release;
mod rules;
mod same_code;

use std::time::Instant;

use anyhow::{Result, ensure};

use crate::workspace::Workspace;

#[derive(clap::Args)]
pub struct Options {
    /// Run only these checks
    only: Vec<String>,
    /// How many programs from Csmith
    #[arg(long, default_value_t = 48)]
    csmith: u64,
    /// How many generated LLVM programs
    #[arg(long, default_value_t = 60)]
    llvm: u64,
    /// How many modules from llvm-stress
    #[arg(long, default_value_t = 100)]
    stress: u64,
    /// How many generated programs to interpret under every recipe
    #[arg(long, default_value_t = 2000)]
    generated: u64,
    /// How many generated programs to build with clang
    #[arg(long, default_value_t = 100)]
    native: u64,
    /// The first seed of each of those
    #[arg(long, default_value_t = 1000)]
    seed: u64,
    /// Have `csmith`, `llvm` and `generated` judge only this level, which is much quicker
    #[arg(long, allow_hyphen_values = true, value_parser = ["-O0", "-O1", "-O2", "-O3", "-Os"])]
    only_level: Option<String>,
    /// Have `googletest` build and run all of that project's tests
    #[arg(long)]
    all_googletest: bool,
}

/// A check says what it found.
type Check = fn(&Workspace, &Options) -> Result<String>;

const CHECKS: &[(&str, Check)] = &[
    ("rules", |_, _| rules::check()),
    ("samples", |workspace, _| compiled::samples(workspace)),
    ("features", |workspace, _| compiled::features(workspace)),
    ("targets", |workspace, _| compiled::other_targets(workspace)),
    ("bpf", |workspace, _| compiled::bpf(workspace)),
    ("faults", |workspace, _| faults::programs(workspace)),
    ("rust", |workspace, _| compiled::rust(workspace)),
    ("sqlite-lua", |workspace, _| compiled::sqlite_and_lua(workspace)),
    ("release", |workspace, _| release::behaviour(workspace)),
    ("inlining", |workspace, _| release::inlining(workspace)),
    ("slots", |workspace, _| release::slots(workspace)),
    ("size", |workspace, _| compiled::size(workspace)),
    ("debug-info", |workspace, _| same_code::check(workspace)),
    ("gdb", |workspace, _| debugger::gdb(workspace)),
    ("backtrace", |workspace, _| backtrace::inlined_frames(workspace)),
    ("explanations", |workspace, _| explanations::check(workspace)),
    ("bitcode", |workspace, _| bitcode::check(workspace)),
    ("launcher", |workspace, _| launcher::commands::check(workspace)),
    ("make", |workspace, _| launcher::builds::lua(workspace)),
    ("cmake", |workspace, _| launcher::builds::sqlite(workspace)),
    ("googletest", |workspace, options| {
        launcher::builds::googletest(workspace, options.all_googletest)
    }),
    ("ccache", |workspace, _| launcher::caches::ccache(workspace)),
    ("distcc", |workspace, _| launcher::caches::distcc(workspace)),
    ("bril", |workspace, _| bril::programs(workspace)),
    ("bril-cost", |workspace, _| bril::cost(workspace)),
    ("csmith", csmith::check),
    ("llvm", generated_llvm::check),
    ("stress", random::stress),
    ("generated", random::generated),
    ("native", random::native),
    ("graphviz", |workspace, _| pictures::graphviz(workspace)),
    ("browser", |workspace, _| pictures::browser(workspace)),
    ("install", |workspace, _| install::both_ways(workspace)),
];

pub fn run(options: &Options) -> Result<()> {
    let names: Vec<_> = CHECKS.iter().map(|&(name, _)| name).collect();
    ensure!(
        options.only.iter().all(|name| names.contains(&name.as_str())),
        "the checks are: {}",
        names.join(", ")
    );
    let workspace = Workspace::new()?;
    let (mut passed, mut failed) = (0, 0);
    for (name, check) in CHECKS
        .iter()
        .filter(|(name, _)| options.only.is_empty() || options.only.iter().any(|only| only == name))
    {
        let start = Instant::now();
        match check(&workspace, options) {
            Ok(found) => {
                passed += 1;
                println!("ok      {name} ({:.0} s): {found}", start.elapsed().as_secs_f64());
            }
            Err(error) => {
                failed += 1;
                println!("FAILED  {name} ({:.0} s): {error:#}", start.elapsed().as_secs_f64());
            }
        }
    }
    println!("conformance: {passed} passed, {failed} failed");
    ensure!(failed == 0, "the conformance run failed");
    Ok(())
}
