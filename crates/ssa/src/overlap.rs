//! Whether the values of a group could share one variable.
//!
//! They could exactly if putting that variable into SSA form would give the same program back:
//! no new phi, and every read finding the definition that it has now. So the test is SSA
//! construction itself, with nothing rewritten, and needs no liveness.

use ssa_opt_ir::internal::{PhiInputs, Table};
use ssa_opt_ir::{Block, Function, Op, Value};

use crate::{Accesses, Phi, Placement, Program, Scope, convert};

/// For each of `count` groups, whether one member is live where another is defined.
pub(crate) fn overlapping(
    func: &Function,
    group_of: &Table<Value, Option<u32>>,
    count: usize,
) -> Vec<bool> {
    let cfg = func.cfg();
    let mut trial = Trial {
        func,
        group_of,
        inputs: PhiInputs::new(func),
        reachable: |block| cfg.dominators().is_reachable(block),
        merged_in: vec![None; count],
        overlaps: vec![false; count],
    };
    convert(&mut trial, &cfg, cfg.dominators(), Placement::Pruned);
    trial.overlaps
}

struct Trial<'a, R> {
    func: &'a Function<'a>,
    group_of: &'a Table<Value, Option<u32>>,
    inputs: PhiInputs,
    reachable: R,
    /// The last block that has a phi, or the parameters, for each group.
    merged_in: Vec<Option<Block>>,
    overlaps: Vec<bool>,
}

enum Touch {
    Read,
    Write,
    /// A phi or a parameter. All those of a block are written at once.
    Merge,
}

/// Calls `visit` for each mention in `block` of a value that is in a group, in order.
fn touches(
    func: &Function,
    group_of: &Table<Value, Option<u32>>,
    inputs: &PhiInputs,
    block: Block,
    mut visit: impl FnMut(Touch, usize, Value),
) {
    let mut touch = |touch, value| {
        if let Some(group) = group_of[value] {
            visit(touch, group as usize, value);
        }
    };
    if block == func.entry() {
        func.params().iter().for_each(|&param| touch(Touch::Merge, param));
    }
    for &inst in func.insts(block) {
        let op = func.op(inst);
        if !matches!(op, Op::Phi | Op::Debug(_)) {
            func.args(inst).iter().for_each(|&arg| touch(Touch::Read, arg));
        }
        if let Some(result) = func.result(inst) {
            touch(if op == Op::Phi { Touch::Merge } else { Touch::Write }, result);
        }
    }
    for input in inputs.from(block) {
        touch(Touch::Read, func.args(input.phi)[input.index as usize]);
    }
}

impl<R: Fn(Block) -> bool> Program for Trial<'_, R> {
    type Block = Block;
    type Value = Value;

    fn variable_count(&self) -> usize {
        self.overlaps.len()
    }

    fn scan_block(&mut self, block: Block, accesses: &mut Accesses) {
        touches(self.func, self.group_of, &self.inputs, block, |touch, group, _| match touch {
            Touch::Read => accesses.read(group),
            Touch::Write => accesses.write(group),
            Touch::Merge => {
                self.overlaps[group] |= self.merged_in[group].replace(block) == Some(block);
                accesses.write(group);
            }
        });
    }

    fn insert_phis(&mut self, phis: &[Phi<Block>]) {
        phis.iter().for_each(|phi| self.overlaps[phi.variable] = true);
    }

    fn rename_block(&mut self, block: Block, scope: &mut Scope<Value>) {
        if (self.reachable)(block) {
            touches(
                self.func,
                self.group_of,
                &self.inputs,
                block,
                |touch, group, value| match touch {
                    Touch::Read => self.overlaps[group] |= scope.get(group) != Some(value),
                    Touch::Write | Touch::Merge => scope.set(group, value),
                },
            );
        }
    }
}
