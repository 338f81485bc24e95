//! Keeps debug notes honest when the code around them goes.

use ssa_opt_ir::internal::DebugNote;
use ssa_opt_ir::{Const, Function, Inst, Op};

/// Makes `note` say that its variable's value is unavailable. A note that moves to where its
/// assignment may not have happened must say so, lest a debugger show a wrong or stale value.
pub(crate) fn retire(func: &mut Function, note: Inst) {
    if func.op(note) == Op::Debug(DebugNote::Declare) {
        return;
    }
    for index in 0..func.args(note).len() {
        let ty = func.ty(func.args(note)[index]);
        func.args_mut(note)[index] = func.intern(ty, Const::Undef);
    }
}
