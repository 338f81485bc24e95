//! What branch conditions say about values in the blocks that they guard.

use ssa_opt_ir::internal::{PackedOption, Table};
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

/// What taking one edge proves: that `tested` has this truth, and `a op b`. What it does not
/// mention is absent.
#[derive(Clone, Copy)]
struct Guard {
    tested: PackedOption<Value>,
    a: PackedOption<Value>,
    b: PackedOption<Value>,
    /// Until the truth is applied to it.
    op: Comparison,
    truth: bool,
}

pub(crate) struct Guards {
    /// Each guard, and the number of the next one up the dominator tree. Guards count from 1, in
    /// preorder, and 0 is none.
    chain: Vec<(Guard, u32)>,
    nearest: Table<Block, u32>,
    /// For a block that ends in a branch, its first target and the guard for that.
    exits: Table<Block, (PackedOption<Block>, Guard)>,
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
    fn nothing() -> Self {
        let (tested, a, b) = Default::default();
        Self { tested, a, b, op: Comparison::Eq, truth: true }
    }

    #[inline]
    fn about(&self, value: Value) -> Option<Condition> {
        let op = || if self.truth { self.op } else { self.op.negated() };
        match PackedOption::from(value) {
            value if value == self.tested => Some(Condition::Is(self.truth)),
            value if value == self.a => Some(Condition::Compares(op(), self.b.expand()?)),
            value if value == self.b => Some(Condition::Compares(op().swapped(), self.a.expand()?)),
            _ => None,
        }
    }
}

impl Guards {
    pub fn new(func: &Function, cfg: &Cfg) -> Self {
        let mut guards = Self {
            chain: Vec::with_capacity(func.blocks().len() * 2 / 3),
            nearest: func.block_table(0),
            exits: func.block_table((None.into(), Guard::nothing())),
            earliest: func.value_table(u32::MAX),
        };
        let dominators = cfg.dominators();
        let mut cases: Option<Table<Block, _>> = None;
        for &block in dominators.preorder() {
            let above = dominators.idom(block).map_or(0, |idom| guards.nearest[idom]);
            let own = match cfg.predecessors(block) {
                &[pred] => guards.on_edge(pred, block).or_else(|| cases.as_ref()?[block]),
                _ => None,
            };
            guards.nearest[block] = own.map_or(above, |guard| {
                guards.chain.push((guard, above));
                guards.chain.len() as u32
            });

            let [code @ .., terminator] = func.insts(block) else { continue };
            match (func.op(*terminator), cfg.successors(block)) {
                (Op::Branch, &[yes, _]) => {
                    let guard = guards.branch(func, code, func.args(*terminator)[0]);
                    guards.exits[block] = (yes.into(), guard);
                }
                (Op::Switch, _) => {
                    let cases = cases.get_or_insert_with(|| func.block_table(None));
                    guards.add_cases(func, *terminator, cases)
                }
                _ => {}
            }
        }
        guards
    }

    /// What it proves that `condition` is true at the end of `code`.
    #[inline]
    fn branch(&mut self, func: &Function, code: &[Inst], condition: Value) -> Guard {
        // A condition is nearly always computed just before its branch.
        let code = code.iter().rev().filter(|&&inst| !func.op(inst).is_debug());
        let definition = code.take(NEAREST - 1).find(|&&inst| func.result(inst) == Some(condition));
        let mut guard = Guard { tested: condition.into(), ..Guard::nothing() };
        self.mention(condition);
        if let Some(&inst) = definition
            && let (Op::Compare(op), &[a, b]) = (func.op(inst), func.args(inst))
            && range_width(func.ty(a)).is_some()
        {
            self.mention(a);
            self.mention(b);
            guard = Guard { a: a.into(), b: b.into(), op, ..guard };
        }
        guard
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
                cases[target] = Some(Guard { a: value.into(), b: case.into(), ..Guard::nothing() });
            }
        }
    }

    #[inline(always)]
    fn on_edge(&self, from: Block, to: Block) -> Option<Guard> {
        let (yes, guard) = self.exits[from];
        yes.map(|yes| Guard { truth: yes == to, ..guard })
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
    pub fn conditions(&self, value: Value, block: Block, next: Option<Block>) -> Conditions {
        let on_edge = next.and_then(|next| self.on_edge(block, next)?.about(value));
        Conditions { value, on_edge, next: self.nearest[block], left: NEAREST }
    }
}
