//! A command does the same through the launcher as with clang alone.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use crate::conformance::compiled::VERSIONS;
use crate::projects::Toolchain::{self, Clang, Launcher};
use crate::tools::tool;
use crate::workspace::Workspace;

/// Shell commands, on the files of `testdata/conformance/launched`, in which ssa-opt has a part.
const OPTIMISED: &[&str] = &[
    "$CC -O2 -Wall -c main.c",
    "$CC -O2 -Wall -fcolor-diagnostics -c main.c --serialize-diagnostics main.dia",
    "$CC -O3 -std=c99 -c main.c -oout.x.o -MMD -MP",
    "$CC -O2 -c main.c -o out.o -MD -MF deps.d -MT 'a target'",
    "$CC -O2 -c main.c -o out.o -Wp,-MMD,deps.d",
    "$CC -Os -c main.c twice.c -MD -Wno-such-warning -lm",
    "$CC -O2 -Wall main.c twice.c data.S -MMD -o program -lm && ./program",
    "$CC -O1 -c twice.c && $CC -Oz main.c twice.o && ./a.out",
    "$CC -O2 -S main.c twice.c && $CC -O2 -c -emit-llvm main.c && $CC -O2 -S -emit-llvm twice.c",
    "$CC -O2 -S twice.c -o - | grep -c '^twice:'",
    "$CC -O2 -c main.c -L. -lm",
    "$CC @flags.rsp",
    "$CC -O2 -g -gdwarf-4 -c main.c && readelf -wi main.o | grep -c 'DW_AT_name.*sum$'",
    "$CC -O2 -g -gsplit-dwarf -c main.c -o out.o",
    "$CC -O2 -x c-header limit.h -o limit.pch && $CC -O2 -include-pch limit.pch -c twice.c",
    "$CC -O2 -x c++ -c twice.c && nm twice.o | grep -c _Z5twicei",
    "$CC -O2 -fPIC -shared twice.c -o twice.so && nm -D twice.so | grep -c twice",
    "$CC -O2 --target=aarch64-linux-gnu -c twice.c && readelf -h twice.o | grep Machine",
    "$CC -O2 -c folded.c",
    "$CC -O2 -D_FORTIFY_SOURCE=2 -fstack-protector-strong -c fortified.c && nm fortified.o | grep -o '__.*_chk$'",
    "$CC -O2 -D_FORTIFY_SOURCE=2 fortified.c && { ./a.out heap; ./a.out; } 2>&1 | grep -c 'buffer overflow'",
];

/// Those that end as the compiler's business.
const LEFT_TO_CLANG: &[&str] = &[
    "$CC -O2 -Wall -Werror -c main.c",
    "$CC -O2 -Wall -c main.c broken.c twice.c",
    "$CC -O2 -c main.c twice.c -o both.o",
    "$CC -O2 -c missing.c",
    "$CC -O2 -c twice.c -o missing/twice.o",
    "$CC -O2 -c late.c",
    "$CC -O2 -c frame.c && $CC frame.o && ./a.out",
    "echo '#define twice thrice' | $CC -O2 -c twice.c -include /dev/stdin -MD -MF - && nm twice.o | grep -c thrice",
    "$CC -O2 main.c 2>&1 | grep -c 'undefined reference'",
    "$CC -O2 -E twice.c && $CC -O2 -MM main.c && $CC -O2 -c data.S",
    "$CC -O2 -x c -c - -o out.o < twice.c",
    "$CC -O2 -fsanitize=address -c main.c && nm main.o | grep -c __asan_init",
    "$CC -O2 --coverage -c main.c && $CC -O2 -flto -c twice.c && head -c 2 twice.o",
    "$CC -O2 -std=c++20 coroutine.cpp -lstdc++ && ./a.out",
];

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
    /// The files that are there afterwards, temporary ones too, with the text of the dependency files.
    files: BTreeMap<PathBuf, Option<String>>,
}

pub fn check(workspace: &Workspace) -> Result<String> {
    let lines = || OPTIMISED.iter().chain(LEFT_TO_CLANG);
    let cases: Vec<_> = VERSIONS
        .into_iter()
        .flat_map(|version| lines().map(move |&line| (version, line)))
        .collect();
    cases.par_iter().try_for_each(|&(version, line)| {
        compare(workspace, version, line).with_context(|| format!("`{line}` with clang {version}"))
    })?;
    Ok(format!("{} commands give clang's status, messages, files and dependencies", cases.len()))
}

fn compare(workspace: &Workspace, version: u32, line: &str) -> Result<()> {
    let (theirs, mut ours) =
        (run(workspace, Clang, version, line)?, run(workspace, Launcher, version, line)?);
    let (notes, rest): (Vec<_>, Vec<_>) =
        ours.stderr.split_inclusive('\n').partition(|line| line.starts_with("ssa-opt: note: "));
    if OPTIMISED.contains(&line) {
        let is_optimised = notes.last().is_some_and(|note| note.contains("optimising"));
        ensure!(theirs.status == Some(0) && is_optimised, "ssa-opt had no part: {ours:?}");
    }
    ours.stderr = rest.concat();
    ensure!(ours == theirs, "clang alone gives {theirs:#?}, and the launcher {ours:#?}");
    Ok(())
}

fn run(workspace: &Workspace, toolchain: Toolchain, version: u32, line: &str) -> Result<Outcome> {
    let folder = workspace.new_folder("launched")?;
    for entry in fs::read_dir(workspace.testdata("conformance/launched"))? {
        let entry = entry?;
        fs::copy(entry.path(), folder.join(entry.file_name()))?;
    }
    let mut shell = tool("sh", "dash")?;
    shell.args(["-c", line]).current_dir(&folder).env("TMPDIR", &folder);
    let output =
        shell.env("CC", toolchain.cc(workspace, version)?).env("SSA_OPT_VERBOSE", "1").output()?;
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(&folder)? {
        let name = PathBuf::from(entry?.file_name());
        let is_dependencies = name.extension().is_some_and(|extension| extension == "d");
        let text = is_dependencies.then(|| fs::read_to_string(folder.join(&name))).transpose()?;
        files.insert(name, text);
    }
    let text =
        |printed: &[u8]| String::from_utf8_lossy(printed).replace(&*folder.to_string_lossy(), ".");
    Ok(Outcome {
        status: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
        files,
    })
}
