//! A literal that several edges feed into one live range is assigned once, above them all.
//!
//! Constant propagation leaves `phi [a: 0], [b: 0], [c: x]` where the program had one `x = 0`.
//! That assignment is put back on trial, and stays only if it can share the range's variable.

use ssa_opt_analysis::Frequencies;
use ssa_opt_ir::internal::{Table, UnionFind};
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

use super::coalesce::Classes;

/// The assignments on trial.
pub(super) struct Shared {
    /// The copy that defines each of their values.
    copies: Table<Value, Option<Inst>>,
}

/// How far above the edges an assignment may go, to get out of a loop.
const LONGEST_CLIMB: usize = 8;

/// A phi's operand that is a literal.
struct Operand {
    web: Value,
    literal: Value,
    pred: Block,
    block: Block,
    phi: Inst,
    index: usize,
}

pub(super) fn share(func: &mut Function) -> Shared {
    let mut webs = UnionFind::new(func.value_count());
    let mut operands = Vec::new();
    for (block, &phi) in
        func.blocks().iter().flat_map(|&block| func.phis(block).iter().map(move |phi| (block, phi)))
    {
        let result = func.result(phi).expect("a phi has a result");
        for (index, (pred, value)) in func.incoming(phi).enumerate() {
            match func.constant(value) {
                None => webs.union(result, value),
                Some(constant) if constant.is_undefined() => {}
                Some(_) => {
                    operands.push(Operand { web: result, literal: value, pred, block, phi, index })
                }
            }
        }
    }
    let cfg = func.cfg();
    let dominators = cfg.dominators();
    operands.iter_mut().for_each(|operand| operand.web = webs.find(operand.web));
    operands.sort_by_key(|operand| {
        (operand.web, operand.literal, dominators.subtree(operand.pred).start)
    });

    let (mut frequencies, mut copies) = (None, Vec::new());
    for group in operands
        .chunk_by(|a, b| (a.web, a.literal) == (b.web, b.literal))
        .filter(|group| group.len() > 1)
    {
        let frequencies = frequencies.get_or_insert_with(|| Frequencies::new(func));
        let apart: f32 =
            group.iter().map(|operand| frequencies.copy_on_edge(operand.pred, operand.block)).sum();
        let lowest = cfg.nearby_common_dominator(group[0].pred, group[group.len() - 1].pred);
        let mut above =
            std::iter::successors(lowest, |&block| dominators.idom(block)).take(LONGEST_CLIMB);
        if let Some(home) = above.find(|&home| frequencies.block(home) <= 1.01 * apart) {
            let literal = group[0].literal;
            let (copy, value) =
                func.add_computation(func.terminator(home), Op::Copy, func.ty(literal), &[literal]);
            func.insert_before_terminator(home, &[copy]);
            group.iter().for_each(|operand| func.args_mut(operand.phi)[operand.index] = value);
            copies.push((value, copy));
        }
    }
    let mut shared = Shared { copies: func.value_table(None) };
    copies.into_iter().for_each(|(value, copy)| shared.copies[value] = Some(copy));
    shared
}

impl Shared {
    /// Gives each operand that would need a copy its literal back, and deletes what that leaves unused.
    pub fn undo_failures(self, func: &mut Function, classes: &mut Classes) {
        let mut unused = self.copies.clone();
        let phis: Vec<_> =
            func.blocks().iter().flat_map(|&block| func.phis(block)).copied().collect();
        for phi in phis {
            for index in 0..func.args(phi).len() {
                let value = func.args(phi)[index];
                match self.copies[value] {
                    Some(_)
                        if func.result(phi).map(|result| classes.of(result))
                            == Some(classes.of(value)) =>
                    {
                        unused[value] = None
                    }
                    Some(copy) => func.args_mut(phi)[index] = func.args(copy)[0],
                    None => {}
                }
            }
        }
        func.values().filter_map(|value| unused[value]).for_each(|copy| func.remove(copy));
        func.sweep();
    }
}
