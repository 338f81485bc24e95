//! Reports on real programs speak of the source, and change nothing in the output.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::compiled::VERSIONS;
use crate::programs::{Program, RELEASE, RELEASE_WITH_DEBUG_INFO};
use crate::release::Release;
use crate::tools::Run;
use crate::workspace::Workspace;

/// Each report on `walk` in `walk.c`, with what it must say.
const EXPECTED: &[(&str, &[&str])] = &[
    ("--dump-phis", &["%p.x, assigned in", "(walk.c:29),", "%p.x.1 = phi"]),
    ("--print-after=sroa", &["%p.x.1 = phi i32"]),
    ("--dump-live-ranges", &["after -O3", "%p.x."]),
    ("--dump-dom", &["(walk.c:41)"]),
    (
        "--remarks",
        &[
            "`%count` stays in memory, because its address reaches a call to `@log_count`",
            "log_count(&count);",
            "`@slope` is not inlined, because its cost is",
            "load of `@cell_size` stays in the loop, because a store may write it",
            "int step = cell_size;",
        ],
    ),
];

pub fn check(workspace: &Workspace) -> Result<String> {
    let walk = Program::own(workspace, "walk.c", &[]);
    for version in VERSIONS {
        let file = walk.emit(workspace, version, &RELEASE_WITH_DEBUG_INFO)?;
        for (flag, phrases) in EXPECTED {
            says(workspace, &file, &["-O3", "--function=walk", flag], phrases)
                .with_context(|| format!("clang {version}"))?;
        }
    }
    says(
        workspace,
        &walk.emit(workspace, 22, &RELEASE)?,
        &["--dump-phis"],
        &["compile with `-g`"],
    )?;

    let cpp =
        Program::cpp(workspace, "containers.cpp").emit(workspace, 22, &RELEASE_WITH_DEBUG_INFO)?;
    says(workspace, &cpp, &["-O3", "--function=main", "--remarks=inline"], &["`@std::"])?;
    let rust = Release::named(workspace, &["machine.rs".to_owned()])?.remove(0).file;
    says(
        workspace,
        &rust,
        &["--function=machine::main", "--dump-dom"],
        &["machine::main: dominator tree"],
    )?;

    for file in [&cpp, &rust] {
        let optimised = |flags: &[&str]| -> Result<_> {
            let output = workspace.scratch("explained.ll");
            workspace
                .ssa_opt()
                .arg(file)
                .arg("-O3")
                .args(flags)
                .arg("-o")
                .arg(&output)
                .succeed()?;
            Ok(std::fs::read(output)?)
        };
        let page = format!("--report={}", workspace.scratch("explained.html").display());
        ensure!(
            optimised(&[])? == optimised(&["--remarks", &page])?,
            "reports change what {} becomes",
            file.display()
        );
    }
    Ok("reports name fields, lines and C++ and Rust functions, give reasons, and change no code"
        .to_owned())
}

fn says(workspace: &Workspace, file: &Path, flags: &[&str], phrases: &[&str]) -> Result<()> {
    let output = workspace.ssa_opt().arg(file).arg("--disable-output").args(flags).succeed()?;
    let text = String::from_utf8([output.stdout, output.stderr].concat())?;
    let missing: Vec<_> = phrases.iter().filter(|&phrase| !text.contains(phrase)).collect();
    ensure!(missing.is_empty(), "{flags:?} does not say {missing:?}");
    Ok(())
}
