//! Bitcode goes in and comes out, in the version of the clang that made it.

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::compiled::VERSIONS;
use crate::programs::{Program, RELEASE_WITH_DEBUG_INFO};
use crate::tools::{Run, clang};
use crate::workspace::Workspace;

pub fn check(workspace: &Workspace) -> Result<String> {
    for version in VERSIONS {
        round_trip(workspace, version).with_context(|| format!("clang {version}"))?;
    }
    Ok(format!("clang {VERSIONS:?} each build what their bitcode and their text become"))
}

fn round_trip(workspace: &Workspace, version: u32) -> Result<()> {
    let (program, folder) =
        (Program::own(workspace, "features.c", &[]), workspace.new_folder("bitcode")?);
    let [input, output, binary] = ["in.bc", "out.bc", "program"].map(|name| folder.join(name));
    let mut emit = clang(version)?;
    emit.args(RELEASE_WITH_DEBUG_INFO).args(["-c", "-emit-llvm"]).arg(&program.source);
    emit.arg("-o").arg(&input).succeed()?;
    // An older clang cannot read the bitcode of a newer `llvm-as`.
    let run = |bitcode| {
        clang(version)?.arg(bitcode).args(["-lm", "-o"]).arg(&binary).succeed()?;
        Command::new(&binary).text()
    };
    let expected = run(&input)?;
    for from in [&input, &program.emit(workspace, version, &RELEASE_WITH_DEBUG_INFO)?] {
        workspace.ssa_opt().arg(from).args(["-O3", "-o"]).arg(&output).succeed()?;
        ensure!(fs::read(&output)?.starts_with(b"BC"), "the output is not bitcode");
        ensure!(run(&output)? == expected, "{} prints something else", from.display());
    }
    let text = workspace.ssa_opt().arg(&input).args(["-mem2reg", "-S"]).text()?;
    ensure!(text.contains(" = phi "), "`-S` does not give text in SSA form");
    Ok(())
}
