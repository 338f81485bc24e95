//! The places where facts cross between functions: each result, parameter and private global.

use ssa_opt_ir::{Function, Type, Value};

use super::globals::Globals;
use crate::Fact;

/// How often a channel may change before its range is widened. Each change costs a visit to
/// every listener.
const PATIENCE: u8 = 10;

#[derive(Clone, Copy)]
pub(super) struct ChannelId(usize);

struct Channel {
    ty: Type,
    /// The meet of all that has been sent.
    fact: Fact,
    growth: u8,
    /// The values that it feeds, each with its function.
    listeners: Vec<(usize, Value)>,
}

pub(super) struct Channels {
    /// The globals, and then each function's result and parameters.
    all: Vec<Channel>,
    results: Vec<usize>,
}

impl Channels {
    pub fn new(functions: &[Function], globals: &Globals) -> Self {
        let channel = |ty, fact| Channel { ty, fact, growth: 0, listeners: Vec::new() };
        let mut all = Vec::with_capacity(globals.initial.len() + 4 * functions.len());
        all.extend(globals.initial.iter().map(|&(ty, initial)| channel(ty, Fact::Const(initial))));
        let mut results = Vec::with_capacity(functions.len());
        for func in functions {
            results.push(all.len());
            let types = [func.result_type()]
                .into_iter()
                .chain(func.params().iter().map(|&param| func.ty(param)));
            all.extend(types.map(|ty| channel(ty, Fact::Unreached)));
        }
        Self { all, results }
    }

    pub fn global(&self, variable: usize) -> ChannelId {
        ChannelId(variable)
    }

    pub fn result(&self, function: usize) -> ChannelId {
        ChannelId(self.results[function])
    }

    pub fn param(&self, function: usize, index: usize) -> ChannelId {
        ChannelId(self.results[function] + 1 + index)
    }

    pub fn fact(&self, channel: ChannelId) -> Fact {
        self.all[channel.0].fact
    }

    pub fn listen(&mut self, channel: ChannelId, function: usize, value: Value) {
        self.all[channel.0].listeners.push((function, value));
    }

    /// Meets `fact` into the channel. If that changes it, shows `tell` each listener and the new fact.
    pub fn send(
        &mut self,
        channel: ChannelId,
        fact: Fact,
        mut tell: impl FnMut(usize, Value, Fact),
    ) {
        let channel = &mut self.all[channel.0];
        channel.fact = match channel.fact.meet(fact, channel.ty) {
            new if new == channel.fact => return,
            Fact::Range(range) if channel.growth == PATIENCE => Fact::of_range(range.widened()),
            new => new,
        };
        if !channel.listeners.is_empty() {
            channel.growth = PATIENCE.min(channel.growth + 1);
        }
        channel.listeners.iter().for_each(|&(function, value)| tell(function, value, channel.fact));
    }
}
