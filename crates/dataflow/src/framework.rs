//! What an analysis is, and what solving one gives.

use std::marker::PhantomData;

use ssa_opt_dom::{FlowGraph, Node};

use crate::Lattice;
use crate::solvers::{self, Equations};

/// Which way facts flow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the entry, along the edges.
    Forward,
    /// From the nodes without successors, against the edges.
    Backward,
}

/// A data-flow problem on a graph.
///
/// The transfer functions must be monotone: a lower fact going in never gives a higher one
/// coming out. A solver that sees otherwise stops with [`Problem::NotMonotone`].
pub trait Analysis {
    /// How the graph names its nodes.
    type Node: Node;
    /// What is known at a point.
    type Fact: Lattice;
    /// Which way facts flow.
    const DIRECTION: Direction;

    /// The fact where the flow starts: before the entry, or after each exit.
    fn boundary(&self) -> Self::Fact;

    /// Carries `fact` through `node`, in the direction of the flow.
    fn transfer(&self, node: Self::Node, fact: &mut Self::Fact);

    /// Carries `fact` over the graph's edge from `from` to `to`, in the direction of the flow.
    /// This is where a phi reads its operand.
    fn transfer_edge(&self, _from: Self::Node, _to: Self::Node, _fact: &mut Self::Fact) {}

    /// Whether the edges into `node` each bring part of one path's fact, as after a call.
    #[doc(hidden)]
    fn assembles(&self, _node: Self::Node) -> bool {
        false
    }
}

/// A way to solve an [`Analysis`]. All agree if its transfer functions distribute over meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Revisits only the nodes whose input has changed, in reverse postorder.
    #[default]
    Worklist,
    /// Sweeps every node until a sweep changes nothing.
    RoundRobin,
    /// Reduces sequences, conditionals and loops to composed functions, and iterates on the rest.
    Structural,
    /// The exact meet over all paths, which may be sharper than the others. It carries every
    /// distinct fact to every point, up to a limit.
    Mop,
}

impl Solver {
    /// The most distinct facts that [`Mop`](Self::Mop) carries to one point.
    pub(crate) const MOST_FACTS: usize = 10_000;
    /// The most times that one node's fact may fall.
    pub(crate) const MOST_CHANGES: u32 = 1_000_000;
}

/// Why, and where, a solver gave up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}")]
#[non_exhaustive]
pub struct Unsolved<N> {
    /// The node at which it did.
    pub node: N,
    /// What went wrong.
    pub problem: Problem,
}

/// What can stop a solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Problem {
    /// A fact rose.
    #[error("a transfer function is not monotone")]
    NotMonotone,
    /// A fact fell so many times that it may never stop.
    #[error("a fact keeps falling, so the lattice may have no finite height")]
    NoFixedPoint,
    /// Paths bring too many distinct facts to one point, or to all together.
    #[error("paths bring too many distinct facts (the limit is {} at a point)", Solver::MOST_FACTS)]
    TooManyFacts,
}

/// The fact on each side of each node. Unreachable nodes have top.
#[derive(Clone, Debug)]
pub struct Solution<N, F> {
    before: Vec<F>,
    after: Vec<F>,
    direction: Direction,
    /// From [`Solver::Mop`], the distinct facts that flow into each node.
    paths: Vec<Vec<F>>,
    transfers: u64,
    node: PhantomData<N>,
}

impl<N: Node, F> Solution<N, F> {
    /// The fact just before `node` runs, whichever way facts flow.
    pub fn before(&self, node: N) -> &F {
        &self.before[node.to_index()]
    }

    /// The fact just after `node` runs.
    pub fn after(&self, node: N) -> &F {
        &self.after[node.to_index()]
    }

    /// Facts whose meet flows into `node`. Carrying them through it one by one is exact.
    pub(crate) fn inflows(&self, node: N) -> &[F] {
        let met =
            if self.direction == Direction::Forward { self.before(node) } else { self.after(node) };
        self.paths
            .get(node.to_index())
            .filter(|facts| !facts.is_empty())
            .map_or(std::slice::from_ref(met), Vec::as_slice)
    }

    /// How many times the solver applied a node's transfer function.
    pub fn transfers(&self) -> u64 {
        self.transfers
    }
}

/// One step of a solver's work.
#[doc(hidden)]
#[derive(Debug)]
pub enum Event<'a, N, F> {
    /// A round-robin sweep begins.
    Round(usize),
    /// A node's transfer function was applied.
    Transfer { node: N, input: &'a F, output: &'a F, changed: bool },
    /// The nodes that the worklist now holds, in order.
    Queue(&'a [N]),
    /// Part of the graph became one function, given as a formula.
    Reduce { shape: &'static str, formula: &'a str },
    /// The nodes that head what would not reduce.
    Residue(&'a [N]),
}

/// Watches a solver work.
#[doc(hidden)]
pub trait Trace<N, F> {
    fn name(&self, node: N) -> String;
    fn event(&mut self, event: Event<N, F>);
}

/// The result of solving the analysis `A`.
pub(crate) type Solved<A> =
    Result<Solution<<A as Analysis>::Node, <A as Analysis>::Fact>, Unsolved<<A as Analysis>::Node>>;

/// Solves `analysis` for the nodes of `graph` that its entry reaches.
pub fn solve<A: Analysis>(graph: &FlowGraph<A::Node>, analysis: &A, solver: Solver) -> Solved<A> {
    solve_traced(graph, analysis, solver, None)
}

#[doc(hidden)]
pub fn solve_traced<'a, A: Analysis>(
    graph: &FlowGraph<A::Node>,
    analysis: &'a A,
    solver: Solver,
    trace: Option<&'a mut dyn Trace<A::Node, A::Fact>>,
) -> Solved<A> {
    let mut equations = Equations::new(graph, analysis, trace);
    match solver {
        Solver::Worklist => solvers::worklist(&mut equations),
        Solver::RoundRobin => solvers::round_robin(&mut equations),
        Solver::Structural => solvers::structural(&mut equations),
        Solver::Mop => solvers::meet_over_paths(&mut equations),
    }?;
    let Equations { inputs, outputs, paths, transfers, .. } = equations;
    let (before, after) =
        if A::DIRECTION == Direction::Forward { (inputs, outputs) } else { (outputs, inputs) };
    Ok(Solution { before, after, direction: A::DIRECTION, paths, transfers, node: PhantomData })
}
