//! Pruned placement for 64 variables at once, with a bit for each. It finds where they are live,
//! and then pushes their assignments along dominance frontiers into the blocks where they are live.
//!
//! Every 64 variables cost a walk of the whole graph, and stored frontiers can be quadratic. So
//! this declines a function that has many variables or large frontiers, as few real ones do.

use ssa_opt_dom::{DomTree, FlowGraph, FrontierTable, Node};

use super::accesses::{Accesses, EventKind};
use super::{Phi, small_frontiers};

const MOST_VARIABLES: usize = 4 * Set::BITS as usize;

/// Up to 64 variables, a bit for each.
type Set = u64;

/// What is known of one block.
#[derive(Clone, Copy, Default)]
struct Sets {
    assigned: Set,
    live_in: Set,
    phis: Set,
}

/// The live phis; none if the function is too large for this method.
pub(super) fn pruned_phis<B: Node>(
    accesses: &Accesses,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<Vec<Phi<B>>> {
    if dominators.preorder().len() == 1 {
        return Some(Vec::new());
    }
    let variables = may_need_phis(accesses, dominators);
    if variables.is_empty() {
        return Some(Vec::new());
    } else if variables.len() > MOST_VARIABLES {
        return None;
    }
    let frontiers = small_frontiers(graph, dominators)?;
    let mut phis = Vec::new();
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

/// The variables that may need a phi. A variable needs none if no block reads it before writing it,
/// or if it has a single assignment that dominates every read.
fn may_need_phis<B: Node>(accesses: &Accesses, dominators: &DomTree<B>) -> Vec<usize> {
    #[derive(Clone, Copy, Default)]
    struct Seen {
        writes: u32,
        /// The preorder position where the subtree of the last write ends.
        covered: u32,
        is_read: bool,
        /// Some read lies outside the subtree of the write before it.
        is_read_uncovered: bool,
    }
    let mut variables = vec![Seen::default(); accesses.variable_count()];
    for &(variable, event) in &accesses.events {
        let seen = &mut variables[variable as usize];
        if event.kind == EventKind::Read {
            seen.is_read = true;
            seen.is_read_uncovered |= event.position >= seen.covered;
        } else {
            let block = dominators.preorder()[event.position as usize];
            seen.writes += 1;
            seen.covered = dominators.subtree(block).end as u32;
        }
    }
    let may_need_phi = |seen: Seen| match seen.writes {
        0 => false,
        1 => seen.is_read_uncovered,
        _ => seen.is_read,
    };
    (0..variables.len()).filter(|&variable| may_need_phi(variables[variable])).collect()
}

/// For each block, which of `variables` it assigns, and which it reads before assigning them.
fn local_sets<B: Node>(
    accesses: &Accesses,
    variables: &[usize],
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Vec<Sets> {
    let mut bits = vec![0; accesses.variable_count()];
    for (bit, &variable) in variables.iter().enumerate() {
        bits[variable] = 1 << bit;
    }
    let mut blocks = vec![Sets::default(); graph.node_count()];
    for &(variable, event) in &accesses.events {
        let sets = &mut blocks[dominators.preorder()[event.position as usize].to_index()];
        let set =
            if event.kind == EventKind::Read { &mut sets.live_in } else { &mut sets.assigned };
        *set |= bits[variable as usize];
    }
    blocks
}

/// A variable that is live into a block is live into each predecessor that does not assign it.
fn spread_liveness<B: Node>(blocks: &mut [Sets], graph: &FlowGraph<B>, dominators: &DomTree<B>) {
    let mut work = Pending::new(dominators.reverse_postorder().to_vec(), blocks.len());
    while let Some(block) = work.pop() {
        let live = blocks[block.to_index()].live_in;
        for &pred in graph.predecessors(block) {
            let sets = &mut blocks[pred.to_index()];
            let new = live & !sets.assigned & !sets.live_in;
            if new != 0 {
                sets.live_in |= new;
                work.push(pred);
            }
        }
    }
}

/// Places a phi wherever a block's frontier meets a live variable that the block assigns. A phi is
/// an assignment too, so its block is visited again.
fn spread_assignments<B: Node>(
    blocks: &mut [Sets],
    frontiers: &FrontierTable<B>,
    dominators: &DomTree<B>,
) {
    let postorder = dominators.reverse_postorder().iter().rev().copied().collect();
    let mut work = Pending::new(postorder, blocks.len());
    while let Some(block) = work.pop() {
        let Sets { assigned, phis, .. } = blocks[block.to_index()];
        for &join in frontiers.of(block) {
            let sets = &mut blocks[join.to_index()];
            let new = (assigned | phis) & sets.live_in & !sets.phis;
            if new != 0 {
                sets.phis |= new;
                work.push(join);
            }
        }
    }
}

/// The numbers of the bits in `set`, lowest first.
fn members(set: Set) -> impl Iterator<Item = usize> {
    let nonempty = |set: Set| (set != 0).then_some(set);
    std::iter::successors(nonempty(set), move |set| nonempty(set & (set - 1)))
        .map(|set| set.trailing_zeros() as usize)
}

/// The blocks to visit. It starts with every reachable block, and never holds one twice.
struct Pending<B> {
    stack: Vec<B>,
    /// Whether a block has left the stack. An unreachable one never has, so it is never pushed.
    is_done: Vec<bool>,
}

impl<B: Node> Pending<B> {
    fn new(stack: Vec<B>, block_count: usize) -> Self {
        Self { stack, is_done: vec![false; block_count] }
    }

    fn pop(&mut self) -> Option<B> {
        let block = self.stack.pop()?;
        self.is_done[block.to_index()] = true;
        Some(block)
    }

    fn push(&mut self, block: B) {
        if self.is_done[block.to_index()] {
            self.is_done[block.to_index()] = false;
            self.stack.push(block);
        }
    }
}
