//! Nine programs in release form: as a front end hands them to its optimiser.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::programs::{Harness, Program, RELEASE};
use crate::rustc::{self, Library};
use crate::workspace::Workspace;

pub struct Release {
    pub name: &'static str,
    /// Its IR, for LLVM 22.
    pub file: PathBuf,
    pub harness: Harness,
}

const RUST_RELEASE: [&str; 2] = ["-Copt-level=2", "-Cno-prepopulate-passes"];

/// Each list has a crate after those that it needs.
const ITERTOOLS: &[Library] = &[
    Library { name: "either", features: &["std", "use_std"] },
    Library { name: "itertools", features: &["use_alloc", "use_std"] },
];
const INDEXMAP: &[Library] = &[
    Library { name: "equivalent", features: &[] },
    Library { name: "hashbrown", features: &[] },
    Library { name: "indexmap", features: &["std"] },
];

impl Release {
    pub fn all(workspace: &Workspace) -> Result<Vec<Self>> {
        let each: [fn(&Workspace) -> Result<Self>; _] = [
            |workspace| Self::from_clang(workspace, Program::sqlite(workspace)?),
            |workspace| Self::from_clang(workspace, Program::lua(workspace)?),
            |workspace| Self::from_clang(workspace, Program::own(workspace, "kernels.c", &[])),
            |workspace| Self::cpp(workspace, "json.cpp", "nlohmann/json.hpp", "nlohmann-json3-dev"),
            |workspace| Self::cpp(workspace, "toml.cpp", "toml++/toml.h", "libtomlplusplus-dev"),
            |workspace| Self::from_clang(workspace, Program::cpp(workspace, "containers.cpp")),
            |workspace| Self::rust(workspace, "words.rs", ITERTOOLS),
            |workspace| Self::rust(workspace, "graphs.rs", INDEXMAP),
            |workspace| Self::rust(workspace, "machine.rs", &[]),
        ];
        each.par_iter().with_max_len(1).map(|emit| emit(workspace)).collect()
    }

    fn from_clang(workspace: &Workspace, program: Program) -> Result<Self> {
        let file = program.emit(workspace, 22, &RELEASE)?;
        Ok(Self { name: program.name, file, harness: program.harness })
    }

    fn cpp(workspace: &Workspace, name: &'static str, header: &str, package: &str) -> Result<Self> {
        ensure!(
            Path::new("/usr/include").join(header).exists(),
            "<{header}> is missing; install the package `{package}`"
        );
        Self::from_clang(workspace, Program::cpp(workspace, name))
    }

    fn rust(workspace: &Workspace, name: &'static str, libraries: &[Library]) -> Result<Self> {
        let (file, harness) = rustc::emit(workspace, name, &RUST_RELEASE, libraries)?;
        Ok(Self { name, file, harness })
    }
}

/// Writes each program to `folder` as `NAME.ll`. `NAME.link` has what clang needs besides to link
/// it, and `NAME.args` what it is run with, one argument to a line.
pub fn write_all(folder: &Path) -> Result<()> {
    let workspace = Workspace::unbuilt()?;
    std::fs::create_dir_all(folder)?;
    let folder = folder.canonicalize()?;
    for Release { name, file, harness } in Release::all(&workspace)? {
        let path = |extension| folder.join(name).with_extension(extension);
        std::fs::copy(file, path("ll"))?;
        for (extension, arguments) in [("link", harness.link), ("args", harness.args)] {
            let lines = arguments.iter().map(|word| Ok(copied(&workspace, word, &folder)? + "\n"));
            std::fs::write(path(extension), lines.collect::<Result<String>>()?)?;
        }
    }
    Ok(())
}

/// If `argument` names a file that we built or keep, copies that to `folder` and names the copy.
fn copied(workspace: &Workspace, argument: &str, folder: &Path) -> Result<String> {
    let file = Path::new(argument);
    let homes = [workspace.scratch(""), workspace.testdata("conformance")];
    let Some(name) = homes.iter().find_map(|home| file.strip_prefix(home).ok()) else {
        return Ok(argument.to_owned());
    };
    let copy = folder.join(name);
    std::fs::write(&copy, std::fs::read(file)?)?;
    Ok(copy.display().to_string())
}
