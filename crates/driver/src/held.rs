//! Functions that wait for whichever thread will take them further.

use std::sync::{Mutex, MutexGuard};

use ssa_opt_ir::Function;

#[doc(hidden)]
#[derive(Debug)]
pub struct Held<'s>(Vec<Mutex<Option<Function<'s>>>>);

impl<'s> Held<'s> {
    pub(crate) fn new(functions: Vec<Function<'s>>) -> Self {
        Self(functions.into_iter().map(|func| Mutex::new(Some(func))).collect())
    }

    /// Places for `count` functions, of which only those with the given indices are left.
    pub(crate) fn at(count: usize, left: impl Iterator<Item = (usize, Function<'s>)>) -> Self {
        let held = Self((0..count).map(|_| Mutex::default()).collect());
        left.for_each(|(index, func)| *held.place(index) = Some(func));
        held
    }

    pub(crate) fn take(&self, index: usize) -> Option<Function<'s>> {
        self.place(index).take()
    }

    pub(crate) fn copy(&self, index: usize) -> Function<'s> {
        self.place(index).clone().expect("the function has not been taken")
    }

    fn place(&self, index: usize) -> MutexGuard<'_, Option<Function<'s>>> {
        self.0[index].lock().expect("no thread panics")
    }
}
