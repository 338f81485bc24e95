//! Removes the temporary files when a signal ends the process, since no destructor runs then.
//!
//! The handler does the work itself. A thread that waits for signals would come too late for
//! `abort`, which ends the process as soon as the handler returns.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr;
use std::sync::{Once, OnceLock};

/// The signals that end a process by default. Rust's runtime takes care of two more: it ignores
/// `SIGPIPE`, and turns the `SIGSEGV` of a stack overflow into `SIGABRT`, as it does a panic.
const FATAL: [c_int; 17] = {
    use libc::*;
    [
        SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ, SIGABRT, SIGALRM, SIGVTALRM, SIGPROF,
        SIGUSR1, SIGUSR2, SIGBUS, SIGFPE, SIGILL, SIGSYS, SIGTRAP,
    ]
};

/// A list that only grows, so that a handler can read it at any moment without a lock.
struct Paths(OnceLock<(CString, Box<Paths>)>);

static TEMPORARY: Paths = Paths(OnceLock::new());

/// From now on, a fatal signal removes whatever is at `path`. Call this before making the file.
pub fn remove_on_signal(path: &Path) {
    static HANDLERS: Once = Once::new();
    HANDLERS.call_once(|| FATAL.into_iter().for_each(install_handler));

    // No file can have a path with a NUL in it.
    let Ok(path) = CString::new(path.as_os_str().as_bytes()) else { return };
    let mut entry = (path, Box::new(Paths(OnceLock::new())));
    let mut list = &TEMPORARY;
    while let Err(refused) = list.0.set(entry) {
        entry = refused;
        list = &list.0.wait().1;
    }
}

/// Leaves `signal` alone if it is ignored, as under `nohup`, or handled, as by a profiler.
fn install_handler(signal: c_int) {
    // SAFETY: all zeros are a valid `sigaction`, the pointers are valid or null as the call allows,
    // and the handler does only what is safe during a signal.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        // Rust's own handler for `SIGBUS` would just die when a mapped input is cut short.
        let is_rusts = signal == libc::SIGBUS && action.sa_sigaction != libc::SIG_IGN;
        if action.sa_sigaction == libc::SIG_DFL || is_rusts {
            libc::signal(signal, remove_and_die as extern "C" fn(c_int) as libc::sighandler_t);
        }
    }
}

/// Dies by the same signal, so that the parent process sees what happened.
extern "C" fn remove_and_die(signal: c_int) {
    let mut list = &TEMPORARY;
    while let Some((path, rest)) = list.0.get() {
        // SAFETY: `path` is a C string that is never freed, and `unlink` is async-signal-safe.
        unsafe { libc::unlink(path.as_ptr()) };
        list = rest;
    }
    // SAFETY: both calls are async-signal-safe. The signal arrives when this handler returns.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
