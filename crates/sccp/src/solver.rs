//! The worklist algorithm.
//!
//! There are no use lists. When an instruction is first visited it signs up to watch those of
//! its operands that might still change; most values are varying from the start, and cost nothing.

use std::sync::Arc;

use ssa_opt_ir::internal::{Effect, Environment, PhiInput, PhiInputs, Table};
use ssa_opt_ir::{Block, Cfg, Const, Function, Inst, Op, Value};

use crate::guards::{Condition, Guards};
use crate::{Fact, transfer};

/// How often a range that others depend on may grow before it is widened.
const PATIENCE: u8 = 3;

/// What the analysis found.
#[derive(Clone, Debug)]
pub struct Solution {
    facts: Table<Value, Fact>,
    pub(crate) flow: Table<Block, Flow>,
}

/// How far control gets in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Unreached,
    /// It is reached, and waits for its first visit.
    Queued,
    /// It has been visited, and no edge leaves it yet.
    Stuck,
    Only(Block),
    All,
}

impl Flow {
    fn takes(self, target: Block) -> bool {
        self == Self::All || self == Self::Only(target)
    }
}

impl Solution {
    /// What is known of `value`.
    pub fn fact(&self, value: Value) -> Fact {
        self.facts[value]
    }

    /// Whether `block` may run.
    pub fn is_executable(&self, block: Block) -> bool {
        self.flow[block] != Flow::Unreached
    }

    /// Whether control may pass along the edge from `from` to `to`.
    pub fn is_edge_executable(&self, from: Block, to: Block) -> bool {
        self.flow[from].takes(to)
    }
}

/// Something to work out again when a value's fact changes.
#[derive(Clone, Copy)]
enum Task {
    Inst(Inst, Block),
    PhiOperand(PhiInput),
    Argument { call: Inst, block: Block, index: u32 },
}

/// What crosses a call, when the caller of [`Solver`] follows calls.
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

#[derive(Clone, Copy, Default)]
struct State {
    /// One more than the index of the first watcher.
    watchers: u32,
    /// A task has read it. That task may not be a watcher yet: a latch's branch feeds the very
    /// phi that it tests before its first run is over.
    is_read: bool,
    growth: u8,
    queued: bool,
    /// It may be LLVM's `undef`. A constant will replace it, and so make the fact true; a range
    /// would not.
    may_be_arbitrary: bool,
}

pub(crate) struct Solver<'a> {
    func: &'a Function<'a>,
    environment: &'a dyn Environment,
    cfg: Arc<Cfg>,
    inputs: PhiInputs,
    guards: Guards,
    solution: Solution,
    states: Table<Value, State>,
    /// Linked lists: a task, and one more than the index of the next.
    watchers: Vec<(Task, u32)>,
    /// The values that the task in hand has read, and that may change.
    dependencies: Vec<Value>,
    changed: Vec<Value>,
    reached: Vec<Block>,
    has_swept: bool,
    pub links: Option<Table<Inst, Link>>,
    pub outbox: Vec<Message>,
}

