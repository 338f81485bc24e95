//! Where facts are kept. Most values are varying from the moment that they are reached, and
//! share one cell; only the others get a cell of their own.

use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Const, Function, Inst, Value};

use crate::Fact;

const UNREACHED: u32 = 0;
const VARYING: u32 = 1;

/// What the analysis found.
#[derive(Clone, Debug)]
pub struct Solution {
    places: Table<Value, u32>,
    /// The two shared cells, those of the literals, and then those that can change.
    cells: Vec<Cell>,
    first_own: u32,
    pub(crate) flow: Table<Block, Flow>,
    /// The switches that may run.
    pub(crate) switches: Vec<Inst>,
}

/// A fact, and what the solver must remember about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub fact: Fact,
    /// One more than the index of the first watcher.
    pub watchers: u32,
    /// A task has read it. That task may not be a watcher yet: a latch's branch feeds the very
    /// phi that it tests before its first run is over.
    pub is_read: bool,
    pub growth: u8,
    pub queued: bool,
    /// It may be LLVM's `undef`. A constant will replace it, and so make the fact true; a range
    /// would not.
    pub may_be_arbitrary: bool,
}

impl Cell {
    #[inline]
    fn new(fact: Fact) -> Self {
        Self {
            fact,
            watchers: 0,
            is_read: false,
            growth: 0,
            queued: false,
            may_be_arbitrary: matches!(fact, Fact::Const(Const::Arbitrary)),
        }
    }
}

/// How far control gets in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Unreached,
    /// It is reached, and waits for its first visit.
    Queued,
    /// It has been visited, and no edge leaves it yet.
    Stuck,
    Only(Block),
    All,
}

impl Flow {
    #[inline]
    pub fn takes(self, target: Block) -> bool {
        self == Self::All || self == Self::Only(target)
    }
}

impl Solution {
    /// What is known of `value`.
    #[inline]
    pub fn fact(&self, value: Value) -> Fact {
        *self.fact_ref(value)
    }

    /// Whether `block` may run.
    #[inline]
    pub fn is_executable(&self, block: Block) -> bool {
        self.flow[block] != Flow::Unreached
    }

    /// Whether control may pass along the edge from `from` to `to`.
    pub fn is_edge_executable(&self, from: Block, to: Block) -> bool {
        self.flow[from].takes(to)
    }

    /// Nothing is reached yet.
    pub(crate) fn new(func: &Function) -> Self {
        let mut places = func.value_table(UNREACHED);
        let mut cells = Vec::with_capacity(2 + func.constants().len() + func.block_count());
        cells.extend([Fact::Unreached, Fact::Varying].map(Cell::new));
        for (value, constant) in func.constants() {
            places[value] = cells.len() as u32;
            cells.push(Cell::new(Fact::Const(constant)));
        }
        Self {
            places,
            first_own: cells.len() as u32,
            cells,
            flow: func.block_table(Flow::Unreached),
            switches: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn fact_ref(&self, value: Value) -> &Fact {
        &self.cells[self.places[value] as usize].fact
    }

    #[inline]
    pub(crate) fn is_varying(&self, value: Value) -> bool {
        self.places[value] == VARYING || self.fact_ref(value).is_varying()
    }

    #[inline]
    pub(crate) fn is_literal(&self, value: Value) -> bool {
        (VARYING + 1..self.first_own).contains(&self.places[value])
    }

    /// Whether `value` is neither a literal nor has been varying from the start.
    #[inline]
    pub(crate) fn may_change(&self, value: Value) -> bool {
        !(VARYING..self.first_own).contains(&self.places[value])
    }

    /// Makes `value` varying, and returns true, unless it has a cell whose watchers must be told.
    #[inline]
    pub(crate) fn vary_quietly(&mut self, value: Value) -> bool {
        let is_shared = self.places[value] <= VARYING;
        if is_shared {
            self.places[value] = VARYING;
        }
        is_shared
    }

    /// Gives `value` its first fact, and returns true, unless it has had one or has been read.
    #[inline(always)]
    pub(crate) fn set_quietly(&mut self, value: Value, fact: Fact) -> bool {
        let is_first = self.places[value] == UNREACHED;
        if is_first {
            self.places[value] = self.cells.len() as u32;
            self.cells.push(Cell::new(fact));
        }
        is_first
    }

    /// The cell of a value that [may change](Self::may_change).
    #[inline]
    pub(crate) fn cell(&mut self, value: Value) -> &mut Cell {
        debug_assert!(self.may_change(value));
        self.set_quietly(value, Fact::Unreached);
        &mut self.cells[self.places[value] as usize]
    }

    /// The facts of the values that are neither literals nor plainly varying.
    pub(crate) fn findings(&self) -> impl Iterator<Item = &Fact> {
        self.cells[self.first_own as usize..].iter().map(|cell| &cell.fact)
    }
}
