//! How reports, statistics and the progress bar follow a run.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use ssa_opt_ir::{Function, Remark, Tally};

/// Watches a run, from any thread. Functions and passes are named by their indices.
#[doc(hidden)]
pub trait Observer<'s>: Sync {
    /// Whether it is worth reading the clock around each pass.
    fn wants_times(&self) -> bool {
        false
    }
    /// Whether it compares the ids of instructions from one pass to the next.
    fn follows_ids(&self) -> bool {
        false
    }
    fn read(&self, _index: usize, _func: &mut Function<'s>, _time: Duration) {}
    /// Whether `pass` may run on the function with this index and name, or else on the module.
    fn allows(&self, _pass: usize, _function: Option<(usize, &str)>) -> bool {
        true
    }
    fn ran(&self, _pass: usize, _tally: &Tally, _time: Duration) {}
    /// Whether `pass` should make remarks on the function with this index.
    fn wants_remarks(&self, _pass: usize, _index: usize) -> bool {
        false
    }
    /// A module pass has no `tally` for one function.
    fn remarked(
        &self,
        _pass: usize,
        _index: usize,
        _func: &Function<'s>,
        _remarks: Vec<Remark>,
        _tally: Option<&Tally>,
    ) {
    }
    /// A module pass has left only the functions with these indices.
    fn left(&self, _pass: usize, _indices: &[usize]) {}
    fn after(&self, _pass: usize, _index: usize, _func: &Function<'s>) {}
    fn written(&self, _time: Duration) {}
    /// So many more bytes of the input have been through one of so many sweeps over the file.
    fn advanced(&self, _bytes: usize, _sweeps: usize) {}
}

impl Observer<'_> for () {}

impl dyn Observer<'_> + '_ {
    /// Does `work`, and says how long it took if the observer wants to know.
    pub(crate) fn timed<T>(&self, work: impl FnOnce() -> T) -> (T, Duration) {
        let start = self.wants_times().then(Instant::now);
        (work(), start.map_or(Duration::ZERO, |start| start.elapsed()))
    }
}

/// Adds up what the passes did, for a caller that owns the functions.
#[derive(Default)]
pub(crate) struct Totals(Mutex<Tally>);

impl Totals {
    pub fn into_tally(self) -> Tally {
        self.0.into_inner().expect("no thread panics")
    }
}

impl Observer<'_> for Totals {
    /// The caller may still hold ids from before the run.
    fn follows_ids(&self) -> bool {
        true
    }

    fn ran(&self, _pass: usize, tally: &Tally, _time: Duration) {
        self.0.lock().expect("no thread panics").absorb(tally);
    }
}
