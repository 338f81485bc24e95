//! Reading the input.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

use memmap2::Mmap;
use ssa_opt::ir::internal::MAX_SOURCE;

/// Smaller files are quicker to read than to map.
const MAP_FROM: u64 = 256 << 10;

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
            // SAFETY: the map is only read, and an output replaces a file instead of changing it.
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
