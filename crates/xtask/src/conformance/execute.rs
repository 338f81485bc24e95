//! Builds LLVM files into programs, and compares what those print.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::{NamedTempFile, TempPath};

use crate::programs::Harness;
use crate::tools::{Run, clang, tool};

/// How clang builds a file. A false attribute, flag or metadata node shows only when LLVM's
/// optimiser acts on it, and a wrong instruction may show only when it does not.
#[derive(Clone, Copy, Debug, Hash, PartialEq)]
pub enum Build {
    O0,
    O2,
}

pub const BOTH: &[Build] = &[Build::O0, Build::O2];

/// The exit status of a program that ran out of time.
pub const TIMED_OUT: i32 = 124;

/// A program, which is deleted when this is dropped.
pub struct Executable(TempPath);

impl Executable {
    pub fn build(file: &Path, version: u32, build: Build, link: &[String]) -> Result<Self> {
        let folder = file.parent().context("the file is in no folder")?;
        let binary = NamedTempFile::new_in(folder)?.into_temp_path();
        let mut clang = clang(version)?;
        clang.args(["-w", "-fno-crash-diagnostics", &format!("-{build:?}")]).arg(file).args(link);
        clang.args(["-lm", "-o"]).arg(&binary).succeed()?;
        Ok(Self(binary))
    }

    /// A command that runs it for at most `seconds`.
    pub fn command(&self, seconds: f64) -> Result<Command> {
        let mut command = tool("timeout", "coreutils")?;
        command.arg(seconds.to_string()).arg(&self.0).stdin(Stdio::null());
        Ok(command)
    }
}

/// What a program should print, and how to run it.
pub struct Oracle<'a> {
    version: u32,
    harness: &'a Harness,
    expected: String,
    keeps_noinline: bool,
    /// Hashes of the files and builds that have passed. Pipelines often write the same bytes.
    passed: HashSet<u64>,
}

impl<'a> Oracle<'a> {
    pub fn new(version: u32, harness: &'a Harness, expected: String) -> Self {
        Self { version, harness, expected, keeps_noinline: false, passed: HashSet::new() }
    }

    /// Expects what `input` prints when it is built at `-O0`.
    pub fn from_input(input: &Path, version: u32, harness: &'a Harness) -> Result<Self> {
        let mut oracle = Self::new(version, harness, String::new());
        oracle.expected = oracle.output_of(input, Build::O0)?;
        oracle.passed.insert(hash(input, Build::O0)?);
        Ok(oracle)
    }

    /// For input whose `noinline` is meant, and does not come from `clang -O0`.
    pub fn keeping_noinline(self) -> Self {
        Self { keeps_noinline: true, ..self }
    }

    pub fn expected(&self) -> &str {
        &self.expected
    }

    /// Fails unless each build of `file` prints what is expected.
    pub fn judge(&mut self, file: &Path, builds: &[Build]) -> Result<()> {
        for &build in builds {
            let hash = hash(file, build)?;
            if self.passed.contains(&hash) {
                continue;
            }
            let what = || format!("{}, built at -{build:?},", file.display());
            let actual = self.output_of(file, build).with_context(|| what() + " fails")?;
            let difference = self.expected.lines().zip(actual.lines()).find(|(a, b)| a != b);
            ensure!(actual == self.expected, "{} prints something else: {difference:?}", what());
            self.passed.insert(hash);
        }
        Ok(())
    }

    fn output_of(&self, file: &Path, build: Build) -> Result<String> {
        let Harness { link, args } = self.harness;
        let executable = if build == Build::O2 && !self.keeps_noinline {
            Executable::build(&optimisable_copy(file)?, self.version, build, link)?
        } else {
            Executable::build(file, self.version, build, link)?
        };
        executable.command(60.0)?.args(args).text()
    }
}

fn hash(file: &Path, build: Build) -> Result<u64> {
    let mut hasher = DefaultHasher::new();
    (std::fs::read(file)?, build).hash(&mut hasher);
    Ok(hasher.finish())
}

/// `file` without the attributes by which `clang -O0` keeps LLVM's optimiser off its functions.
fn optimisable_copy(file: &Path) -> Result<TempPath> {
    let mut text = String::new();
    for line in std::fs::read_to_string(file)?.split_inclusive('\n') {
        if line.starts_with("attributes #") {
            // A group may not be empty, so an attribute that means nothing takes their place.
            text += &line.replace(" optnone ", " ").replace(" noinline ", " \"was-noinline\" ");
        } else {
            text += line;
        }
    }
    let copy = file.with_extension("optimisable.ll");
    std::fs::write(&copy, text)?;
    Ok(TempPath::try_from_path(copy)?)
}
