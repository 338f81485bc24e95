//! The solvers, and the system of equations that they share.

mod iterative;
mod paths;
mod reduce;
mod structural;

use std::rc::Rc;

pub(crate) use iterative::{round_robin, worklist};
pub(crate) use paths::meet_over_paths;
use ssa_opt_dom::{DomTree, FlowGraph, Node};
pub(crate) use structural::structural;

use crate::framework::{Event, Trace};
use crate::{Analysis, Direction, Lattice, Problem, Solver, Unsolved};

type Outcome<A, T = ()> = Result<T, Unsolved<<A as Analysis>::Node>>;

/// The graph as the facts see it: edges point the way that they flow, and a start node, which
/// has the last index, supplies the boundary value. So no solver needs to know the direction.
pub(crate) struct Flow {
    pub graph: FlowGraph<usize>,
    /// The nodes that matter, the start aside; each before those that it flows to, cycles aside.
    pub order: Vec<usize>,
}

pub(crate) struct Equations<'a, A: Analysis> {
    analysis: &'a A,
    trace: Option<&'a mut dyn Trace<A::Node, A::Fact>>,
    pub flow: Rc<Flow>,
    pub inputs: Vec<A::Fact>,
    pub outputs: Vec<A::Fact>,
    pub paths: Vec<Vec<A::Fact>>,
    changes: Vec<u32>,
    pub transfers: u64,
}

impl<'a, A: Analysis> Equations<'a, A> {
    pub fn new(
        graph: &FlowGraph<A::Node>,
        analysis: &'a A,
        trace: Option<&'a mut dyn Trace<A::Node, A::Fact>>,
    ) -> Self {
        let start = graph.node_count();
        let mut order: Vec<_> =
            DomTree::new(graph).reverse_postorder().iter().map(|node| node.to_index()).collect();
        let successors =
            |from: usize| graph.successors(Node::from_index(from)).iter().map(|to| to.to_index());
        let mut edges: Vec<_> =
            order.iter().flat_map(|&from| successors(from).map(move |to| (from, to))).collect();
        if A::DIRECTION == Direction::Forward {
            edges.push((start, order[0]));
        } else {
            edges.iter_mut().for_each(|edge| *edge = (edge.1, edge.0));
            edges.extend(
                order
                    .iter()
                    .filter(|&&node| successors(node).next().is_none())
                    .map(|&exit| (start, exit)),
            );
            order.reverse();
        }
        let mut outputs = vec![A::Fact::top(); start];
        outputs.push(analysis.boundary());
        Self {
            analysis,
            trace,
            flow: Rc::new(Flow { graph: FlowGraph::from_edges(start + 1, start, &edges), order }),
            inputs: vec![A::Fact::top(); start + 1],
            outputs,
            paths: Vec::new(),
            changes: vec![0; start + 1],
            transfers: 0,
        }
    }

    fn start(&self) -> usize {
        self.flow.graph.entry()
    }

    fn fail<T>(&self, node: usize, problem: Problem) -> Outcome<A, T> {
        Err(Unsolved { node: Node::from_index(node), problem })
    }

    fn report(&mut self, event: Event<A::Node, A::Fact>) {
        if let Some(trace) = &mut self.trace {
            trace.event(event);
        }
    }

    /// Carries `fact` along an edge of the flow.
    fn cross(&self, from: usize, to: usize, fact: &mut A::Fact) {
        if from != self.start() {
            let (from, to) =
                if A::DIRECTION == Direction::Forward { (from, to) } else { (to, from) };
            self.analysis.transfer_edge(Node::from_index(from), Node::from_index(to), fact);
        }
    }

    fn transfer(&mut self, node: usize, input: &A::Fact) -> A::Fact {
        let mut output = input.clone();
        self.analysis.transfer(Node::from_index(node), &mut output);
        self.transfers += 1;
        output
    }

    /// Gives `node` a new input, and works out its output. Returns whether that changed.
    fn update(&mut self, node: usize, input: A::Fact) -> Outcome<A, bool> {
        let output = self.transfer(node, &input);
        let changed = output != self.outputs[node];
        self.report(Event::Transfer {
            node: Node::from_index(node),
            input: &input,
            output: &output,
            changed,
        });
        self.inputs[node] = input;
        if changed {
            self.outputs[node].meet(&output);
            self.changes[node] += 1;
            if self.outputs[node] != output {
                return self.fail(node, Problem::NotMonotone);
            } else if self.changes[node] > Solver::MOST_CHANGES {
                return self.fail(node, Problem::NoFixedPoint);
            }
        }
        Ok(changed)
    }
}
