//! A debugger still shows the frames of functions that were inlined.

use std::collections::BTreeSet;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::compiled::{VERSIONS, optimized};
use super::debugger::{build_for_gdb, run_gdb};
use crate::programs::{Program, RELEASE_WITH_DEBUG_INFO};
use crate::tools::Run;
use crate::workspace::Workspace;

const INLINED: [&str; 2] = ["inner", "middle"];

/// Prints the checkpoint's frame and the three above it, each time that it is reached.
const SCRIPT: &str = "set width 0\nset print address off\nset print entry-values no\n\
    break checkpoint\ncommands\nsilent\nbacktrace 4\ncontinue\nend\nrun > /dev/null\n";

pub fn inlined_frames(workspace: &Workspace) -> Result<String> {
    let read = |version| read(workspace, version).with_context(|| format!("clang {version}"));
    let frames = VERSIONS.into_iter().map(read).sum::<Result<usize>>()?;
    Ok(format!(
        "gdb shows {frames} frames through two levels of inlining, with the right arguments"
    ))
}

/// Returns how many frames gdb showed, and fails unless they are those that the program prints.
fn read(workspace: &Workspace, version: u32) -> Result<usize> {
    let flags = [&RELEASE_WITH_DEBUG_INFO[..], &["-gdwarf-4"]].concat();
    let program = Program::own(workspace, "debugged-inlined.c", &[]);
    let file = optimized(workspace, &program.emit(workspace, version, &flags)?, version, &["-O3"])?;
    let code = std::fs::read_to_string(&file)?;
    for name in INLINED {
        ensure!(!code.contains(&format!("@{name}(")), "`{name}` is still a function after -O3");
    }

    let binary = build_for_gdb(&file, version, &[])?;
    let (expected, text) = (Command::new(&binary).text()?, run_gdb(&binary, SCRIPT)?);
    let frames: Vec<_> = text.lines().filter_map(caller).collect();
    ensure!(
        !frames.is_empty() && frames.iter().copied().map(parts).eq(expected.lines().map(parts)),
        "gdb says\n{text}\nand should show\n{expected}"
    );
    Ok(frames.len())
}

/// A frame's function and its arguments, whose order is up to the back end.
fn parts(frame: &str) -> BTreeSet<&str> {
    frame.split(['(', ',', ')']).map(str::trim).collect()
}

/// The function and arguments in a line such as `#1  inner (value=3) at file.c:18`, unless it is `#0`.
fn caller(line: &str) -> Option<&str> {
    let (number, rest) = line.strip_prefix('#')?.split_once(' ')?;
    let (call, _position) = rest.split_once(" at ")?;
    (number != "0").then_some(call.trim())
}
