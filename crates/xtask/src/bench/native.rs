//! A program that LLVM's back end alone has compiled, and what can be counted of it.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::programs::Harness;
use crate::tools::{Run, clang, llvm, tool};

pub struct Native<'a> {
    object: PathBuf,
    binary: PathBuf,
    args: &'a [String],
}

impl<'a> Native<'a> {
    pub fn build(file: &Path, harness: &'a Harness) -> Result<Self> {
        let [object, binary] = ["o", "exe"].map(|extension| file.with_extension(extension));
        let mut llc = llvm("llc", 22)?;
        llc.args(["-O2", "-relocation-model=pic", "-filetype=obj"]).arg(file);
        llc.arg("-o").arg(&object).succeed()?;
        clang(22)?.arg(&object).args(&harness.link).args(["-lm", "-o"]).arg(&binary).succeed()?;
        Ok(Self { object, binary, args: &harness.args })
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.binary);
        command.args(self.args);
        command
    }

    /// What it prints. A wrong program may never end, so it has a minute.
    pub fn output(&self) -> Result<String> {
        tool("timeout", "coreutils")?.arg("60").arg(&self.binary).args(self.args).text()
    }

    /// The machine instructions that the whole process executes, its libraries included.
    pub fn instructions(&self) -> Result<u64> {
        let profile = self.binary.with_extension("cachegrind");
        tool("valgrind", "valgrind")?
            .args(["--quiet", "--tool=cachegrind", "--cache-sim=no"])
            .arg(format!("--cachegrind-out-file={}", profile.display()))
            .arg(&self.binary)
            .args(self.args)
            .succeed()?;
        let text = std::fs::read_to_string(profile)?;
        let summary = text.lines().find_map(|line| line.strip_prefix("summary:"));
        Ok(summary.context("cachegrind wrote no summary")?.trim().parse()?)
    }

    /// The size of the object file's executable sections.
    pub fn code_bytes(&self) -> Result<u64> {
        let headers = llvm("llvm-objdump", 22)?.arg("-h").arg(&self.object).text()?;
        let mut bytes = 0;
        for line in headers.lines() {
            if let [.., size, _address, "TEXT"] = Vec::from_iter(line.split_whitespace())[..] {
                bytes += u64::from_str_radix(size, 16)?;
            }
        }
        ensure!(bytes > 0, "{} holds no code", self.object.display());
        Ok(bytes)
    }
}
