//! Prepares the phis of a function that is not in SSA form for being written as `set` and `get`,
//! which are stricter: a shadow has one `get`, and `set` fails on a variable that is unassigned.

use ssa_opt_ir::internal::ValueKind;
use ssa_opt_ir::{Block, Function, Op};

use crate::unassigned::assign_phi_operands;

pub(super) fn prepare_phis(func: &mut Function) {
    let blocks = func.with_phis(func.blocks());
    if !func.is_ssa() && !blocks.is_empty() {
        assign_phi_operands(func);
        separate_results(func, &blocks);
    }
}

/// Where phis of several blocks assign one variable, all but the first go through a new one.
fn separate_results(func: &mut Function, blocks: &[Block]) {
    let mut has_phi = func.value_table(false);
    for &block in blocks {
        let (phis, mut copies) = (func.phis(block).to_vec(), Vec::new());
        for &phi in &phis {
            let variable = func.result(phi).expect("a phi has a result");
            if std::mem::replace(&mut has_phi[variable], true) {
                let name = func[variable].name.invented();
                let own = func.add_value(func.ty(variable), ValueKind::Variable, name);
                func[phi].result = own.into();
                let copy = func.add_inst(Op::Copy, Some(variable), &[own], &[]);
                func[copy].position = func[phi].position;
                copies.push(copy);
            }
        }
        func.insert_insts(block, phis.len(), &copies);
    }
}
