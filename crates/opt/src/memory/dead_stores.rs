//! Dead-store elimination: a write is dead if, on every path from it, its memory is overwritten or ends
//! its life before anything may read it.

use ssa_opt_analysis::{Extent, Object};
use ssa_opt_dom::DomTree;
use ssa_opt_ir::{Block, Function, Inst, Op, Remark, Table, Tally};

use super::Memory;
use super::sinking::sink_stores;
use crate::safety::is_barrier;

/// How many accesses and edges after a write are looked at.
const LONGEST_WALK: usize = 100;

/// Removes the stores, copies and fills whose bytes nothing reads, and moves out of a loop a store that
/// only its last trip needs.
pub fn dse(func: &mut Function) -> Tally {
    let is_write = |inst| func.op(inst) == Op::Store || func.copies_or_fills(inst);
    if !func.can_optimize() || func.is_reentered() || !func.all_insts().any(is_write) {
        return Tally::default();
    }
    let (memory, cfg) = (Memory::new(func), func.cfg());
    let mut search = Search {
        func,
        memory: &memory,
        dominators: cfg.dominators(),
        blocks: Vec::new(),
        is_dead: func.inst_table(false),
    };
    let mut dead = Vec::new();
    // A copy that is dead reads nothing, so later writes come first.
    for &block in cfg.dominators().reverse_postorder().iter().rev() {
        let accesses = memory.ssa.accesses(block);
        for (index, &inst) in accesses.iter().enumerate().rev().filter(|&(_, &inst)| is_write(inst))
        {
            if let Some(extent) = memory.accessed(func, inst).filter(|_| func.can_duplicate(inst))
                && search.is_never_read(&extent, block, &accesses[index + 1..])
            {
                search.is_dead[inst] = true;
                func.remark(|| {
                    Remark::done(func, inst, "this store is removed, because nothing reads it")
                });
                dead.push(inst);
            }
        }
    }
    let mut editor = func.edit();
    dead.iter().for_each(|&inst| editor.remove(inst));
    Tally::of([
        ("stores removed", dead.len()),
        ("stores moved out of loops", sink_stores(&mut editor, &cfg, &memory)),
    ])
}

struct Search<'a> {
    func: &'a Function<'a>,
    memory: &'a Memory,
    dominators: &'a DomTree<Block>,
    /// The blocks that the present walk has reached.
    blocks: Vec<Block>,
    is_dead: Table<Inst, bool>,
}

enum Fate {
    MayBeRead,
    Overwritten,
}

impl Search<'_> {
    /// Walks on from a write of `extent` in `block`, which `rest` follows.
    fn is_never_read<'m>(
        &'m mut self,
        extent: &Extent,
        mut block: Block,
        mut rest: &'m [Inst],
    ) -> bool {
        let object = if let Object::Local(inst) = extent.place.object {
            self.func.result(inst)
        } else {
            None
        };
        let homes =
            [Some(extent.place.anchor), object].map(|pointer| self.memory.aliases.home(pointer?));
        let (mut steps_left, mut next) = (LONGEST_WALK, 0);
        self.blocks.clear();
        loop {
            let fates = rest.iter().take(steps_left).enumerate();
            let found =
                fates.filter_map(|(index, &inst)| Some((index, self.fate(inst, extent)?))).next();
            let (steps, targets) = match found {
                Some((_, Fate::MayBeRead)) => return false,
                Some((index, Fate::Overwritten)) => (index, &[][..]),
                None => (rest.len(), self.func.successors(block)),
            };
            let Some(fewer) = steps_left.checked_sub(steps + targets.len()) else { return false };
            steps_left = fewer;
            for &target in targets {
                // In its home a pointer becomes another. A loop may never end, while a signal handler looks on.
                if homes.contains(&Some(target))
                    || object.is_none() && self.dominators.is_retreating(block, target)
                {
                    return false;
                } else if !self.blocks.contains(&target) {
                    self.blocks.push(target);
                }
            }
            let Some(&target) = self.blocks.get(next) else { return true };
            (block, rest, next) = (target, self.memory.ssa.accesses(target), next + 1);
        }
    }

    /// What `inst` does to the contents of `extent`, if anything.
    fn fate(&self, inst: Inst, extent: &Extent) -> Option<Fate> {
        let (func, memory) = (self.func, self.memory);
        if self.is_dead[inst] {
            return None;
        } else if memory.may_read(func, inst, extent) || is_seen_outside(func, inst, extent) {
            return Some(Fate::MayBeRead);
        }
        let written = memory.accessed(func, inst).filter(|_| func.op(inst) != Op::Load)?;
        let is_slot = || {
            memory
                .aliases
                .definition(written.place.anchor)
                .is_some_and(|inst| func.op(inst).is_stack_slot())
        };
        let ends_life = (func.is_lifetime_marker(inst) && is_slot() || func.op(inst) == Op::Free)
            && written.place.offset == 0
            && (written.place.anchor == extent.place.anchor
                || matches!(extent.place.object, Object::Local(object) if func.result(object) == Some(written.place.anchor)));
        (ends_life || written.covers(extent)).then_some(Fate::Overwritten)
    }
}

/// Whether control may leave the function at `inst`, for code that can read `extent`.
pub(super) fn is_seen_outside(func: &Function, inst: Inst, extent: &Extent) -> bool {
    let dies_with_frame =
        matches!(extent.place.object, Object::Local(object) if func.op(object).is_stack_slot());
    is_barrier(func, inst) && !matches!(func.op(inst), Op::Print | Op::Alloc) && !dies_with_frame
}
