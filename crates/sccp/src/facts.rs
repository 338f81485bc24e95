//! The fact of each value, and which of them a visit has read.
//!
//! Most values go straight from the top of the lattice to the bottom. They share one cell for each
//! end, and only the others get a cell of their own.

use crate::Lattice;

/// The places of the two shared cells.
const TOP: u32 = 0;
const BOTTOM: u32 = 1;

/// What the solver knows of each value so far.
#[derive(Clone, Debug)]
pub struct Facts<F> {
    /// For each value, the index of its cell.
    places: Vec<u32>,
    /// The shared cells, those of the inputs, and then the others from `first_derived`.
    cells: Vec<Cell<F>>,
    first_derived: usize,
    /// The values that the current visit has read, and whose facts are not final.
    reads: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Cell<F> {
    fact: F,
    /// The fact cannot fall again, so the value's uses need not be recorded.
    is_final: bool,
}

impl<F: Lattice> Facts<F> {
    /// What is known of `value`. If that changes, the solver repeats the call that asked.
    #[inline(always)]
    pub fn get(&mut self, value: usize) -> F {
        let cell = &self.cells[self.places[value] as usize];
        if !cell.is_final {
            self.reads.push(value as u32);
        }
        cell.fact.clone()
    }

    /// The facts of `inputs` are final, and every other value is at the top.
    pub(crate) fn new(value_count: usize, inputs: impl Iterator<Item = (usize, F)>) -> Self {
        let mut places = vec![TOP; value_count];
        let mut cells = Vec::with_capacity(2 + inputs.size_hint().0 + value_count / 8);
        cells.push(Cell { fact: F::TOP, is_final: false });
        cells.push(Cell { fact: F::BOTTOM, is_final: true });
        inputs.for_each(|(value, fact)| {
            places[value] = cells.len() as u32;
            cells.push(Cell { fact, is_final: true });
        });
        Self { places, first_derived: cells.len(), cells, reads: Vec::new() }
    }

    /// Like [`get`](Self::get), but it does not count as a read.
    pub(crate) fn peek(&self, value: usize) -> &F {
        &self.cells[self.places[value] as usize].fact
    }

    /// Whether `value` has never been given a fact.
    pub(crate) fn is_unset(&self, value: usize) -> bool {
        self.places[value] == TOP
    }

    pub(crate) fn is_final(&self, value: usize) -> bool {
        self.cells[self.places[value] as usize].is_final
    }

    /// Replaces a fact that is not final.
    #[inline(always)]
    pub(crate) fn set(&mut self, value: usize, fact: F) {
        debug_assert!(!self.is_final(value), "value {value} is defined twice");
        let (place, is_final) = (&mut self.places[value], fact == F::BOTTOM);
        match *place {
            TOP if is_final => *place = BOTTOM,
            TOP => {
                *place = self.cells.len() as u32;
                self.cells.push(Cell { fact, is_final });
            }
            own => self.cells[own as usize] = Cell { fact, is_final },
        }
    }

    /// Notes that the fact of `value` will not fall again.
    pub(crate) fn make_final(&mut self, value: usize) {
        if self.places[value] > BOTTOM {
            self.cells[self.places[value] as usize].is_final = true;
        }
    }

    pub(crate) fn reads(&self) -> &[u32] {
        &self.reads
    }

    pub(crate) fn forget_reads(&mut self) {
        self.reads.clear();
    }

    /// Every fact that lies between top and bottom and is not an input's, and perhaps some bottoms.
    pub(crate) fn derived(&self) -> impl Iterator<Item = &F> {
        self.cells[self.first_derived..].iter().map(|cell| &cell.fact)
    }
}
