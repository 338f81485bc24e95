//! Checked memory. A pointer is an allocation's number and generation, and an offset in cells.

use ssa_opt_ir::{Inst, Type};

use crate::cell::Cell;

/// What is wrong with an access.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("cannot allocate {0} cells")]
    Empty(i64),
    #[error("the program needs more than the limit of {0} cells of memory")]
    Full(usize),
    #[error("the pointer is null")]
    Null,
    #[error("this memory has been freed")]
    Freed,
    #[error("offset {0} is outside an allocation of size {1}")]
    OutOfBounds(i64, usize),
    #[error("only the start of an allocation can be freed, and this is offset {0}")]
    Interior(i64),
    #[error("this cell has never been stored to")]
    Uninitialised,
    #[error("this cell holds {0}, not {1}")]
    Mistyped(Type, Type),
}

/// An instruction, and the index of its function.
pub(crate) type Site = (usize, Inst);

struct Allocation {
    /// Empty once freed.
    cells: Vec<Cell>,
    /// Numbers are reused, and this tells a stale pointer from a fresh one. It is never 0.
    generation: u32,
    site: Site,
}

pub(crate) struct Heap {
    allocations: Vec<Allocation>,
    vacant: Vec<usize>,
    used: usize,
    limit: usize,
}

impl Heap {
    pub fn new(limit: usize) -> Self {
        Self { allocations: Vec::new(), vacant: Vec::new(), used: 0, limit }
    }

    pub fn allocate(&mut self, ty: Type, count: i64, site: Site) -> Result<Cell, Fault> {
        let count =
            usize::try_from(count).ok().filter(|&count| count > 0).ok_or(Fault::Empty(count))?;
        if count > self.limit - self.used {
            return Err(Fault::Full(self.limit));
        }
        self.used += count;
        let number = self.vacant.pop().unwrap_or_else(|| {
            self.allocations.push(Allocation { cells: Vec::new(), generation: 1, site });
            self.allocations.len() - 1
        });
        let allocation = &mut self.allocations[number];
        (allocation.cells, allocation.site) = (vec![Cell::UNDEFINED; count], site);
        Ok(Cell { low: 0, high: u64::from(allocation.generation) << 32 | number as u64, ty })
    }

    fn allocation(&mut self, pointer: Cell) -> Result<&mut Allocation, Fault> {
        let allocation =
            self.allocations.get_mut(pointer.high as u32 as usize).filter(|_| pointer.high != 0);
        Some(allocation.ok_or(Fault::Null)?)
            .filter(|found| u64::from(found.generation) == pointer.high >> 32)
            .ok_or(Fault::Freed)
    }

    pub fn free(&mut self, pointer: Cell) -> Result<(), Fault> {
        let allocation = self.allocation(pointer)?;
        if pointer.low != 0 {
            return Err(Fault::Interior(pointer.low as i64));
        }
        allocation.generation = allocation.generation.checked_add(1).unwrap_or(1);
        self.used -= std::mem::take(&mut allocation.cells).len();
        self.vacant.push(pointer.high as u32 as usize);
        Ok(())
    }

    pub fn cell(&mut self, pointer: Cell) -> Result<&mut Cell, Fault> {
        let cells = &mut self.allocation(pointer)?.cells;
        let outside = Fault::OutOfBounds(pointer.low as i64, cells.len());
        usize::try_from(pointer.low).ok().and_then(|offset| cells.get_mut(offset)).ok_or(outside)
    }

    pub fn load(&mut self, pointer: Cell, ty: Type) -> Result<Cell, Fault> {
        match *self.cell(pointer)? {
            cell if cell.ty == ty => Ok(cell),
            Cell { ty: Type::VOID, .. } => Err(Fault::Uninitialised),
            cell => Err(Fault::Mistyped(cell.ty, ty)),
        }
    }

    /// Where some allocation that was never freed was made.
    pub fn leak(&self) -> Option<Site> {
        self.allocations
            .iter()
            .find(|allocation| !allocation.cells.is_empty())
            .map(|allocation| allocation.site)
    }
}
