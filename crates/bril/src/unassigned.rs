//! A phi may pass on a variable that is unassigned, but Bril's `id` and `set` fail on one. Where a
//! phi is to become either, such variables start out as `undef`, which may be copied.

use ssa_opt_ir::{Block, Const, Function, Op, Value};

/// Starts the function with an `undef` for each variable that a phi may read before it is assigned.
pub(crate) fn assign_phi_operands(func: &mut Function) {
    let mut homes = func.value_table(Vec::new());
    func.params().iter().for_each(|&param| homes[param].push(func.entry()));
    for &block in func.blocks() {
        for result in func.insts(block).iter().filter_map(|&inst| func.result(inst)) {
            homes[result].push(block);
        }
    }
    let cfg = func.cfg();
    let dominators = cfg.dominators();
    let may_be_unassigned = |&(pred, value): &(Block, Value)| {
        let is_assigned =
            |&home: &Block| !dominators.is_reachable(pred) || dominators.dominates(home, pred);
        func.is_variable(value) && !homes[value].iter().any(is_assigned)
    };
    let phis = func.blocks().iter().flat_map(|&block| func.phis(block));
    let operands = phis.flat_map(|&phi| func.incoming(phi));
    let mut variables: Vec<_> = operands.filter(may_be_unassigned).map(|(_, it)| it).collect();
    variables.sort_unstable();
    variables.dedup();
    if variables.is_empty() {
        return;
    }

    func.isolate_entry();
    let assign = |variable| {
        let undefined = func.intern(func.ty(variable), Const::Undef);
        func.add_inst(Op::Copy, Some(variable), &[undefined], &[])
    };
    let assignments: Vec<_> = variables.into_iter().map(assign).collect();
    func.insert_insts(func.entry(), 0, &assignments);
}
