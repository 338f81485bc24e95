//! Debug info stays true, and changes nothing.

use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::compiled::{VERSIONS, optimized};
use crate::counts::instructions;
use crate::programs::Program;
use crate::tools::{Run, clang, tool};
use crate::workspace::Workspace;

/// The instructions of `file`, without what clang itself numbers otherwise under `-g`: metadata,
/// attribute groups and anonymous types.
fn code(file: &Path) -> Result<Vec<String>> {
    let bare = |line: &str| {
        let line =
            line.split(", !").next().and_then(|line| line.split(" #").next()).unwrap_or(line);
        line.split(".anon")
            .map(|part| part.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit()))
            .collect()
    };
    Ok(instructions(&std::fs::read_to_string(file)?).map(bare).collect())
}

pub fn same_code(workspace: &Workspace) -> Result<String> {
    let programs = [Program::sqlite(workspace)?, Program::lua(workspace)?];
    programs.par_iter().try_for_each(|program| {
        for version in [14, 22] {
            let inputs = [
                program.emit(workspace, version, &[])?,
                program.emit(workspace, version, &["-g"])?,
            ];
            for flags in [&["-O1"][..], &["-O2"], &["-O2", "--out-of-ssa"]] {
                let [plain, noted] = inputs
                    .each_ref()
                    .map(|input| code(&optimized(workspace, input, version, flags)?));
                let (plain, noted) = (plain?, noted?);
                let difference = plain.iter().zip(&noted).find(|(a, b)| a != b);
                ensure!(
                    plain == noted,
                    "`-g` changes {} from clang {version} at {flags:?}: {difference:?}",
                    program.name
                );
            }
        }
        Ok(())
    })?;
    Ok("SQLite and Lua come out the same with `-g`, as records and as intrinsics".to_owned())
}

/// Each call of `checkpoint` passes the values that the debugger should see in its caller.
pub fn gdb(workspace: &Workspace) -> Result<String> {
    const VARIABLES: [&str; 3] = ["count", "total", "limit"];
    let program = Program::own(workspace, "debugged.c", &[]);
    let mut seen = 0;
    for (version, level) in
        VERSIONS.into_iter().flat_map(|version| ["-O1", "-O2"].map(|level| (version, level)))
    {
        let file = optimized(
            workspace,
            &program.emit(workspace, version, &["-g", "-gdwarf-4"])?,
            version,
            &[level],
        )?;
        let binary = file.with_extension("exe");
        // The back end must track values through registers, and LLVM's own passes must not run.
        clang(version)?
            .args(["-w", "-O1", "-Xclang", "-disable-llvm-passes"])
            .arg(&file)
            .arg("-o")
            .arg(&binary)
            .succeed()?;

        let show = |name| {
            format!(
                "echo {name} \\040\noutput {name}\necho \\040\ndown-silently\noutput real_{name}\necho \\n\nup-silently\n"
            )
        };
        let script = workspace.scratch("script.gdb");
        std::fs::write(
            &script,
            format!(
                "break checkpoint\ncommands\nsilent\nup-silently\n{}continue\nend\nrun\n",
                VARIABLES.map(show).concat()
            ),
        )?;
        let text =
            tool("gdb", "gdb")?.args(["-nx", "-batch", "-x"]).arg(&script).arg(&binary).text()?;
        let readings = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
        let readings: Vec<_> = readings
            .filter(|words| words.first().is_some_and(|name| VARIABLES.contains(name)))
            .collect();
        let is_right = |words: &Vec<&str>| words.len() == 3 && words[1] == words[2];
        ensure!(
            readings.len() >= 15 && readings.iter().all(is_right),
            "clang {version}, {level}: gdb says\n{text}"
        );
        seen += readings.len();
    }
    Ok(format!("gdb reads {seen} values of promoted variables, all right"))
}
