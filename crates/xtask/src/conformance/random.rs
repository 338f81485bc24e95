//! Seeded random programs, from Csmith, from llvm-stress and from our own generator.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use rayon::prelude::*;
use ssa_opt::Format;
use ssa_opt_testkit::{Behaviour, Style, check_seed, generate};

use super::Options;
use super::compiled::{EVERY, VERSIONS, optimized, output_of};
use crate::tools::{Run, clang, llvm, tool};
use crate::workspace::Workspace;

const CSMITH_HEADERS: &str = "/usr/include/csmith";

/// Checks seeds from `first` on until `count` of them have said yes. Returns how many said no.
fn sample(first: u64, count: u64, check: impl Fn(u64) -> Result<bool> + Sync) -> Result<u64> {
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

pub fn csmith(workspace: &Workspace, options: &Options) -> Result<String> {
    ensure!(
        Path::new(CSMITH_HEADERS).exists(),
        "Csmith's headers are missing; install the package `libcsmith-dev`"
    );
    let slow = sample(options.seed, options.csmith, |seed| {
        let version = VERSIONS[seed as usize % VERSIONS.len()];
        let folder = tempfile::tempdir_in(workspace.scratch(""))?;
        let [source, input, binary] = ["c", "ll", "exe"]
            .map(|extension| folder.path().join(format!("csmith{seed}.{extension}")));
        tool("csmith", "csmith")?
            .current_dir(&folder)
            .args(["--seed", &seed.to_string(), "-o"])
            .arg(&source)
            .succeed()?;
        let flags = [
            "-w",
            "-O0",
            "-S",
            "-emit-llvm",
            "-I",
            CSMITH_HEADERS,
            if seed.is_multiple_of(4) { "-g" } else { "-g0" },
        ];
        clang(version)?.args(flags).arg(&source).arg("-o").arg(&input).succeed()?;
        clang(version)?.arg("-w").arg(&input).arg("-o").arg(&binary).succeed()?;
        // Csmith does not promise that its programs end.
        let Ok(expected) = tool("timeout", "coreutils")?.arg("0.5").arg(&binary).text() else {
            return Ok(false);
        };
        ensure!(expected.starts_with("checksum"), "the program printed no checksum");
        for flags in
            [&["-O1"][..], if seed.is_multiple_of(5) { &["-O2", "--out-of-ssa"] } else { &["-O2"] }]
        {
            let file = optimized(workspace, &input, version, flags)?;
            ensure!(
                output_of(&file, version, &[], &[])? == expected,
                "the checksum changes at {flags:?}"
            );
            std::fs::remove_file(file)?;
        }
        Ok(true)
    })?;
    Ok(format!(
        "{} programs keep their checksum at -O1 and -O2; {slow} more ran too long to judge",
        options.csmith
    ))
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
    Ok(format!("{} modules verify after -O1, -O2 and leaving SSA form", options.stress))
}

pub fn generated(_: &Workspace, options: &Options) -> Result<String> {
    let failing = sample(options.seed, options.generated, |seed| {
        check_seed(seed).map_err(|fault| anyhow!(fault))
    })?;
    Ok(format!(
        "{} programs, and {failing} that end in an error, keep their behaviour under each pass and random orders",
        options.generated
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
        let again = optimized(workspace, &lowered, version, &["-O2"])?;
        for file in [lowered, again, optimized(workspace, &source, version, &["-O2"])?] {
            let actual = output_of(
                &file,
                version,
                &[],
                &program.args.iter().map(Into::into).collect::<Vec<_>>(),
            )?;
            let difference = expected.lines().zip(actual.lines()).find(|(a, b)| a != b);
            ensure!(actual == expected, "{} prints something else: {difference:?}", file.display());
        }
        Ok(true)
    })?;
    Ok(format!(
        "{} programs print the same when clang builds them, before and after -O2 on either side",
        options.native
    ))
}
