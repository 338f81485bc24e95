//! Real compilers' output goes through ssa-opt and LLVM's verifier, is built, and is run.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::execute::{BOTH, Build, Oracle};
use crate::counts::{Counts, LIKE_O1, LIKE_O2};
use crate::programs::{Harness, Program, RELEASE, RELEASE_WITH_DEBUG_INFO};
use crate::rustc;
use crate::tools::{Run, clang, llvm, verify};
use crate::workspace::{Workspace, files};

pub const VERSIONS: [u32; 3] = [14, 19, 22];

pub type Pipelines = &'static [&'static [&'static str]];
pub const INLINING: Pipelines = &[&["-O3"], &["-Os"]];
pub const EVERY: Pipelines = &[
    &["--passes=none"],
    &["-O0", "--phis=minimal"],
    &["-O1"],
    &["-O2"],
    &["-O2", "--out-of-ssa"],
    &["-O3"],
    &["-Os"],
    &["--passes=simplify-cfg,hoist,ssa,licm,out-of-ssa,gvn,licm,ipsccp"],
];

/// The result of ssa-opt with `flags`, which both verifiers have passed.
pub fn optimized(
    workspace: &Workspace,
    input: &Path,
    version: u32,
    flags: &[&str],
) -> Result<PathBuf> {
    let name = input.file_name().context("the input has no name")?.to_string_lossy();
    let output = workspace.scratch(format!("{name}{}.ll", flags.concat()));
    workspace
        .ssa_opt()
        .arg(input)
        .args(flags)
        .arg("--verify-each")
        .arg("-o")
        .arg(&output)
        .succeed()?;
    verify(version, &output)?;
    Ok(output)
}

/// Fails unless `input` prints the same after each pipeline, in the builds that `builds` gives it.
pub fn same_output(
    workspace: &Workspace,
    input: &Path,
    version: u32,
    harness: &Harness,
    pipelines: Pipelines,
    builds: impl Fn(&[&str]) -> &'static [Build],
) -> Result<()> {
    let mut oracle = Oracle::from_input(input, version, harness)?;
    ensure!(oracle.expected().ends_with("done\n"), "{} did not run to its end", input.display());
    pipelines.iter().try_for_each(|flags| {
        let file = optimized(workspace, input, version, flags)?;
        oracle.judge(&file, builds(flags))?;
        Ok(std::fs::remove_file(file)?)
    })
}

/// One program, as one version of clang compiles it with some flags.
pub struct Case<'a> {
    pub program: &'a Program,
    pub version: u32,
    pub flags: &'a [&'a str],
}

/// Runs each program, as each version of clang compiles it with each set of flags.
pub fn matrix(
    workspace: &Workspace,
    programs: &[Program],
    flags: &[&[&str]],
    pipelines: Pipelines,
    builds: impl Fn(&Case, &[&str]) -> &'static [Build] + Sync,
) -> Result<String> {
    let cases = programs.iter().flat_map(|program| {
        VERSIONS.into_iter().flat_map(move |version| {
            flags.iter().map(move |flags| Case { program, version, flags })
        })
    });
    let cases: Vec<_> = cases.collect();
    cases.par_iter().with_max_len(1).try_for_each(|case| {
        let Case { program, version, flags } = *case;
        let input = program.emit(workspace, version, flags)?;
        let builds = |pipeline: &[&str]| builds(case, pipeline);
        same_output(workspace, &input, version, &program.harness, pipelines, builds)
    })?;
    Ok(format!(
        "{} builds from clang 14, 19 and 22 keep their output under {} pipelines",
        cases.len(),
        pipelines.len()
    ))
}

/// `clang -O2` takes a minute on SQLite, so only some cases get that build too. Those with `-g`
/// need none, since `debug-info` finds that they are the same code. Nor does `-O3`, which can
/// inline nothing here.
pub fn sqlite_and_lua(workspace: &Workspace) -> Result<String> {
    let programs = [Program::sqlite(workspace)?, Program::lua(workspace)?];
    let pipelines: Pipelines = &[&["-O1"], &["-O2"], &["-O3"]];
    matrix(workspace, &programs, &[&[], &["-g"]], pipelines, |case, pipeline| {
        let is_affordable = match case.program.name {
            "lua" => pipeline != ["-O3"],
            _ => case.version == 22 && pipeline == ["-O2"],
        };
        if is_affordable && case.flags.is_empty() { BOTH } else { &[Build::O0] }
    })
}

/// C's and C++'s odd corners, unoptimised, optimised, and with the markers that optimisation adds.
pub fn features(workspace: &Workspace) -> Result<String> {
    let programs =
        [Program::own(workspace, "features.c", &[]), Program::cpp(workspace, "exceptions.cpp")];
    let flags: &[&[&str]] = &[
        &[],
        &["-g", "-fno-discard-value-names"],
        &["-O2", "-g"],
        &RELEASE,
        &RELEASE_WITH_DEBUG_INFO,
    ];
    matrix(workspace, &programs, flags, EVERY, |_, _| BOTH)
}

