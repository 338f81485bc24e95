//! Solves a whole module. Each function has its own solver. They run in parallel, then trade what
//! they have learnt through [`Channels`], until none has news. Trading happens in module order, so
//! the outcome does not depend on the number of threads.

use std::cmp::Reverse;

use rayon::prelude::*;
use ssa_opt_analysis::CallGraph;
use ssa_opt_ir::internal::Flags;
use ssa_opt_ir::{Const, Function, Value};

use super::channels::{ChannelId, Channels};
use super::globals::Globals;
use super::linked::{FunctionSolver, Link, Message};
use crate::{Fact, Solution};

/// With fewer functions than this to solve, waking other threads costs more than it saves.
const PARALLEL_FROM: usize = 16;

/// Returns the solution of each function that is ever called.
pub(super) fn solve(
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
            // The largest functions start first, so that none is left to run alone at the end.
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
                News::Called(callee) if members[callee].is_called => {}
                News::Called(callee) => {
                    members[callee].is_called = true;
                    awake.push(callee);
                }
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
    /// The solver is made when the function is first called.
    solver: Option<Box<FunctionSolver<'a>>>,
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
        for (value, fact) in std::mem::take(&mut self.inbox) {
            solver.receive(value, fact);
        }
        let messages = solver.run();

        let (func, index) = (&module.functions[self.index], self.index);
        self.news.extend(messages.into_iter().filter_map(|message| {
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

    fn start(&mut self, module: Module<'a>, channels: &Channels) -> Box<FunctionSolver<'a>> {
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

        let is_open = calls.is_open(self.index);
        if !is_open {
            let params = func.params().iter().enumerate();
            self.listens_to
                .extend(params.map(|(param, &value)| (channels.param(self.index, param), value)));
        }
        let mut solver = Box::new(FunctionSolver::new(func, links, is_open));
        self.listens_to.retain(|&(channel, value)| {
            solver.receive(value, channels.fact(channel));
            !channels.fact(channel).is_varying()
        });
        solver
    }
}

/// What `fact` says outside `func`. An undefined value says nothing there, and nor does a constant
/// whose text is not in the shared source.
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
