//! Propagation across calls, and through global variables.
//!
//! Each function has its own solver. They run in parallel, then trade what they have learnt
//! through [`Channels`], until none has news. Trading happens in module order, so the outcome
//! does not depend on the number of threads.

use std::cmp::Reverse;

use rayon::prelude::*;
use ssa_opt_analysis::CallGraph;
use ssa_opt_ir::internal::{Flags, Traits};
use ssa_opt_ir::{Const, Function, Inst, Op, Tally, Value};

use crate::attributes::{Correction, correct};
use crate::channels::{ChannelId, Channels};
use crate::globals::Globals;
use crate::solver::{Link, Message, Solver};
use crate::{Fact, Solution, rewrite};

/// With fewer functions than this to solve, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 16;

/// Like [`run`](crate::run) on each function, and through the arguments and results of their calls as well.
/// `functions` is a whole module. If it has `@main`, nothing else calls the others.
pub fn run_module(functions: &mut [Function]) -> Tally {
    if !functions.iter().all(Function::is_ssa) {
        return Tally::default();
    }
    let globals = Globals::new(functions);
    let calls = CallGraph::new(functions);
    let (solutions, channels) = solve(functions, &calls, &globals);
    let correction = |(index, solution): (usize, &Option<Solution>)| {
        Correction::new(&functions[index], solution.as_ref().filter(|_| !calls.is_open(index))?)
    };
    let corrections: Vec<_> = solutions.iter().enumerate().map(correction).collect();
    let work = functions.par_iter_mut().zip(solutions).zip(&globals.accesses).enumerate();
    let tallies = work.filter_map(|(index, ((func, solution), accesses))| {
        correct(func, index, &calls, &corrections);
        let Some(solution) = solution else { return Some(empty_out(func)) };
        (func.can_optimize() && !func.traits.contains(Traits::OPTNONE)).then_some(())?;
        let stores = remove_idle_stores(func, accesses, &channels);
        let mut tally = rewrite::apply(func, &solution);
        tally.add("stores removed", stores);
        Some(tally)
    });
    tallies.reduce(Tally::default, |mut all, tally| {
        all.absorb(&tally);
        all
    })
}

/// A function that is never called needs no body. Only a machine's can do without one.
fn empty_out(func: &mut Function) -> Tally {
    let is_emptied = func.traits.contains(Traits::MACHINE);
    if is_emptied {
        let end = func.add_inst(Op::Unreachable, None, &[], &[]);
        func.set_insts(func.entry(), &[end]);
        func.prune_blocks();
    }
    Tally::of([("functions never called", is_emptied.into())])
}

/// A store to a variable that is only ever one constant changes nothing.
fn remove_idle_stores(
    func: &mut Function,
    accesses: &[(Inst, usize)],
    channels: &Channels,
) -> usize {
    let mut removed = 0;
    for &(access, variable) in accesses {
        if func.op(access) == Op::Store
            && rewrite::literal(&channels.fact(channels.global(variable))).is_some()
        {
            func.remove(access);
            removed += 1;
        }
    }
    if removed > 0 {
        func.sweep();
    }
    removed
}

/// Returns the solution of each function that is ever called.
fn solve(
    functions: &[Function],
    calls: &CallGraph,
    globals: &Globals,
) -> (Vec<Option<Solution>>, Channels) {
    let module = Module { functions, calls, globals };
    let mut channels = Channels::new(functions, globals);
    let member = |index: usize| Member {
        index,
        size: functions[index].inst_count(),
        is_called: calls.is_open(index),
        ..Member::default()
    };
    let mut members: Vec<_> = (0..functions.len()).map(member).collect();
    let mut awake: Vec<_> = (0..functions.len()).filter(|&index| calls.is_open(index)).collect();
    while !awake.is_empty() {
        if awake.len() < PARALLEL_FROM.max(members.len() / 256) {
            awake.iter().for_each(|&index| members[index].work(module, &channels));
        } else {
            // The largest start first, lest one be left for last with the other threads idle.
            let mut busy: Vec<_> = members.iter_mut().filter(|member| member.has_work()).collect();
            busy.sort_by_key(|member| Reverse(member.size.checked_ilog(8)));
            busy.into_iter().par_bridge().for_each(|member| member.work(module, &channels));
        }
        awake = trade(&awake, &mut members, &mut channels);
    }
    (members.into_par_iter().map(|member| Some(member.solver?.finish())).collect(), channels)
}