pub fn other_targets(workspace: &Workspace) -> Result<String> {
    let program = Program::own(workspace, "portable.cpp", &[]);
    let targets = [
        "x86_64-pc-windows-msvc",
        "i686-pc-windows-msvc",
        "aarch64-apple-darwin",
        "riscv32",
        "wasm32",
        "powerpc64le-linux-gnu",
        "avr",
    ];
    let cases: Vec<_> =
        targets.into_iter().flat_map(|target| VERSIONS.map(|version| (target, version))).collect();
    cases.par_iter().try_for_each(|&(target, version)| {
        for form in [&["-g"][..], &RELEASE, &RELEASE_WITH_DEBUG_INFO] {
            let input = program.emit(workspace, version, &[form, &["-target", target]].concat())?;
            let pipelines = if form == ["-g"] { EVERY } else { INLINING };
            for flags in pipelines {
                optimized(workspace, &input, version, flags)?;
            }
        }
        anyhow::Ok(())
    })?;
    Ok(format!("{} targets verify, Windows funclets among them", targets.len()))
}

/// BPF's back end refuses a relocatable field access whose metadata is gone.
pub fn bpf(workspace: &Workspace) -> Result<String> {
    let flags = [&["-target", "bpf"][..], &RELEASE_WITH_DEBUG_INFO].concat();
    let input = Program::own(workspace, "relocations.c", &[]).emit(workspace, 22, &flags)?;
    let compile = |file: &Path| {
        let mut clang = clang(22)?;
        clang.args(["-target", "bpf", "-O2", "-fno-crash-diagnostics", "-c"]).arg(file);
        clang.arg("-o").arg(file.with_extension("o")).succeed().map(drop)
    };
    compile(&input).context("the input does not compile")?;
    EVERY.iter().try_for_each(|flags| compile(&optimized(workspace, &input, 22, flags)?))?;
    Ok(format!("relocatable field accesses still compile after {} pipelines", EVERY.len()))
}

/// The sample files of the golden tests, which say on their first line if they are older than LLVM 22.
pub fn samples(workspace: &Workspace) -> Result<String> {
    let samples = files(&workspace.testdata("llvm"), "ll")?;
    samples.par_iter().try_for_each(|sample| {
        let version =
            if std::fs::read_to_string(sample)?.starts_with("; LLVM 14") { 14 } else { 22 };
        verify(version, sample)?;
        EVERY.iter().try_for_each(|flags| optimized(workspace, sample, version, flags).map(drop))
    })?;
    Ok(format!("{} sample files verify before and after", samples.len()))
}

pub fn rust(workspace: &Workspace) -> Result<String> {
    let flags: [&[&str]; _] = [
        &["-Copt-level=0", "-Cdebuginfo=0"],
        &["-Copt-level=0", "-Cdebuginfo=2"],
        &["-Copt-level=2", "-Cdebuginfo=2"],
        &rustc::RELEASE,
        &rustc::RELEASE_WITH_DEBUG_INFO,
    ];
    flags.par_iter().try_for_each(|flags| {
        let (input, harness) = rustc::emit(workspace, "unwinding.rs", flags, &[])?;
        same_output(workspace, &input, 22, &harness, EVERY, |_| BOTH)
    })?;
    Ok(format!("{} builds that panic and unwind keep their output", flags.len()))
}

/// What is left, beside what `opt` leaves.
pub fn size(workspace: &Workspace) -> Result<String> {
    let mut found = String::new();
    for program in [Program::sqlite(workspace)?, Program::lua(workspace)?] {
        let input = program.emit(workspace, 22, &[])?;
        for (level, passes) in [("-O1", LIKE_O1), ("-O2", LIKE_O2)] {
            let reference = workspace.scratch("reference.ll");
            llvm("opt", 22)?
                .args(["-S", passes])
                .arg(&input)
                .arg("-o")
                .arg(&reference)
                .succeed()?;
            let (ours, theirs) = (
                Counts::of(&optimized(workspace, &input, 22, &[level])?)?,
                Counts::of(&reference)?,
            );
            let within = |percent: usize, count: fn(Counts) -> usize| {
                100 * count(ours) <= (100 + percent) * count(theirs)
            };
            let is_small = match level {
                "-O1" => {
                    within(1, |c| c.instructions) && within(1, |c| c.phis) && within(1, |c| c.slots)
                }
                _ => within(2, |c| c.instructions),
            };
            let figures = format!("{} {level}: {ours:?}; opt leaves {theirs:?}", program.name);
            ensure!(is_small, "{figures}");
            found += &format!("\n        {figures}");
        }
    }
    Ok(found)
}
