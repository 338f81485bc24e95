//! Csmith's programs keep their checksums, in each form that a front end can hand them over.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::Options;
use super::compiled::{VERSIONS, optimized};
use super::execute::{BOTH, Build, Executable, Oracle};
use super::inferred::with_attributes;
use super::random::sample;
use crate::programs::{Harness, RELEASE};
use crate::tools::{Run, clang, tool};
use crate::workspace::Workspace;

const HEADERS: &str = "/usr/include/csmith";

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Unoptimised,
    Release,
    ReleaseWithAttributes,
    Optimised,
}

/// Seeds take these in turn. There are three versions of clang, so twelve seeds try every pair.
const FORMS: [Form; 4] =
    [Form::Unoptimised, Form::Release, Form::ReleaseWithAttributes, Form::Optimised];

pub fn check(workspace: &Workspace, options: &Options) -> Result<String> {
    ensure!(
        Path::new(HEADERS).exists(),
        "Csmith's headers are missing; install the package `libcsmith-dev`"
    );
    let only_level = options.only_level.as_deref();
    let slow = sample(options.seed, options.csmith, |seed| {
        let pipelines = only_level.map_or_else(|| pipelines(seed), |level| vec![vec![level]]);
        keeps_checksum(workspace, seed, &pipelines)
    })?;
    Ok(format!(
        "{} programs in {} forms keep their checksum at {}; {slow} more ran too long to judge",
        options.csmith,
        FORMS.len(),
        only_level.unwrap_or("-O1, -O2 and -O3")
    ))
}

fn pipelines<'a>(seed: u64) -> Vec<Vec<&'a str>> {
    let mut pipelines = vec![vec!["-O1"], vec!["-O2"], vec!["-O3"]];
    match seed % 5 {
        0 => pipelines[1].push("--out-of-ssa"),
        1 => pipelines[2].push("--out-of-ssa"),
        2 => pipelines.push(vec!["-Os"]),
        _ => {}
    }
    pipelines
}

/// Says whether the program could be judged: Csmith does not promise that it ends.
fn keeps_checksum(workspace: &Workspace, seed: u64, pipelines: &[Vec<&str>]) -> Result<bool> {
    let version = VERSIONS[seed as usize % VERSIONS.len()];
    let folder = tempfile::tempdir_in(workspace.scratch(""))?;
    let input = emit(folder.path(), seed, version)?;
    let Ok(expected) = Executable::build(&input, version, Build::O0, &[])?.command(0.5)?.text()
    else {
        return Ok(false);
    };
    ensure!(expected.starts_with("checksum"), "the program printed no checksum");

    let harness = Harness::default();
    let mut oracle = Oracle::new(version, &harness, expected);
    for flags in pipelines {
        let reproduction = || workspace.keep_for_reproduction(&input, flags);
        let output = optimized(workspace, &input, version, flags).with_context(reproduction)?;
        if let Err(error) = oracle.judge(&output, BOTH) {
            oracle.judge(&input, &[Build::O2]).context("Csmith is at fault, or LLVM is")?;
            return Err(error.context(reproduction()));
        }
        std::fs::remove_file(output)?;
    }
    Ok(true)
}

fn emit(folder: &Path, seed: u64, version: u32) -> Result<PathBuf> {
    let [source, file] =
        ["c", "ll"].map(|extension| folder.join(format!("csmith{seed}.{extension}")));
    let mut csmith = tool("csmith", "csmith")?;
    csmith.current_dir(folder).args(["--seed", &seed.to_string(), "-o"]).arg(&source).succeed()?;
    let form = FORMS[seed as usize % FORMS.len()];
    let flags: &[&str] = match form {
        Form::Unoptimised => &["-O0"],
        Form::Release | Form::ReleaseWithAttributes => &RELEASE,
        Form::Optimised => &["-O2"],
    };
    clang(version)?
        .args(["-w", "-S", "-emit-llvm", "-I", HEADERS])
        .args(flags)
        .args(seed.is_multiple_of(7).then_some("-g"))
        .arg(&source)
        .arg("-o")
        .arg(&file)
        .succeed()?;
    match form {
        // Dividing keeps the choice of passes from going in step with the version.
        Form::ReleaseWithAttributes => with_attributes(&file, version, seed / 12),
        _ => Ok(file),
    }
}
