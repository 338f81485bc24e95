//! Sparse conditional constant propagation (Wegman and Zadeck, "Constant propagation with
//! conditional branches", 1991), for any [`Program`].
//!
//! Every value starts at the top of the lattice, and every edge as not executable. Two worklists
//! then drive three kinds of visit until both are empty:
//!
//! - The *flow worklist* holds blocks that an executable edge has reached for the first time.
//!   Their instructions are visited, and then their branches, which mark more edges executable.
//! - The *SSA worklist* holds values whose facts have fallen. Their uses are visited again.
//!
//! It departs from the paper in four ways, each of which only saves work:
//!
//! - The paper meets all the operands of a phi at each visit, which is quadratic in their number.
//!   Facts only fall, so it is enough to meet in the one operand whose edge or fact is new.
//! - The paper starts with an SSA edge for every use. Here a visit records the values that it reads.
//! - A value is *final* once its fact can fall no further, and uses of it are not recorded.
//! - Blocks are first taken in reverse postorder, so that most are visited only once.
//!
//! Most visits do less work than a call costs, so the steps of a visit are marked for inlining, here
//! and in `ranges/`. Together the marks save more than 2% of the instructions of a whole run.

use ssa_opt_dom::{DomTree, FlowGraph, Groups, Node};

use crate::fixpoint::Reach;
use crate::uses::{UserId, Uses};
use crate::{Facts, Fixpoint, Lattice, PhiOperand, Program, Successors};

/// Finds what is known of each value of `program`, and which of its blocks and edges may run.
///
/// A phi's operand, an instruction or a branch is visited when it is first reached, and at most
/// once more for each fall of a fact that it has read.
///
/// # Panics
///
/// If `program` names a value or a block that is not below its count of them.
pub fn solve<P: Program>(program: &P) -> Fixpoint<P::Node, P::Fact> {
    let dominators = DomTree::new(&FlowGraph::new(program));
    let mut solver = Solver::new(program);
    solver.run(program, dominators.reverse_postorder());
    solver.finish()
}

/// Something that reads values, and is visited again when their facts fall.
#[derive(Clone, Copy)]
enum User<I, B> {
    Phi(PhiOperand<B>),
    Instruction { inst: I, result: Option<usize>, block: B },
    Branch(B),
}

/// An item from one of the worklists.
pub(crate) enum Work<B> {
    Block(B),
    Uses(usize),
}

pub(crate) struct Solver<P: Program> {
    facts: Facts<P::Fact>,
    blocks: Vec<Reach<P::Node>>,
    /// The operands of phis, under the predecessor that supplies them.
    phi_operands: Groups<PhiOperand<P::Node>>,
    uses: Uses<User<P::Inst, P::Node>>,
    flow_worklist: Vec<P::Node>,
    ssa_worklist: Vec<usize>,
    is_in_ssa_worklist: Vec<bool>,
}

impl<P: Program> Solver<P> {
    /// Only the entry is reached, and only the inputs have facts.
    pub fn new(program: &P) -> Self {
        let (value_count, block_count) = (program.value_count(), program.node_count());
        let mut operands = Vec::with_capacity(block_count);
        program.phi_operands().for_each(|it| operands.push((it.from.to_index() as u32, it)));
        let mut solver = Self {
            facts: Facts::new(value_count, program.inputs()),
            blocks: vec![Reach::Unreached; block_count],
            phi_operands: Groups::new(block_count, &operands),
            uses: Uses::new(value_count),
            flow_worklist: Vec::with_capacity(block_count),
            ssa_worklist: Vec::new(),
            is_in_ssa_worklist: vec![false; value_count],
        };
        solver.reach(program.entry());
        solver
    }

    /// Empties both worklists. The blocks of `order` go first, each if it is reached by its turn.
    /// In reverse postorder, a join then sees all its forward edges before its first visit.
    pub fn run(&mut self, program: &P, order: &[P::Node]) {
        self.run_watched(program, order, |_, _| {});
    }

    /// The same, and shows `watch` the state after each item of work.
    pub fn run_watched(
        &mut self,
        program: &P,
        order: &[P::Node],
        mut watch: impl FnMut(&Self, Work<P::Node>),
    ) {
        for &block in order {
            if self.blocks[block.to_index()] == Reach::Queued {
                self.visit_block(program, block);
                watch(self, Work::Block(block));
            }
        }
        loop {
            if let Some(value) = self.ssa_worklist.pop() {
                self.visit_uses(program, value);
                watch(self, Work::Uses(value));
            } else if let Some(block) = self.flow_worklist.pop() {
                if self.blocks[block.to_index()] == Reach::Queued {
                    self.visit_block(program, block);
                    watch(self, Work::Block(block));
                }
            } else {
                return;
            }
        }
    }

    pub fn fact(&self, value: usize) -> &P::Fact {
        self.facts.peek(value)
    }

    pub fn is_edge_executable(&self, from: P::Node, to: P::Node) -> bool {
        self.blocks[from.to_index()].successors().contains(to)
    }

    /// The last is taken first.
    pub fn ssa_worklist(&self) -> &[usize] {
        &self.ssa_worklist
    }

    pub fn finish(self) -> Fixpoint<P::Node, P::Fact> {
        Fixpoint { facts: self.facts, blocks: self.blocks }
    }

