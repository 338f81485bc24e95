//! The checkout, its release binary, and a folder for scratch files.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use crate::tools::Run;

pub struct Workspace {
    pub root: PathBuf,
    pub target: PathBuf,
    binary: PathBuf,
    metadata: Value,
    scratch: TempDir,
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

impl Workspace {
    /// Builds the release binary, unless `$SSA_OPT` names another to use.
    pub fn new() -> Result<Self> {
        if let Some(binary) = std::env::var_os("SSA_OPT") {
            let binary = std::fs::canonicalize(&binary)
                .with_context(|| format!("`SSA_OPT` names {binary:?}"))?;
            return Ok(Self { binary, ..Self::unbuilt()? });
        }
        let status =
            cargo().args(["build", "--quiet", "--release", "--package=ssa-opt"]).status()?;
        ensure!(status.success(), "the build failed");
        Self::unbuilt()
    }

    pub fn unbuilt() -> Result<Self> {
        let metadata: Value = serde_json::from_str(
            &cargo().args(["metadata", "--locked", "--format-version=1"]).text()?,
        )?;
        let path = |key: &str| {
            metadata[key].as_str().map(PathBuf::from).context("cargo's metadata lacks a path")
        };
        let (root, target) = (path("workspace_root")?, path("target_directory")?);
        let binary = target.join("release/ssa-opt");
        Ok(Self { root, target, binary, metadata, scratch: TempDir::with_prefix("ssa-opt-")? })
    }

    pub fn ssa_opt(&self) -> Command {
        Command::new(&self.binary)
    }

    pub fn binary(&self) -> &Path {
        &self.binary
    }

    /// Makes an empty scratch folder, whose name starts with `name`.
    pub fn new_folder(&self, name: &str) -> Result<PathBuf> {
        Ok(TempDir::with_prefix_in(name, self.scratch.path())?.keep())
    }

    pub fn scratch(&self, name: impl AsRef<Path>) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Copies a scratch file to where it outlasts the run, and returns the command that failed.
    pub fn keep_for_reproduction(&self, input: &Path, flags: &[&str]) -> String {
        let folder = self.target.join("conformance");
        let copy = folder.join(input.file_name().unwrap_or_default());
        match std::fs::create_dir_all(&folder).and_then(|()| std::fs::copy(input, &copy)) {
            Ok(_) => format!("`ssa-opt {} {}`", copy.display(), flags.join(" ")),
            Err(error) => format!("{flags:?} on a file that could not be kept ({error})"),
        }
    }

    pub fn testdata(&self, name: &str) -> PathBuf {
        self.root.join("testdata").join(name)
    }

    /// The folder of a crate that cargo has fetched.
    pub fn package(&self, name: &str) -> Result<PathBuf> {
        let manifest = Path::new(self.package_field(name, "manifest_path")?);
        manifest.parent().map(Path::to_owned).context("the manifest is in no folder")
    }

    pub fn edition(&self, name: &str) -> Result<&str> {
        self.package_field(name, "edition")
    }

    /// Cargo lists the versions of a crate in order, and the newest is meant.
    fn package_field(&self, name: &str, field: &str) -> Result<&str> {
        let mut packages = self.metadata["packages"].as_array().into_iter().flatten();
        let package = packages.rfind(|package| package["name"] == name);
        package
            .and_then(|package| package[field].as_str())
            .with_context(|| format!("no crate `{name}`"))
    }

    /// Public data that is kept outside the repository: under `$SSA_OPT_DATA`, or in `../shared`.
    pub fn outside(&self, name: &str) -> Result<PathBuf> {
        let path = std::env::var_os("SSA_OPT_DATA")
            .map_or_else(|| self.root.join("../shared"), PathBuf::from)
            .join(name);
        ensure!(
            path.exists(),
            "{} is missing; docs/testing.md says what belongs there",
            path.display()
        );
        Ok(path)
    }
}

/// The files with this extension in `folder` and beneath it, sorted.
pub fn files(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in
        std::fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))?
    {
        let path = entry?.path();
        if path.is_dir() {
            found.extend(files(&path, extension)?);
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
