//! The three steps: clang's front end, ssa-opt, and clang's back end.
//!
//! Starting clang is a large part of compiling a small file, so a simple command starts it just twice, and
//! its IR goes through pipes. The optimiser is a process of its own. That way even a crash in it is
//! only a failed step, and its memory is free again for the back end.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Output};

use ssa_opt::llvm::internal::{needs_llvm_passes, uninlined_function};

use super::compilation::{Compilation, Input};
use super::diagnostics::{self, Diagnostics};
use super::tokens::Jobs;
use super::{Detour, Launcher, children};

struct Steps<'a> {
    launcher: &'a Launcher<'a>,
    compilation: &'a Compilation,
    jobs: Jobs,
    diagnostics: Diagnostics,
}

/// Returns what the compiler alone would have printed.
pub fn run(launcher: &Launcher, compilation: &Compilation) -> Result<Output, Detour> {
    let mut steps = Steps {
        launcher,
        compilation,
        jobs: Jobs::from_environment(),
        diagnostics: Default::default(),
    };
    if compilation.is_simple() { steps.through_pipes() } else { steps.through_files() }
}

impl Steps<'_> {
    fn through_pipes(&mut self) -> Result<Output, Detour> {
        let source = self.compilation.sources().next().expect("a compilation has a source");
        let ir = self.optimised_ir(source)?;
        self.back_end(self.compiler().args(self.compilation.back_end(&[])), &ir)
    }

    fn through_files(&mut self) -> Result<Output, Detour> {
        // Each step leaves some flags unused, so only the whole command shows which have no use at all.
        let plan = step("its driver", self.compiler().args(&self.launcher.args).arg("-###"), b"")?;
        if diagnostics::has(&plan.stderr, "error: ") {
            return Err(Detour::Expected("its driver finds an error".to_owned()));
        }
        self.diagnostics = Diagnostics::of_driver(&plan.stderr);

        let no_file = |error| Detour::Failed(format!("cannot write a temporary file ({error})"));
        let folder = tempfile::TempDir::with_prefix("ssa-opt-").map_err(no_file)?;
        let mut files = Vec::new();
        for (index, source) in self.compilation.sources().enumerate() {
            let ir = self.optimised_ir(source)?;
            files.push(save(&ir, folder.path().join(index.to_string()), source).map_err(no_file)?);
        }
        // Clang's own temporary files go with ours, since a signal may leave it no time to remove them.
        let mut command = self.compiler();
        self.back_end(
            command.env("TMPDIR", folder.path()).args(self.compilation.back_end(&files)),
            b"",
        )
    }

    fn optimised_ir(&mut self, source: &Input) -> Result<Vec<u8>, Detour> {
        let (path, level) = (&source.path, self.compilation.level);
        let mut front_end = self.compiler();
        front_end.args(self.compilation.front_end(source));
        let emitted = step(&format!("clang's front end, on {path},"), &mut front_end, b"")?;
        self.diagnostics.add(&emitted.stderr);
        if let Some(feature) = needs_llvm_passes(&emitted.stdout) {
            return Err(Detour::Expected(format!("{path} needs LLVM's own passes, for {feature}")));
        }

        let threads = self.jobs.threads(emitted.stdout.len(), self.launcher.options.jobs);
        let jobs = format!("-j{}", threads.count);
        self.launcher.note(&format!("optimising {path} with {level} {jobs}"));
        let mut optimiser =
            Command::new(std::env::current_exe().unwrap_or_else(|_| "ssa-opt".into()));
        // Under any other name, it might take itself for a compiler.
        optimiser.arg0("ssa-opt").args([&jobs, "--respect-optnone", "--from=ll"]);
        let own_flags = &self.launcher.own_flags;
        let has_own_passes =
            own_flags.iter().any(|flag| flag.trim_start_matches('-').starts_with("passes="));
        let optimiser = optimiser.args((!has_own_passes).then_some(level)).args(own_flags);
        let optimised = step(&format!("the optimiser, on {path},"), optimiser, &emitted.stdout)?;
        if !own_flags.is_empty() {
            self.diagnostics.add(&optimised.stderr);
        }
        // The back end would make an empty object of nothing.
        if optimised.stdout.is_empty() {
            return Err(Detour::Failed(format!("there is no IR for {path}")));
        } else if let Some(name) = uninlined_function(&optimised.stdout) {
            let reason = format!("in {path}, `{name}` must be inlined, and is not");
            // Whoever gave us flags must know that they had no effect.
            return Err(if own_flags.is_empty() {
                Detour::Expected(reason)
            } else {
                Detour::Failed(reason)
            });
        }
        Ok(optimised.stdout)
    }

    fn back_end(&mut self, command: &mut Command, ir: &[u8]) -> Result<Output, Detour> {
        let mut output = step("clang's back end", command, ir)?;
        let unseen = self.diagnostics.unseen(&output.stderr);
        // IR has no source lines for a warning to show. The linker's warnings name no `-W` flag.
        if diagnostics::has(&unseen, if self.compilation.links() { "[-W" } else { "warning: " }) {
            return Err(Detour::Expected("its back end has a warning to show".to_owned()));
        }
        output.stderr = [std::mem::take(&mut self.diagnostics.text), unseen].concat();
        Ok(output)
    }

    fn compiler(&self) -> Command {
        let mut command = Command::new(self.launcher.compiler);
        command.args(diagnostics::colour());
        command
    }
}

/// Runs `command`, which must succeed. A message calls it `name`.
fn step(name: &str, command: &mut Command, input: &[u8]) -> Result<Output, Detour> {
    let cause = match children::run(command, input) {
        Ok(output) if output.status.success() => return Ok(output),
        Ok(output) if diagnostics::rejects_clang_flags(&output.stderr) => {
            return Err(Detour::Failed("it is not clang".to_owned()));
        }
        Ok(output) => {
            diagnostics::gist(&output.stderr).unwrap_or_else(|| output.status.to_string())
        }
        Err(error) => error.to_string(),
    };
    Err(Detour::Failed(format!("{name} failed ({cause})")))
}

/// Writes the IR of `source` into a new `folder`, under the name from which clang derives its output's.
fn save(ir: &[u8], folder: PathBuf, source: &Input) -> io::Result<PathBuf> {
    std::fs::create_dir(&folder)?;
    let file = folder.join(source.file_name_with("ll"));
    std::fs::write(&file, ir).map(|()| file)
}
