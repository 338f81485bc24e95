//! Analyses of the ssa-opt IR. Facts are stored by block, and derived for statements on demand.

use ssa_opt_ir::{Block, Function, Inst};

use crate::{Analysis, Direction, Lattice, Solution, Solver, Unsolved, solve};

/// An [`Analysis`] of one function, in terms of its instructions. It may be in SSA form or not.
pub trait FunctionAnalysis {
    /// What is known at a point.
    type Fact: Lattice;
    /// Which way facts flow.
    const DIRECTION: Direction;

    /// The function that is analysed.
    fn function(&self) -> &Function<'_>;

    /// The fact where the flow starts: at the entry, or after each return.
    fn boundary(&self) -> Self::Fact;

    /// Carries `fact` through `inst`, in the direction of the flow.
    fn transfer(&self, inst: Inst, fact: &mut Self::Fact);

    /// Carries `fact` over the edge from `from` to `to`, on which the phis of `to` read their operands.
    fn transfer_edge(&self, _from: Block, _to: Block, _fact: &mut Self::Fact) {}
}

/// A [`FunctionAnalysis`] as an [`Analysis`] over blocks.
#[doc(hidden)]
#[derive(Debug)]
pub struct Blocks<'a, A>(pub &'a A);

impl<A: FunctionAnalysis> Analysis for Blocks<'_, A> {
    type Node = Block;
    type Fact = A::Fact;
    const DIRECTION: Direction = A::DIRECTION;

    fn boundary(&self) -> A::Fact {
        self.0.boundary()
    }

    fn transfer(&self, block: Block, fact: &mut A::Fact) {
        through(self.0, self.0.function().insts(block), fact);
    }

    fn transfer_edge(&self, from: Block, to: Block, fact: &mut A::Fact) {
        self.0.transfer_edge(from, to, fact);
    }
}

pub(crate) fn through<A: FunctionAnalysis>(analysis: &A, insts: &[Inst], fact: &mut A::Fact) {
    let step = |&inst: &Inst| analysis.transfer(inst, fact);
    if A::DIRECTION == Direction::Forward {
        insts.iter().for_each(step)
    } else {
        insts.iter().rev().for_each(step)
    }
}

/// Solves `analysis` for the reachable blocks of its function.
pub fn solve_function<A: FunctionAnalysis>(
    analysis: &A,
    solver: Solver,
) -> Result<Solution<Block, A::Fact>, Unsolved<Block>> {
    solve(&analysis.function().cfg(), &Blocks(analysis), solver)
}

/// The facts before each instruction of `block`, and after its last.
pub fn statements<A: FunctionAnalysis>(
    analysis: &A,
    solution: &Solution<Block, A::Fact>,
    block: Block,
) -> Vec<A::Fact> {
    let insts = analysis.function().insts(block);
    let mut facts = vec![A::Fact::top(); insts.len() + 1];
    walk(analysis, insts, solution.inflows(block), &mut facts);
    facts
}

/// Carries each of `inflows` through `insts`, and meets it into `facts` at every point on the way.
pub(crate) fn walk<A: FunctionAnalysis>(
    analysis: &A,
    insts: &[Inst],
    inflows: &[A::Fact],
    facts: &mut [A::Fact],
) {
    for mut fact in inflows.iter().cloned() {
        for step in 0..=insts.len() {
            let (point, next) = match A::DIRECTION {
                Direction::Forward => (step, insts.get(step)),
                Direction::Backward => (insts.len() - step, insts[..insts.len() - step].last()),
            };
            facts[point].meet(&fact);
            next.into_iter().for_each(|&inst| analysis.transfer(inst, &mut fact));
        }
    }
}
