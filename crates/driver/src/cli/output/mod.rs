//! Output that nobody sees until all of it has been made.
//!
//! A regular file is never written in place, since a failure halfway would lose its contents.

mod identity;
#[cfg(unix)]
mod leftovers;
mod replacement;

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use replacement::Replacement;

/// An output in the making. It is [finished](Self::finish), and then [committed](Self::commit).
pub enum Output {
    /// A regular file, which may not exist yet.
    File(Box<Replacement>),
    /// Something that cannot be replaced, and the bytes that are held back for it.
    Stream(Stream, Vec<u8>),
}

pub enum Stream {
    Stdout,
    /// A file that the caller has opened, such as `/dev/stdout` or `/dev/fd/3`.
    Descriptor(PathBuf),
    /// A device or a named pipe.
    Device(PathBuf),
}

impl Output {
    /// Starts the output to `path`. Where `path` or `input` is none, it is the standard stream.
    pub fn new(path: Option<&Path>, input: Option<&Path>) -> io::Result<Self> {
        let stream = |stream| Ok(Self::Stream(stream, Vec::new()));
        let Some(path) = path else { return stream(Stream::Stdout) };
        let destination = follow_links(path);
        if is_descriptor(&destination) {
            return stream(Stream::Descriptor(destination));
        }
        let old = match fs::metadata(&destination) {
            Ok(old) if old.is_file() || old.is_dir() => Some(old),
            Ok(_) => return stream(Stream::Device(destination)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let may_be_input = input.is_none_or(|input| is_same_file(input, &destination));
        Ok(Self::File(Box::new(Replacement::new(destination, old, may_be_input)?)))
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::File(file) => file,
            Self::Stream(_, bytes) => bytes,
        }
    }

    /// Writes every byte out. A regular file still has its old contents afterwards.
    pub fn finish(&mut self) -> io::Result<()> {
        match self {
            Self::File(file) => file.finish(),
            Self::Stream(stream, bytes) => stream.send(bytes),
        }
    }

    /// Puts a finished file in the place of the old one.
    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::File(file) => file.commit(),
            Self::Stream(..) => Ok(()),
        }
    }
}

impl Stream {
    fn send(&self, bytes: &[u8]) -> io::Result<()> {
        match self {
            Self::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            // Whoever opened the descriptor has already chosen whether to empty its file.
            Self::Descriptor(path) => OpenOptions::new().append(true).open(path)?.write_all(bytes),
            Self::Device(path) => OpenOptions::new().write(true).open(path)?.write_all(bytes),
        }
    }
}

/// Whether two paths lead to one regular file, which need not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    resolve(a) == resolve(b) && (a.is_file() || !a.exists())
}

/// Follows symbolic links from `path` until they end, even if nothing is there yet, or until they
/// reach a descriptor. If they loop, the result is one of the links, which cannot be opened.
fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = folder_of(&path).join(target),
            _ => break,
        }
    }
    path
}

/// Whether `path` is an entry of `/dev/fd`, or of a process's `fd` folder under `/proc`.
fn is_descriptor(path: &Path) -> bool {
    let is_number = path.file_name().and_then(|name| name.to_str()?.parse::<u32>().ok()).is_some();
    is_number
        && fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
            folder == Path::new("/dev/fd")
                || (folder.starts_with("/proc") && folder.ends_with("fd"))
        })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
