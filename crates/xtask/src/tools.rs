//! Outside programs. One that is missing is an error that names its Debian package.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use anyhow::{Context, Result, bail};

/// A command for the program `name`, from the Debian package `package`.
pub fn tool(name: &str, package: &str) -> Result<Command> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found: Option<PathBuf> =
        std::env::split_paths(&path).map(|folder| folder.join(name)).find(|file| file.is_file());
    found
        .map(Command::new)
        .with_context(|| format!("`{name}` is missing; install the package `{package}`"))
}

pub fn clang(version: u32) -> Result<Command> {
    let name = format!("clang-{version}");
    tool(&name, &name)
}

/// `opt`, `llvm-stress` and the like.
pub fn llvm(name: &str, version: u32) -> Result<Command> {
    tool(&format!("{name}-{version}"), &format!("llvm-{version}"))
}

/// Fails unless that version of LLVM finds `file` well formed, its debug info included.
pub fn verify(version: u32, file: impl AsRef<OsStr>) -> Result<()> {
    let output =
        llvm("opt", version)?.args(["-passes=verify", "-disable-output"]).arg(&file).succeed()?;
    if !output.stderr.is_empty() {
        bail!(
            "LLVM {version} warns of {:?}:\n{}",
            file.as_ref(),
            String::from_utf8_lossy(&output.stderr)
        );
    }
    Ok(())
}

pub trait Run {
    /// Runs to the end, and fails unless the exit status is 0.
    fn succeed(&mut self) -> Result<Output>;

    fn text(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.succeed()?.stdout).into_owned())
    }
}

impl Run for Command {
    fn succeed(&mut self) -> Result<Output> {
        let output =
            self.stdin(Stdio::null()).output().with_context(|| format!("cannot start {self:?}"))?;
        if !output.status.success() {
            let errors: String =
                String::from_utf8_lossy(&output.stderr).chars().take(3000).collect();
            bail!("{self:?} ended with {}:\n{errors}", output.status);
        }
        Ok(output)
    }
}
