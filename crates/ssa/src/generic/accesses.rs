//! Which blocks read and write each variable.

use ssa_opt_dom::{DomTree, Groups};
use ssa_opt_ir::internal::push_if;

use super::Program;

/// Collects what [`Program::scan_block`] reports.
#[derive(Debug)]
pub struct Accesses {
    /// The block being scanned, by its place in the dominator tree's preorder.
    position: u32,
    /// The [stamp](Self::stamp) of the last event of each variable.
    latest: Vec<u32>,
    /// Each event and its variable, in preorder.
    pub(super) events: Vec<(u32, Event)>,
}

/// A block's first read of a variable, if that precedes any write; or its first write.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    pub position: u32,
    pub kind: EventKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventKind {
    Read,
    Write,
    Phi,
}

impl Accesses {
    pub(crate) fn scan<P: Program>(program: &mut P, dominators: &DomTree<P::Block>) -> Self {
        let variable_count = program.variable_count();
        let mut accesses = Self {
            position: 0,
            latest: vec![0; variable_count],
            events: Vec::with_capacity(variable_count + 3 * dominators.preorder().len()),
        };
        for &block in dominators.preorder() {
            program.scan_block(block, &mut accesses);
            accesses.position += 1;
        }
        accesses
    }

    pub(super) fn variable_count(&self) -> usize {
        self.latest.len()
    }

    /// The block reads `variable`.
    #[inline]
    pub fn read(&mut self, variable: usize) {
        self.access(variable, false);
    }

    /// The block assigns `variable`.
    #[inline]
    pub fn write(&mut self, variable: usize) {
        self.access(variable, true);
    }

    /// The block starts with a phi that assigns `variable`, so it needs no other.
    pub fn phi(&mut self, variable: usize) {
        self.latest[variable] = self.stamp(true);
        self.events
            .push((variable as u32, Event { position: self.position, kind: EventKind::Phi }));
    }

    #[inline(always)]
    pub(crate) fn access(&mut self, variable: usize, is_write: bool) {
        let (latest, stamp) = (self.latest[variable], self.stamp(is_write));
        let kind = if is_write { EventKind::Write } else { EventKind::Read };
        push_if(
            &mut self.events,
            stamp > latest,
            (variable as u32, Event { position: self.position, kind }),
        );
        self.latest[variable] = latest.max(stamp);
    }

    /// A number that grows from one block to the next, and within one from reading to writing.
    #[inline(always)]
    fn stamp(&self, is_write: bool) -> u32 {
        2 * self.position + 1 + u32::from(is_write)
    }
}

/// The events of each variable in the reachable blocks, in preorder.
pub(crate) struct Summary {
    pub variable_count: usize,
    events: Groups<Event>,
}

impl Summary {
    pub fn new(accesses: &Accesses) -> Self {
        let variable_count = accesses.variable_count();
        Self { variable_count, events: Groups::new(variable_count, &accesses.events) }
    }

    pub fn events(&self, variable: usize) -> &[Event] {
        self.events.get(variable)
    }

    /// The positions of the blocks that read `variable` before they write it.
    pub fn reads(&self, variable: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        let reads = self.events(variable).iter().filter(|event| event.kind == EventKind::Read);
        reads.map(|event| event.position as usize)
    }

    /// The positions of the blocks that write `variable`.
    pub fn writes(&self, variable: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        let writes = self.events(variable).iter().filter(|event| event.kind != EventKind::Read);
        writes.map(|event| event.position as usize)
    }

    /// The first thing that the block at `position` does to `variable`.
    pub fn first_event(&self, variable: usize, position: usize) -> Option<EventKind> {
        let events = self.events(variable);
        let first =
            events.get(events.partition_point(|event| (event.position as usize) < position));
        first.filter(|event| event.position as usize == position).map(|event| event.kind)
    }
}
