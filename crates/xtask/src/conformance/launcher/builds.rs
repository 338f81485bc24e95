//! Real projects build through the launcher, and work as they do with clang alone.

use std::collections::BTreeSet;
use std::fs::File;
use std::time::SystemTime;

use anyhow::{Result, ensure};

use super::optimised_by;
use crate::projects::Toolchain::{Clang, Launcher};
use crate::projects::{Project, SOME_GOOGLETESTS};
use crate::tools::{Run, clang, tool};
use crate::workspace::{Workspace, files};

/// One of Lua's headers that only some of its files include.
const HEADER: &str = "lcode.h";

pub fn lua(workspace: &Workspace) -> Result<String> {
    let [theirs, ours] =
        [Clang, Launcher].map(|toolchain| Project::lua(workspace, &toolchain.cc(workspace, 22)?));
    let (theirs, ours) = (theirs?, ours?);
    theirs.make()?.succeed()?;
    let (optimised, sources) = (optimised_by(&mut ours.make()?)?, files(&ours.folder, "c")?);
    ensure!(optimised.len() == sources.len(), "only these were optimised: {optimised:?}");
    let run = |project: &Project| project.run(workspace, "lua", "workload.lua");
    ensure!(run(&ours)? == run(&theirs)?, "the workload prints something else");

    ensure!(optimised_by(&mut ours.make()?)?.is_empty(), "a second `make` compiles again");
    File::open(ours.folder.join(HEADER))?.set_modified(SystemTime::now())?;
    let mut includers = BTreeSet::new();
    for source in optimised {
        let needs = clang(22)?.current_dir(&ours.folder).args(["-I.", "-MM", &source]).text()?;
        includers.extend(needs.contains(HEADER).then_some(source));
    }
    let rebuilt = optimised_by(&mut ours.make()?)?;
    ensure!(
        !rebuilt.is_empty() && rebuilt == includers,
        "{includers:?} include {HEADER}, and {rebuilt:?} were rebuilt"
    );
    Ok(format!(
        "Lua's {} files build and run its workload; touching {HEADER} rebuilds the {} that include it",
        sources.len(),
        rebuilt.len()
    ))
}

pub fn sqlite(workspace: &Workspace) -> Result<String> {
    let (theirs, ours) =
        (Project::sqlite(workspace, Clang, "-O0")?, Project::sqlite(workspace, Launcher, "-O2")?);
    let (reference, optimised) =
        rayon::join(|| theirs.make()?.succeed(), || optimised_by(&mut ours.make()?));
    reference?;
    ensure!(
        optimised?.iter().any(|source| source.ends_with("sqlite3.c")),
        "SQLite was not optimised"
    );
    let run = |project: &Project| project.run(workspace, "sqlite", "workload.sql");
    ensure!(run(&ours)? == run(&theirs)?, "the workload prints something else");
    Ok("SQLite builds and runs its workload".to_owned())
}

pub fn googletest(workspace: &Workspace, builds_all: bool) -> Result<String> {
    let tests = if builds_all { &[][..] } else { &SOME_GOOGLETESTS };
    let ours = Project::googletest(workspace, Launcher, tests)?;
    let optimised = optimised_by(&mut ours.make()?)?;
    ensure!(
        optimised.iter().any(|source| source.ends_with("gtest-all.cc")),
        "googletest was not optimised"
    );
    let (passed, failed) = ctest(&ours, tests)?;
    ensure!(!passed.is_empty(), "no test passes");
    if !failed.is_empty() {
        let theirs = Project::googletest(workspace, Clang, tests)?;
        theirs.make()?.succeed()?;
        let (_, expected) = ctest(&theirs, tests)?;
        ensure!(failed.is_subset(&expected), "{failed:?} fail, and with clang alone {expected:?}");
    }
    Ok(format!(
        "{} files optimised; {} test programs pass, and {} fail as they do with clang alone",
        optimised.len(),
        passed.len(),
        failed.len()
    ))
}

/// Those of `tests` that pass, and those that fail. If none is named, it runs all.
fn ctest(project: &Project, tests: &[&str]) -> Result<(BTreeSet<String>, BTreeSet<String>)> {
    let mut ctest = tool("ctest", "cmake")?;
    ctest.current_dir(&project.folder).arg("-j2");
    if !tests.is_empty() {
        ctest.arg("-R").arg(format!("^({})$", tests.join("|")));
    }
    let printed = String::from_utf8(ctest.output()?.stdout)?;
    let (mut passed, mut failed) = (BTreeSet::new(), BTreeSet::new());
    // A result reads `1/4 Test  #7: NAME ...   Passed  0.01 sec`.
    for line in printed.lines().filter(|line| line.contains(" Test ") && line.ends_with(" sec")) {
        let name = line.split_once(": ").and_then(|(_, rest)| rest.split(' ').next());
        if line.contains(" Passed ") { &mut passed } else { &mut failed }
            .extend(name.map(str::to_owned));
    }
    ensure!(
        tests.is_empty() || passed.len() + failed.len() == tests.len(),
        "not all tests ran:\n{printed}"
    );
    Ok((passed, failed))
}
