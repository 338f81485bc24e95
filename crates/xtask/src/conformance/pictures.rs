//! The pictures, in the programs that show them.

use std::fs::{read_to_string, write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::programs::{Program, RELEASE_WITH_DEBUG_INFO};
use crate::tools::{Run, tool};
use crate::workspace::Workspace;

const HOSTILE: &str = "reports/hostile-names.ir";

pub fn graphviz(workspace: &Workspace) -> Result<String> {
    for (sample, graph) in [HOSTILE, "examples/awkward-graph.ir"]
        .into_iter()
        .flat_map(|sample| ["cfg", "dom"].map(|graph| (sample, graph)))
    {
        let file = workspace.scratch("graph.dot");
        write(
            &file,
            workspace.ssa_opt().arg(workspace.testdata(sample)).args(["--dot", graph]).text()?,
        )?;
        let drawn = tool("dot", "graphviz")?.arg("-Tsvg").arg(&file).succeed()?;
        let picture = String::from_utf8_lossy(&drawn.stdout);
        ensure!(
            drawn.stderr.is_empty() && picture.contains("<text") && !picture.contains("<script"),
            "Graphviz objects to {sample}"
        );
    }
    Ok("both graphs draw, whatever the names hold".to_owned())
}

/// Opens the report on `input` with the test script added, and returns what that says of `scenario`.
fn drive(workspace: &Workspace, input: &Path, flags: &[&str], scenario: &str) -> Result<String> {
    let page = workspace.scratch(format!("{scenario}.html"));
    workspace.ssa_opt().arg(input).args(flags).arg("--report").arg(&page).succeed()?;
    let script = read_to_string(workspace.testdata("conformance/page-test.js"))?;
    write(&page, format!("{}<script>{script}</script>", read_to_string(&page)?))?;

    let mut chromium = tool("timeout", "coreutils")?;
    chromium.arg("120").arg(tool("chromium", "chromium")?.get_program());
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    chromium.args([
        "--disable-component-update",
        "--disable-sync",
        "--window-size=1366,768",
        "--dump-dom",
    ]);
    // Chromium's sandbox cannot start as root.
    if tool("id", "coreutils")?.arg("-u").text()?.trim() == "0" {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", workspace.scratch(scenario).display()));
    let dom = chromium.arg(format!("file://{}#{scenario}", page.display())).text()?;
    let verdict = dom
        .split("data-verdict=\"")
        .nth(1)
        .and_then(|rest| rest.split('"').next())
        .context("the test script did not finish")?;
    ensure!(verdict.ends_with("checks pass"), "{scenario}: {verdict}");
    Ok(format!("{scenario}: {verdict}"))
}

pub fn browser(workspace: &Workspace) -> Result<String> {
    let sqlite = Program::sqlite(workspace)?.emit(workspace, 22, &[])?;
    let walk =
        Program::own(workspace, "walk.c", &[]).emit(workspace, 22, &RELEASE_WITH_DEBUG_INFO)?;
    let verdicts = [
        drive(workspace, &workspace.testdata("examples/sccp-loop.ir"), &[], "example")?,
        drive(workspace, &walk, &["-O3", "--function", "walk"], "program")?,
        drive(workspace, &workspace.testdata("examples/awkward-graph.ir"), &[], "irreducible")?,
        drive(workspace, &workspace.testdata(HOSTILE), &["-O2"], "hostile")?,
        drive(workspace, &sqlite, &["--function", "sqlite3VdbeExec"], "large")?,
        drive(workspace, &sqlite, &[], "module")?,
    ];
    Ok(verdicts.join("; "))
}
