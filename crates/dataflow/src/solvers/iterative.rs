//! The two iterative solvers. Both start every node at top, and find the greatest fixed point.

use std::collections::BTreeSet;
use std::rc::Rc;

use ssa_opt_dom::Node;

use super::{Equations, Flow, Outcome};
use crate::framework::Event;
use crate::{Analysis, Lattice};

pub(crate) fn round_robin<A: Analysis>(equations: &mut Equations<A>) -> Outcome<A> {
    let flow = Rc::clone(&equations.flow);
    for round in 1.. {
        equations.report(Event::Round(round));
        let mut changed = false;
        for &node in &flow.order {
            changed |= revise(equations, node)?;
        }
        if !changed {
            break;
        }
    }
    Ok(())
}

pub(crate) fn worklist<A: Analysis>(equations: &mut Equations<A>) -> Outcome<A> {
    let flow = Rc::clone(&equations.flow);
    drain(equations, &flow, revise)
}

/// Calls `revise` on every node of `flow`, and again whenever it says that a predecessor has
/// changed. The list is swept in order, so that a change meets the others on its way.
pub(super) fn drain<'a, A: Analysis>(
    equations: &mut Equations<'a, A>,
    flow: &Flow,
    mut revise: impl FnMut(&mut Equations<'a, A>, usize) -> Outcome<A, bool>,
) -> Outcome<A> {
    let mut ranks = vec![0; flow.graph.node_count()];
    flow.order.iter().enumerate().for_each(|(rank, &node)| ranks[node] = rank);
    let (mut pending, mut cursor): (BTreeSet<_>, _) = ((0..flow.order.len()).collect(), 0);
    while let Some(&rank) = pending.range(cursor..).next().or(pending.first()) {
        pending.remove(&rank);
        cursor = rank + 1;
        if revise(equations, flow.order[rank])? {
            pending.extend(flow.graph.successors(flow.order[rank]).iter().map(|&next| ranks[next]));
        }
        if equations.trace.is_some() {
            let queue = pending
                .range(cursor..)
                .chain(pending.range(..cursor))
                .map(|&rank| Node::from_index(flow.order[rank]));
            equations.report(Event::Queue(&queue.collect::<Vec<_>>()));
        }
    }
    Ok(())
}

/// Applies the equation of `node`. Returns whether its output changed.
fn revise<A: Analysis>(equations: &mut Equations<A>, node: usize) -> Outcome<A, bool> {
    let mut input = A::Fact::top();
    for &pred in equations.flow.graph.predecessors(node) {
        let mut fact = equations.outputs[pred].clone();
        equations.cross(pred, node, &mut fact);
        input.meet(&fact);
    }
    equations.update(node, input)
}
