//! A function whose calls are followed, as the solver sees it.
//!
//! It differs from a function on its own in two ways. What it passes to others becomes an
//! instruction with no result, which posts a [`Message`] each time that the solver evaluates it.
//! What it gets from others has no definition, and stays unreached until it is lowered from outside.

use std::cell::RefCell;

use ssa_opt_dom::Graph;
use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

use crate::ranges::{Analysis, Known};
use crate::solver::Solver;
use crate::{Fact, Facts, Lattice, PhiOperand, Program, Solution, Successors};

/// What crosses a call. A global variable is like a function that returns what it has been passed:
/// a store sends, and a load receives.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub sends_arguments: bool,
    pub receives_result: bool,
}

/// News for other functions.
#[derive(Clone, Copy)]
pub(super) enum Message {
    Called(Inst),
    Argument { call: Inst, index: u32, fact: Fact },
    Returned(Fact),
}

/// What an instruction does that the solver must evaluate.
#[derive(Clone, Copy)]
enum Action {
    Compute(Inst),
    Call(Inst),
    /// Passes the argument with this index. The callee, which is the first operand, does not count.
    Pass(Inst, u32),
    Return(Inst),
}

/// One function's solver, which can go on when it learns more of other functions.
pub(super) struct FunctionSolver<'a> {
    program: Linked<'a>,
    solver: Solver<Linked<'a>>,
    has_run: bool,
}

impl<'a> FunctionSolver<'a> {
    pub fn new(func: &'a Function, links: Table<Inst, Link>, is_open: bool) -> Self {
        let (analysis, outbox) = (Analysis::new(func), RefCell::default());
        let program = Linked { analysis, links, is_open, outbox };
        Self { solver: Solver::new(&program), program, has_run: false }
    }

    /// Meets a fact from another function into a parameter or a received result.
    pub fn receive(&mut self, value: Value, fact: Fact) {
        let analysis = &self.program.analysis;
        let known = analysis.pack(fact, analysis.func.ty(value));
        self.solver.lower(&self.program, value.index(), known);
    }

    /// Works out what follows from all that it has received, and returns the news for others.
    pub fn run(&mut self) -> Vec<Message> {
        // To go over every block at each run would take quadratic time.
        let order = if self.has_run { &[] } else { self.program.analysis.reverse_postorder() };
        self.solver.run(&self.program, order);
        self.has_run = true;
        self.program.outbox.take()
    }

    pub fn finish(self) -> Solution {
        self.program.analysis.into_solution(self.solver.finish())
    }
}

struct Linked<'a> {
    analysis: Analysis<'a>,
    links: Table<Inst, Link>,
    /// Whether the function has callers that we cannot see.
    is_open: bool,
    outbox: RefCell<Vec<Message>>,
}

impl Linked<'_> {
    /// The actions of `inst` that send something, in order.
    fn sends(&self, inst: Inst) -> impl Iterator<Item = Action> {
        let func = self.analysis.func;
        let (first, arguments) = match func.op(inst) {
            Op::Return if !func.args(inst).is_empty() => (Some(Action::Return(inst)), 0),
            _ if self.links[inst].sends_arguments => {
                (Some(Action::Call(inst)), func.args(inst).len() as u32 - 1)
            }
            _ => (None, 0),
        };
        first.into_iter().chain((0..arguments).map(move |index| Action::Pass(inst, index)))
    }
}

impl Graph for Linked<'_> {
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

impl Program for Linked<'_> {
    type Inst = Action;
    type Fact = Known;

    fn value_count(&self) -> usize {
        self.analysis.value_count()
    }

    fn inputs(&self) -> impl Iterator<Item = (usize, Known)> {
        self.analysis.literals().chain(self.analysis.unknown_params().filter(|_| self.is_open))
    }

    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<Block>> {
        self.analysis.phi_operands()
    }

    fn instructions(&self, block: Block) -> impl Iterator<Item = (Action, Option<usize>)> {
        let func = self.analysis.func;
        func.insts(block).iter().flat_map(move |&inst| {
            let is_computed = !self.links[inst].receives_result && func.op(inst) != Op::Phi;
            let result = func.result(inst).filter(|_| is_computed);
            let compute = result.map(|result| (Action::Compute(inst), Some(result.index())));
            self.sends(inst).map(|send| (send, None)).chain(compute)
        })
    }

    fn evaluate(&self, action: Action, block: Block, facts: &mut Facts<Known>) -> Known {
        let analysis = &self.analysis;
        let mut read = |inst, index: u32| {
            analysis.read_fact(analysis.func.args(inst)[index as usize], block, facts)
        };
        let message = match action {
            Action::Compute(inst) => return analysis.evaluate(inst, block, facts),
            Action::Call(call) => Message::Called(call),
            Action::Pass(call, index) => {
                Message::Argument { call, index, fact: read(call, index + 1) }
            }
            Action::Return(inst) => Message::Returned(read(inst, 0)),
        };
        self.outbox.borrow_mut().push(message);
        // Any answer but bottom has the solver come back when what was read changes.
        Known::TOP
    }

    fn evaluate_branch(&self, block: Block, facts: &mut Facts<Known>) -> Successors<Block> {
        self.analysis.evaluate_branch(block, facts)
    }

    fn evaluate_phi_operand(&self, operand: PhiOperand<Block>, facts: &mut Facts<Known>) -> Known {
        self.analysis.evaluate_phi_operand(operand, facts)
    }

    fn widen(&self, value: usize, old: &Known, new: Known) -> Known {
        self.analysis.widen(value, old, new)
    }
}
