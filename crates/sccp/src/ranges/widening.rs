//! Widening (Cousot and Cousot, 1977). A loop's counter would otherwise grow by one member for each
//! trip that the loop can make.

use std::cell::Cell;

use super::known::{Kind, Known};

/// How often a range that others depend on may grow before it is widened.
const PATIENCE: u8 = 3;

pub(super) struct Widening {
    /// How often each value's range has grown, up to [`PATIENCE`].
    growth: Vec<Cell<u8>>,
}

impl Widening {
    pub fn new(value_count: usize) -> Self {
        Self { growth: vec![Cell::new(0); value_count] }
    }

    /// The fact to keep for `value`, whose fact has just fallen to `new`.
    pub fn apply(&self, value: usize, new: Known) -> Known {
        let growth = &self.growth[value];
        match new.kind {
            Kind::Integers(bits) if !new.is_single() => {
                if growth.get() == PATIENCE {
                    return Known::of_range(new.range(bits).widened());
                }
                growth.set(growth.get() + 1);
                new
            }
            _ => new,
        }
    }
}
