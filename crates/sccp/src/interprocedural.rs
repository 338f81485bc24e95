//! Propagation across calls.
//!
//! Each function has its own solver. They run in parallel, then trade what they have learnt
//! about arguments and results, until none has news. Trading happens in module order, so the
//! outcome does not depend on the number of threads.

use rayon::prelude::*;
use ssa_opt_ir::internal::{CallGraph, Environment, Flags, Traits};
use ssa_opt_ir::{Const, Function, Inst, Tally, Value};

use crate::solver::{Link, Message, Solver};
use crate::{Fact, Solution, rewrite};

/// With fewer functions than this to solve, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 32;

#[doc(hidden)]
pub fn run_module_in(functions: &mut [Function], environment: &dyn Environment) -> Tally {
    if !functions.iter().all(Function::is_ssa) {
        return Tally::default();
    }
    let solutions = solve(functions, environment);
    let tallies = functions.par_iter_mut().zip(solutions).map(|(func, solution)| {
        let is_called = solution.is_executable(func.entry());
        if is_called && !func.traits.contains(Traits::OPTNONE) {
            rewrite::apply(func, &solution, environment)
        } else {
            Tally::default()
        }
    });
    tallies.reduce(Tally::default, |mut all, tally| {
        all.absorb(&tally);
        all
    })
}

fn solve(functions: &[Function], environment: &dyn Environment) -> Vec<Solution> {
    let calls = CallGraph::new(functions, environment);
    // The result of a guaranteed tail call must be returned as it is.
    let receives = |func: &Function, call: Inst, callee| {
        calls.has_known_body(callee) && !func[call].flags.contains(Flags::MUST_TAIL)
    };
    let mut receivers = vec![Vec::new(); functions.len()];
    for (caller, func) in functions.iter().enumerate() {
        for &(call, callee) in
            calls.sites(caller).iter().filter(|&&(call, callee)| receives(func, call, callee))
        {
            receivers[callee].extend(func.result(call).map(|result| (caller, result)));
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
        solver.links = Some(links);
        if calls.is_open(index) {
            solver.enter_from_anywhere();
        }
        solver
    };
    let mut exchange = Exchange {
        solvers: functions.par_iter().enumerate().map(solver).collect(),
        functions,
        returned: vec![Fact::Unreached; functions.len()],
        awake: (0..functions.len()).collect(),
    };
    while !exchange.awake.is_empty() {
        for function in exchange.solve_awake() {
            exchange.deliver(function, &calls, &receivers[function]);
        }
    }
    exchange.solvers.into_par_iter().map(Solver::finish).collect()
}

struct Exchange<'a> {
    functions: &'a [Function<'a>],
    solvers: Vec<Solver<'a>>,
    returned: Vec<Fact>,
    /// The functions that have had news, perhaps more than once.
    awake: Vec<usize>,
}

impl Exchange<'_> {
    fn solve_awake(&mut self) -> Vec<usize> {
        let mut awake = std::mem::take(&mut self.awake);
        awake.sort_unstable();
        awake.dedup();
        if awake.len() < PARALLEL_FROM.max(self.solvers.len() / 64) {
            awake.iter().for_each(|&index| self.solvers[index].solve());
        } else {
            self.solvers.par_iter_mut().for_each(Solver::solve);
        }
        awake
    }

    /// Passes on the messages of the function `from`.
    fn deliver(&mut self, from: usize, calls: &CallGraph, receivers: &[(usize, Value)]) {
        let (func, before) = (&self.functions[from], self.returned[from]);
        let callee = |call: Inst| calls.callee(from, call).expect("only linked calls send");
        for message in std::mem::take(&mut self.solvers[from].outbox) {
            match message {
                Message::Called(call) => {
                    self.solvers[callee(call)].enter();
                    self.awake.push(callee(call));
                }
                Message::Argument { call, index, fact } => {
                    let param = self.functions[callee(call)].params()[index as usize];
                    self.tell(callee(call), param, portable(func, fact));
                }
                Message::Returned(fact) => {
                    self.returned[from] =
                        self.returned[from].meet(portable(func, fact), func.result_type());
                }
            }
        }
        if self.returned[from] != before {
            receivers
                .iter()
                .for_each(|&(caller, result)| self.tell(caller, result, self.returned[from]));
        }
    }

    fn tell(&mut self, function: usize, value: Value, fact: Fact) {
        self.solvers[function].lower(value, fact);
        if self.solvers[function].has_work() {
            self.awake.push(function);
        }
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
