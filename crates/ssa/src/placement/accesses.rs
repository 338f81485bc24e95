//! Which blocks read and write each variable.

use ssa_opt_dom::{DomTree, Groups, Node};

use crate::Program;

/// Collects what [`Program::scan_block`] reports.
#[derive(Debug)]
pub struct Accesses {
    /// The block being scanned, by its place in the dominator tree's preorder.
    position: u32,
    /// The latest event of each variable.
    latest: Vec<Option<Event>>,
    /// Each event, after the number of its variable. The blocks are in preorder.
    pub(super) events: Vec<(u32, Event)>,
}

/// An access that matters to placement: a block's first write to a variable, or its first read if
/// no write comes before that.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Event {
    /// The block's place in the dominator tree's preorder.
    pub position: u32,
    pub kind: EventKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventKind {
    Read,
    Write,
    /// A write by a phi that the program already has.
    Phi,
}

impl Accesses {
    pub(crate) fn scan<P: Program>(program: &mut P, dominators: &DomTree<P::Block>) -> Self {
        let variable_count = program.variable_count();
        let mut accesses = Self {
            position: 0,
            latest: vec![None; variable_count],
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
        self.record(variable, EventKind::Phi);
    }

    /// Records a read or a write, unless an earlier event in the block makes it irrelevant.
    #[inline]
    pub(crate) fn access(&mut self, variable: usize, is_write: bool) {
        let earlier = self.latest[variable].filter(|event| event.position == self.position);
        match earlier.map(|event| event.kind) {
            None | Some(EventKind::Read) if is_write => self.record(variable, EventKind::Write),
            None => self.record(variable, EventKind::Read),
            Some(_) => {}
        }
    }

    #[inline]
    fn record(&mut self, variable: usize, kind: EventKind) {
        let event = Event { position: self.position, kind };
        self.latest[variable] = Some(event);
        self.events.push((variable as u32, event));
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

    /// The blocks that write `variable`, in preorder.
    pub fn assigning_blocks<B: Node>(
        &self,
        variable: usize,
        dominators: &DomTree<B>,
    ) -> impl Iterator<Item = B> {
        self.writes(variable).map(|position| dominators.preorder()[position])
    }

    /// Whether some block reads `variable` before it writes it.
    pub fn crosses_blocks(&self, variable: usize) -> bool {
        self.reads(variable).next().is_some()
    }

    /// Whether the reachable `block` already starts with a phi for `variable`.
    pub fn has_phi<B: Node>(&self, variable: usize, block: B, dominators: &DomTree<B>) -> bool {
        let (events, position) = (self.events(variable), dominators.subtree(block).start as u32);
        let first = events.get(events.partition_point(|event| event.position < position));
        first.is_some_and(|event| event.position == position && event.kind == EventKind::Phi)
    }
}
