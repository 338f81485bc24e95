//! A debugger reads the right values of variables that are no longer in memory.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::compiled::{VERSIONS, optimized};
use crate::counts::Counts;
use crate::programs::Program;
use crate::tools::{Run, clang, tool};
use crate::workspace::Workspace;

/// The back end must track values through registers, and LLVM's own passes must not run.
pub fn build_for_gdb(file: &Path, version: u32, flags: &[&str]) -> Result<PathBuf> {
    let binary = file.with_extension("exe");
    let mut clang = clang(version)?;
    clang.args(["-w", "-O1", "-Xclang", "-disable-llvm-passes"]).args(flags).arg(file);
    clang.arg("-o").arg(&binary).succeed()?;
    Ok(binary)
}

/// What gdb prints when it is given `commands`.
pub fn run_gdb(binary: &Path, commands: &str) -> Result<String> {
    let script = binary.with_extension("gdb");
    std::fs::write(&script, commands)?;
    tool("gdb", "gdb")?.args(["-nx", "-batch", "-x"]).arg(&script).arg(binary).text()
}

/// A program in which `checkpoint` knows what the debugger should see in its caller.
struct Debugged {
    source: &'static str,
    /// Each expression in the caller, with the variable in `checkpoint` that it should equal.
    watched: &'static [(&'static str, &'static str)],
    /// Flags for the back end, after `-O3` has rotated the loop.
    rotated: &'static [&'static str],
}

const SCALARS: Debugged = Debugged {
    source: "debugged.c",
    watched: &[("count", "real_count"), ("total", "real_total"), ("limit", "real_limit")],
    rotated: &[],
};
const FIELDS: Debugged = Debugged {
    source: "debugged-struct.c",
    watched: &[
        ("w.steps", "real_steps"),
        ("w.at.x", "real_x"),
        ("w.at.y", "real_y"),
        ("w.trail", "real_trail"),
    ],
    // The back end's strength reduction would replace the 16-bit counter, and drop its records.
    rotated: &["-mllvm", "-disable-lsr"],
};

pub fn gdb(workspace: &Workspace) -> Result<String> {
    let read_everywhere = |debugged: Debugged| -> Result<usize> {
        let cases = VERSIONS
            .into_iter()
            .flat_map(|version| ["-O1", "-O2", "-O3"].map(|level| (version, level)));
        let read = |(version, level)| {
            let what = || format!("{} from clang {version}, {level}", debugged.source);
            debugged.read(workspace, version, level).with_context(what)
        };
        cases.map(read).sum()
    };
    let (scalars, fields) = (read_everywhere(SCALARS)?, read_everywhere(FIELDS)?);
    Ok(format!(
        "gdb reads {scalars} values of promoted variables and {fields} of split fields, all right"
    ))
}

impl Debugged {
    /// Returns how many values gdb read, and fails unless all are right.
    fn read(&self, workspace: &Workspace, version: u32, level: &str) -> Result<usize> {
        let program = Program::own(workspace, self.source, &[]);
        let input = program.emit(workspace, version, &["-g", "-gdwarf-4"])?;
        let file = optimized(workspace, &input, version, &[level])?;
        ensure!(
            Counts::of(&file)?.slots == 0,
            "a stack slot is left, so gdb would just read memory"
        );

        let flags = if level == "-O3" { self.rotated } else { &[] };
        let text = run_gdb(&build_for_gdb(&file, version, flags)?, &self.script())?;

        let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let is_watched = |word: &&str| self.watched.iter().any(|(name, _)| name == word);
        let readings: Vec<_> =
            lines.filter(|words| words.first().is_some_and(is_watched)).collect();
        let is_right = |words: &Vec<&str>| words.len() == 3 && words[1] == words[2];
        ensure!(readings.len() >= 15 && readings.iter().all(is_right), "gdb says\n{text}");
        Ok(readings.len())
    }

    /// At each checkpoint, prints a line for each expression: itself, its value and the true value.
    fn script(&self) -> String {
        let show = |(name, real): &(&str, &str)| {
            format!(
                "echo {name} \\040\noutput {name}\necho \\040\ndown-silently\noutput {real}\necho \\n\nup-silently\n"
            )
        };
        let shown: String = self.watched.iter().map(show).collect();
        format!("break checkpoint\ncommands\nsilent\nup-silently\n{shown}continue\nend\nrun\n")
    }
}
