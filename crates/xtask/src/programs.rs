//! The real programs that the runs compile.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::tools::{Run, clang};
use crate::workspace::{Workspace, files};

/// One C or C++ file to optimise.
#[derive(Clone)]
pub struct Program {
    pub name: &'static str,
    pub source: PathBuf,
    pub harness: Harness,
}

/// What makes an LLVM file into a program that exercises it.
#[derive(Clone, Default)]
pub struct Harness {
    /// What clang needs besides the file, to link it.
    pub link: Vec<String>,
    pub args: Vec<String>,
}

impl Harness {
    pub fn with_args(args: &[String]) -> Self {
        Self { link: Vec::new(), args: args.to_vec() }
    }

    /// A `main` in C that runs a script, both in `testdata/conformance`. It is compiled only once.
    fn scripted(workspace: &Workspace, main: &str, headers: &Path, script: &str) -> Result<Self> {
        let (folder, object) =
            (workspace.testdata("conformance"), workspace.scratch(format!("{main}.o")));
        if !object.exists() {
            let mut clang = clang(22)?;
            clang
                .args(["-c", "-I"])
                .arg(headers)
                .arg(folder.join(main))
                .arg("-o")
                .arg(&object)
                .succeed()?;
        }
        let [object, script] = [object, folder.join(script)].map(|path| path.display().to_string());
        Ok(Self { link: vec![object], args: vec![script] })
    }
}

/// With these flags, clang writes what it hands its optimiser in a release build.
pub const RELEASE: [&str; 3] = ["-O2", "-Xclang", "-disable-llvm-passes"];
pub const RELEASE_WITH_DEBUG_INFO: [&str; 4] = [RELEASE[0], RELEASE[1], RELEASE[2], "-g"];

/// Without this, `opt` would leave every function alone.
const OPTIMISABLE: [&str; 3] = ["-O0", "-Xclang", "-disable-O0-optnone"];

impl Program {
    pub fn sqlite(workspace: &Workspace) -> Result<Self> {
        let folder = workspace.package("libsqlite3-sys")?.join("sqlite3");
        let harness = Harness::scripted(workspace, "sqlite-main.c", &folder, "workload.sql")?;
        Ok(Self { name: "sqlite", source: folder.join("sqlite3.c"), harness })
    }

    /// All of Lua's files as one.
    pub fn lua(workspace: &Workspace) -> Result<Self> {
        let (folder, source) =
            (workspace.package("lua-src")?.join("lua-5.4.9"), workspace.scratch("lua.c"));
        // Lua otherwise seeds its hashes and its sort from the clock, and no two runs cost the same.
        let mut includes =
            String::from("#define luai_makeseed(L) 0\n#define l_randomizePivot() 0\n");
        files(&folder, "c")?.iter().try_for_each(|file| writeln!(includes, "#include {file:?}"))?;
        std::fs::write(&source, includes)?;
        let harness = Harness::scripted(workspace, "lua-main.c", &folder, "workload.lua")?;
        Ok(Self { name: "lua", source, harness })
    }

    /// A program of our own, in `testdata/conformance`.
    pub fn own(workspace: &Workspace, name: &'static str, link: &[&str]) -> Self {
        let link = link.iter().map(|&flag| flag.to_owned()).collect();
        let harness = Harness { link, args: Vec::new() };
        Self { name, source: workspace.testdata("conformance").join(name), harness }
    }

    /// One of our own that needs the C++ library.
    pub fn cpp(workspace: &Workspace, name: &'static str) -> Self {
        Self::own(workspace, name, &["-lstdc++"])
    }

    /// Compiles it to LLVM IR. Later `flags` override the default `-O0`.
    pub fn emit(&self, workspace: &Workspace, version: u32, flags: &[&str]) -> Result<PathBuf> {
        let file = workspace.scratch(format!(
            "{}-{version}{}.ll",
            self.name,
            flags.concat().replace('/', "")
        ));
        if !file.exists() {
            clang(version)?
                .args(OPTIMISABLE)
                .args(["-w", "-S", "-emit-llvm"])
                .args(flags)
                .arg(&self.source)
                .arg("-o")
                .arg(&file)
                .succeed()?;
        }
        Ok(file)
    }
}
