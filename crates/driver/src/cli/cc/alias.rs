//! The binary under a name such as `ssa-clang`, which `ccache` and `distcc` can take for a compiler.

use std::ffi::OsString;
use std::hash::{DefaultHasher, Hasher};
use std::io;
use std::path::Path;
use std::process::Command;

use super::{Options, children, own, say, show};
use crate::cli::programs;

/// The name of the compiler that the binary stands for.
pub struct Alias(String);

impl Alias {
    /// What a binary that was started as `program` stands for, if anything.
    pub fn of(program: &Path) -> Option<Self> {
        let name = program.file_name()?.to_str()?.strip_prefix("ssa-")?;
        (name.contains("clang") || matches!(name, "cc" | "c++")).then(|| Self(name.to_owned()))
    }

    /// Acts as the compiler, and returns the exit status.
    pub fn main(&self, args: &[OsString]) -> i32 {
        let name = &self.0;
        let newest = || programs::versions(name).pop().map(|(_, path)| path);
        let Some(compiler) = programs::find(name).or_else(newest) else {
            say("error", &format!("there is no `{name}` on `PATH`; install clang"));
            return 127;
        };
        let is_verbose_version = args == ["-v"];
        if !is_verbose_version && !args.iter().any(|arg| arg == "--version") {
            return super::main(compiler.as_os_str(), args, Options::default());
        }
        let described = children::run(
            Command::new(&compiler).args(args.iter().filter(|arg| own(arg).is_none())),
            b"",
        )
        .and_then(|mut output| {
            let text = if is_verbose_version { &mut output.stderr } else { &mut output.stdout };
            text.extend(identity()?.bytes());
            Ok(output)
        });
        described.map_or_else(
            |error| {
                say(
                    "error",
                    &format!("cannot find the version of {}: {error}", compiler.display()),
                );
                1
            },
            |output| show(&output),
        )
    }
}

/// A line for the compiler's version text, which some caches take as its identity. It has a hash of the
/// binary, since two builds of one version may optimise differently.
fn identity() -> io::Result<String> {
    let mut hasher = DefaultHasher::new();
    hasher.write(&std::fs::read(std::env::current_exe()?)?);
    Ok(format!(
        "Optimiser: ssa-opt {} (build {:016x})\n",
        env!("CARGO_PKG_VERSION"),
        hasher.finish()
    ))
}
