//! A progress bar, for a run that has lasted a second, on a terminal and nowhere else.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Dropping it clears the bar.
pub struct Progress(Option<(ProgressBar, Sender<()>, JoinHandle<()>)>);

impl Progress {
    /// For work whose size is `total`; 0 if that is unknown.
    pub fn start(total: usize) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let template = if total == 0 {
            "{spinner} working, {elapsed}"
        } else {
            "{spinner} {bar:40} {percent}%, {elapsed}"
        };
        let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden())
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"));
        let ((stop, stopped), drawn) = (mpsc::channel::<()>(), bar.clone());
        let draw = move || {
            if stopped.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                drawn.set_draw_target(ProgressDrawTarget::stderr());
                drawn.tick();
                while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                    drawn.tick();
                }
            }
            drawn.finish_and_clear();
        };
        Self(std::thread::Builder::new().spawn(draw).ok().map(|thread| (bar, stop, thread)))
    }

    pub fn advance(&self, amount: usize) {
        if let Some((bar, ..)) = &self.0 {
            bar.inc(amount as u64);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((_, stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}
