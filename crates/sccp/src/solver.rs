//! The worklist algorithm.
//!
//! There are no use lists. When an instruction is first visited it signs up to watch those of
//! its operands that might still change. Most facts are final from the start, and cost nothing.

use std::sync::Arc;

use ssa_opt_ir::internal::{PhiInput, PhiInputs, Table};
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Value};

use crate::guards::Guards;
use crate::known::{Kind, Known};
use crate::solution::{Cell, Flow, State};
use crate::{Fact, Solution, transfer};

/// How often a range that others depend on may grow before it is widened.
const PATIENCE: u8 = 3;

/// Something to work out again when a value's fact changes.
#[derive(Clone, Copy)]
enum Task {
    Inst(Inst, Block),
    PhiOperand(PhiInput),
    Argument { call: Inst, block: Block, index: u32 },
}

/// What crosses a call, when the caller of [`Solver`] follows calls. A global variable is like a
/// function that returns what it has been passed: a store sends, and a load receives.
#[derive(Clone, Copy, Default)]
pub(crate) struct Link {
    pub sends_arguments: bool,
    pub receives_result: bool,
}

/// News for other functions.
#[derive(Clone, Copy)]
pub(crate) enum Message {
    Called(Inst),
    Argument { call: Inst, index: u32, fact: Fact },
    Returned(Fact),
}

pub(crate) struct Solver<'a> {
    pub func: &'a Function<'a>,
    cfg: Arc<Cfg>,
    inputs: PhiInputs,
    pub guards: Guards,
    pub solution: Solution,
    /// Linked lists: a task, and one more than the index of the next.
    watchers: Vec<(Task, u32)>,
    /// The values that the task in hand has read, and that may change. Every read adds to it. A
    /// task watches only what its first run read, so that run must read all that a later one might.
    /// If it is empty after a run, the result is final.
    dependencies: Vec<Value>,
    /// Those of a terminator, while it runs the tasks of phis.
    terminator_reads: Vec<Value>,
    changed: Vec<Value>,
    reached: Vec<Block>,
    has_swept: bool,
    pub links: Option<Table<Inst, Link>>,
    pub outbox: Vec<Message>,
}

impl<'a> Solver<'a> {
    pub fn new(func: &'a Function) -> Self {
        let cfg = func.cfg();
        Self {
            func,
            inputs: PhiInputs::new(func),
            guards: Guards::new(func, &cfg),
            cfg,
            solution: Solution::new(func),
            watchers: Vec::with_capacity(func.block_count() / 2),
            dependencies: Vec::with_capacity(8),
            terminator_reads: Vec::new(),
            changed: Vec::new(),
            reached: Vec::with_capacity(func.block_count()),
            has_swept: false,
            links: None,
            outbox: Vec::new(),
        }
    }

    pub fn finish(self) -> Solution {
        self.solution
    }

    /// The function is called, with any arguments.
    pub fn enter_from_anywhere(&mut self) {
        self.func.params().iter().for_each(|&param| self.vary(param));
        self.enter();
    }

    pub fn enter(&mut self) {
        self.reach(self.func.entry());
    }

    pub fn solve(&mut self) {
        // A first sweep in reverse postorder lets each join see its forward edges at once.
        if !self.reached.is_empty() && !std::mem::replace(&mut self.has_swept, true) {
            let cfg = Arc::clone(&self.cfg);
            cfg.dominators()
                .reverse_postorder()
                .iter()
                .for_each(|&block| self.visit_if_queued(block));
        }
        loop {
            if let Some(value) = self.changed.pop() {
                self.notify(value);
            } else if let Some(block) = self.reached.pop() {
                self.visit_if_queued(block);
            } else {
                return;
            }
        }
    }

    #[inline]
    fn reach(&mut self, block: Block) {
        if self.solution.flow[block] == Flow::Unreached {
            self.solution.flow[block] = Flow::Queued;
            self.reached.push(block);
        }
    }

    #[inline(always)]
    fn visit_if_queued(&mut self, block: Block) {
        if self.solution.flow[block] == Flow::Queued {
            self.visit(block);
        }
    }

