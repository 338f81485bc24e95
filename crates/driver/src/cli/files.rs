//! Reading the input, and replacing the output only once it is whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::ops::Deref;
use std::path::{Path, PathBuf};

use memmap2::Mmap;
use ssa_opt::ir::internal::MAX_SOURCE;
use tempfile::NamedTempFile;

/// Smaller files are quicker to read than to map.
const MAP_FROM: u64 = 256 << 10;

/// Linux caches a file in pieces as large as its writes are long and aligned. Writes of this
/// size cost little more than half of what ragged ones do.
const BLOCK: usize = 256 << 10;

pub enum Bytes {
    Mapped(Mmap),
    Read(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Read(bytes) => bytes,
        }
    }
}

/// The contents of `path`, or of standard input. Reading stops just past the size limit.
#[allow(unsafe_code)]
pub fn read(path: Option<&Path>) -> io::Result<Bytes> {
    let stream: Box<dyn Read> = match path.map(File::open).transpose()? {
        Some(file)
            if file.metadata().is_ok_and(|about| about.is_file() && about.len() >= MAP_FROM) =>
        {
            // SAFETY: the map is only read, and we write the input's file only once done with it.
            // If another process changes the file meanwhile, the result is as undefined as it is
            // for every compiler that maps its input. Copying would cost a fifth of a run.
            match unsafe { Mmap::map(&file) } {
                Ok(map) => return Ok(Bytes::Mapped(map)),
                Err(_) => Box::new(file),
            }
        }
        Some(file) => Box::new(file),
        None => Box::new(io::stdin()),
    };
    let mut bytes = Vec::new();
    stream.take(MAX_SOURCE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(Bytes::Read(bytes))
}

/// Output that nobody sees until it is [committed](Self::commit).
pub enum Output {
    /// A new file beside a regular one, which it will replace. That is precious if it may be the
    /// input, and so cannot be made again.
    Beside { file: InBlocks, destination: PathBuf, is_precious: bool },
    /// Bytes for what cannot be replaced: a device, a pipe or, with no path, standard output.
    Held { bytes: Vec<u8>, path: Option<PathBuf> },
}

impl Output {
    pub fn new(path: Option<&Path>, input: Option<&Path>) -> io::Result<Self> {
        let held = Self::Held { bytes: Vec::new(), path: path.map(Path::to_owned) };
        let Some(destination) = path.and_then(follow_links) else { return Ok(held) };
        let existing = fs::metadata(&destination).ok();
        match &existing {
            // Renaming would get around the file's own permissions.
            Some(about) if about.is_file() || about.is_dir() => {
                drop(OpenOptions::new().write(true).open(&destination)?)
            }
            Some(_) => return Ok(held),
            None => {}
        }

        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        match (tempfile::Builder::new().prefix(".ssa-opt").make_in(folder, create), existing) {
            (Ok(file), existing) => {
                existing
                    .into_iter()
                    .try_for_each(|about| file.as_file().set_permissions(about.permissions()))?;
                let is_precious = input.is_none_or(|input| is_same_file(input, &destination));
                let file = InBlocks { file, pending: Vec::with_capacity(BLOCK) };
                Ok(Self::Beside { file, destination, is_precious })
            }
            (Err(error), Some(_)) if error.kind() == io::ErrorKind::PermissionDenied => Ok(held),
            (Err(error), _) => Err(error),
        }
    }

    pub fn writer(&mut self) -> &mut (dyn Write + Send) {
        match self {
            Self::Beside { file, .. } => file,
            Self::Held { bytes, .. } => bytes,
        }
    }

    pub fn commit(self) -> io::Result<()> {
        match self {
            Self::Beside { mut file, destination, is_precious } => {
                let file = file.flush().map(|()| file.file)?;
                if !is_precious && exchange(file.path(), &destination) {
                    return file.close();
                }
                file.persist(destination).map(drop).map_err(|error| error.error)
            }
            Self::Held { bytes, path: None } => {
                io::stdout().write_all(&bytes).and_then(|()| io::stdout().flush())
            }
            // What `/dev/stdout` leads to was opened by the shell, which chose whether to empty it.
            Self::Held { bytes, path: Some(path) } if follow_links(&path).is_none() => {
                OpenOptions::new().append(true).open(path)?.write_all(&bytes)
            }
            Self::Held { bytes, path: Some(path) } => fs::write(path, bytes),
        }
    }
}

/// A file that is written a whole [`BLOCK`] at a time, until it is flushed.
pub struct InBlocks {
    file: NamedTempFile,
    pending: Vec<u8>,
}

impl Write for InBlocks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == BLOCK {
            self.flush()?;
        }
        let taken = bytes.len().min(BLOCK - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file_mut().write_all(&self.pending).map(|()| self.pending.clear())
    }
}

/// Swaps two files in one step, if both exist and the system can. Renaming one over the other
/// makes Linux start writing it to the disk at once, which takes a tenth of a run.
#[cfg(target_os = "linux")]
fn exchange(a: &Path, b: &Path) -> bool {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    b.is_file() && renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn exchange(_: &Path, _: &Path) -> bool {
    false
}

/// Whether two paths lead to one regular file, which need not exist yet.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let resolve = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    resolve(a) == resolve(b) && (a.is_file() || !a.exists())
}

/// Where the symbolic links from `path` end, even if nothing is there yet. Nothing, if they
/// loop or lead to an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return None;
        }
        let Ok(target) = fs::read_link(&path) else { return Some(path) };
        path = path.parent().unwrap_or(Path::new("")).join(target);
    }
    None
}
