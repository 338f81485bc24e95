//! `ssa-opt cc COMPILER ARGS…`: a compiler launcher that puts ssa-opt in the place of LLVM's optimiser.
//!
//! `command_line` works out what clang is asked to do, and `steps` does it as front end, ssa-opt and back
//! end. Nothing is shown until all three have succeeded. So at any point the whole command can still go
//! to the compiler unchanged, and the user sees each diagnostic once.

mod alias;
mod children;
mod command_line;
mod compilation;
mod diagnostics;
mod flags;
mod response_files;
mod steps;
mod tokens;

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::process::{Command, Output};

pub use alias::Alias;
use ssa_opt::report::internal::printable;

use super::diagnose;

/// What starts a flag for ssa-opt among the compiler's. There, a compiler cache takes it into account.
const OWN_FLAG: &str = "--ssa-opt=";

/// Why a command goes to the compiler unchanged.
#[derive(Debug, PartialEq)]
enum Detour {
    /// It is no work for ssa-opt, which is said on request.
    Expected(String),
    /// A step has failed, which is worth a warning if the compiler then succeeds.
    Failed(String),
}

struct Launcher<'a> {
    compiler: &'a OsStr,
    /// The compiler's arguments.
    args: Vec<&'a OsStr>,
    /// More flags for the optimiser.
    own_flags: Vec<&'a str>,
    options: Options,
}

#[derive(Default)]
pub struct Options {
    pub is_verbose: bool,
    /// The most threads that the optimiser may have.
    pub jobs: Option<usize>,
}

/// Does what `compiler` would with `args`, and returns the exit status.
pub fn main(compiler: &OsStr, args: &[OsString], mut options: Options) -> i32 {
    let args = args.iter().map(OsString::as_os_str);
    options.is_verbose |=
        std::env::var_os("SSA_OPT_VERBOSE").is_some_and(|set| !set.is_empty() && set != "0");
    let launcher = Launcher {
        compiler,
        own_flags: args.clone().filter_map(own).collect(),
        args: args.filter(|arg| own(arg).is_none()).collect(),
        options,
    };
    let outcome = command_line::parse(&launcher.args).and_then(|compilation| {
        children::forward_signals();
        let outcome = steps::run(&launcher, &compilation);
        children::die_if_interrupted();
        outcome
    });
    match outcome {
        Ok(output) => show(&output),
        Err(Detour::Expected(reason)) => launcher.become_compiler(&reason),
        Err(Detour::Failed(reason)) => launcher.recover(&reason),
    }
}

/// The flag for ssa-opt that `arg` is, unless it is the compiler's.
fn own(arg: &OsStr) -> Option<&str> {
    arg.to_str()?.strip_prefix(OWN_FLAG)
}

impl Launcher<'_> {
    /// It returns only if the compiler cannot be started.
    fn become_compiler(&self, reason: &str) -> i32 {
        self.note(&self.unchanged(reason));
        self.cannot_start(&Command::new(self.compiler).args(&self.args).exec())
    }

    /// Runs the compiler after a step has failed. If it fails too, the program is at fault and not the
    /// step, so the compiler's errors are all that is shown.
    fn recover(&self, reason: &str) -> i32 {
        let mut command = Command::new(self.compiler);
        let outcome = children::run(command.args(diagnostics::colour()).args(&self.args), b"");
        children::die_if_interrupted();
        match outcome {
            Ok(output) => {
                if output.status.success() {
                    say("warning", &self.unchanged(reason));
                }
                show(&output)
            }
            Err(error) => self.cannot_start(&error),
        }
    }

    fn unchanged(&self, reason: &str) -> String {
        format!("the command goes to {} unchanged: {reason}", self.compiler.display())
    }

    fn note(&self, message: &str) {
        if self.options.is_verbose {
            say("note", message);
        }
    }

    /// Returns the status that a shell would.
    fn cannot_start(&self, error: &io::Error) -> i32 {
        say("error", &format!("cannot start {}: {error}", self.compiler.display()));
        if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 }
    }
}

fn say(level: &str, message: &str) {
    diagnose(&format!("ssa-opt: {level}: {}\n", printable(message)));
}

/// Passes on what a child printed, and ends as it did.
fn show(output: &Output) -> i32 {
    let _ = io::stderr().write_all(&output.stderr);
    match super::print(&output.stdout) {
        Ok(()) => children::exit_code(output.status),
        Err(stop) => stop.report(),
    }
}
