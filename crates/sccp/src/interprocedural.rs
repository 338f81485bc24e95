//! Propagation across calls, and through global variables.
//!
//! Each function has its own solver. They run in parallel, then trade what they have learnt
//! about arguments, results and globals, until none has news. Trading happens in module order,
//! so the outcome does not depend on the number of threads.

use rayon::prelude::*;
use ssa_opt_ir::internal::{CallGraph, Environment, Flags, Traits};
use ssa_opt_ir::{Const, Function, Inst, Op, Tally, Type, Value};

use crate::globals::Globals;
use crate::solver::{Link, Message, Solver};
use crate::{Fact, Solution, rewrite};

/// How often a function's result or a global may change before its range is widened.
const PATIENCE: u8 = 10;

/// With fewer functions than this to solve, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 32;

#[doc(hidden)]
pub fn run_module_in(functions: &mut [Function], environment: &dyn Environment) -> Tally {
    if !functions.iter().all(Function::is_ssa) {
        return Tally::default();
    }
    let globals = Globals::new(functions, environment);
    let (solutions, contents) = solve(functions, &globals, environment);
    let work = functions.par_iter_mut().zip(solutions).zip(&globals.accesses);
    let tallies = work.map(|((func, solution), accesses)| {
        if !solution.is_executable(func.entry()) || func.traits.contains(Traits::OPTNONE) {
            return Tally::default();
        }
        let stores = remove_idle_stores(func, accesses, &contents);
        let mut tally = rewrite::apply(func, &solution, environment);
        tally.add("stores removed", stores);
        tally
    });
    tallies.reduce(Tally::default, |mut all, tally| {
        all.absorb(&tally);
        all
    })
}

/// A store to a variable that is only ever one constant changes nothing.
fn remove_idle_stores(
    func: &mut Function,
    accesses: &[(Inst, usize)],
    contents: &[Channel],
) -> usize {
    let mut removed = 0;
    for &(access, variable) in accesses {
        if func.op(access) == Op::Store && rewrite::literal(&contents[variable].fact).is_some() {
            func.remove(access);
            removed += 1;
        }
    }
    if removed > 0 {
        func.sweep();
    }
    removed
}

/// Returns the solution of each function, and what each of `globals` may hold.
fn solve(
    functions: &[Function],
    globals: &Globals,
    environment: &dyn Environment,
) -> (Vec<Solution>, Vec<Channel>) {
    let calls = CallGraph::new(functions, environment);
    // The result of a guaranteed tail call must be returned as it is.
    let receives = |func: &Function, call: Inst, callee| {
        calls.has_known_body(callee) && !func[call].flags.contains(Flags::MUST_TAIL)
    };
    let channel = |ty, fact| Channel { ty, fact, growth: 0, receivers: Vec::new() };
    let mut results: Vec<_> =
        functions.iter().map(|func| channel(func.result_type(), Fact::Unreached)).collect();
    let mut contents: Vec<_> =
        globals.initial.iter().map(|&(ty, initial)| channel(ty, Fact::Const(initial))).collect();
    for (index, func) in functions.iter().enumerate() {
        let receiver = |inst| func.result(inst).map(|result| (index, result));
        for &(call, callee) in calls.sites(index) {
            results[callee]
                .receivers
                .extend(receiver(call).filter(|_| receives(func, call, callee)));
        }
        for &(access, variable) in &globals.accesses[index] {
            contents[variable].receivers.extend(receiver(access));
        }
    }

    let solver = |(index, func)| {
        let mut solver = Solver::new(func, environment);
        let mut links = func.inst_table(Link::default());
        for &(call, callee) in calls.sites(index) {
            links[call] = Link {
                sends_arguments: !calls.is_open(callee),
                receives_result: receives(func, call, callee),
            };
        }
        for &(access, variable) in &globals.accesses[index] {
            let loaded = func.result(access);
            links[access] =
                Link { sends_arguments: loaded.is_none(), receives_result: loaded.is_some() };
            loaded.into_iter().for_each(|loaded| solver.lower(loaded, contents[variable].fact));
        }
        solver.links = Some(links);
        if calls.is_open(index) {
            solver.enter_from_anywhere();
        }
        solver
    };
    let solvers = Solvers {
        all: functions.par_iter().enumerate().map(solver).collect(),
        awake: (0..functions.len()).collect(),
    };
    let mut exchange = Exchange { functions, calls: &calls, globals, solvers, results, contents };
    while !exchange.solvers.awake.is_empty() {
        exchange.solvers.solve_awake().into_iter().for_each(|function| exchange.deliver(function));
    }
    (exchange.solvers.all.into_par_iter().map(Solver::finish).collect(), exchange.contents)
}

