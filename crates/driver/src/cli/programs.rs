//! Finds and runs other programs.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

fn folders() -> Vec<PathBuf> {
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default()).collect()
}

/// The program with this `name` on `PATH`.
pub fn find(name: &str) -> Option<PathBuf> {
    let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    folders().into_iter().map(|folder| folder.join(&file)).find(|path| path.is_file())
}

/// The programs on `PATH` that are called `NAME-VERSION`, as LLVM's are on Debian, from oldest to newest.
pub fn versions(name: &str) -> Vec<(u32, PathBuf)> {
    let entries = folders().into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let versioned = |entry: std::fs::DirEntry| {
        let version =
            entry.file_name().to_str()?.strip_prefix(name)?.strip_prefix('-')?.parse().ok()?;
        Some((version, entry.path())).filter(|(_, path)| path.is_file())
    };
    let mut found: Vec<_> = entries.filter_map(versioned).collect();
    found.sort_by_key(|&(version, _)| version);
    found.dedup_by_key(|&mut (version, _)| version);
    found
}

/// Starts a child to [`communicate`] with.
pub fn start(command: &mut Command) -> io::Result<Child> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

/// Gives `child` its `input`, and collects all that it prints.
pub fn communicate(mut child: Child, input: &[u8]) -> io::Result<Output> {
    let stdin = child.stdin.take().filter(|_| !input.is_empty());
    std::thread::scope(|scope| {
        // A child that does not read all its input has failed, and its status says so.
        let writer = stdin.map(|mut stdin| {
            std::thread::Builder::new().spawn_scoped(scope, move || drop(stdin.write_all(input)))
        });
        let output = child.wait_with_output();
        writer.transpose().and(output)
    })
}