impl<'a> Solver<'a> {
    pub fn new(func: &'a Function, environment: &'a dyn Environment) -> Self {
        let cfg = func.cfg();
        let facts =
            func.values().map(|value| func.constant(value).map_or(Fact::Unreached, Fact::Const));
        Self {
            func,
            environment,
            inputs: PhiInputs::new(func),
            guards: Guards::new(func, &cfg),
            cfg,
            solution: Solution { facts: facts.collect(), flow: func.block_table(Flow::Unreached) },
            states: func.value_table(State::default()),
            watchers: Vec::with_capacity(func.block_count()),
            dependencies: Vec::new(),
            changed: Vec::new(),
            reached: Vec::new(),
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
        self.func.params().iter().for_each(|&param| self.lower(param, Fact::Varying));
        self.enter();
    }

    pub fn enter(&mut self) {
        self.reach(self.func.entry());
    }

    pub fn has_work(&self) -> bool {
        !self.changed.is_empty() || !self.reached.is_empty()
    }

    pub fn solve(&mut self) {
        // A first sweep in reverse postorder lets each join see its forward edges at once.
        if !self.reached.is_empty() && !std::mem::replace(&mut self.has_swept, true) {
            let cfg = Arc::clone(&self.cfg);
            cfg.dominators().reverse_postorder().iter().for_each(|&block| self.visit(block));
        }
        loop {
            if let Some(value) = self.changed.pop() {
                self.notify(value);
            } else if let Some(block) = self.reached.pop() {
                self.visit(block);
            } else {
                return;
            }
        }
    }

    fn reach(&mut self, block: Block) {
        if self.solution.flow[block] == Flow::Unreached {
            self.solution.flow[block] = Flow::Queued;
            self.reached.push(block);
        }
    }

    #[inline]
    fn visit(&mut self, block: Block) {
        if self.solution.flow[block] != Flow::Queued {
            return;
        }
        self.solution.flow[block] = Flow::Stuck;
        for &inst in self.func.insts(block) {
            match self.func.op(inst) {
                Op::Phi | Op::Store | Op::Debug(_) => {}
                Op::Call { .. } if self.links.is_some() => self.visit_call(inst, block),
                _ => self.start(Task::Inst(inst, block)),
            }
        }
    }

    fn visit_call(&mut self, call: Inst, block: Block) {
        let link = self.links.as_ref().map_or_else(Link::default, |links| links[call]);
        if link.sends_arguments {
            self.outbox.push(Message::Called(call));
            (1..self.func.args(call).len() as u32)
                .for_each(|index| self.start(Task::Argument { call, block, index }));
        }
        if let Some(result) = self.func.result(call).filter(|_| !link.receives_result) {
            self.lower(result, Fact::Varying);
        }
    }

    /// Runs `task` for the first time, and has it watch what it read.
    #[inline]
    fn start(&mut self, task: Task) {
        self.dependencies.clear();
        if !self.run(task) {
            for &value in &self.dependencies {
                self.watchers.push((task, self.states[value].watchers));
                self.states[value].watchers = self.watchers.len() as u32;
            }
        }
    }

    fn notify(&mut self, value: Value) {
        self.states[value].queued = false;
        let mut next = self.states[value].watchers;
        while let Some(index) = next.checked_sub(1) {
            let task;
            (task, next) = self.watchers[index as usize];
            self.dependencies.clear();
            self.run(task);
        }
    }

    /// Returns whether nothing that `task` affects can change again.
    #[inline]
    fn run(&mut self, task: Task) -> bool {
        let func = self.func;
        let (result, fact) = match task {
            Task::PhiOperand(PhiInput { phi, block, index }) => {
                let (pred, value) =
                    (func.targets(phi)[index as usize], func.args(phi)[index as usize]);
                let result = func.result(phi).expect("a phi has a result");
                if self.solution.facts[result].is_varying() {
                    return true;
                }
                (result, self.read(value, pred, Some(block)))
            }
            Task::Argument { call, block, index } => {
                let fact = self.read(func.args(call)[index as usize], block, None);
                self.outbox.push(Message::Argument { call, index: index - 1, fact });
                return false;
            }
            Task::Inst(inst, block) => match func.result(inst) {
                _ if func.op(inst).is_terminator() => return self.terminator(inst, block),
                Some(result) if !self.solution.facts[result].is_varying() => {
                    (result, self.evaluate(inst, result, block))
                }
                _ => return true,
            },
        };
        self.lower(result, fact);
        self.solution.facts[result].is_varying()
    }

    /// Lowers the fact of `value` to cover `fact` too.
    #[inline]
    pub fn lower(&mut self, value: Value, fact: Fact) {
        let (old, state) = (&mut self.solution.facts[value], &mut self.states[value]);
        state.may_be_arbitrary |= matches!(fact, Fact::Const(Const::Arbitrary));
        let mut new = old.meet(fact, self.func.ty(value));
        if let Fact::Range(range) = new {
            if state.may_be_arbitrary {
                new = Fact::Varying;
            } else if state.watchers != 0 && new != *old {
                state.growth = state.growth.saturating_add(1);
                new = if state.growth > PATIENCE { Fact::of_range(range.widened()) } else { new };
            }
        }
        if state.is_read && new != *old && !std::mem::replace(&mut state.queued, true) {
            self.changed.push(value);
        }
        *old = new;
    }

    /// The fact of `value` in `block`, or on its edge to `next`.
    #[inline]
    fn read(&mut self, value: Value, block: Block, next: Option<Block>) -> Fact {
        let fact = self.solution.facts[value];
        if !fact.is_varying() && !self.func.is_const(value) {
            self.dependencies.push(value);
            self.states[value].is_read = true;
        }
        if self.guards.mention(value) && !self.func.is_const(value) {
            self.refine(value, fact, block, next)
        } else {
            fact
        }
    }

    fn refine(&mut self, value: Value, fact: Fact, block: Block, next: Option<Block>) -> Fact {
        let ty = self.func.ty(value);
        let mut range = fact.range(ty);
        for condition in self.guards.conditions(self.func, value, block, next) {
            let allowed = match condition {
                Condition::Is(truth) => Fact::Const(Const::bool(truth)).range(ty),
                Condition::Compares(op, other) => {
                    let bound = self.solution.facts[other];
                    if !bound.is_varying() && !self.func.is_const(other) {
                        self.dependencies.push(other);
                        self.states[other].is_read = true;
                    }
                    bound.range(ty).and_then(|bound| bound.satisfying(op))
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
            Op::Load | Op::Address if self.solution.facts[args[0]].is_varying() => Fact::Varying,
            Op::Load | Op::Address => self.evaluate_memory(inst, result, block),
            Op::Copy => self.read(args[0], block, None),
            Op::Select => {
                let [condition, yes, no] =
                    [0, 1, 2].map(|index| self.read(args[index], block, None));
                match condition {
                    Fact::Unreached | Fact::Const(Const::Undef) => condition,
                    Fact::Const(Const::Bits(bits)) => {
                        if bits != 0 {
                            yes
                        } else {
                            no
                        }
                    }
                    _ => {
                        self.lower(result, yes);
                        no
                    }
                }
            }
            op if op.is_arithmetic() => {
                let a = self.read(args[0], block, None);
                let b = args.get(1).map_or(a, |&b| self.read(b, block, None));
                transfer::arithmetic(func, self.environment, inst, ty, a, b)
            }
            _ => Fact::Varying,
        }
    }

    /// Addresses within globals, and loads from constant ones.
    fn evaluate_memory(&mut self, inst: Inst, result: Value, block: Block) -> Fact {
        let func = self.func;
        let (mut args, mut is_unreached) = (Vec::new(), false);
        for &arg in func.args(inst) {
            match self.read(arg, block, None) {
                Fact::Const(constant) => args.push(constant),
                fact => is_unreached |= fact == Fact::Unreached,
            }
        }
        let folded = match func.effect(inst) {
            _ if is_unreached => return Fact::Unreached,
            _ if args.len() < func.args(inst).len() => None,
            Effect::Pure => self.environment.address(func, inst, &args),
            Effect::Read => self.environment.load(func, args[0], func.ty(result)),
            _ => None,
        };
        folded.map_or(Fact::Varying, Fact::Const)
    }

    fn terminator(&mut self, inst: Inst, block: Block) -> bool {
        let (func, old) = (self.func, self.solution.flow[block]);
        let (args, targets) = (func.args(inst), func.targets(inst));
        let flow = match func.op(inst) {
            _ if old == Flow::All => return true,
            Op::Return if self.links.is_some() && !args.is_empty() => {
                let fact = self.read(args[0], block, None);
                self.outbox.push(Message::Returned(fact));
                return false;
            }
            Op::Branch | Op::Switch => match self.read(args[0], block, None) {
                Fact::Unreached => return false,
                fact => only_target(func, inst, fact).map_or(Flow::All, Flow::Only),
            },
            _ => Flow::All,
        };
        let new = if old == Flow::Stuck || old == flow { flow } else { Flow::All };
        if let Some(result) = func.result(inst) {
            self.lower(result, Fact::Varying);
        }
        if new != old {
            self.solution.flow[block] = new;
            targets
                .iter()
                .filter(|&&target| new.takes(target))
                .for_each(|&target| self.reach(target));
            self.feed_phis(block, |target| new.takes(target) && !old.takes(target));
        }
        new == Flow::All
    }

    /// Meets into their phis the operands that `block` supplies along its newly taken edges.
    #[inline]
    fn feed_phis(&mut self, block: Block, is_new: impl Fn(Block) -> bool) {
        if self.inputs.from(block).is_empty() {
            return;
        }
        let terminator_reads = std::mem::take(&mut self.dependencies);
        for index in 0..self.inputs.from(block).len() {
            let input = self.inputs.from(block)[index];
            if is_new(input.block) {
                self.start(Task::PhiOperand(input));
            }
        }
        self.dependencies = terminator_reads;
    }
}

/// The one place where a branch or switch on a value with this fact can go.
fn only_target(func: &Function, inst: Inst, fact: Fact) -> Option<Block> {
    let (args, targets) = (func.args(inst), func.targets(inst));
    let (size, contains): (u128, &dyn Fn(u128) -> bool) = match fact {
        Fact::Const(Const::Bits(bits)) if func.op(inst) == Op::Branch => {
            return Some(targets[usize::from(bits == 0)]);
        }
        Fact::Const(Const::Bits(bits)) => (1, &move |case| case == bits),
        Fact::Range(range) => (range.size(), &move |case| range.contains(case)),
        _ => return None,
    };
    let (mut only, mut covered) = (None, 0);
    for (&case, &target) in args.iter().zip(targets).skip(1) {
        if contains(func.bits(case)?) {
            covered += 1;
            only = Some(*only.get_or_insert(target)).filter(|&only| only == target);
            only?;
        }
    }
    let default = targets[0];
    if covered == size { only } else { only.is_none_or(|only| only == default).then_some(default) }
}
