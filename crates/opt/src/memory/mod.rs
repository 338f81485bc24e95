//! What passes know of memory: its SSA form, with the alias analysis that says which writes matter.

pub(crate) mod contents;
pub(crate) mod dead_stores;
mod sinking;

use std::cell::RefCell;

use hashbrown::HashMap;
use ssa_opt_analysis::{Aliases, Extent};
use ssa_opt_ir::{Block, Function, Inst, Op};
use ssa_opt_ssa::{MemoryDefinition, MemorySsa, MemoryVersion};

/// How many writes and operands of phis one question looks at.
const LONGEST_WALK: usize = 100;

pub(crate) struct Memory {
    pub ssa: MemorySsa,
    pub aliases: Aliases,
    /// What each access touches. Walks pass the same ones again and again.
    extents: RefCell<HashMap<Inst, Option<Extent>>>,
    /// The phis that the present walk has met.
    phis: RefCell<Vec<Block>>,
}

impl Memory {
    pub fn new(func: &Function) -> Self {
        let (extents, phis) = Default::default();
        Self { ssa: MemorySsa::new(func), aliases: Aliases::with_escapes(func), extents, phis }
    }

    /// See [`Aliases::accessed`].
    pub fn accessed(&self, func: &Function, inst: Inst) -> Option<Extent> {
        if matches!(func.op(inst), Op::Call { .. }) && !func.copies_or_fills(inst) {
            return None;
        }
        *self.extents.borrow_mut().entry(inst).or_insert_with(|| self.aliases.accessed(func, inst))
    }

    pub fn may_write(&self, func: &Function, inst: Inst, extent: &Extent) -> bool {
        self.aliases.may_write(func, inst, self.accessed(func, inst).as_ref(), extent)
    }

    pub fn may_read(&self, func: &Function, inst: Inst, extent: &Extent) -> bool {
        self.aliases.may_read(func, inst, self.accessed(func, inst).as_ref(), extent)
    }

    /// Whether `extent` is certain to hold the same in `later` as in `earlier`. Every way to `later` must
    /// come through `earlier`, and the anchor of `extent` must not be defined between them.
    pub fn is_unchanged(
        &self,
        func: &Function,
        extent: &Extent,
        earlier: MemoryVersion,
        later: MemoryVersion,
    ) -> bool {
        earlier == later || self.all_unchanged(func, extent, earlier, [later].into_iter())
    }

    /// Whether `extent`, whose anchor is from outside, holds the same all through the loop of `header`.
    pub fn is_invariant(
        &self,
        func: &Function,
        extent: &Extent,
        header: Block,
        is_inside: impl Fn(Block) -> bool,
    ) -> bool {
        let trips = self.ssa.incoming(header).filter(|&(pred, _)| is_inside(pred));
        self.all_unchanged(
            func,
            extent,
            self.ssa.at_start(header),
            trips.map(|(_, version)| version),
        )
    }

    /// A write in the loop of `header` that may change `extent`, for a remark to point at.
    pub fn write_in_loop(
        &self,
        func: &Function,
        extent: &Extent,
        header: Block,
        is_inside: impl Fn(Block) -> bool,
    ) -> Option<Inst> {
        let trips = self.ssa.incoming(header).filter(|&(pred, _)| is_inside(pred));
        let (mut versions, mut phis) =
            (Vec::from_iter(trips.map(|(_, version)| version)), vec![header]);
        for _ in 0..10 * LONGEST_WALK {
            match self.ssa.definition(versions.pop()?) {
                MemoryDefinition::Write(inst) if self.may_write(func, inst, extent) => {
                    return Some(inst);
                }
                MemoryDefinition::Write(inst) => versions.push(self.ssa.before(inst)),
                MemoryDefinition::Phi(block) if is_inside(block) && !phis.contains(&block) => {
                    phis.push(block);
                    versions.extend(self.ssa.incoming(block).map(|(_, version)| version));
                }
                _ => {}
            }
        }
        None
    }

    fn all_unchanged(
        &self,
        func: &Function,
        extent: &Extent,
        earlier: MemoryVersion,
        later: impl Iterator<Item = MemoryVersion>,
    ) -> bool {
        if extent.is_constant {
            return true;
        }
        self.phis.borrow_mut().clear();
        let mut steps_left = LONGEST_WALK;
        // Goes back from one version as far as a phi, which it leaves for later.
        let mut is_clear = |mut version| {
            while let Some(fewer) = steps_left.checked_sub(1) {
                steps_left = fewer;
                match self.ssa.definition(version) {
                    _ if version == earlier => return true,
                    MemoryDefinition::Write(inst) if !self.may_write(func, inst, extent) => {
                        version = self.ssa.before(inst)
                    }
                    MemoryDefinition::Phi(block) => {
                        let mut phis = self.phis.borrow_mut();
                        let is_new = !phis.contains(&block);
                        phis.extend(is_new.then_some(block));
                        return true;
                    }
                    _ => break,
                }
            }
            false
        };
        let phis = (0..).map_while(|index| self.phis.borrow().get(index).copied());
        later
            .chain(phis.flat_map(|block| self.ssa.incoming(block).map(|(_, version)| version)))
            .all(&mut is_clear)
    }
}
