//! Replaces a regular file in one step, by writing a temporary file beside it and renaming that.

use std::fs::{Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{folder_of, identity};

/// Linux caches a file in pieces as large as its writes are long and aligned. Writes of this
/// size cost little more than half of what ragged ones do.
const BLOCK: usize = 256 << 10;

/// The new contents of a file. Dropping this removes them and leaves the old file as it was.
pub struct Replacement {
    temporary: NamedTempFile,
    /// The bytes that do not yet fill a [`BLOCK`].
    pending: Vec<u8>,
    destination: PathBuf,
    old: Option<Metadata>,
    /// An input cannot be built again after a power cut, so it takes no [shortcut](exchange).
    may_be_input: bool,
}

impl Replacement {
    /// `old` describes what is at `destination` now. Fails if that cannot be replaced safely.
    pub fn new(
        destination: PathBuf,
        old: Option<Metadata>,
        may_be_input: bool,
    ) -> io::Result<Self> {
        let folder = folder_of(&destination);
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        if old.is_some() {
            // Renaming ignores the old file's permissions, so opening it has to check them.
            OpenOptions::new().write(true).open(&destination)?;
            identity::make_private(&mut options);
        }
        let created = tempfile::Builder::new().prefix(".ssa-opt").make_in(folder, |path| {
            #[cfg(unix)]
            super::leftovers::remove_on_signal(path);
            options.open(path)
        });
        let temporary = created.map_err(|error| match error.kind() {
            io::ErrorKind::PermissionDenied if old.is_some() => {
                refusal("no new file can be made in its folder")
            }
            _ => error,
        })?;
        if let Some(old) = &old
            && !identity::may_replace(temporary.as_file(), old, folder)?
        {
            return Err(refusal("it belongs to another user, in a sticky folder"));
        }
        Ok(Self { temporary, pending: Vec::with_capacity(BLOCK), destination, old, may_be_input })
    }

    /// Completes the temporary file, so that only the renaming is left.
    pub fn finish(&mut self) -> io::Result<()> {
        self.flush()?;
        match &self.old {
            Some(old) => identity::inherit(self.temporary.as_file(), old),
            None => Ok(()),
        }
    }

    pub fn commit(self) -> io::Result<()> {
        assert!(self.pending.is_empty(), "a file is finished before it is committed");
        if !self.may_be_input && exchange(self.temporary.path(), &self.destination) {
            // The temporary name now holds the old contents, and dropping it removes them.
            return Ok(());
        }
        self.temporary.persist(self.destination).map(drop).map_err(|failure| failure.error)
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == BLOCK {
            self.flush()?;
        }
        let taken = bytes.len().min(BLOCK - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.temporary.as_file_mut().write_all(&self.pending)?;
        self.pending.clear();
        Ok(())
    }
}

fn refusal(reason: &str) -> io::Error {
    let message = format!(
        "{reason}, so it cannot be replaced safely; write to another file and copy that over it"
    );
    io::Error::new(io::ErrorKind::PermissionDenied, message)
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
