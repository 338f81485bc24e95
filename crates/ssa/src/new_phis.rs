//! The phis that construction adds to a function, filed so that renaming can find them.

use std::ops::Range;

use ssa_opt_ir::internal::{EntityRef, Groups};
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

use crate::Phi;

#[derive(Default)]
pub(crate) struct NewPhis {
    insts: Range<usize>,
    by_block: Groups<NewPhi>,
    /// For each block, its edges into the blocks that have new phis.
    edges: Groups<Edge>,
}

#[derive(Clone, Copy)]
pub(crate) struct NewPhi {
    inst: Inst,
    pub variable: u32,
    /// The result that it was made with.
    pub result: Value,
}

#[derive(Clone, Copy)]
struct Edge {
    target: Block,
    /// Its place among the edges into the target, and so among the operands of a new phi.
    index: u32,
}

impl NewPhis {
    /// Adds `phis` to `func`, after any that their blocks have. `result` makes one for a variable.
    #[inline]
    pub fn insert(
        func: &mut Function,
        phis: &[Phi<Block>],
        mut result: impl FnMut(&mut Function, usize) -> Value,
    ) -> Self {
        let (cfg, first) = (func.cfg(), func.inst_count());
        let (mut operands, mut by_block) = (Vec::new(), Vec::with_capacity(phis.len()));
        let (mut joins, mut is_join) = (Vec::with_capacity(phis.len()), func.block_table(false));
        func.reserve(phis.len(), phis.len());
        for &Phi { variable, block } in phis {
            let (result, preds) = (result(func, variable), cfg.predecessors(block));
            // Each of these is overwritten when the walk comes to its predecessor.
            if operands.len() < preds.len() {
                operands.resize(preds.len(), result);
            }
            let inst = func.add_inst(Op::Phi, Some(result), &operands[..preds.len()], preds);
            by_block.push((block.as_u32(), NewPhi { inst, variable: variable as u32, result }));
            joins.extend((!std::mem::replace(&mut is_join[block], true)).then_some(block));
        }
        let by_block = Groups::new(func.block_count(), &by_block);

        let (mut edges, mut insts) = (Vec::with_capacity(3 * joins.len()), Vec::new());
        for target in joins {
            insts.clear();
            insts.extend(by_block.get(target.index()).iter().map(|phi| phi.inst));
            func.insert_insts(target, func.phis(target).len(), &insts);
            let preds = (0..).zip(cfg.predecessors(target));
            edges.extend(preds.map(|(index, pred)| (pred.as_u32(), Edge { target, index })));
        }
        let edges = Groups::new(func.block_count(), &edges);
        Self { insts: first..func.inst_count(), by_block, edges }
    }

    pub fn len(&self) -> usize {
        self.insts.len()
    }

    /// All of them, in the order in which they were asked for.
    pub fn insts(&self) -> impl Iterator<Item = Inst> {
        self.insts.clone().map(Inst::new)
    }

    #[inline]
    pub fn at(&self, block: Block) -> &[NewPhi] {
        self.by_block.get(block.index())
    }

    /// Sets each operand that `pred` supplies to the `value` of its phi's variable.
    pub fn feed(
        &self,
        func: &mut Function,
        pred: Block,
        mut value: impl FnMut(&mut Function, usize) -> Value,
    ) {
        for edge in self.edges.get(pred.index()) {
            for phi in self.at(edge.target) {
                func.args_mut(phi.inst)[edge.index as usize] = value(func, phi.variable as usize);
            }
        }
    }
}
