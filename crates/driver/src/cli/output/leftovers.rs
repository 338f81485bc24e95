//! Removes the temporary files when a signal ends the process, since no destructor runs then.
//!
//! The handler does the work itself. A thread that waits for signals would come too late for
//! `abort`, which ends the process as soon as the handler returns.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use std::sync::{Once, OnceLock};

use crate::cli::signals::{self, FAULTS, SENT};

/// A list that only grows, so that a handler can read it at any moment without a lock.
struct Paths(OnceLock<(CString, Box<Paths>)>);

static TEMPORARY: Paths = Paths(OnceLock::new());

/// From now on, a fatal signal removes whatever is at `path`. Call this before making the file.
pub fn remove_on_signal(path: &Path) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| {
        SENT.into_iter().chain(FAULTS).for_each(|signal| signals::handle(signal, remove_and_die))
    });

    // No file can have a path with a NUL in it.
    let Ok(path) = CString::new(path.as_os_str().as_bytes()) else { return };
    let mut entry = (path, Box::new(Paths(OnceLock::new())));
    let mut list = &TEMPORARY;
    while let Err(refused) = list.0.set(entry) {
        entry = refused;
        list = &list.0.wait().1;
    }
}

extern "C" fn remove_and_die(signal: c_int) {
    let mut list = &TEMPORARY;
    while let Some((path, rest)) = list.0.get() {
        // SAFETY: `path` is a C string that is never freed, and `unlink` is async-signal-safe.
        unsafe { libc::unlink(path.as_ptr()) };
        list = rest;
    }
    signals::die_by(signal);
}
