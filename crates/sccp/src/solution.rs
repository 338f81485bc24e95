//! Where facts are kept. Most values are varying from the moment that they are reached, and
//! share one cell; only the others get a cell of their own.

use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Function, Inst, Value};

use crate::Fact;
use crate::known::{Constants, Kind, Known};

const UNREACHED: u32 = 0;
const VARYING: u32 = 1;

/// What the analysis found.
#[derive(Clone, Debug)]
pub struct Solution {
    places: Table<Value, u32>,
    /// The two shared cells, those of the literals, and then those that can change.
    cells: Vec<Cell>,
    first_own: u32,
    pub(crate) constants: Constants,
    pub(crate) flow: Table<Block, Flow>,
    /// The switches that may run.
    pub(crate) switches: Vec<Inst>,
}

/// A fact, and what the solver must remember about it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub known: Known,
    /// One more than the index of the first watcher.
    pub watchers: u32,
    pub growth: u8,
    pub state: State,
    /// It may be LLVM's `undef`. A constant will replace it, and so make the fact true; a range
    /// would not.
    pub may_be_arbitrary: bool,
    /// It cannot change again, so is not worth watching.
    pub is_final: bool,
}

/// Whether a change to a cell must be announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum State {
    Unread,
    /// A task has read it. That task may not be a watcher yet: a latch's branch feeds the very
    /// phi that it tests before its first run is over.
    Read,
    /// It has changed, and its watchers have yet to be told.
    Queued,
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
        self.constants.unpack(self.peek(value).known)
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
        let first_own = 2 + func.constants().len();
        let mut solution = Self {
            places: func.value_table(UNREACHED),
            cells: Vec::with_capacity(first_own + func.block_count()),
            first_own: first_own as u32,
            constants: Constants::with_capacity(func.constants().len()),
            flow: func.block_table(Flow::Unreached),
            switches: Vec::new(),
        };
        solution.add_cell(Known::UNREACHED, false);
        solution.add_cell(Known::VARYING, true);
        for (value, constant) in func.constants() {
            let known = solution.constants.pack(Fact::Const(constant), func.ty(value));
            solution.places[value] = solution.add_cell(known, true);
        }
        solution
    }

    #[inline(always)]
    fn add_cell(&mut self, known: Known, is_final: bool) -> u32 {
        let (state, may_be_arbitrary) = (State::Unread, self.constants.is_arbitrary(known));
        self.cells.push(Cell { known, watchers: 0, growth: 0, state, may_be_arbitrary, is_final });
        self.cells.len() as u32 - 1
    }

    /// The cell that holds the fact of `value`, which may be shared.
    #[inline(always)]
    pub(crate) fn peek(&self, value: Value) -> &Cell {
        &self.cells[self.places[value] as usize]
    }

    #[inline(always)]
    pub(crate) fn is_varying(&self, value: Value) -> bool {
        self.peek(value).known.is_varying()
    }

    #[inline]
    pub(crate) fn is_literal(&self, value: Value) -> bool {
        (VARYING + 1..self.first_own).contains(&self.places[value])
    }

    /// Gives `value` its first fact, and returns true, unless it has had one or has been read.
    #[inline(always)]
    pub(crate) fn set_quietly(&mut self, value: Value, known: Known, is_final: bool) -> bool {
        let is_first = self.places[value] == UNREACHED;
        if is_first {
            self.places[value] =
                if known.is_varying() { VARYING } else { self.add_cell(known, is_final) };
        }
        is_first
    }

    /// The cell of a value that is no literal, and was not varying from the start.
    #[inline(always)]
    pub(crate) fn cell(&mut self, value: Value) -> &mut Cell {
        debug_assert!(self.places[value] == UNREACHED || self.places[value] >= self.first_own);
        self.set_quietly(value, Known::UNREACHED, false);
        &mut self.cells[self.places[value] as usize]
    }

    /// Takes `value` off the queue of changes, and returns its [`watchers`](Cell::watchers).
    pub(crate) fn announce(&mut self, value: Value) -> u32 {
        let cell = self.cell(value);
        cell.state = State::Read;
        cell.watchers
    }

    /// Whether `value` is known to be a constant of some kind.
    #[inline]
    pub(crate) fn is_constant(&self, value: Value) -> bool {
        is_constant(self.peek(value))
    }

    /// Whether any value is, other than the literals.
    pub(crate) fn has_constants(&self) -> bool {
        self.cells[self.first_own as usize..].iter().any(is_constant)
    }
}

#[inline]
fn is_constant(cell: &Cell) -> bool {
    cell.known.is_single() | matches!(cell.known.kind, Kind::Const(_))
}
