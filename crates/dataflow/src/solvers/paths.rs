//! The meet over all paths. There are infinitely many paths, but two that bring the same fact
//! to a point go on alike, so it is enough to follow each distinct fact once.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::HashSet;
use ssa_opt_dom::{DomTree, Node};

use super::{Equations, Outcome};
use crate::framework::Event;
use crate::{Analysis, Lattice, Problem, Solver};

pub(crate) fn meet_over_paths<A: Analysis>(equations: &mut Equations<A>) -> Outcome<A> {
    let (flow, start) = (Rc::clone(&equations.flow), equations.start());
    let mut arrivals = Arrivals {
        seen: vec![HashSet::new(); start],
        parts: vec![Vec::new(); start],
        pending: VecDeque::new(),
        total: 0,
    };
    for &node in flow.graph.successors(start) {
        arrivals.arrive(equations, start, node, equations.outputs[start].clone())?;
    }
    // Backward, no path from an exit leads into an endless loop; there, paths start with top.
    let reached = DomTree::new(&flow.graph);
    for &node in flow.order.iter().filter(|&&node| !reached.is_reachable(node)) {
        arrivals.arrive(equations, start, node, A::Fact::top())?;
    }

    while let Some((node, input)) = arrivals.pending.pop_front() {
        let output = equations.transfer(node, &input);
        equations.report(Event::Transfer {
            node: Node::from_index(node),
            input: &input,
            output: &output,
            changed: true,
        });
        equations.inputs[node].meet(&input);
        equations.outputs[node].meet(&output);
        for &next in flow.graph.successors(node) {
            let mut fact = output.clone();
            equations.cross(node, next, &mut fact);
            arrivals.arrive(equations, node, next, fact)?;
        }
    }
    equations.paths = arrivals
        .seen
        .into_iter()
        .map(|facts| facts.into_iter().map(Rc::unwrap_or_clone).collect())
        .collect();
    Ok(())
}

struct Arrivals<F> {
    seen: Vec<HashSet<Rc<F>>>,
    /// For a node that assembles facts, the parts that have come, and from where.
    parts: Vec<Vec<(usize, F)>>,
    pending: VecDeque<(usize, Rc<F>)>,
    total: usize,
}

impl<F: Lattice> Arrivals<F> {
    fn arrive<A: Analysis<Fact = F>>(
        &mut self,
        equations: &Equations<A>,
        from: usize,
        node: usize,
        fact: F,
    ) -> Outcome<A> {
        let mut facts = Vec::new();
        if equations.analysis.assembles(Node::from_index(node))
            && !self.parts[node].contains(&(from, fact.clone()))
        {
            facts.extend(
                self.parts[node]
                    .iter()
                    .filter(|(source, _)| *source != from)
                    .map(|(_, part)| part.clone()),
            );
            facts.iter_mut().for_each(|part| part.meet(&fact));
            self.parts[node].push((from, fact.clone()));
        }
        for fact in facts.into_iter().chain([fact]).map(Rc::new) {
            if self.seen[node].insert(Rc::clone(&fact)) {
                self.pending.push_back((node, fact));
                self.total += 1;
            }
        }
        if self.seen[node].len() > Solver::MOST_FACTS
            || self.total > 20 * Solver::MOST_FACTS + self.seen.len()
        {
            return equations.fail(node, Problem::TooManyFacts);
        }
        Ok(())
    }
}
