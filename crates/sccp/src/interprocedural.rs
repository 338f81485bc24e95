//! Propagation across calls.
//!
//! Each function has its own solver. They run in parallel, then trade what they have learnt
//! about arguments and results, until none has news. Trading happens in module order, so the
//! outcome does not depend on the number of threads.

use hashbrown::HashMap;
use rayon::prelude::*;
use ssa_opt_ir::internal::{Environment, Table, Traits};
use ssa_opt_ir::{Const, Function, Inst, Op, Tally, Type, Value};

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

/// The calls that one function makes.
struct Calls {
    /// The callee of each direct call whose types match it.
    callees: Table<Inst, Option<u32>>,
    sites: Vec<(Inst, usize)>,
    /// The functions that it uses in any other way.
    escaped: Vec<usize>,
}

fn solve(functions: &[Function], environment: &dyn Environment) -> Vec<Solution> {
    let index: HashMap<_, _> = functions.iter().map(Function::name).zip(0..).collect();
    let calls: Vec<_> =
        functions.par_iter().map(|func| find_calls(func, functions, &index)).collect();

    let is_open = |func: &Function| {
        func.traits.intersects(Traits::OPEN | Traits::OPTNONE)
            || environment.is_mentioned_elsewhere(func.name())
    };
    let has_known_body =
        |func: &Function| !func.traits.intersects(Traits::REPLACEABLE | Traits::OPTNONE);
    let mut open: Vec<_> = functions.iter().map(is_open).collect();
    calls.iter().flat_map(|calls| &calls.escaped).for_each(|&callee| open[callee] = true);
    let mut receivers = vec![Vec::new(); functions.len()];
    for (caller, calls) in calls.iter().enumerate() {
        for &(call, callee) in
            calls.sites.iter().filter(|&&(_, callee)| has_known_body(&functions[callee]))
        {
            receivers[callee].extend(functions[caller].result(call).map(|result| (caller, result)));
        }
    }

    let solver = |((func, calls), &is_open): ((_, &Calls), &bool)| {
        let mut solver = Solver::new(func, environment);
        let mut links = func.inst_table(Link::default());
        for &(call, callee) in &calls.sites {
            links[call] = Link {
                sends_arguments: !open[callee],
                receives_result: has_known_body(&functions[callee]),
            };
        }
        solver.links = Some(links);
        if is_open {
            solver.enter_from_anywhere();
        }
        solver
    };
    let mut exchange = Exchange {
        solvers: functions.par_iter().zip(&calls).zip(&open).map(solver).collect(),
        functions,
        returned: vec![Fact::Unreached; functions.len()],
        awake: (0..functions.len()).collect(),
    };
    while !exchange.awake.is_empty() {
        for caller in exchange.solve_awake() {
            exchange.deliver(caller, &calls[caller], &receivers[caller]);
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
    fn deliver(&mut self, from: usize, calls: &Calls, receivers: &[(usize, Value)]) {
        let (func, before) = (&self.functions[from], self.returned[from]);
        let callee = |call: Inst| calls.callees[call].expect("only linked calls send") as usize;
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

fn find_calls(func: &Function, functions: &[Function], index: &HashMap<&str, usize>) -> Calls {
    let named = |value| match func.constant(value) {
        Some(Const::Symbol { name, .. }) => index.get(func.text(name)).copied(),
        _ => None,
    };
    let named: Table<Value, _> = func.values().map(named).collect();
    let mut calls =
        Calls { callees: func.inst_table(None), sites: Vec::new(), escaped: Vec::new() };
    for inst in func.all_insts() {
        let mut args = func.args(inst);
        match func.op(inst) {
            Op::Debug(_) => continue,
            Op::Call { .. }
                if let Some(callee) =
                    named[args[0]].filter(|&f| fits(func, inst, &functions[f])) =>
            {
                calls.callees[inst] = Some(callee as u32);
                calls.sites.push((inst, callee));
                args = &args[1..];
            }
            _ => {}
        }
        calls.escaped.extend(args.iter().filter_map(|&arg| named[arg]));
    }
    calls
}

/// Whether the call has the callee's own signature. In C it need not.
fn fits(caller: &Function, call: Inst, callee: &Function) -> bool {
    let same = |a: Type, b: Type| match (caller.type_spelling(a), callee.type_spelling(b)) {
        (None, None) => a == b,
        (a, b) => a == b,
    };
    let args = &caller.args(call)[1..];
    args.len() == callee.params().len()
        && args
            .iter()
            .zip(callee.params())
            .all(|(&arg, &param)| same(caller.ty(arg), callee.ty(param)))
        && caller.result(call).is_none_or(|result| same(caller.ty(result), callee.result_type()))
}
