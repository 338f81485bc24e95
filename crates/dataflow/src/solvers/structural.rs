//! The structural solver: reduce the graph to formulas, then iterate on what is left of it.
//!
//! Applying a formula notes the facts at each node inside it, so the last application is also
//! the expansion that gives the inner nodes their results.

use std::rc::Rc;

use hashbrown::HashMap;
use ssa_opt_dom::{FlowGraph, Node};

use super::iterative::drain;
use super::reduce::{Formula, Id, Reduction};
use super::{Equations, Flow, Outcome};
use crate::framework::Event;
use crate::{Analysis, Lattice};

/// A formula in a trace names no more functions than this.
const LONGEST_SHOWN: usize = 40;

pub(crate) fn structural<A: Analysis>(equations: &mut Equations<A>) -> Outcome<A> {
    let (flow, start) = (Rc::clone(&equations.flow), equations.start());
    let reduction = Reduction::of(&flow, &mut |reduction, shape, id| {
        if let Some(trace) = &mut equations.trace {
            let formula = reduction
                .show(id, &|node| trace.name(Node::from_index(node)), &mut { LONGEST_SHOWN });
            trace.event(Event::Reduce { shape, formula: &formula });
        }
    });

    let order: Vec<_> =
        flow.order.iter().copied().filter(|&node| reduction.nodes[node].is_some()).collect();
    let edges = order
        .iter()
        .chain([&start])
        .flat_map(|&from| reduction.successors[from].keys().map(move |&to| (from, to)));
    let residue =
        Flow { graph: FlowGraph::from_edges(start + 1, start, &edges.collect::<Vec<_>>()), order };
    equations.report(Event::Residue(
        &residue.order.iter().map(|&node| Node::from_index(node)).collect::<Vec<_>>(),
    ));

    let mut evaluator = Evaluator { reduction: &reduction, loop_inputs: HashMap::new() };
    let mut results: HashMap<_, _> = HashMap::from([(start, equations.outputs[start].clone())]);
    drain(equations, &residue, |equations, node| {
        let mut input = A::Fact::top();
        for pred in residue.graph.predecessors(node) {
            if let Some(fact) = results.get(pred) {
                input.meet(&evaluator.apply(
                    equations,
                    reduction.successors[*pred][&node],
                    fact.clone(),
                )?);
            }
        }
        let output =
            evaluator.apply(equations, reduction.nodes[node].expect("it is left"), input)?;
        Ok(results.insert(node, output.clone()) != Some(output))
    })
}

struct Evaluator<'a, F> {
    reduction: &'a Reduction,
    /// Where each loop's `fix` got to last time. Inputs only fall, so it may go on from there;
    /// starting afresh would take time exponential in the depth of a nest.
    loop_inputs: HashMap<Id, F>,
}

impl<F: Lattice> Evaluator<'_, F> {
    fn apply<A: Analysis<Fact = F>>(
        &mut self,
        equations: &mut Equations<A>,
        id: Id,
        mut fact: F,
    ) -> Outcome<A, F> {
        match &self.reduction.formulas[id] {
            &Formula::Node(node) => {
                equations.update(node, fact).map(|_| equations.outputs[node].clone())
            }
            &Formula::Edge(from, to) => {
                equations.cross(from, to, &mut fact);
                Ok(fact)
            }
            Formula::Sequence(parts) => {
                parts.iter().try_fold(fact, |fact, &part| self.apply(equations, part, fact))
            }
            Formula::Meet(arms) => arms.iter().try_fold(F::top(), |mut met, &arm| {
                met.meet(&self.apply(equations, arm, fact.clone())?);
                Ok(met)
            }),
            &Formula::Aside(arm) => self.apply(equations, arm, fact.clone()).map(|_| fact),
            &Formula::Loop { head, back } => {
                fact.meet(&self.loop_inputs.remove(&id).unwrap_or_else(F::top));
                loop {
                    let output = self.apply(equations, head, fact.clone())?;
                    let mut next = self.apply(equations, back, output.clone())?;
                    next.meet(&fact);
                    if next == fact {
                        self.loop_inputs.insert(id, fact);
                        return Ok(output);
                    }
                    fact = next;
                }
            }
        }
    }
}
