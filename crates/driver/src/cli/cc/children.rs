//! Runs one child at a time, so that no process outlives the launcher.
//!
//! A signal does not end the launcher at once. It stops the child, with any processes that it has started.
//! The step then fails as any other would, and temporary files and job tokens are released on the way
//! out. Only then does the launcher die by that signal.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Output};
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::SeqCst;

use crate::cli::{programs, signals};

/// The process group of the running child, and the signal that has come. Each is 0 if there is none.
static GROUP: AtomicI32 = AtomicI32::new(0);
static CAUGHT: AtomicI32 = AtomicI32::new(0);

pub fn forward_signals() {
    extern "C" fn forward(signal: c_int) {
        CAUGHT.store(signal, SeqCst);
        stop_if_interrupted();
    }
    signals::SENT.into_iter().for_each(|signal| signals::handle(signal, forward));
    signals::handle(libc::SIGTSTP, pause);
}

/// The child is in a process group of its own, which Ctrl-Z does not reach.
extern "C" fn pause(_: c_int) {
    signal_child(libc::SIGSTOP);
    // SAFETY: `raise` takes no pointer, and is async-signal-safe. It returns when the job goes on.
    unsafe { libc::raise(libc::SIGSTOP) };
    signal_child(libc::SIGCONT);
}

fn stop_if_interrupted() {
    if CAUGHT.load(SeqCst) != 0 {
        signal_child(libc::SIGTERM);
    }
}

fn signal_child(signal: c_int) {
    let group = GROUP.load(SeqCst);
    if group != 0 {
        // SAFETY: `kill` takes no pointer, and is async-signal-safe.
        unsafe { libc::kill(-group, signal) };
    }
}

pub fn die_if_interrupted() {
    match CAUGHT.load(SeqCst) {
        0 => {}
        signal => signals::die_by(signal),
    }
}

/// Gives `input` to `command`, and collects what it prints.
pub fn run(command: &mut Command, input: &[u8]) -> io::Result<Output> {
    end_with_launcher(command.process_group(0));
    let child = programs::start(command)?;
    GROUP.store(child.id().cast_signed(), SeqCst);
    // The signal may have come before the handler knew of this child.
    stop_if_interrupted();
    let output = programs::communicate(child, input);
    GROUP.store(0, SeqCst);
    output
}

/// No handler sees `SIGKILL`, but Linux can tell a child that its parent has died.
#[cfg(target_os = "linux")]
fn end_with_launcher(command: &mut Command) {
    use rustix::process::{Signal, set_parent_process_death_signal};
    // SAFETY: the closure makes one system call, and allocates nothing.
    unsafe { command.pre_exec(|| Ok(set_parent_process_death_signal(Some(Signal::TERM))?)) };
}

#[cfg(not(target_os = "linux"))]
fn end_with_launcher(_: &mut Command) {}

/// The status with which to end as a child did. If a signal ended that, it ends this process too.
pub fn exit_code(status: ExitStatus) -> i32 {
    status.signal().into_iter().for_each(signals::die_by);
    status.code().unwrap_or(1)
}
