//! Nine programs in release form: as a front end hands them to its optimiser.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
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

/// Where a program's IR comes from.
enum Source {
    /// C that a crate carries.
    Carried(fn(&Workspace) -> Result<Program>),
    C,
    Cpp,
    /// C++ that needs a header from a Debian package.
    CppWith {
        header: &'static str,
        package: &'static str,
    },
    Rust(&'static [Library]),
}

const PROGRAMS: [(&str, Source); 9] = [
    ("sqlite", Source::Carried(Program::sqlite)),
    ("lua", Source::Carried(Program::lua)),
    ("kernels.c", Source::C),
    ("json.cpp", Source::CppWith { header: "nlohmann/json.hpp", package: "nlohmann-json3-dev" }),
    ("toml.cpp", Source::CppWith { header: "toml++/toml.h", package: "libtomlplusplus-dev" }),
    ("containers.cpp", Source::Cpp),
    ("words.rs", Source::Rust(ITERTOOLS)),
    ("graphs.rs", Source::Rust(INDEXMAP)),
    ("machine.rs", Source::Rust(&[])),
];

impl Release {
    pub fn all(workspace: &Workspace) -> Result<Vec<Self>> {
        Self::named(workspace, &[])
    }

    /// The programs with these names, whose extensions may be left off. No names means all.
    pub fn named(workspace: &Workspace, names: &[String]) -> Result<Vec<Self>> {
        let find = |wanted: &String| {
            let known = || PROGRAMS.map(|(name, _)| name).join(", ");
            PROGRAMS
                .iter()
                .find(|(name, _)| name == wanted || name.split('.').next() == Some(wanted))
                .with_context(|| format!("the programs are: {}", known()))
        };
        let chosen: Vec<_> = match names {
            [] => PROGRAMS.iter().collect(),
            _ => names.iter().map(find).collect::<Result<_>>()?,
        };
        let each = chosen.into_par_iter().with_max_len(1);
        each.map(|(name, source)| Self::emit(workspace, name, source)).collect()
    }

    fn emit(workspace: &Workspace, name: &'static str, source: &Source) -> Result<Self> {
        let program = match source {
            Source::Carried(program) => program(workspace)?,
            Source::C => Program::own(workspace, name, &[]),
            Source::Cpp => Program::cpp(workspace, name),
            Source::CppWith { header, package } => {
                ensure!(
                    Path::new("/usr/include").join(header).exists(),
                    "<{header}> is missing; install the package `{package}`"
                );
                Program::cpp(workspace, name)
            }
            Source::Rust(libraries) => {
                let (file, harness) = rustc::emit(workspace, name, &rustc::RELEASE, libraries)?;
                return Ok(Self { name, file, harness });
            }
        };
        Ok(Self { name, file: program.emit(workspace, 22, &RELEASE)?, harness: program.harness })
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
