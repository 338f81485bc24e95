//! Which phis are live, without computing where a variable is live.
//!
//! Liveness costs a walk of the variable's whole range, which is quadratic when many variables
//! live long. Instead, each read looks up the nearest definition that dominates it. If that is
//! a phi, the phi is live, and its operands are reads too.

use std::ops::Range;

use hashbrown::HashSet;
use ssa_opt_dom::{DomTree, FlowGraph, Join, Node};

use super::accesses::Summary;

/// The part of the dominator tree where a variable's live phis can be.
pub(super) struct Region {
    /// Only the writes at these preorder positions can cause one.
    pub positions: Range<usize>,
    pub least_depth: usize,
}

/// Bounds where `variable` is live on entry to a block, unless it plainly needs no phi.
pub(super) fn live_region<B: Node>(
    summary: &Summary,
    variable: usize,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<Region> {
    // Below this depth, a frontier can be long enough to be worth a look at liveness.
    const DEEP: usize = 64;
    let first_read = summary.reads(variable).next()?;
    let last_read = summary.reads(variable).next_back()?;
    let block = |position: usize| dominators.preorder()[position];

    // If an assignment strictly dominates every read, the variable is live only beneath it.
    let mut above = summary.writes(variable).rev().filter(|&write| write < first_read);
    let root = above.find(|&write| dominators.subtree(block(write)).contains(&last_read));
    let root = block(root.unwrap_or(0));
    let mut positions = dominators.subtree(root);
    positions.next();
    summary.writes(variable).find(|write| positions.contains(write))?;

    let mut least_depth = dominators.depth(root) + 1;
    if dominators.depth(block(first_read)) > least_depth + DEEP
        && let Some(depth) = least_live_depth(summary, variable, graph, dominators)
    {
        least_depth = least_depth.max(depth);
    }
    Some(Region { positions, least_depth })
}

/// The least depth at which a short-lived variable is live; nothing for a long-lived one.
fn least_live_depth<B: Node>(
    summary: &Summary,
    variable: usize,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<usize> {
    let mut budget = 8 * summary.events(variable).len();
    let mut pending: Vec<_> = summary.reads(variable).collect();
    let mut seen: HashSet<_> = pending.iter().copied().chain(summary.writes(variable)).collect();
    let mut least = usize::MAX;
    while let Some(position) = pending.pop() {
        let block = dominators.preorder()[position];
        least = least.min(dominators.depth(block));
        budget = budget.checked_sub(graph.predecessors(block).len())?;
        let preds =
            graph.predecessors(block).iter().filter_map(|&pred| dominators.subtree(pred).next());
        pending.extend(preds.filter(|&pred| seen.insert(pred)));
    }
    Some(least)
}

/// The index of a candidate phi among the joins, or none for an ordinary assignment.
type Definition = Option<u32>;

pub(super) struct Pruner<'a, B> {
    summary: &'a Summary,
    graph: &'a FlowGraph<B>,
    dominators: &'a DomTree<B>,
    /// `(position, index)` of each candidate, sorted.
    candidates: Vec<(u32, u32)>,
    /// From each preorder position on, the definition in force at the ends of blocks.
    in_force: Vec<(u32, Definition)>,
    /// The definitions whose subtrees are open, with the ends of those subtrees.
    open: Vec<(u32, Definition)>,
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

    fn index_definitions(&mut self, variable: usize, joins: &[Join<B>]) {
        let positions = joins.iter().map(|join| self.dominators.subtree(join.node).start as u32);
        self.candidates.clear();
        self.candidates.extend(positions.zip(0..));
        self.candidates.sort_unstable();

        // A block's phi comes before its assignments, so at its end they win.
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

    fn close_subtrees(&mut self, position: u32) {
        while let Some((end, _)) = self.open.pop_if(|(end, _)| *end <= position) {
            self.in_force.push((end, self.open.last().and_then(|&(_, definition)| definition)));
        }
    }

    fn read_at_end(&mut self, block: Option<B>) {
        let Some(position) = block.and_then(|block| self.dominators.subtree(block).next()) else {
            return;
        };
        let after = self.in_force.partition_point(|&(start, _)| start as usize <= position);
        self.mark(self.in_force[..after].last().and_then(|&(_, definition)| definition));
    }

    fn mark(&mut self, definition: Definition) {
        if let Some(phi) = definition
            && !std::mem::replace(&mut self.live[phi as usize], true)
        {
            self.pending.push(phi);
        }
    }
}
