//! The comparisons that are known to hold in each block, because of the branches above it.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{BinaryOp, Block, Cfg, Comparison, Function, Op, Table, Value};

/// How many of the facts above a place are looked at.
const NEAREST: usize = 24;

/// How many levels of `and` and `or` in a condition are taken apart.
const DEEPEST: usize = 2;

/// `a test b`.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Fact {
    pub test: Comparison,
    pub a: Value,
    pub b: Value,
}

/// Names the facts that hold at some place, by the nearest of them.
pub(super) type Context = Option<u32>;

pub(super) struct Facts {
    /// Each fact, with those above it.
    chain: Vec<(Fact, Context)>,
    in_block: Table<Block, Context>,
    /// For a block that ends in a branch, what holds on its two edges.
    on_edges: Table<Block, Option<[Context; 2]>>,
    is_mentioned: Table<Value, bool>,
}

impl Facts {
    pub fn new(func: &Function, cfg: &Cfg, definitions: &Aliases) -> Self {
        let mut facts = Self {
            chain: Vec::new(),
            in_block: func.block_table(None),
            on_edges: func.block_table(None),
            is_mentioned: func.value_table(false),
        };
        for &block in cfg.dominators().preorder() {
            // What holds on the one way into a loop is about values from outside it, so it holds on every trip.
            let dominators = cfg.dominators();
            let mut ways_in =
                cfg.predecessors(block).iter().filter(|&&pred| !dominators.dominates(block, pred));
            let context = match (ways_in.next(), ways_in.next()) {
                (Some(&pred), None) => facts.on_edge(func, pred, block),
                _ => dominators.idom(block).and_then(|idom| facts.in_block[idom]),
            };
            facts.in_block[block] = context;
            let end = func.terminator(block);
            if func.op(end) == Op::Branch && cfg.successors(block).len() == 2 {
                let sides = [true, false].map(|truth| {
                    facts.assume(func, definitions, (func.args(end)[0], truth), context, DEEPEST)
                });
                facts.on_edges[block] = Some(sides);
            }
        }
        facts
    }

    /// `context`, with what follows if `condition` has this `truth`.
    fn assume(
        &mut self,
        func: &Function,
        definitions: &Aliases,
        (condition, truth): (Value, bool),
        context: Context,
        depth: usize,
    ) -> Context {
        let Some(inst) = definitions.definition(condition) else { return context };
        let both = match (func.op(inst), func.args(inst), truth) {
            (Op::Compare(test), &[a, b], _) => {
                self.chain.push((
                    Fact { test: if truth { test } else { test.negated() }, a, b },
                    context,
                ));
                (self.is_mentioned[a], self.is_mentioned[b]) = (true, true);
                return Some(self.chain.len() as u32 - 1);
            }
            _ if depth == 0 => return context,
            (Op::Binary(BinaryOp::And), &[a, b], true)
            | (Op::Binary(BinaryOp::Or), &[a, b], false) => [a, b],
            (Op::Select, &[a, b, no], true) if func.bits(no) == Some(0) => [a, b],
            (Op::Select, &[a, yes, b], false) if func.bits(yes) == Some(1) => [a, b],
            _ => return context,
        };
        both.into_iter().fold(context, |context, part| {
            self.assume(func, definitions, (part, truth), context, depth - 1)
        })
    }

    pub fn in_block(&self, block: Block) -> Context {
        self.in_block[block]
    }

    pub fn on_edge(&self, func: &Function, from: Block, to: Block) -> Context {
        self.on_edges[from]
            .map_or(self.in_block[from], |sides| sides[usize::from(func.successors(from)[0] != to)])
    }

    /// The nearest facts about `value`, each turned so that `value` is its `a`.
    pub fn about(&self, value: Value, context: Context) -> impl Iterator<Item = Fact> {
        let first = context.filter(|_| self.is_mentioned[value]);
        let chain =
            std::iter::successors(first, |&index| self.chain[index as usize].1).take(NEAREST);
        chain.filter_map(move |index| match self.chain[index as usize].0 {
            fact if fact.a == value => Some(fact),
            Fact { test, a, b } => (b == value).then(|| Fact { test: test.swapped(), a: b, b: a }),
        })
    }
}
