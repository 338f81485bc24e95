//! A loop's counters: the phis of its header to which each trip adds a literal.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{BinaryOp, Block, Cfg, Function, Inst, Op, Value};

/// The two ways into a header that has no more: from outside its loop, and from the end of a trip.
#[derive(Clone, Copy)]
pub(super) struct Ways {
    pub entry: Block,
    pub latch: Block,
}

impl Ways {
    /// Nothing, unless the edge from outside can be moved, and have code put before it.
    pub fn of(func: &Function, cfg: &Cfg, header: Block) -> Option<Self> {
        let &[a, b] = cfg.predecessors(header) else { return None };
        let (entry, latch) = if cfg.loops().contains(header, a) { (b, a) } else { (a, b) };
        let is_plain = |block| {
            matches!(func.successors(block), [_] | [_, _])
                && func.successors(block).len() == cfg.successors(block).len()
                && !func.op(func.terminator(block)).has_fixed_edges()
        };
        (is_plain(entry) && is_plain(latch)).then_some(Self { entry, latch })
    }

    /// What `phi` starts as, and what it becomes after a trip.
    pub fn operands(self, func: &Function, phi: Inst) -> Option<[Value; 2]> {
        let from =
            |block| func.incoming(phi).find(|&(pred, _)| pred == block).map(|(_, value)| value);
        Some([from(self.entry)?, from(self.latch)?])
    }
}

#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub phi: Inst,
    pub value: Value,
    pub start: Value,
    /// The addition or subtraction, and its result.
    pub increment: Inst,
    pub next: Value,
    pub step: i128,
}

pub(super) fn counters(
    func: &Function,
    definitions: &Aliases,
    header: Block,
    ways: Ways,
) -> Vec<Counter> {
    let counter = |&phi: &Inst| {
        let (value, [start, next]) = (func.result(phi)?, ways.operands(func, phi)?);
        let (increment, literal) =
            (definitions.definition(next)?, |arg| func.constant(arg)?.as_int(func.ty(arg)));
        let step = match (func.op(increment), func.args(increment)) {
            (Op::Binary(BinaryOp::Add), &[a, b]) if a == value || b == value => {
                literal(if a == value { b } else { a })?
            }
            (Op::Binary(BinaryOp::Sub), &[a, b]) if a == value => literal(b)?.checked_neg()?,
            _ => return None,
        };
        Some(Counter { phi, value, start, increment, next, step })
    };
    func.phis(header).iter().filter_map(counter).collect()
}