    fn visit(&mut self, block: Block) {
        self.solution.flow[block] = Flow::Stuck;
        for (inst, data, args) in self.func.code(block) {
            let is_unknown = match data.op {
                Op::Phi | Op::Debug(_) => continue,
                Op::Call { .. } | Op::Load | Op::Store if self.follow_link(inst, block) => continue,
                Op::Store => continue,
                Op::Jump => return self.leave(block, Flow::All),
                Op::Branch
                    if self.solution.is_varying(args[0])
                        && !self.guards.may_concern(args[0], block, None) =>
                {
                    return self.leave(block, Flow::All);
                }
                Op::Switch => {
                    self.solution.switches.push(inst);
                    false
                }
                Op::Call { .. } | Op::Opaque(_) => !data.op.is_terminator(),
                Op::PointerCast(_) | Op::Extract | Op::Insert | Op::Freeze => true,
                Op::Load | Op::Address(_) => self.solution.is_varying(args[0]),
                Op::Compare(_) => {
                    self.solution.is_varying(args[0]) && self.func.ty(args[0]).is_pointer()
                }
                _ => false,
            };
            match data.result.expand() {
                Some(result) if is_unknown => self.vary(result),
                None if is_unknown => {}
                _ => self.start(Task::Inst(inst, block)),
            }
        }
    }

    /// Starts to send what `inst` passes on. Returns whether its result will come from outside.
    #[inline(always)]
    fn follow_link(&mut self, inst: Inst, block: Block) -> bool {
        let link = self.links.as_ref().map_or_else(Link::default, |links| links[inst]);
        if link.sends_arguments {
            self.send_arguments(inst, block);
        }
        link.receives_result
    }

    fn send_arguments(&mut self, call: Inst, block: Block) {
        self.outbox.push(Message::Called(call));
        (1..self.func.args(call).len() as u32)
            .for_each(|index| self.start(Task::Argument { call, block, index }));
    }

    /// Runs `task` for the first time, and has it watch what it read.
    #[inline(always)]
    fn start(&mut self, task: Task) {
        self.dependencies.clear();
        if !self.run(task) {
            // Even one that is final by now: the task itself may have changed it since it read it.
            for &value in &self.dependencies {
                let first = &mut self.solution.cell(value).watchers;
                self.watchers.push((task, *first));
                *first = self.watchers.len() as u32;
            }
        }
    }

    fn notify(&mut self, value: Value) {
        let mut next = self.solution.announce(value);
        while let Some(index) = next.checked_sub(1) {
            let task;
            (task, next) = self.watchers[index as usize];
            self.dependencies.clear();
            self.run(task);
        }
    }

    /// Returns whether nothing that `task` affects can change again.
    #[inline(always)]
    fn run(&mut self, task: Task) -> bool {
        match task {
            Task::Inst(inst, block) if self.func.op(inst).is_terminator() => {
                self.terminator(inst, block)
            }
            Task::Inst(inst, block) => self.update(inst, block),
            Task::PhiOperand(input) => self.update_phi(input),
            Task::Argument { call, block, index } => {
                let fact = self.read_fact(self.func.args(call)[index as usize], block);
                self.outbox.push(Message::Argument { call, index: index - 1, fact });
                false
            }
        }
    }

    /// Works out the result of `inst`. Returns whether it is final.
    #[inline(never)]
    fn update(&mut self, inst: Inst, block: Block) -> bool {
        let data = &self.func[inst];
        let Some(result) = data.result.expand() else { return true };
        if self.solution.peek(result).is_final {
            return true;
        }
        let known = self.evaluate(inst, data, result, block);
        let is_final = known.is_varying() | self.dependencies.is_empty();
        if !self.solution.set_quietly(result, known, is_final) {
            self.lower_cell(result, known);
        }
        is_final
    }

    /// Meets one operand into its phi. Returns whether that operand has no more to say.
    #[inline(always)]
    fn update_phi(&mut self, PhiInput { phi, block, index }: PhiInput) -> bool {
        let (func, index) = (self.func, index as usize);
        func.result(phi).filter(|&result| !self.solution.is_varying(result)).is_none_or(
            #[inline(always)]
            |result| {
                let known = self.read(func.args(phi)[index], func.targets(phi)[index], Some(block));
                self.lower(result, known);
                known.is_varying()
            },
        )
    }

