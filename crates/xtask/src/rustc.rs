//! Compiles the Rust programs of `testdata/conformance` to LLVM IR that clang can link.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::programs::Harness;
use crate::tools::Run;
use crate::workspace::{Workspace, files};

/// With these flags, rustc writes what it hands its optimiser in a release build.
pub const RELEASE: [&str; 2] = ["-Copt-level=2", "-Cno-prepopulate-passes"];
pub const RELEASE_WITH_DEBUG_INFO: [&str; 3] = [RELEASE[0], RELEASE[1], "-Cdebuginfo=2"];

/// A crate that `Cargo.lock` pins, and that has no build script.
pub struct Library {
    pub name: &'static str,
    pub features: &'static [&'static str],
}

/// The IR of the program `name`, which uses `libraries`. Each of those may use the ones before it.
pub fn emit(
    workspace: &Workspace,
    name: &str,
    flags: &[&str],
    libraries: &[Library],
) -> Result<(PathBuf, Harness)> {
    let mut harness = Harness { link: standard_library()?, args: Vec::new() };
    let mut externs = vec![format!("-Ldependency={}", workspace.scratch("").display())];
    for library in libraries {
        let archive = library.build(workspace, &externs)?.display().to_string();
        externs.push(format!("--extern={}={archive}", library.name));
        harness.link.insert(0, archive);
    }
    let file = workspace.scratch(format!("{name}{}.ll", flags.concat()));
    if !file.exists() {
        Command::new("rustc")
            .args(["--edition=2024", "--emit=llvm-ir", "-Cprefer-dynamic", "-Ccodegen-units=1"])
            .args(flags)
            .args(externs)
            .arg(workspace.testdata("conformance").join(name))
            .arg("-o")
            .arg(&file)
            .succeed()?;
    }
    Ok((file, harness))
}

impl Library {
    fn build(&self, workspace: &Workspace, externs: &[String]) -> Result<PathBuf> {
        let archive = workspace.scratch(format!("lib{}.rlib", self.name));
        if !archive.exists() {
            Command::new("rustc")
                .args(["--crate-type=rlib", "--cap-lints=allow", "-Copt-level=2"])
                .args(["--crate-name", self.name, "--edition", workspace.edition(self.name)?])
                .args(self.features.iter().map(|feature| format!("--cfg=feature={feature:?}")))
                .args(externs)
                .arg(workspace.package(self.name)?.join("src/lib.rs"))
                .arg("-o")
                .arg(&archive)
                .succeed()?;
        }
        Ok(archive)
    }
}

/// What clang needs to link against Rust's shared standard library.
fn standard_library() -> Result<Vec<String>> {
    let folder = Command::new("rustc").args(["--print", "target-libdir"]).text()?;
    let library = files(Path::new(folder.trim()), "so")?
        .into_iter()
        .find(|file| file.to_string_lossy().contains("libstd-"))
        .context("rustc has no shared libstd")?;
    Ok(vec![library.display().to_string(), format!("-Wl,-rpath,{}", folder.trim())])
}
