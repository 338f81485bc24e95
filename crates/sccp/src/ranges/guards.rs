//! What branch conditions say about values in the blocks that they guard.

use ssa_opt_ir::internal::{PackedOption, Table};
use ssa_opt_ir::{Block, Cfg, Comparison, Function, Inst, Op, Value};

use super::fact::range_width;

/// A use looks at no more than this many of the conditions above it, which keeps a long chain
/// of tests linear.
const NEAREST: usize = 12;

/// What holds of the value asked about: that it compares so with another, or has this truth.
#[derive(Clone, Copy)]
pub(super) enum Condition {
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
    /// The comparison as the branch tests it. Where `truth` is false, its negation holds.
    op: Comparison,
    truth: bool,
}

pub(super) struct Guards {
    /// Each guard, and the number of the next one up the dominator tree. Guards count from 1, in
    /// preorder, and 0 is none.
    chain: Vec<(Guard, u32)>,
    nearest: Table<Block, u32>,
    /// For a block that ends in a branch, its first target and the guard for that.
    exits: Table<Block, (PackedOption<Block>, Guard)>,
    /// For each value, a number below which no guard mentions it.
    earliest: Table<Value, u32>,
    switches: Vec<(Block, Inst)>,
}

/// What holds of one value at one place, the nearest condition first.
pub(super) struct Conditions<'a> {
    guards: &'a Guards,
    value: Value,
    on_edge: Option<Condition>,
    /// The number of the next guard to look at, and how many more may be looked at.
    next: u32,
    left: usize,
}

impl Iterator for Conditions<'_> {
    type Item = Condition;

    fn next(&mut self) -> Option<Condition> {
        let (mut found, earliest) = (self.on_edge.take(), self.guards.earliest[self.value]);
        while found.is_none() && self.next >= earliest && self.left > 0 {
            let (guard, above) = &self.guards.chain[self.next as usize - 1];
            found = guard.about(self.value);
            self.next = *above;
            self.left -= 1;
        }
        found
    }
}

impl Guard {
    fn nothing() -> Self {
        let (tested, a, b) = Default::default();
        Self { tested, a, b, op: Comparison::Eq, truth: true }
    }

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
            switches: Vec::new(),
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
                    guards.switches.push((block, *terminator));
                    let cases = cases.get_or_insert_with(|| func.block_table(None));
                    guards.add_cases(func, *terminator, cases)
                }
                _ => {}
            }
        }
        guards
    }

    /// The switches that the entry leads to, each with its block.
    pub fn switches(&self) -> &[(Block, Inst)] {
        &self.switches
    }

    /// The guard for the true edge of a branch on `condition`, which follows `code`.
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

    /// Guards each block that only one case leads to: there, the value switched on equals that case.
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

    fn on_edge(&self, from: Block, to: Block) -> Option<Guard> {
        let (yes, guard) = self.exits[from];
        yes.map(|yes| Guard { truth: yes == to, ..guard })
    }

    fn mention(&mut self, value: Value) {
        self.earliest[value] = self.earliest[value].min(self.chain.len() as u32 + 1);
    }

    /// Whether it is worth asking for [`conditions`](Self::conditions).
    pub fn may_concern(&self, value: Value, block: Block, next: Option<Block>) -> bool {
        self.earliest[value] <= if next.is_some() { u32::MAX - 1 } else { self.nearest[block] }
    }

    /// What holds of `value` in `block`, and then on its edge to `next`, if one is given.
    pub fn conditions(&self, value: Value, block: Block, next: Option<Block>) -> Conditions<'_> {
        let on_edge = next.and_then(|next| self.on_edge(block, next)?.about(value));
        Conditions { guards: self, value, on_edge, next: self.nearest[block], left: NEAREST }
    }
}
