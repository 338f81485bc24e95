//! The solver's work on one function, a step at a time, for reports.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};

use ssa_opt_dom::Graph;
use ssa_opt_ir::internal::EntityRef;
use ssa_opt_ir::{Block, Function, Inst, Value};

use super::{Analysis, Fact, Known};
use crate::solver::{Solver, Work};
use crate::{Facts, Lattice, PhiOperand, Program, Successors};

/// A step lists so many entries of a worklist.
const MOST_LISTED: usize = 12;

/// One item that is taken from a worklist, and what comes of it.
#[derive(Debug)]
#[doc(hidden)]
pub struct Step {
    pub taken: Taken,
    /// Each value whose fact falls, with the old fact and the new.
    pub falls: Vec<(Value, Fact, Fact)>,
    /// The edges that are found executable.
    pub edges: Vec<(Block, Block)>,
    /// The worklists afterwards: their next entries, and their lengths.
    pub flow_worklist: (Vec<Block>, usize),
    pub ssa_worklist: (Vec<Value>, usize),
}

#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Taken {
    /// A block that has been reached for the first time.
    Block(Block),
    /// A value whose uses are visited again.
    Value(Value),
}

/// The steps that solve `func`, which must be in SSA form.
pub fn steps(func: &Function) -> Vec<Step> {
    let program = Watched {
        analysis: Analysis::new(func),
        values: RefCell::default(),
        branches: RefCell::default(),
    };
    let (analysis, mut steps) = (&program.analysis, Vec::new());
    let order = analysis.reverse_postorder();
    let mut rank = func.block_table(0);
    order.iter().enumerate().for_each(|(place, &block)| rank[block] = place);

    let (mut facts, mut edges) = (func.value_table(Known::TOP), HashSet::new());
    let (mut is_reached, mut waiting) = (func.block_table(false), BTreeSet::new());
    is_reached[func.entry()] = true;
    Solver::new(&program).run_watched(&program, order, |solver, work| {
        let taken = match work {
            Work::Block(block) => {
                waiting.remove(&rank[block]);
                Taken::Block(block)
            }
            Work::Uses(value) => Taken::Value(Value::new(value)),
        };
        let falls = program.values.take().into_iter().filter_map(|value| {
            let new = *solver.fact(value.index());
            let old = std::mem::replace(&mut facts[value], new);
            (old != new).then(|| (value, analysis.unpack(old), analysis.unpack(new)))
        });
        let leaving = program
            .branches
            .take()
            .into_iter()
            .flat_map(|from| analysis.successors(from).map(move |to| (from, to)));
        let found: Vec<_> = leaving
            .filter(|&(from, to)| solver.is_edge_executable(from, to) && edges.insert((from, to)))
            .collect();
        let is_new = |&to: &Block| !std::mem::replace(&mut is_reached[to], true);
        waiting.extend(found.iter().map(|&(_, to)| to).filter(is_new).map(|to| rank[to]));
        let values = solver.ssa_worklist();
        steps.push(Step {
            taken,
            falls: falls.collect(),
            edges: found,
            flow_worklist: (
                waiting.iter().take(MOST_LISTED).map(|&place| order[place]).collect(),
                waiting.len(),
            ),
            ssa_worklist: (
                values.iter().rev().take(MOST_LISTED).map(|&value| Value::new(value)).collect(),
                values.len(),
            ),
        });
    });
    steps
}

/// The analysis, with a list of the results and the branches that it has been asked about.
struct Watched<'a> {
    analysis: Analysis<'a>,
    values: RefCell<Vec<Value>>,
    branches: RefCell<Vec<Block>>,
}

impl Graph for Watched<'_> {
    type Node = Block;

    fn node_count(&self) -> usize {
        self.analysis.node_count()
    }
    fn entry(&self) -> Block {
        self.analysis.entry()
    }
    fn successors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.analysis.successors(block)
    }
}

impl Program for Watched<'_> {
    type Inst = Inst;
    type Fact = Known;

    fn value_count(&self) -> usize {
        self.analysis.value_count()
    }
    fn inputs(&self) -> impl Iterator<Item = (usize, Known)> {
        self.analysis.inputs()
    }
    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<Block>> {
        self.analysis.phi_operands()
    }
    fn instructions(&self, block: Block) -> impl Iterator<Item = (Inst, Option<usize>)> {
        self.analysis.instructions(block)
    }
    fn evaluate(&self, inst: Inst, block: Block, facts: &mut Facts<Known>) -> Known {
        self.values.borrow_mut().extend(self.analysis.func.result(inst));
        self.analysis.evaluate(inst, block, facts)
    }
    fn evaluate_branch(&self, block: Block, facts: &mut Facts<Known>) -> Successors<Block> {
        self.branches.borrow_mut().push(block);
        self.analysis.evaluate_branch(block, facts)
    }
    fn evaluate_phi_operand(&self, operand: PhiOperand<Block>, facts: &mut Facts<Known>) -> Known {
        self.values.borrow_mut().push(Value::new(operand.result));
        self.analysis.evaluate_phi_operand(operand, facts)
    }
    fn widen(&self, value: usize, old: &Known, new: Known) -> Known {
        self.analysis.widen(value, old, new)
    }
}
