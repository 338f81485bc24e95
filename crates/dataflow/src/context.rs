//! Analysis across calls, by call strings (Sharir and Pnueli, 1981).
//!
//! Each function is copied once for each string of the last K calls that can lead to it, and the
//! copies are joined into one graph, which any solver can take. Around a call it looks like this:
//!
//! ```text
//!   before the call ──call──▶ callee's entry … return ──return──▶ arrival
//!          └───────────────bypass (the caller's locals)─────────────┴──▶ after the call
//! ```

use std::ops::Range;

use hashbrown::HashMap;
use ssa_opt_analysis::CallGraph;
use ssa_opt_dom::FlowGraph;
use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Error, ErrorKind, Function, Inst, Op};

use crate::function::{through, walk};
use crate::{Analysis, Direction, FunctionAnalysis, Lattice, Solution};

/// The most nodes in the joined graph. Their number can grow exponentially with K.
const MOST_NODES: usize = 2_000_000;

/// How facts cross a call. `self` is the caller, and facts go in the direction of the flow.
#[doc(hidden)]
pub trait AcrossCalls: FunctionAnalysis {
    /// Between the point before `call` and the callee's entry.
    fn cross_call(&self, call: Inst, callee: &Self, fact: &Self::Fact) -> Self::Fact;
    /// Between the point before the callee's `ret` and the point after `call`.
    fn cross_return(&self, call: Inst, callee: &Self, ret: Inst, fact: &Self::Fact) -> Self::Fact;
    /// Around the call. Whatever the other two supply must be left at top.
    fn bypass(&self, call: Inst, fact: &mut Self::Fact) {
        self.transfer(call, fact);
    }
}

#[derive(Clone)]
enum Kind {
    /// The outside world, which calls the roots.
    Outside,
    Entry,
    /// Part of a block, up to a followed call or a return.
    Run(Block, Range<usize>),
    Arrival(Inst),
    /// Where control goes when it leaves without a known caller.
    Exit,
}

/// One copy of a function.
struct Instance {
    function: usize,
    /// The last calls that led here, latest first.
    calls: Vec<(usize, Inst)>,
    entry: usize,
    /// The first run of each block. The block's other runs follow it.
    runs: Table<Block, Option<usize>>,
    returns: Vec<usize>,
}

/// The joined graph, and an analysis for each function, as one [`Analysis`].
#[doc(hidden)]
pub struct Supergraph<'a, A> {
    analyses: &'a [A],
    /// Each node's function, and what it is.
    nodes: Vec<(usize, Kind)>,
    edges: Vec<(usize, usize)>,
    instances: Vec<Instance>,
    by_function: Vec<Vec<usize>>,
    by_calls: HashMap<(usize, Vec<(usize, Inst)>), usize>,
}

impl<'a, A: AcrossCalls> Supergraph<'a, A> {
    /// Joins `functions`, which `analyses` match, telling calls apart `depth` deep.
    pub fn new(functions: &[Function], analyses: &'a [A], depth: usize) -> Result<Self, Error> {
        let calls = CallGraph::new(functions);
        let mut graph = Self {
            analyses,
            nodes: vec![(0, Kind::Outside)],
            edges: Vec::new(),
            instances: Vec::new(),
            by_function: vec![Vec::new(); functions.len()],
            by_calls: HashMap::new(),
        };
        // A function that nothing calls is analysed as if anything might.
        let is_called = calls.called();
        let mut roots: Vec<_> = (0..functions.len()).collect();
        roots.sort_by_key(|&function| (!calls.is_open(function), is_called[function]));
        let mut linked = 0;
        for root in roots {
            if calls.is_open(root) || graph.by_function[root].is_empty() {
                let instance = graph.instance(root, Vec::new(), &calls);
                let Instance { entry, returns, .. } = &graph.instances[instance];
                graph
                    .edges
                    .extend(returns.iter().map(|&run| (run, entry + 1)).chain([(0, *entry)]));
            }
            while linked < graph.instances.len() {
                graph.link_calls(linked, depth, &calls)?;
                linked += 1;
            }
        }
        Ok(graph)
    }

    pub fn graph(&self) -> FlowGraph<usize> {
        FlowGraph::from_edges(self.nodes.len(), 0, &self.edges)
    }

    fn function(&self, index: usize) -> &'a Function<'a> {
        self.analyses[index].function()
    }

    /// Finds or makes the copy of `function` for these calls.
    fn instance(
        &mut self,
        function: usize,
        string: Vec<(usize, Inst)>,
        calls: &CallGraph,
    ) -> usize {
        let index =
            *self.by_calls.entry((function, string.clone())).or_insert(self.instances.len());
        if index < self.instances.len() {
            return index;
        }
        let (func, entry) = (self.function(function), self.nodes.len());
        let cfg = func.cfg();
        self.nodes.extend([(function, Kind::Entry), (function, Kind::Exit)]);
        let (mut runs, mut ends, mut returns) = (func.block_table(None), Vec::new(), Vec::new());
        for &block in cfg.dominators().preorder() {
            runs[block] = Some(self.nodes.len());
            let (insts, mut start) = (func.insts(block), 0);
            for (at, _) in insts
                .iter()
                .enumerate()
                .filter(|&(_, &inst)| calls.followed(function, inst).is_some())
            {
                self.nodes.push((function, Kind::Run(block, start..at)));
                self.edges.push((self.nodes.len() - 1, self.nodes.len()));
                start = at + 1;
            }
            let does_return = func.op(func.terminator(block)) == Op::Return;
            if does_return {
                returns.push(self.nodes.len())
            } else {
                ends.push((block, self.nodes.len()))
            }
            self.nodes
                .push((function, Kind::Run(block, start..insts.len() - usize::from(does_return))));
        }
        self.edges.extend(runs[func.entry()].map(|first| (entry, first)));
        for (block, end) in ends {
            self.edges
                .extend(cfg.successors(block).iter().filter_map(|&next| Some((end, runs[next]?))));
            self.edges.extend(cfg.successors(block).is_empty().then_some((end, entry + 1)));
        }
        self.by_function[function].push(index);
        self.instances.push(Instance { function, calls: string, entry, runs, returns });
        index
    }

