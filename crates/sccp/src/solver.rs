//! The worklist algorithm.
//!
//! There are no use lists. When an instruction is first visited it signs up to watch those of
//! its operands that might still change; most values are varying from the start, and cost nothing.

use std::sync::Arc;

use ssa_opt_ir::internal::{Effect, Environment, PhiInput, PhiInputs, Table};
use ssa_opt_ir::{Block, Cfg, Const, Function, Inst, Op, Value};

use crate::guards::{Condition, Guards};
use crate::solution::Flow;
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
    func: &'a Function<'a>,
    environment: &'a dyn Environment,
    cfg: Arc<Cfg>,
    inputs: PhiInputs,
    guards: Guards,
    solution: Solution,
    /// Linked lists: a task, and one more than the index of the next.
    watchers: Vec<(Task, u32)>,
    /// The values that the task in hand has read, and that may change.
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
    pub fn new(func: &'a Function, environment: &'a dyn Environment) -> Self {
        let cfg = func.cfg();
        Self {
            func,
            environment,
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
                Op::Call { .. } | Op::Opaque(_) => true,
                Op::Load | Op::Address => self.solution.is_varying(args[0]),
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
            for &value in &self.dependencies {
                let first = &mut self.solution.cell(value).watchers;
                self.watchers.push((task, *first));
                *first = self.watchers.len() as u32;
            }
        }
    }

    fn notify(&mut self, value: Value) {
        let cell = self.solution.cell(value);
        let mut next = cell.watchers;
        cell.queued = false;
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
            Task::Inst(inst, block) => {
                self.update(inst, |solver, result| solver.evaluate(inst, result, block))
            }
            Task::PhiOperand(PhiInput { phi, block, index }) => self.update(phi, |solver, _| {
                let (func, index) = (solver.func, index as usize);
                solver.read(func.args(phi)[index], func.targets(phi)[index], Some(block))
            }),
            Task::Argument { call, block, index } => {
                let fact = self.read(self.func.args(call)[index as usize], block, None);
                self.outbox.push(Message::Argument { call, index: index - 1, fact });
                false
            }
        }
    }

    /// Lowers the result of `inst` to cover what `find` says. Returns whether it plainly can fall no further.
    #[inline]
    fn update(&mut self, inst: Inst, find: impl FnOnce(&mut Self, Value) -> Fact) -> bool {
        let result = self.func.result(inst).filter(|&result| !self.solution.is_varying(result));
        result.is_none_or(|result| {
            let fact = find(self, result);
            self.lower(result, fact);
            fact.is_varying()
        })
    }

    #[inline(always)]
    fn vary(&mut self, value: Value) {
        if !self.solution.vary_quietly(value) {
            self.lower_cell(value, Fact::Varying);
        }
    }

    /// Lowers the fact of `value` to cover `fact` too.
    #[inline(always)]
    pub fn lower(&mut self, value: Value, fact: Fact) {
        if fact.is_varying() {
            self.vary(value);
        } else if !self.solution.set_quietly(value, fact) && self.solution.may_change(value) {
            self.lower_cell(value, fact);
        }
    }

    fn lower_cell(&mut self, value: Value, fact: Fact) {
        let cell = self.solution.cell(value);
        cell.may_be_arbitrary |= matches!(fact, Fact::Const(Const::Arbitrary));
        let mut new = cell.fact.meet(fact, self.func.ty(value));
        match new {
            Fact::Range(_) | Fact::NonNull if cell.may_be_arbitrary => new = Fact::Varying,
            Fact::Range(range) if cell.watchers != 0 && new != cell.fact => {
                cell.growth = cell.growth.saturating_add(1);
                new = if cell.growth > PATIENCE { Fact::of_range(range.widened()) } else { new };
            }
            _ => {}
        }
        if cell.is_read && new != cell.fact && !std::mem::replace(&mut cell.queued, true) {
            self.changed.push(value);
        }
        cell.fact = new;
    }

    /// The fact of `value`, on which the task in hand now depends.
    #[inline(always)]
    fn depend_on(&mut self, value: Value) -> Fact {
        let fact = self.solution.fact(value);
        if self.solution.may_change(value) && !fact.is_varying() {
            self.solution.cell(value).is_read = true;
            self.dependencies.push(value);
        }
        fact
    }

    /// The fact of `value` in `block`, or on its edge to `next`.
    #[inline(always)]
    fn read(&mut self, value: Value, block: Block, next: Option<Block>) -> Fact {
        let fact = self.depend_on(value);
        if self.guards.may_concern(value, block, next) && !self.solution.is_literal(value) {
            self.refine(value, fact, block, next)
        } else {
            fact
        }
    }

    fn refine(&mut self, value: Value, fact: Fact, block: Block, next: Option<Block>) -> Fact {
        let ty = self.func.ty(value);
        let mut range = fact.range(ty);
        let mut conditions = self.guards.conditions(self.func, value, block, next);
        while let Some(condition) = conditions.next(&self.guards) {
            let allowed = match condition {
                Condition::Is(truth) => Fact::Const(Const::bool(truth)).range(ty),
                Condition::Compares(op, other) => {
                    self.depend_on(other).range(ty).and_then(|bound| bound.satisfying(op))
                }
            };
            range =
                range.zip(allowed).and_then(|(range, allowed)| range.intersect(allowed)).or(range);
        }
        match fact {
            Fact::Range(_) | Fact::Varying => range.map_or(fact, Fact::of_range),
            _ => fact,
        }
    }

    #[inline]
    fn evaluate(&mut self, inst: Inst, result: Value, block: Block) -> Fact {
        let (func, args) = (self.func, self.func.args(inst));
        let ty = func.ty(result);
        match func.op(inst) {
            Op::Slot(_) if transfer::has_nonnull_addresses(func, ty) => Fact::NonNull,
            Op::Load | Op::Address => self.evaluate_memory(inst, result, block),
            Op::Copy => self.read(args[0], block, None),
            Op::Select => {
                let [condition, yes, no] =
                    [0, 1, 2].map(|index| self.read(args[index], block, None));
                match condition {
                    Fact::Unreached | Fact::Const(Const::Undef) => condition,
                    Fact::Const(Const::Bits(0)) => no,
                    Fact::Const(Const::Bits(_)) => yes,
                    _ => {
                        self.lower(result, yes);
                        no
                    }
                }
            }
            op if op.is_arithmetic() => {
                let a = self.read(args[0], block, None);
                let b = if let &[_, b] = args { self.read(b, block, None) } else { a };
                transfer::arithmetic(func, self.environment, inst, ty, a, b)
            }
            _ => Fact::Varying,
        }
    }

    /// Addresses within globals, loads from constant ones, and addresses that cannot be null.
    fn evaluate_memory(&mut self, inst: Inst, result: Value, block: Block) -> Fact {
        let (func, base) = (self.func, self.depend_on(self.func.args(inst)[0]));
        let (mut args, mut is_unreached) = (Vec::new(), base == Fact::Unreached);
        if let Fact::Const(base) = base {
            args.push(base);
            for &index in &func.args(inst)[1..] {
                match self.read(index, block, None) {
                    Fact::Const(constant) => args.push(constant),
                    fact => is_unreached |= fact == Fact::Unreached,
                }
            }
        }
        let folded = match func.effect(inst) {
            _ if is_unreached => return Fact::Unreached,
            _ if args.len() < func.args(inst).len() => None,
            Effect::Pure => self.environment.address(func, inst, &args),
            Effect::Read => self.environment.load(func, args[0], func.ty(result)),
            _ => None,
        };
        match folded {
            Some(constant) => Fact::Const(constant),
            None => transfer::inside_object(func, self.environment, inst, func.ty(result), base),
        }
    }

    fn terminator(&mut self, inst: Inst, block: Block) -> bool {
        let (func, old) = (self.func, self.solution.flow[block]);
        let args = func.args(inst);
        let flow = match func.op(inst) {
            _ if old == Flow::All => return true,
            Op::Return if self.links.is_some() && !args.is_empty() => {
                let fact = self.read(args[0], block, None);
                self.outbox.push(Message::Returned(fact));
                return false;
            }
            Op::Branch | Op::Switch => match self.read(args[0], block, None) {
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
            _ => self.func.successors(block).iter().for_each(|&target| self.reach(target)),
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
