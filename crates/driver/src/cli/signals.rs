//! Catches the signals that would end the process, so that it can tidy up first.
#![allow(unsafe_code)]

use std::ffi::c_int;

use libc::{
    SIGABRT, SIGALRM, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGPROF, SIGQUIT, SIGSYS, SIGTERM,
    SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ,
};

/// The fatal signals that come from outside, after which the process could go on.
pub const SENT: [c_int; 11] = [
    SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1,
    SIGUSR2,
];

/// Those that a fault raises. Rust's runtime takes care of two more: it ignores `SIGPIPE`, and turns the
/// `SIGSEGV` of a stack overflow into `SIGABRT`, as it does a panic.
pub const FAULTS: [c_int; 6] = [SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSYS, SIGTRAP];

/// Has `signal` call `handler`, which must do only what is safe during a signal. It leaves alone a signal
/// that is ignored, as under `nohup`, or handled, as by a profiler.
pub fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: all zeros are a valid `sigaction`, and the pointers are valid or null as the call allows.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        // Rust's own handler for `SIGBUS` would just die when a mapped input is cut short.
        let is_rusts = signal == SIGBUS && action.sa_sigaction != libc::SIG_IGN;
        if action.sa_sigaction == libc::SIG_DFL || is_rusts {
            libc::signal(signal, handler as libc::sighandler_t);
        }
    }
}

/// Dies by `signal`, so that the parent process sees what happened. Within the signal's handler, that
/// happens when the handler returns.
pub fn die_by(signal: c_int) {
    // SAFETY: neither call takes a pointer, and both are async-signal-safe.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}
