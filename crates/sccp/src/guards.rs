//! What branch conditions say about values in the blocks that they guard.

use ssa_opt_ir::internal::Table;
use ssa_opt_ir::{Block, Cfg, Comparison, Function, Inst, Op, Value};

use crate::lattice::range_width;

/// A use looks at no more than this many of the conditions above it, which keeps a long chain
/// of tests linear.
const NEAREST: usize = 12;

/// `value op other` holds, where `value` is the one asked about.
#[derive(Clone, Copy)]
pub(crate) enum Condition {
    Compares(Comparison, Value),
    Is(bool),
}

/// What taking one edge proves.
#[derive(Clone, Copy)]
struct Guard {
    /// A branch's condition, and its truth.
    tested: Option<(Value, bool)>,
    comparison: Option<(Value, Comparison, Value)>,
}

pub(crate) struct Guards {
    /// Each guard, and the number of the next one up the dominator tree. Guards count from 1, in
    /// preorder, and 0 is none.
    chain: Vec<(Guard, u32)>,
    nearest: Table<Block, u32>,
    /// For a block that ends in a branch, its guard for the first target.
    exits: Table<Block, Option<Guard>>,
    /// No guard with a lower number mentions the value.
    earliest: Table<Value, u32>,
}

/// A search for what holds of one value. It does not borrow the guards, so that the solver can
/// go on working between steps.
pub(crate) struct Conditions {
    value: Value,
    on_edge: Option<Condition>,
    next: u32,
    left: usize,
}

impl Conditions {
    #[inline]
    pub fn next(&mut self, guards: &Guards) -> Option<Condition> {
        let (mut found, earliest) = (self.on_edge.take(), guards.earliest[self.value]);
        while found.is_none() && self.next >= earliest && self.left > 0 {
            let (guard, above) = &guards.chain[self.next as usize - 1];
            (found, self.next, self.left) = (guard.about(self.value), *above, self.left - 1);
        }
        found
    }
}

impl Guard {
    fn negated(self) -> Self {
        Self {
            tested: self.tested.map(|(condition, truth)| (condition, !truth)),
            comparison: self.comparison.map(|(a, op, b)| (a, op.negated(), b)),
        }
    }

    #[inline]
    fn about(&self, value: Value) -> Option<Condition> {
        match (self.tested, self.comparison) {
            (Some((condition, truth)), _) if condition == value => Some(Condition::Is(truth)),
            (_, Some((a, op, b))) if a == value => Some(Condition::Compares(op, b)),
            (_, Some((a, op, b))) if b == value => Some(Condition::Compares(op.swapped(), a)),
            _ => None,
        }
    }
}

impl Guards {
    pub fn new(func: &Function, cfg: &Cfg) -> Self {
        let mut guards = Self {
            chain: Vec::with_capacity(func.blocks().len() * 2 / 3),
            nearest: func.block_table(0),
            exits: func.block_table(None),
            earliest: func.value_table(u32::MAX),
        };
        let dominators = cfg.dominators();
        let mut cases: Option<Table<Block, _>> = None;
        for &block in dominators.preorder() {
            let above = dominators.idom(block).map_or(0, |idom| guards.nearest[idom]);
            let own = match cfg.predecessors(block) {
                &[pred] => guards.on_edge(func, pred, block).or_else(|| cases.as_ref()?[block]),
                _ => None,
            };
            guards.nearest[block] = own.map_or(above, |guard| {
                guards.chain.push((guard, above));
                guards.chain.len() as u32
            });

            let terminator = func.terminator(block);
            match (func.op(terminator), func.targets(terminator)) {
                (Op::Branch, [yes, no]) if yes != no => guards.add_branch(func, block, terminator),
                (Op::Switch, _) => guards.add_cases(
                    func,
                    terminator,
                    cases.get_or_insert_with(|| func.block_table(None)),
                ),
                _ => {}
            }
        }
        guards
    }

    fn add_branch(&mut self, func: &Function, block: Block, branch: Inst) {
        let condition = func.args(branch)[0];
        // A condition is nearly always computed just before its branch.
        let code = func.insts(block).iter().rev().filter(|&&inst| !func.op(inst).is_debug());
        let definition = code.take(NEAREST).find(|&&inst| func.result(inst) == Some(condition));
        let comparison = definition.and_then(|&inst| match (func.op(inst), func.args(inst)) {
            (Op::Compare(op), &[a, b]) if range_width(func.ty(a)).is_some() => Some((a, op, b)),
            _ => None,
        });
        self.mention(condition);
        if let Some((a, _, b)) = comparison {
            self.mention(a);
            self.mention(b);
        }
        self.exits[block] = Some(Guard { tested: Some((condition, true)), comparison });
    }

    /// A block that only one case leads to knows the value.
    fn add_cases(
        &mut self,
        func: &Function,
        switch: Inst,
        cases: &mut Table<Block, Option<Guard>>,
    ) {
        let value = func.args(switch)[0];
        if range_width(func.ty(value)).is_none() {
            return;
        }
        self.mention(value);
        let mut edges: Vec<_> = func.targets(switch).iter().zip(func.args(switch)).collect();
        edges.sort_unstable();
        for group in edges.chunk_by(|a, b| a.0 == b.0) {
            if let &[(&target, &case)] = group
                && case != value
            {
                cases[target] =
                    Some(Guard { tested: None, comparison: Some((value, Comparison::Eq, case)) });
            }
        }
    }

    #[inline]
    fn on_edge(&self, func: &Function, from: Block, to: Block) -> Option<Guard> {
        self.exits[from]
            .map(|guard| if func.successors(from)[0] == to { guard } else { guard.negated() })
    }

    #[inline]
    fn mention(&mut self, value: Value) {
        self.earliest[value] = self.earliest[value].min(self.chain.len() as u32 + 1);
    }

    /// Whether it is worth asking for [`conditions`](Self::conditions).
    #[inline]
    pub fn may_concern(&self, value: Value, block: Block, next: Option<Block>) -> bool {
        self.earliest[value] <= if next.is_some() { u32::MAX - 1 } else { self.nearest[block] }
    }

    /// What holds of `value` in `block`, and then on its edge to `next`, if one is given.
    #[inline]
    pub fn conditions(
        &self,
        func: &Function,
        value: Value,
        block: Block,
        next: Option<Block>,
    ) -> Conditions {
        let on_edge = next.and_then(|next| self.on_edge(func, block, next)?.about(value));
        Conditions { value, on_edge, next: self.nearest[block], left: NEAREST }
    }
}
