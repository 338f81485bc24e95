//! Pruned placement for a function of any size, one variable at a time.
//!
//! A variable's whole iterated frontier can be as large as the function, which is quadratic over
//! all variables. So this searches only the region of the dominator tree where the variable may be
//! live, and then keeps the phis there that [`Pruner`] finds live.

use std::ops::Range;

use hashbrown::HashSet;
use ssa_opt_dom::{DomTree, FlowGraph, Frontiers, Node};

use super::live_phis::Pruner;
use super::{Phi, Summary};

pub(super) fn pruned_phis<B: Node>(
    summary: &Summary,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Vec<Phi<B>> {
    let regions = (0..summary.variable_count).filter_map(|variable| {
        Some((live_region(summary, variable, graph, dominators)?, variable))
    });
    let mut regions: Vec<_> = regions.collect();
    // The search can only come to ignore more of the tree, so the shallowest regions go first.
    regions.sort_unstable_by_key(|(region, _)| region.least_depth);

    let mut frontiers = Frontiers::new(graph, dominators);
    let mut pruner = Pruner::new(summary, graph, dominators);
    let (mut joins, mut phis) = (Vec::new(), Vec::new());
    for (region, variable) in regions {
        let writes =
            summary.writes(variable).filter(|position| region.positions.contains(position));
        frontiers.ignore_above(region.least_depth);
        frontiers.iterated_into(writes.map(|position| dominators.preorder()[position]), &mut joins);
        let live = pruner.live_phis(variable, &joins);
        let needed = joins.iter().zip(live).filter(|(_, live)| **live);
        phis.extend(needed.map(|(join, _)| Phi { variable, block: join.node }));
    }
    phis.sort_by_key(|phi| phi.variable);
    phis
}

/// The part of the dominator tree where a variable's live phis can be.
struct Region {
    /// Only the writes at these preorder positions can cause a live phi.
    positions: Range<usize>,
    /// No live phi is in a block shallower than this.
    least_depth: usize,
}

/// A region that holds every live phi of `variable`; none if the variable plainly needs no phi.
fn live_region<B: Node>(
    summary: &Summary,
    variable: usize,
    graph: &FlowGraph<B>,
    dominators: &DomTree<B>,
) -> Option<Region> {
    // When the reads are this far below the root, the iterated frontier can be so long that a
    // look at liveness is the cheaper way to bound it.
    const DEEP: usize = 64;
    let first_read = summary.reads(variable).next()?;
    let last_read = summary.reads(variable).next_back()?;
    let block = |position: usize| dominators.preorder()[position];

    // If an assignment strictly dominates every read, the variable is live only beneath it.
    let mut above = summary.writes(variable).rev().filter(|&write| write < first_read);
    let root = above.find(|&write| dominators.subtree(block(write)).contains(&last_read));
    let root = block(root.unwrap_or(0));
    // It then needs a phi only if another assignment is beneath that root too.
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

/// The depth of the shallowest block where `variable` is live on entry. This walks backwards from
/// the reads, and gives up once the walk is long compared with the number of accesses.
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