    #[inline(always)]
    fn vary(&mut self, value: Value) {
        self.lower(value, Known::VARYING);
    }

    /// Lowers what is known of `value` to cover a fact from another function too.
    pub fn receive(&mut self, value: Value, fact: Fact) {
        let known = self.solution.constants.pack(fact, self.func.ty(value));
        self.lower(value, known);
    }

    /// Lowers what is known of `value` to cover `known` too.
    #[inline(always)]
    pub fn lower(&mut self, value: Value, known: Known) {
        if !self.solution.set_quietly(value, known, false) {
            self.lower_cell(value, known);
        }
    }

    #[inline(never)]
    fn lower_cell(&mut self, value: Value, known: Known) {
        let mut cell = *self.solution.peek(value);
        if cell.is_final {
            return;
        }
        cell.may_be_arbitrary |= self.solution.constants.is_arbitrary(known);
        let mut new = self.solution.constants.meet(cell.known, known);
        match new.kind {
            Kind::Integers(_) if new.is_single() => {}
            Kind::Integers(_) | Kind::NonNull if cell.may_be_arbitrary => new = Known::VARYING,
            Kind::Integers(bits) if cell.watchers != 0 && new != cell.known => {
                cell.growth = cell.growth.saturating_add(1);
                if cell.growth > PATIENCE {
                    new = Known::of_range(new.range(bits).widened());
                }
            }
            _ => {}
        }
        if cell.state == State::Read && new != cell.known {
            cell.state = State::Queued;
            self.changed.push(value);
        }
        (cell.known, cell.is_final) = (new, new.is_varying());
        *self.solution.cell(value) = cell;
    }

    /// What is known of `value`, on which the task in hand now depends.
    #[inline(always)]
    pub fn depend_on(&mut self, value: Value) -> Known {
        let &Cell { known, is_final, .. } = self.solution.peek(value);
        if !is_final {
            let state = &mut self.solution.cell(value).state;
            *state = State::Read.max(*state);
            self.dependencies.push(value);
        }
        known
    }

    fn terminator(&mut self, inst: Inst, block: Block) -> bool {
        let (func, old) = (self.func, self.solution.flow[block]);
        let args = func.args(inst);
        let flow = match func.op(inst) {
            _ if old == Flow::All => return true,
            Op::Return if self.links.is_some() && !args.is_empty() => {
                let fact = self.read_fact(args[0], block);
                self.outbox.push(Message::Returned(fact));
                return false;
            }
            Op::Branch | Op::Switch => match self.read_fact(args[0], block) {
                Fact::Unreached => return false,
                Fact::Varying => Flow::All,
                fact => transfer::only_target(func, inst, fact).map_or(Flow::All, Flow::Only),
            },
            _ => Flow::All,
        };
        let new = if old == Flow::Stuck || old == flow { flow } else { Flow::All };
        if let Some(result) = func.result(inst) {
            self.vary(result);
        }
        if new != old {
            self.leave(block, new);
        }
        new == Flow::All
    }

    /// Takes the edges of `block` that `flow` does, and that it did not before.
    #[inline(always)]
    fn leave(&mut self, block: Block, flow: Flow) {
        let old = std::mem::replace(&mut self.solution.flow[block], flow);
        match flow {
            Flow::Only(target) => self.reach(target),
            _ => {
                for index in 0..self.cfg.successors(block).len() {
                    self.reach(self.cfg.successors(block)[index]);
                }
            }
        }
        if !self.inputs.from(block).is_empty() {
            self.feed_phis(block, old, flow);
        }
    }

    /// Meets into their phis the operands that `block` supplies along its newly taken edges.
    fn feed_phis(&mut self, block: Block, old: Flow, new: Flow) {
        std::mem::swap(&mut self.dependencies, &mut self.terminator_reads);
        for index in 0..self.inputs.from(block).len() {
            let input = self.inputs.from(block)[index];
            if new.takes(input.block) && !old.takes(input.block) {
                self.start(Task::PhiOperand(input));
            }
        }
        std::mem::swap(&mut self.dependencies, &mut self.terminator_reads);
    }
}