/// Passes on the news of the members that have just run. Returns those that now have work.
fn trade(have_run: &[usize], members: &mut [Member], channels: &mut Channels) -> Vec<usize> {
    // A member has seen the channels as they were, so it must be listening before any changes.
    for &index in have_run {
        for (channel, value) in std::mem::take(&mut members[index].listens_to) {
            channels.listen(channel, index, value);
        }
    }
    let mut awake = Vec::new();
    for &index in have_run {
        for news in std::mem::take(&mut members[index].news) {
            match news {
                News::Called(callee) if std::mem::replace(&mut members[callee].is_called, true) => {
                }
                News::Called(callee) => awake.push(callee),
                News::Sent(channel, fact) => {
                    channels.send(channel, fact, |listener, value, fact| {
                        members[listener].inbox.push((value, fact));
                        awake.push(listener);
                    })
                }
            }
        }
    }
    awake.sort_unstable();
    awake.dedup();
    awake
}

#[derive(Clone, Copy)]
struct Module<'a> {
    functions: &'a [Function<'a>],
    calls: &'a CallGraph,
    globals: &'a Globals,
}

enum News {
    Called(usize),
    Sent(ChannelId, Fact),
}

/// One function's part in the trade.
#[derive(Default)]
struct Member<'a> {
    index: usize,
    size: usize,
    is_called: bool,
    /// Made when the function is first called.
    solver: Option<Box<Solver<'a>>>,
    inbox: Vec<(Value, Fact)>,
    /// The values that come from channels, until the channels know of them.
    listens_to: Vec<(ChannelId, Value)>,
    news: Vec<News>,
}

impl<'a> Member<'a> {
    fn has_work(&self) -> bool {
        self.is_called && self.solver.is_none() || !self.inbox.is_empty()
    }

    fn work(&mut self, module: Module<'a>, channels: &Channels) {
        let mut solver = self.solver.take().unwrap_or_else(|| self.start(module, channels));
        std::mem::take(&mut self.inbox)
            .into_iter()
            .for_each(|(value, fact)| solver.receive(value, fact));
        solver.solve();

        let (func, index) = (&module.functions[self.index], self.index);
        self.news.extend(std::mem::take(&mut solver.outbox).into_iter().filter_map(|message| {
            let (channel, fact) = match message {
                Message::Called(call) => return module.calls.callee(index, call).map(News::Called),
                Message::Returned(fact) => (channels.result(index), fact),
                Message::Argument { call, index: param, fact } => {
                    match module.calls.callee(index, call) {
                        Some(callee) => (channels.param(callee, param as usize), fact),
                        None => (channels.global(module.globals.accessed_by(index, call)?), fact),
                    }
                }
            };
            (!channels.fact(channel).is_varying())
                .then(|| News::Sent(channel, portable(func, fact)))
        }));
        self.solver = Some(solver);
    }

    fn start(&mut self, module: Module<'a>, channels: &Channels) -> Box<Solver<'a>> {
        let (func, calls) = (&module.functions[self.index], module.calls);
        let mut links = func.inst_table(Link::default());
        for &(call, callee) in calls.sites(self.index) {
            // The result of a guaranteed tail call must be returned as it is.
            let receives_result =
                calls.has_known_body(callee) && !func[call].flags.contains(Flags::MUST_TAIL);
            links[call] = Link { sends_arguments: !calls.is_open(callee), receives_result };
            let received = func.result(call).filter(|_| receives_result);
            self.listens_to.extend(received.map(|result| (channels.result(callee), result)));
        }
        for &(access, variable) in &module.globals.accesses[self.index] {
            let loaded = func.result(access);
            links[access] =
                Link { sends_arguments: loaded.is_none(), receives_result: loaded.is_some() };
            self.listens_to.extend(loaded.map(|loaded| (channels.global(variable), loaded)));
        }

        let mut solver = Box::new(Solver::new(func));
        solver.links = Some(links);
        if calls.is_open(self.index) {
            solver.enter_from_anywhere();
        } else {
            let params = func.params().iter().enumerate();
            self.listens_to
                .extend(params.map(|(param, &value)| (channels.param(self.index, param), value)));
            solver.enter();
        }
        self.listens_to.retain(|&(channel, value)| {
            solver.receive(value, channels.fact(channel));
            !channels.fact(channel).is_varying()
        });
        solver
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
