//! Our own IR as a client of the solver, with a taller lattice than the paper's.
//!
//! | File | Adds |
//! | --- | --- |
//! | `fact`, `known` | The lattice, in its plain form and in the form that the solver keeps |
//! | `range` | Arithmetic on ranges of integers |
//! | `transfer`, `evaluate` | What each instruction does to facts |
//! | `guards` | What a branch's condition says in the blocks below it |
//! | `widening` | An end to ranges that keep growing |
//! | `trace` | A record of each step, for reports |

mod evaluate;
mod fact;
mod guards;
mod known;
mod range;
mod solution;
pub(crate) mod trace;
mod transfer;
mod widening;

use std::cell::RefCell;
use std::sync::Arc;

pub use fact::Fact;
use guards::Guards;
use known::Constants;
pub(crate) use known::Known;
pub use range::Range;
pub use solution::Solution;
use ssa_opt_dom::Graph;
use ssa_opt_ir::internal::EntityRef;
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Type, Value};
use widening::Widening;

use crate::solver::Solver;
use crate::{Facts, Fixpoint, Lattice, PhiOperand, Program, Successors};

/// Solves one function, which may be called with any arguments.
pub(crate) fn analyze(func: &Function) -> Solution {
    let analysis = Analysis::new(func);
    let mut solver = Solver::new(&analysis);
    solver.run(&analysis, analysis.reverse_postorder());
    analysis.into_solution(solver.finish())
}

/// A function as the solver sees it.
pub(crate) struct Analysis<'a> {
    pub func: &'a Function<'a>,
    cfg: Arc<Cfg>,
    guards: Guards,
    widening: Widening,
    constants: RefCell<Constants>,
}

impl<'a> Analysis<'a> {
    pub fn new(func: &'a Function) -> Self {
        let cfg = func.cfg();
        Self {
            func,
            guards: Guards::new(func, &cfg),
            cfg,
            widening: Widening::new(func.value_count()),
            constants: RefCell::new(Constants::with_capacity(func.constants().len())),
        }
    }

    pub fn reverse_postorder(&self) -> &[Block] {
        self.cfg.dominators().reverse_postorder()
    }

    /// The fact of each literal. This must be asked for once, before any other fact is packed.
    pub fn literals(&self) -> impl Iterator<Item = (usize, Known)> {
        self.func.constants().map(|(value, constant)| {
            (value.index(), self.constants.borrow_mut().pack_literal(constant, self.func.ty(value)))
        })
    }

    /// Nothing is known of a parameter but what its attributes say.
    pub fn unknown_params(&self) -> impl Iterator<Item = (usize, Known)> {
        (0..).zip(self.func.params()).map(|(number, &param)| {
            let is_claimed = self.func.param_claims.nonnull.unbounded_shr(number) & 1 == 1;
            (param.index(), self.nonnull_if(is_claimed, self.func.ty(param)))
        })
    }

    /// `fact`, about a value of type `ty`, as the solver keeps it.
    pub fn pack(&self, fact: Fact, ty: Type) -> Known {
        self.constants.borrow_mut().pack(fact, ty)
    }

    fn unpack(&self, known: Known) -> Fact {
        self.constants.borrow().unpack(known)
    }

    pub fn into_solution(self, fixpoint: Fixpoint<Block, Known>) -> Solution {
        let switches =
            self.guards.switches().iter().filter(|&&(block, _)| fixpoint.is_executable(block));
        let switches = switches.map(|&(_, switch)| switch).collect();
        Solution::new(fixpoint, self.constants.into_inner(), switches)
    }
}

impl Graph for Analysis<'_> {
    type Node = Block;

    fn node_count(&self) -> usize {
        self.func.block_count()
    }
    fn entry(&self) -> Block {
        self.func.entry()
    }
    fn successors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.cfg.successors(block).iter().copied()
    }
}

impl Program for Analysis<'_> {
    type Inst = Inst;
    type Fact = Known;

    fn value_count(&self) -> usize {
        self.func.value_count()
    }

    fn inputs(&self) -> impl Iterator<Item = (usize, Known)> {
        self.literals().chain(self.unknown_params())
    }

    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<Block>> {
        let func = self.func;
        let mut blocks = func.with_phis(func.blocks());
        blocks.sort_unstable();
        blocks.into_iter().flat_map(move |to| {
            let phis = func.phis(to).iter().filter_map(|&phi| Some((phi, func.result(phi)?)));
            phis.flat_map(move |(phi, result)| {
                func.incoming(phi).map(move |(from, value)| {
                    PhiOperand::new(result.index(), value.index(), from, to)
                })
            })
        })
    }

    fn instructions(&self, block: Block) -> impl Iterator<Item = (Inst, Option<usize>)> {
        self.func.insts(block).iter().filter_map(|&inst| {
            let result =
                self.func.result(inst).filter(|_| !matches!(self.func.op(inst), Op::Phi))?;
            Some((inst, Some(result.index())))
        })
    }

    #[inline(always)]
    fn evaluate(&self, inst: Inst, block: Block, facts: &mut Facts<Known>) -> Known {
        self.result_of(inst, block, facts)
    }

    #[inline(always)]
    fn evaluate_branch(&self, block: Block, facts: &mut Facts<Known>) -> Successors<Block> {
        let (func, branch) = (self.func, self.func.terminator(block));
        if !matches!(func.op(branch), Op::Branch | Op::Switch) {
            return Successors::All;
        }
        match self.read(func.args(branch)[0], block, None, facts) {
            tested if tested.is_varying() => Successors::All,
            Known::TOP => Successors::None,
            tested => transfer::only_target(func, branch, self.unpack(tested))
                .map_or(Successors::All, Successors::Only),
        }
    }

    fn evaluate_phi_operand(&self, operand: PhiOperand<Block>, facts: &mut Facts<Known>) -> Known {
        self.read(Value::new(operand.value), operand.from, Some(operand.to), facts)
    }

    fn widen(&self, value: usize, _: &Known, new: Known) -> Known {
        self.widening.apply(value, new)
    }
}
