//! `-g` changes no code.

use std::path::Path;

use anyhow::{Result, ensure};
use rayon::prelude::*;

use super::compiled::{Case, INLINING, Pipelines, VERSIONS, optimized};
use crate::counts::instructions;
use crate::programs::{Program, RELEASE};
use crate::workspace::Workspace;

const PLAIN: Pipelines = &[&["-O1"], &["-O2"], &["-O2", "--out-of-ssa"], &["-O3"]];

pub fn check(workspace: &Workspace) -> Result<String> {
    let (sqlite, lua) = (Program::sqlite(workspace)?, Program::lua(workspace)?);
    let kernels = Program::own(workspace, "kernels.c", &[]);
    let containers = Program::cpp(workspace, "containers.cpp");
    let mut cases = vec![(Case { program: &sqlite, version: 22, flags: &RELEASE }, INLINING)];
    for program in [&sqlite, &lua] {
        cases.extend([14, 22].map(|version| (Case { program, version, flags: &[] }, PLAIN)));
    }
    for program in [&lua, &kernels, &containers] {
        cases
            .extend(VERSIONS.map(|version| (Case { program, version, flags: &RELEASE }, INLINING)));
    }
    let each = cases.par_iter().with_max_len(1);
    each.try_for_each(|(case, pipelines)| compare(workspace, case, pipelines))?;
    Ok(format!(
        "{} builds of C and C++ come out the same with `-g`, as records and as intrinsics",
        cases.len()
    ))
}

fn compare(workspace: &Workspace, case: &Case, pipelines: Pipelines) -> Result<()> {
    let Case { program, version, flags } = *case;
    let inputs = [
        program.emit(workspace, version, flags)?,
        program.emit(workspace, version, &[flags, &["-g"]].concat())?,
    ];
    for pipeline in pipelines {
        let [plain, noted] =
            inputs.each_ref().map(|input| code(&optimized(workspace, input, version, pipeline)?));
        let (plain, noted) = (plain?, noted?);
        let difference = plain.iter().zip(&noted).find(|(a, b)| a != b);
        ensure!(
            plain == noted,
            "`-g` changes {} from clang {version} {flags:?} at {pipeline:?}: {difference:?}",
            program.name
        );
    }
    Ok(())
}

/// The instructions of `file`, without what clang itself numbers otherwise under `-g`: metadata,
/// attribute groups and anonymous types.
fn code(file: &Path) -> Result<Vec<String>> {
    let bare = |line: &str| {
        let end = [", !", " #", "metadata !"].iter().filter_map(|mark| line.find(mark)).min();
        line[..end.unwrap_or(line.len())]
            .split(".anon")
            .map(|part| part.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit()))
            .collect()
    };
    Ok(instructions(&std::fs::read_to_string(file)?).map(bare).collect())
}
