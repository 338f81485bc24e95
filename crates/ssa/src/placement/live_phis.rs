//! Which phis are live, without computing where a variable is live.
//!
//! Liveness costs a walk of the variable's whole range, which is quadratic when many variables
//! live long. Instead, each read looks up the nearest definition that dominates it. If that is
//! a phi, the phi is live, and its operands are reads too.

use ssa_opt_dom::{DomTree, FlowGraph, Join, Node};

use super::accesses::Summary;

/// A candidate phi, by its index among the joins. It is none for an ordinary assignment, and where
/// nothing is assigned.
type Definition = Option<u32>;

/// Finds the live phis of one variable after another, and reuses its tables for each.
pub(super) struct Pruner<'a, B> {
    summary: &'a Summary,
    graph: &'a FlowGraph<B>,
    dominators: &'a DomTree<B>,
    /// The preorder position of each candidate phi and its index among the joins, sorted.
    candidates: Vec<(u32, u32)>,
    /// Each entry gives the definition that reaches the ends of the blocks from its preorder
    /// position up to the next entry's.
    in_force: Vec<(u32, Definition)>,
    /// While `in_force` is built, the definitions that dominate the current position, each with
    /// the position where its subtree ends.
    open: Vec<(u32, Definition)>,
    /// The live phis whose operands have not been followed yet.
    pending: Vec<u32>,
    live: Vec<bool>,
}

impl<'a, B: Node> Pruner<'a, B> {
    pub fn new(summary: &'a Summary, graph: &'a FlowGraph<B>, dominators: &'a DomTree<B>) -> Self {
        Self {
            summary,
            graph,
            dominators,
            candidates: Vec::new(),
            in_force: Vec::new(),
            open: Vec::new(),
            pending: Vec::new(),
            live: Vec::new(),
        }
    }

    /// For each of `joins`, whether `variable` is live on entry to it.
    pub fn live_phis(&mut self, variable: usize, joins: &[Join<B>]) -> &[bool] {
        self.live.clear();
        self.live.resize(joins.len(), false);
        if joins.is_empty() {
            return &self.live;
        }
        self.index_definitions(variable, joins);

        // A read sees the phi of its own block, or else what the immediate dominator leaves.
        for read in self.summary.reads(variable) {
            match self.candidates.binary_search_by_key(&read, |&(position, _)| position as usize) {
                Ok(found) => self.mark(Some(self.candidates[found].1)),
                Err(_) => self.read_at_end(self.dominators.idom(self.dominators.preorder()[read])),
            }
        }
        while let Some(phi) = self.pending.pop() {
            for &pred in self.graph.predecessors(joins[phi as usize].node) {
                self.read_at_end(Some(pred));
            }
        }
        &self.live
    }

    /// Fills `candidates` and `in_force`, by merging the phis and the assignments in preorder.
    fn index_definitions(&mut self, variable: usize, joins: &[Join<B>]) {
        let positions = joins.iter().map(|join| self.dominators.subtree(join.node).start as u32);
        self.candidates.clear();
        self.candidates.extend(positions.zip(0..));
        self.candidates.sort_unstable();

        // A block's phi is entered before its assignments, because they hide it at the block's end.
        self.in_force.clear();
        let mut writes = self.summary.writes(variable).map(|position| position as u32).peekable();
        for next in 0..self.candidates.len() {
            let (position, index) = self.candidates[next];
            while let Some(write) = writes.next_if(|&write| write < position) {
                self.define(write, None);
            }
            self.define(position, Some(index));
        }
        writes.for_each(|write| self.define(write, None));
        self.close_subtrees(u32::MAX);
    }

    fn define(&mut self, position: u32, definition: Definition) {
        self.close_subtrees(position);
        let end = self.dominators.subtree(self.dominators.preorder()[position as usize]).end;
        self.open.push((end as u32, definition));
        self.in_force.push((position, definition));
    }

    /// Where a subtree ends, at or before `position`, the enclosing definition is in force again.
    fn close_subtrees(&mut self, position: u32) {
        while let Some((end, _)) = self.open.pop_if(|(end, _)| *end <= position) {
            self.in_force.push((end, self.open.last().and_then(|&(_, definition)| definition)));
        }
    }

    /// Marks the definition that reaches the end of `block`, if that is a reachable block.
    fn read_at_end(&mut self, block: Option<B>) {
        let Some(position) = block.and_then(|block| self.dominators.subtree(block).next()) else {
            return;
        };
        let after = self.in_force.partition_point(|&(start, _)| start as usize <= position);
        self.mark(self.in_force[..after].last().and_then(|&(_, definition)| definition));
    }

    fn mark(&mut self, definition: Definition) {
        if let Some(phi) = definition
            && !self.live[phi as usize]
        {
            self.live[phi as usize] = true;
            self.pending.push(phi);
        }
    }
}