/// What a function returns, or what a global variable holds.
struct Channel {
    ty: Type,
    fact: Fact,
    growth: u8,
    /// The results of the calls or loads, each with its function.
    receivers: Vec<(usize, Value)>,
}

impl Channel {
    fn send(&mut self, fact: Fact, solvers: &mut Solvers) {
        let old = self.fact;
        self.fact = match old.meet(fact, self.ty) {
            new if new == old => return,
            // Each change costs a visit to every receiver, so there must be few.
            Fact::Range(range) if self.growth == PATIENCE => Fact::of_range(range.widened()),
            new => {
                self.growth += u8::from(self.growth < PATIENCE);
                new
            }
        };
        self.receivers
            .iter()
            .for_each(|&(function, value)| solvers.tell(function, value, self.fact));
    }
}

struct Solvers<'a> {
    all: Vec<Solver<'a>>,
    /// The functions that have had news, perhaps more than once.
    awake: Vec<usize>,
}

impl Solvers<'_> {
    fn solve_awake(&mut self) -> Vec<usize> {
        let mut awake = std::mem::take(&mut self.awake);
        awake.sort_unstable();
        awake.dedup();
        if awake.len() < PARALLEL_FROM.max(self.all.len() / 64) {
            awake.iter().for_each(|&index| self.all[index].solve());
        } else {
            self.all.par_iter_mut().for_each(Solver::solve);
        }
        awake
    }

    fn tell(&mut self, function: usize, value: Value, fact: Fact) {
        self.wake(function, |solver| solver.lower(value, fact));
    }

    fn wake(&mut self, function: usize, news: impl FnOnce(&mut Solver)) {
        let solver = &mut self.all[function];
        news(solver);
        if solver.has_work() {
            self.awake.push(function);
        }
    }
}

struct Exchange<'a> {
    functions: &'a [Function<'a>],
    calls: &'a CallGraph,
    globals: &'a Globals,
    solvers: Solvers<'a>,
    results: Vec<Channel>,
    contents: Vec<Channel>,
}

impl Exchange<'_> {
    /// Passes on the messages of the function `from`.
    fn deliver(&mut self, from: usize) {
        let (func, mut returned) = (&self.functions[from], Fact::Unreached);
        for message in std::mem::take(&mut self.solvers.all[from].outbox) {
            match message {
                Message::Called(call) => {
                    let callee = self.calls.callee(from, call);
                    callee
                        .into_iter()
                        .for_each(|callee| self.solvers.wake(callee, |solver| solver.enter()));
                }
                Message::Argument { call, index, fact }
                    if let Some(callee) = self.calls.callee(from, call) =>
                {
                    let param = self.functions[callee].params()[index as usize];
                    self.solvers.tell(callee, param, portable(func, fact));
                }
                Message::Argument { call: store, fact, .. } => {
                    let variable = self
                        .globals
                        .accessed_by(from, store)
                        .expect("only linked instructions send");
                    self.contents[variable].send(portable(func, fact), &mut self.solvers);
                }
                Message::Returned(fact) => {
                    returned = returned.meet(portable(func, fact), func.result_type())
                }
            }
        }
        self.results[from].send(returned, &mut self.solvers);
    }
}

/// `fact`, if it means the same outside `func`: its text is in the shared source.
fn portable(func: &Function, fact: Fact) -> Fact {
    match fact {
        Fact::Const(Const::Arbitrary | Const::Undef) => Fact::Varying,
        Fact::Const(Const::Symbol { name: text, .. } | Const::Foreign(text))
            if text.range().end > func.source().len() =>
        {
            Fact::Varying
        }
        _ => fact,
    }
}
