//! Loop metadata, which belongs to a loop.
//!
//! LLVM writes it on the branches that close the loop. After edges have moved, such a branch may
//! close another loop or none, and a claim such as "this loop ends" would then be false. So the
//! metadata is taken off before the graph changes. Afterwards, each loop that lies wholly within the
//! old loop around its header gets that loop's.

use std::sync::Arc;

use crate::function::entities::Table;
use crate::module::metadata::Metadata;
use crate::semantics::facts::Role;
use crate::{Block, Cfg, Function};

/// The metadata of a function's loops, while its graph is being changed.
#[derive(Debug)]
pub(super) struct LoopMetadata {
    old: Arc<Cfg>,
    /// By the old headers.
    nodes: Table<Block, Option<Metadata>>,
}

impl LoopMetadata {
    /// Takes it off the branches, if there is any.
    pub fn detach(func: &mut Function) -> Option<Self> {
        if !func.attachments.iter().any(|attachment| attachment.role == Role::Loop) {
            return None;
        }
        let (old, mut nodes) = (func.cfg(), func.block_table(None));
        let loops = old.loops();
        for &header in loops.headers() {
            let node = |latch| func.metadata(func.terminator(latch), Role::Loop);
            let mut all = latches(&old, header).map(|latch| {
                node(latch).filter(|_| {
                    closed_loops(&old, latch).all(|other| loops.contains(other, header))
                })
            });
            // As in LLVM, a loop has metadata only if all its latches agree.
            nodes[header] =
                all.next().flatten().filter(|&first| all.all(|node| node == Some(first)));
        }
        for index in 0..func.blocks().len() {
            func.set_metadata(func.terminator(func.blocks()[index]), Role::Loop, None);
        }
        Some(Self { old, nodes })
    }

    /// Notes that `from` now has edges to `targets` that stand for paths through `via`. If such a
    /// path leaves a loop and enters it again, the edge would pass for one of the loop's own.
    pub fn note_shortcuts(&mut self, from: Block, via: Block, targets: &[Block]) {
        let loops = self.old.loops();
        let old_count = self.old.node_count();
        let is_old = |block: Block| block.index() < old_count;
        if !is_old(from) || !is_old(via) || !loops.is_exit(from, via) {
            return;
        }
        for &to in targets.iter().filter(|&&to| is_old(to)) {
            let around = std::iter::successors(loops.innermost(to), |&inner| loops.parent(inner));
            for header in around.take_while(|&header| !loops.contains(header, via)) {
                if loops.contains(header, from) {
                    self.nodes[header] = None;
                }
            }
        }
    }

    /// Puts it on the branches that now close each loop.
    pub fn reattach(self, func: &mut Function) {
        let new = func.cfg();
        let origins = self.origins(func, &new);
        for &header in new.loops().headers() {
            let Some(node) = origins[header].and_then(|origin| self.nodes[origin]) else {
                continue;
            };
            // A branch that closes two loops would speak for both.
            if latches(&new, header).all(|latch| closed_loops(&new, latch).count() == 1) {
                for latch in latches(&new, header) {
                    func.set_metadata(func.terminator(latch), Role::Loop, Some(node));
                }
            }
        }
    }

    /// For the header of each new loop, that of the old loop which it is part of, if there is one.
    fn origins(&self, func: &Function, new: &Cfg) -> Table<Block, Option<Block>> {
        let (old, new) = (self.old.loops(), new.loops());
        let is_old = |block| self.nodes.get(block).is_some();
        let mut origins = func.block_table(None);
        for &header in new.headers().iter().filter(|&&header| is_old(header)) {
            origins[header] = old.innermost(header);
        }
        for &block in func.blocks().iter().filter(|&&block| is_old(block)) {
            if let Some(header) = new.innermost(block) {
                origins[header] = origins[header].filter(|&origin| old.contains(origin, block));
            }
        }
        for &inner in new.headers().iter().rev() {
            if let Some(outer) = new.parent(inner) {
                let holds_inner =
                    |&origin: &Block| origins[inner].is_some_and(|own| old.contains(origin, own));
                origins[outer] = origins[outer].filter(holds_inner);
            }
        }
        origins
    }
}

fn latches(cfg: &Cfg, header: Block) -> impl Iterator<Item = Block> {
    cfg.predecessors(header).iter().copied().filter(move |&pred| cfg.loops().contains(header, pred))
}

/// The headers that `latch` has a back edge to.
fn closed_loops(cfg: &Cfg, latch: Block) -> impl Iterator<Item = Block> {
    cfg.successors(latch).iter().copied().filter(move |&next| cfg.loops().contains(next, latch))
}

#[doc(hidden)]
impl Function<'_> {
    /// Lets `edit` add, remove and split edges, and keeps the loop metadata true.
    pub fn keeping_loop_metadata<T>(&mut self, edit: impl FnOnce(&mut Self) -> T) -> T {
        let loops = LoopMetadata::detach(self);
        let outcome = edit(self);
        if let Some(loops) = loops {
            loops.reattach(self);
        }
        outcome
    }
}