    /// Joins each call of one copy to a copy of its callee.
    fn link_calls(
        &mut self,
        instance: usize,
        depth: usize,
        calls: &CallGraph,
    ) -> Result<(), Error> {
        let Instance { function, entry, .. } = self.instances[instance];
        let mut run = entry + 2;
        while let Some((_, Kind::Run(..))) = self.nodes.get(run) {
            if let Some((call, callee)) =
                self.stop(run).and_then(|call| Some((call, calls.followed(function, call)?)))
            {
                let earlier = self.instances[instance].calls.iter().copied();
                let string = [(function, call)].into_iter().chain(earlier).take(depth).collect();
                let callee = self.instance(callee, string, calls);
                let (callee, arrival) = (&self.instances[callee], self.nodes.len());
                self.nodes.push((function, Kind::Arrival(call)));
                self.edges.extend(
                    callee
                        .returns
                        .iter()
                        .map(|&ret| (ret, arrival))
                        .chain([(run, callee.entry), (arrival, run + 1)]),
                );
                if self.nodes.len() + self.instances.len() * callee.calls.len() > MOST_NODES {
                    let message = format!(
                        "call strings {depth} deep make a graph larger than the limit of {MOST_NODES} nodes"
                    );
                    let error =
                        self.function(function).error(Some(call), ErrorKind::Limit, message);
                    return Err(error.with_help("try a smaller `--context`".to_owned()));
                }
            }
            run += 1;
        }
        Ok(())
    }

    /// The call or return that a run stops before.
    fn stop(&self, node: usize) -> Option<Inst> {
        let (function, Kind::Run(block, range)) = &self.nodes[node] else { return None };
        self.function(*function).insts(*block).get(range.end).copied()
    }

    /// The function that `node` is in, and its block if it is in one.
    pub fn place(&self, node: usize) -> Option<(usize, Option<Block>)> {
        match &self.nodes[node] {
            (_, Kind::Outside) => None,
            (function, Kind::Run(block, _)) => Some((*function, Some(*block))),
            (function, _) => Some((*function, None)),
        }
    }

    /// The facts before each instruction of a block and after its last, over all contexts.
    pub fn statements(
        &self,
        solution: &Solution<usize, A::Fact>,
        function: usize,
        block: Block,
    ) -> Vec<A::Fact> {
        let (analysis, insts) = (&self.analyses[function], self.function(function).insts(block));
        let mut facts = vec![A::Fact::top(); insts.len() + 1];
        for first in self.by_function[function]
            .iter()
            .filter_map(|&instance| self.instances[instance].runs[block])
        {
            for (node, (_, kind)) in self.nodes.iter().enumerate().skip(first) {
                let range = match kind {
                    Kind::Run(own, range) if *own == block => range.clone(),
                    _ => break,
                };
                walk(
                    analysis,
                    &insts[range.clone()],
                    solution.inflows(node),
                    &mut facts[range.start..],
                );
            }
        }
        if self.function(function).op(insts[insts.len() - 1]) == Op::Return {
            let after = if A::DIRECTION == Direction::Forward {
                facts[insts.len() - 1].clone()
            } else {
                analysis.boundary()
            };
            facts[insts.len()] = after;
        }
        facts
    }
}

impl<A: AcrossCalls> Analysis for Supergraph<'_, A> {
    type Node = usize;
    type Fact = A::Fact;
    const DIRECTION: Direction = A::DIRECTION;

    /// Each function has its own, which the edges from and to the outside supply.
    fn boundary(&self) -> A::Fact {
        A::Fact::top()
    }

    fn transfer(&self, node: usize, fact: &mut A::Fact) {
        if let (function, Kind::Run(block, range)) = &self.nodes[node] {
            through(
                &self.analyses[*function],
                &self.function(*function).insts(*block)[range.clone()],
                fact,
            );
        }
    }

    fn transfer_edge(&self, from: usize, to: usize, fact: &mut A::Fact) {
        let ((source, from_kind), (target, to_kind)) = (&self.nodes[from], &self.nodes[to]);
        let (source, target) = (&self.analyses[*source], &self.analyses[*target]);
        let is_forward = A::DIRECTION == Direction::Forward;
        match (from_kind, to_kind, self.stop(from)) {
            (Kind::Outside, ..) => {
                *fact = if is_forward { target.boundary() } else { A::Fact::top() }
            }
            (_, Kind::Exit, ret) if !is_forward => {
                *fact = source.boundary();
                ret.into_iter().for_each(|ret| source.transfer(ret, fact));
            }
            (_, Kind::Entry, Some(call)) => *fact = source.cross_call(call, target, fact),
            (_, &Kind::Arrival(call), Some(ret)) => {
                *fact = target.cross_return(call, source, ret, fact)
            }
            (_, Kind::Run(..), Some(call)) => source.bypass(call, fact),
            (Kind::Run(from, _), Kind::Run(to, _), None) => source.transfer_edge(*from, *to, fact),
            _ => {}
        }
    }

    fn assembles(&self, node: usize) -> bool {
        A::DIRECTION == Direction::Forward
            && matches!(&self.nodes[node].1, Kind::Run(_, range) if range.start > 0)
    }
}