    /// Visits the instructions and the branch of `block`, for the first time.
    fn visit_block(&mut self, program: &P, block: P::Node) {
        self.blocks[block.to_index()] = Reach::Visited(Successors::None);
        for (inst, result) in program.instructions(block) {
            self.visit_instruction(program, inst, result, block, None);
        }
        self.visit_branch(program, block, None);
    }

    /// Visits again everything that has read `value`.
    fn visit_uses(&mut self, program: &P, value: usize) {
        self.is_in_ssa_worklist[value] = false;
        let mut users = self.uses.users_of(value);
        while let Some((id, user)) = users.next(&self.uses) {
            match user {
                User::Phi(operand) => self.visit_phi(program, operand, Some(id)),
                User::Instruction { inst, result, block } => {
                    self.visit_instruction(program, inst, result, block, Some(id))
                }
                User::Branch(block) => self.visit_branch(program, block, Some(id)),
            }
        }
    }

    /// Meets into its phi an operand whose edge is executable. In each kind of visit, `id` is the
    /// user's name in [`Uses`], and is absent the first time.
    fn visit_phi(&mut self, program: &P, operand: PhiOperand<P::Node>, id: Option<UserId>) {
        if self.facts.is_final(operand.result) {
            return;
        }
        let fact = program.evaluate_phi_operand(operand, &mut self.facts);
        self.record_uses(User::Phi(operand), id, fact == P::Fact::BOTTOM);
        self.lower(program, operand.result, fact);
    }

    /// Evaluates an instruction, and lowers its result to what comes out.
    #[inline(always)]
    fn visit_instruction(
        &mut self,
        program: &P,
        inst: P::Inst,
        result: Option<usize>,
        block: P::Node,
        id: Option<UserId>,
    ) {
        // A repeated visit can add nothing to a result that is final.
        if id.is_some() && result.is_some_and(|result| self.facts.is_final(result)) {
            return;
        }
        let fact = program.evaluate(inst, block, &mut self.facts);
        let user = User::Instruction { inst, result, block };
        let may_fall = self.record_uses(user, id, fact == P::Fact::BOTTOM);
        if let Some(result) = result {
            self.lower(program, result, fact);
            // No fact that the instruction has read can change, so its result cannot either.
            if !may_fall {
                self.facts.make_final(result);
            }
        }
    }

    /// Marks as executable the edges that the branch of `block` may take. Each new one reaches its
    /// target, and brings its operands to the phis there.
    #[inline(always)]
    fn visit_branch(&mut self, program: &P, block: P::Node, id: Option<UserId>) {
        let old = self.blocks[block.to_index()].successors();
        if old == Successors::All {
            return;
        }
        let new = old.union(program.evaluate_branch(block, &mut self.facts));
        self.record_uses(User::Branch(block), id, new == Successors::All);
        if new == old {
            return;
        }
        self.blocks[block.to_index()] = Reach::Visited(new);
        match new {
            Successors::Only(target) => self.reach(target),
            _ => program.successors(block).for_each(|target| self.reach(target)),
        }
        for index in 0..self.phi_operands.get(block.to_index()).len() {
            let operand = self.phi_operands.get(block.to_index())[index];
            if new.contains(operand.to) && !old.contains(operand.to) {
                self.visit_phi(program, operand, None);
            }
        }
    }

    /// Puts `block` on the flow worklist, unless it was reached before.
    #[inline(always)]
    fn reach(&mut self, block: P::Node) {
        if self.blocks[block.to_index()] == Reach::Unreached {
            self.blocks[block.to_index()] = Reach::Queued;
            self.flow_worklist.push(block);
        }
    }

    /// Meets `fact` into that of `value`. Most values get their only fact before anything reads
    /// them, and then there is nothing to meet and no use to visit.
    #[inline(always)]
    pub fn lower(&mut self, program: &P, value: usize, fact: P::Fact) {
        if self.facts.is_unset(value) && !self.uses.is_used(value) {
            self.facts.set(value, fact);
        } else {
            self.meet_into(program, value, fact);
        }
    }

    /// Meets `fact` into that of `value`. If that falls, the value's uses must be visited again.
    fn meet_into(&mut self, program: &P, value: usize, fact: P::Fact) {
        let old = self.facts.peek(value);
        let mut new = old.meet(&fact);
        if new == *old {
            return;
        }
        if self.uses.is_used(value) {
            new = program.widen(value, old, new);
            if !self.is_in_ssa_worklist[value] {
                self.is_in_ssa_worklist[value] = true;
                self.ssa_worklist.push(value);
            }
        }
        self.facts.set(value, new);
    }

    /// Makes `user` a use of each value that it has just read and that may still fall, unless its
    /// answer `is_bottom` already. Returns whether it may be visited again.
    ///
    /// Every visit calls this before it changes any fact, so no user misses a change: not even a
    /// branch whose own edge lowers the phi that it tests.
    #[inline(always)]
    fn record_uses(
        &mut self,
        user: User<P::Inst, P::Node>,
        id: Option<UserId>,
        is_bottom: bool,
    ) -> bool {
        let may_fall = !is_bottom && !self.facts.reads().is_empty();
        if may_fall {
            self.uses.record(user, id, self.facts.reads());
        }
        self.facts.forget_reads();
        may_fall
    }
}
