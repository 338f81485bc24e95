//! A table that all threads add to at once.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, RwLock};

use hashbrown::HashMap;

/// Gives each distinct text a number and a `T`. The numbers depend on which thread came first, so
/// they must never decide the order of anything that is written.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Interner<T> {
    entries: boxcar::Vec<(Arc<str>, T)>,
    numbers: RwLock<HashMap<Arc<str>, u32>>,
}

// An entry is whole before any thread can see it, and is never changed or removed.
impl<T: RefUnwindSafe> RefUnwindSafe for Interner<T> {}
impl<T: UnwindSafe> UnwindSafe for Interner<T> {}

impl<T: Default> Interner<T> {
    pub fn intern(&self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.read().expect("no thread panics").get(text) {
            return number;
        }
        let mut numbers = self.numbers.write().expect("no thread panics");
        let add = |text: &Arc<str>| self.entries.push((Arc::clone(text), T::default())) as u32;
        *numbers.entry(text.into()).or_insert_with_key(add)
    }

    pub fn text(&self, number: u32) -> &str {
        &self.entries[number as usize].0
    }

    pub fn get(&self, number: u32) -> &T {
        &self.entries[number as usize].1
    }
}
