//! Real compilers' output goes through ssa-opt and LLVM's verifier, is built, and is run.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use crate::counts::{Counts, LIKE_O1, LIKE_O2};
use crate::programs::Program;
use crate::tools::{Run, clang, llvm, tool, verify};
use crate::workspace::{Workspace, files};

pub const VERSIONS: [u32; 3] = [14, 19, 22];

type Pipelines = &'static [&'static [&'static str]];
const OPTIMISING: Pipelines = &[&["-O1"], &["-O2"]];
pub const EVERY: Pipelines = &[
    &["--passes=none"],
    &["-O0", "--phis=minimal"],
    &["-O1"],
    &["-O2"],
    &["-O2", "--out-of-ssa"],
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

/// Builds `file` into a program, runs that, and returns what it prints.
pub fn output_of(file: &Path, version: u32, link: &[String], args: &[PathBuf]) -> Result<String> {
    let binary = file.with_extension("exe");
    clang(version)?
        .args(["-w", "-O0"])
        .arg(file)
        .args(link)
        .args(["-lm", "-o"])
        .arg(&binary)
        .succeed()?;
    let output = tool("timeout", "coreutils")?.arg("60").arg(&binary).args(args).text()?;
    std::fs::remove_file(binary)?;
    Ok(output)
}

fn same_output(
    workspace: &Workspace,
    input: &Path,
    version: u32,
    program: &Program,
    pipelines: Pipelines,
) -> Result<()> {
    let expected = output_of(input, version, &program.link, &program.args)?;
    ensure!(expected.ends_with("done\n"), "{} did not run to its end", input.display());
    pipelines.iter().try_for_each(|flags| {
        let file = optimized(workspace, input, version, flags)?;
        let actual = output_of(&file, version, &program.link, &program.args)?;
        let difference = expected.lines().zip(actual.lines()).find(|(a, b)| a != b);
        ensure!(actual == expected, "{} prints something else: {difference:?}", file.display());
        Ok(std::fs::remove_file(file)?)
    })
}

/// Runs each program, as each version of clang compiles it with each set of flags.
fn matrix(
    workspace: &Workspace,
    programs: &[Program],
    flags: &[&[&str]],
    pipelines: Pipelines,
) -> Result<String> {
    let cases = programs.iter().flat_map(|program| {
        VERSIONS
            .into_iter()
            .flat_map(move |version| flags.iter().map(move |flags| (program, version, flags)))
    });
    let cases: Vec<_> = cases.collect();
    cases.par_iter().with_max_len(1).try_for_each(|&(program, version, flags)| {
        same_output(
            workspace,
            &program.emit(workspace, version, flags)?,
            version,
            program,
            pipelines,
        )
    })?;
    Ok(format!(
        "{} builds from clang 14, 19 and 22 keep their output under {} pipelines",
        cases.len(),
        pipelines.len()
    ))
}

pub fn sqlite_and_lua(workspace: &Workspace) -> Result<String> {
    matrix(
        workspace,
        &[Program::sqlite(workspace)?, Program::lua(workspace)?],
        &[&[], &["-g"]],
        OPTIMISING,
    )
}

/// C's and C++'s odd corners, unoptimised, optimised, and with the markers that optimisation adds.
pub fn features(workspace: &Workspace) -> Result<String> {
    let programs = [
        Program::own(workspace, "features.c", &[]),
        Program::own(workspace, "exceptions.cpp", &["-lstdc++"]),
    ];
    let flags: &[&[&str]] = &[
        &[],
        &["-g", "-fno-discard-value-names"],
        &["-O2", "-g"],
        &["-O2", "-Xclang", "-disable-llvm-passes"],
    ];
    matrix(workspace, &programs, flags, EVERY)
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
        let input = program.emit(workspace, version, &["-g", "-target", target])?;
        EVERY.iter().try_for_each(|flags| optimized(workspace, &input, version, flags).map(drop))
    })?;
    Ok(format!("{} targets verify, Windows funclets among them", targets.len()))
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
    let folder =
        PathBuf::from(Command::new("rustc").args(["--print", "target-libdir"]).text()?.trim());
    let library = files(&folder, "so")?
        .into_iter()
        .find(|file| file.to_string_lossy().contains("libstd-"))
        .context("rustc has no shared libstd")?;
    let link = [library.display().to_string(), format!("-Wl,-rpath,{}", folder.display())];
    let program = Program::own(workspace, "unwinding.rs", &[&link[0], &link[1]]);
    let flags = [
        ["-Copt-level=0", "-Cdebuginfo=0"],
        ["-Copt-level=0", "-Cdebuginfo=2"],
        ["-Copt-level=2", "-Cdebuginfo=2"],
    ];
    flags.par_iter().try_for_each(|flags| {
        let input = workspace.scratch(format!("rust{}.ll", flags.concat()));
        let common =
            ["--edition=2024", "--emit=llvm-ir", "-Cprefer-dynamic", "-Ccodegen-units=1", "-o"];
        Command::new("rustc")
            .args(common)
            .arg(&input)
            .args(flags)
            .arg(&program.source)
            .succeed()?;
        same_output(workspace, &input, 22, &program, EVERY)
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
