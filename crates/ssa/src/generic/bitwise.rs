//! Pruned placement as the textbook has it, for 64 variables at once: find where they are live,
//! then push their assignments along dominance frontiers into the blocks where they are.
//!
//! Each 64 variables cost a walk of the whole graph, and stored frontiers can be quadratic. So
//! this declines a function with many of either. Nearly every real one has few.

use std::hint::select_unpredictable;

use ssa_opt_dom::{DomTree, FlowGraph, Groups, Node};
use ssa_opt_ir::internal::push_if;

use super::accesses::{Accesses, EventKind};
use super::placement::Phi;

const MOST_VARIABLES: usize = 4 * Set::BITS as usize;

/// The largest mean size of a frontier.
const MOST_PER_BLOCK: usize = 8;

/// Up to 64 variables, a bit for each.
type Set = u64;

#[derive(Clone, Copy, Default)]
struct Sets {
    assigned: Set,
    live_in: Set,
    phis: Set,
}

pub(super) fn pruned_phis<B: Node>(
    accesses: &Accesses,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<Vec<Phi<B>>> {
    let has_edges = dominators.preorder().len() > 1;
    let variables = if has_edges { may_need_phis(accesses, dominators) } else { Vec::new() };
    let mut phis = Vec::with_capacity(2 * variables.len());
    if variables.is_empty() {
        return Some(phis);
    }
    let frontiers =
        small_frontiers(graph, dominators).filter(|_| variables.len() <= MOST_VARIABLES)?;
    for variables in variables.chunks(Set::BITS as usize) {
        let mut blocks = local_sets(accesses, variables, graph, dominators);
        spread_liveness(&mut blocks, graph, dominators);
        spread_assignments(&mut blocks, &frontiers, dominators);
        for &block in dominators.preorder() {
            let placed = members(blocks[block.to_index()].phis);
            phis.extend(placed.map(|bit| Phi { variable: variables[bit], block }));
        }
    }
    Some(phis)
}

/// Leaves out the variables that never cross a block's edge, and those with one assignment that
/// dominates every read.
fn may_need_phis<B: Node>(accesses: &Accesses, dominators: &DomTree<B>) -> Vec<usize> {
    #[derive(Clone, Copy, Default)]
    struct Seen {
        writes: u32,
        /// The preorder position where the subtree of the last write ends.
        covered: u32,
        is_read: bool,
        is_read_uncovered: bool,
    }
    let mut variables = vec![Seen::default(); accesses.variable_count()];
    for &(variable, event) in &accesses.events {
        let seen = &mut variables[variable as usize];
        let is_read = event.kind == EventKind::Read;
        let end = dominators.subtree(dominators.preorder()[event.position as usize]).end as u32;
        seen.is_read |= is_read;
        seen.is_read_uncovered |= is_read & (event.position >= seen.covered);
        seen.writes += u32::from(!is_read);
        seen.covered = select_unpredictable(is_read, seen.covered, end);
    }
    let may_need =
        |seen: Seen| (seen.writes > 1) & seen.is_read | (seen.writes == 1) & seen.is_read_uncovered;
    let mut found = Vec::with_capacity(variables.len());
    variables
        .iter()
        .enumerate()
        .for_each(|(variable, &seen)| push_if(&mut found, may_need(seen), variable));
    found
}

/// Every frontier, unless they are large. A join is in the frontier of each block on the way up
/// from a predecessor to its own immediate dominator (Cooper, Harvey and Kennedy, 2001).
fn small_frontiers<B: Node>(graph: &FlowGraph<B>, dominators: &DomTree<B>) -> Option<Groups<B>> {
    let mut members = Vec::with_capacity(2 * graph.node_count());
    let mut last_join = vec![graph.entry(); graph.node_count()];
    for &join in dominators.preorder() {
        let preds @ [_, _, ..] = graph.predecessors(join) else { continue };
        let idom = dominators.idom(join);
        for &pred in preds {
            let mut runner = dominators.is_reachable(pred).then_some(pred);
            while let Some(block) = runner
                && runner != idom
                && std::mem::replace(&mut last_join[block.to_index()], join) != join
            {
                members.push((block.to_index() as u32, join));
                runner = dominators.idom(block);
            }
        }
        if members.len() > MOST_PER_BLOCK * graph.node_count() {
            return None;
        }
    }
    Some(Groups::new(graph.node_count(), &members))
}

/// What each block assigns, and what it reads first.
fn local_sets<B: Node>(
    accesses: &Accesses,
    variables: &[usize],
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Vec<Sets> {
    let mut bits = vec![0; accesses.variable_count()];
    variables.iter().enumerate().for_each(|(bit, &variable)| bits[variable] = 1 << bit);
    let mut blocks = vec![Sets::default(); graph.node_count()];
    for &(variable, event) in &accesses.events {
        let sets = &mut blocks[dominators.preorder()[event.position as usize].to_index()];
        let set =
            if event.kind == EventKind::Read { &mut sets.live_in } else { &mut sets.assigned };
        *set |= bits[variable as usize];
    }
    blocks
}

fn spread_liveness<B: Node>(blocks: &mut [Sets], graph: &FlowGraph<B>, dominators: &DomTree<B>) {
    let mut work = Worklist::new(dominators.reverse_postorder().to_vec(), blocks.len());
    while let Some(block) = work.pop() {
        let live = blocks[block.to_index()].live_in;
        for &pred in graph.predecessors(block) {
            let sets = &mut blocks[pred.to_index()];
            let new = live & !sets.assigned & !sets.live_in;
            sets.live_in |= new;
            work.push_if(new != 0, pred);
        }
    }
}

/// A phi is an assignment too, and so spreads further.
fn spread_assignments<B: Node>(
    blocks: &mut [Sets],
    frontiers: &Groups<B>,
    dominators: &DomTree<B>,
) {
    let postorder = dominators.reverse_postorder().iter().rev().copied().collect();
    let mut work = Worklist::new(postorder, blocks.len());
    while let Some(block) = work.pop() {
        let Sets { assigned, phis, .. } = blocks[block.to_index()];
        for &join in frontiers.get(block.to_index()) {
            let sets = &mut blocks[join.to_index()];
            let new = (assigned | phis) & sets.live_in & !sets.phis;
            sets.phis |= new;
            work.push_if(new != 0, join);
        }
    }
}

fn members(set: Set) -> impl Iterator<Item = usize> {
    let nonempty = |set: Set| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |set| nonempty(set & (set - 1)))
        .map(|set| set.trailing_zeros() as usize)
}

/// A stack that starts with every reachable block, and holds none twice.
struct Worklist<B> {
    stack: Vec<B>,
    is_done: Vec<bool>,
}

impl<B: Node> Worklist<B> {
    fn new(stack: Vec<B>, count: usize) -> Self {
        Self { stack, is_done: vec![false; count] }
    }

    #[inline]
    fn pop(&mut self) -> Option<B> {
        self.stack.pop().inspect(|block| self.is_done[block.to_index()] = true)
    }

    #[inline]
    fn push_if(&mut self, has_changed: bool, block: B) {
        if has_changed & self.is_done[block.to_index()] {
            self.is_done[block.to_index()] = false;
            self.stack.push(block);
        }
    }
}
