//! The real programs that the runs compile.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;

use crate::tools::{Run, clang};
use crate::workspace::{Workspace, files};

/// One C or C++ file to optimise.
#[derive(Clone)]
pub struct Program {
    pub name: &'static str,
    pub source: PathBuf,
    /// What clang needs besides, to link it into a program that exercises it.
    pub link: Vec<String>,
    pub args: Vec<PathBuf>,
}

/// Without this, `opt` would leave every function alone.
const OPTIMISABLE: [&str; 3] = ["-O0", "-Xclang", "-disable-O0-optnone"];

impl Program {
    pub fn sqlite(workspace: &Workspace) -> Result<Self> {
        let folder = workspace.package("libsqlite3-sys")?.join("sqlite3");
        let link = vec![
            format!("-I{}", folder.display()),
            workspace.testdata("conformance/sqlite-main.c").display().to_string(),
        ];
        Ok(Self {
            name: "sqlite",
            source: folder.join("sqlite3.c"),
            link,
            args: vec![workspace.testdata("conformance/workload.sql")],
        })
    }

    /// All of Lua's files as one.
    pub fn lua(workspace: &Workspace) -> Result<Self> {
        let (folder, source) =
            (workspace.package("lua-src")?.join("lua-5.4.9"), workspace.scratch("lua.c"));
        let mut includes = String::new();
        files(&folder, "c")?.iter().try_for_each(|file| writeln!(includes, "#include {file:?}"))?;
        std::fs::write(&source, includes)?;
        let link = vec![
            format!("-I{}", folder.display()),
            workspace.testdata("conformance/lua-main.c").display().to_string(),
        ];
        Ok(Self {
            name: "lua",
            source,
            link,
            args: vec![workspace.testdata("conformance/workload.lua")],
        })
    }

    /// A program of our own, in `testdata/conformance`.
    pub fn own(workspace: &Workspace, name: &'static str, link: &[&str]) -> Self {
        let link = link.iter().map(|&flag| flag.to_owned()).collect();
        Self { name, source: workspace.testdata("conformance").join(name), link, args: Vec::new() }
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
