//! Real projects with their build systems, for building with clang alone or through the launcher.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use crate::tools::{Run, clang, tool};
use crate::workspace::{Workspace, files};

const GOOGLETEST: &str = "/usr/src/googletest";

/// Those of googletest's own tests that a short run builds. They cover exceptions, threads and death tests.
pub const SOME_GOOGLETESTS: [&str; 4] =
    ["googletest-death-test-test", "googletest-port-test", "gtest_stress_test", "gmock_ex_test"];

#[derive(Clone, Copy, PartialEq)]
pub enum Toolchain {
    Clang,
    Launcher,
}

/// A folder in which `make` builds something.
pub struct Project {
    pub folder: PathBuf,
    /// Variables and targets for `make`.
    args: Vec<String>,
}

impl Toolchain {
    /// What goes before the compiler's name.
    fn launcher(self, workspace: &Workspace) -> Vec<String> {
        match self {
            Self::Clang => Vec::new(),
            Self::Launcher => vec![workspace.binary().display().to_string(), "cc".to_owned()],
        }
    }

    /// The value of `CC` that compiles with this `version` of clang.
    pub fn cc(self, workspace: &Workspace, version: u32) -> Result<String> {
        let compiler = clang(version)?.get_program().display().to_string();
        Ok([self.launcher(workspace), vec![compiler]].concat().join(" "))
    }
}

impl Project {
    /// Lua's files, with a makefile that runs `cc`.
    pub fn lua(workspace: &Workspace, cc: &str) -> Result<Self> {
        let (folder, sources) =
            (workspace.new_folder("lua")?, workspace.package("lua-src")?.join("lua-5.4.9"));
        let own = ["conformance/lua-main.c", "conformance/make/Makefile"]
            .map(|name| workspace.testdata(name));
        for file in files(&sources, "c")?.into_iter().chain(files(&sources, "h")?).chain(own) {
            std::fs::copy(&file, folder.join(file.file_name().unwrap_or_default()))?;
        }
        Ok(Self { folder, args: vec![format!("CC={cc}")] })
    }

    /// `level` is a flag such as `-O2`.
    pub fn sqlite(workspace: &Workspace, toolchain: Toolchain, level: &str) -> Result<Self> {
        let sources = workspace.package("libsqlite3-sys")?.join("sqlite3");
        let settings =
            [format!("-DSQLITE={}", sources.display()), format!("-DCMAKE_C_FLAGS={level}")];
        Self::configure(workspace, toolchain, &workspace.testdata("conformance/cmake"), &settings)
    }

    /// The libraries and these `tests`, or all tests if none is named.
    pub fn googletest(workspace: &Workspace, toolchain: Toolchain, tests: &[&str]) -> Result<Self> {
        let source = Path::new(GOOGLETEST);
        ensure!(source.is_dir(), "{GOOGLETEST} is missing; install the package `googletest`");
        let settings =
            ["-Dgtest_build_tests=ON", "-Dgmock_build_tests=ON", "-DCMAKE_CXX_FLAGS=-O2"];
        let project = Self::configure(workspace, toolchain, source, &settings.map(str::to_owned))?;
        Ok(Self { args: tests.iter().map(|&test| test.to_owned()).collect(), ..project })
    }

    fn configure(
        workspace: &Workspace,
        toolchain: Toolchain,
        source: &Path,
        settings: &[String],
    ) -> Result<Self> {
        let (folder, launcher) =
            (workspace.new_folder("cmake")?, toolchain.launcher(workspace).join(";"));
        let mut cmake = tool("cmake", "cmake")?;
        cmake
            .args(["-G", "Unix Makefiles", "-S"])
            .arg(source)
            .arg("-B")
            .arg(&folder)
            .args(settings);
        for (language, compiler) in [("C", clang(22)?), ("CXX", tool("clang++-22", "clang-22")?)] {
            cmake.arg(format!("-DCMAKE_{language}_COMPILER={}", compiler.get_program().display()));
            cmake.arg(format!("-DCMAKE_{language}_COMPILER_LAUNCHER={launcher}"));
        }
        cmake.succeed()?;
        Ok(Self { folder, args: Vec::new() })
    }

    /// The command that builds what is out of date.
    pub fn make(&self) -> Result<Command> {
        let mut make = tool("make", "make")?;
        make.args(["-j2", "-C"]).arg(&self.folder).args(&self.args);
        Ok(make)
    }

    /// What the `program` that was built prints for a `script` in `testdata/conformance`.
    pub fn run(&self, workspace: &Workspace, program: &str, script: &str) -> Result<String> {
        let script = workspace.testdata("conformance").join(script);
        let printed = Command::new(self.folder.join(program)).arg(script).text()?;
        ensure!(printed.ends_with("done\n"), "{program} did not run to its end");
        Ok(printed)
    }
}
