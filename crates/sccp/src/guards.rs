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
    /// Each guard, and the index of the next one up the dominator tree.
    chain: Vec<(Guard, Option<u32>)>,
    nearest: Table<Block, Option<u32>>,
    /// For a block that ends in a branch, its guard for the first target.
    exits: Table<Block, Option<Guard>>,
    is_mentioned: Table<Value, bool>,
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
            chain: Vec::with_capacity(func.block_count()),
            nearest: func.block_table(None),
            exits: func.block_table(None),
            is_mentioned: func.value_table(false),
        };
        let dominators = cfg.dominators();
        let mut cases = func.block_table(None);
        for &block in dominators.preorder() {
            let above = dominators.idom(block).and_then(|idom| guards.nearest[idom]);
            let own = match cfg.predecessors(block) {
                &[pred] => guards.on_edge(func, pred, block).or(cases[block]),
                _ => None,
            };
            guards.nearest[block] = own.map_or(above, |guard| {
                guards.chain.push((guard, above));
                Some(guards.chain.len() as u32 - 1)
            });

            let terminator = func.terminator(block);
            match (func.op(terminator), func.targets(terminator)) {
                (Op::Branch, [yes, no]) if yes != no => guards.add_branch(func, block, terminator),
                (Op::Switch, _) => guards.add_cases(func, terminator, &mut cases),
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
        self.is_mentioned[condition] = true;
        if let Some((a, _, b)) = comparison {
            (self.is_mentioned[a], self.is_mentioned[b]) = (true, true);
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
        self.is_mentioned[value] = true;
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

    fn on_edge(&self, func: &Function, from: Block, to: Block) -> Option<Guard> {
        self.exits[from]
            .map(|guard| if func.successors(from)[0] == to { guard } else { guard.negated() })
    }

    #[inline]
    pub fn mention(&self, value: Value) -> bool {
        self.is_mentioned[value]
    }

    /// What holds of `value` in `block`, and then on its edge to `next`, if one is given.
    pub fn conditions(
        &self,
        func: &Function,
        value: Value,
        block: Block,
        next: Option<Block>,
    ) -> impl Iterator<Item = Condition> {
        let link = |index: Option<u32>| index.map(|index| &self.chain[index as usize]);
        let above = std::iter::successors(link(self.nearest[block]), move |(_, up)| link(*up));
        let edge = next.and_then(|next| self.on_edge(func, block, next)?.about(value));
        edge.into_iter().chain(above.take(NEAREST).filter_map(move |(guard, _)| guard.about(value)))
    }
}
