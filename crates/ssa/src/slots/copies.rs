//! Shows slots as the variables that they are, for analyses of a program as it was written.

use ssa_opt_ir::internal::{FunctionFlags, ValueKind};
use ssa_opt_ir::{Function, Op};

use super::{Mention, MentionKind, Slots};

/// Turns each promotable slot into a variable, and its loads and stores into copies. If there is
/// any, `func` is no longer in SSA form, and is fit only to be analysed.
pub fn promote_slots(func: &mut Function) {
    let Some(mut slots) = Slots::find(func) else { return };
    slots.remove(func);
    for block in func.blocks().to_vec() {
        for (_, &Mention { inst, address, kind }) in slots.mentions(block) {
            match kind {
                MentionKind::Load(_) => func[inst].op = Op::Copy,
                MentionKind::Store(value) => {
                    func.set_args(inst, &[value]);
                    (func[inst].op, func[inst].result) = (Op::Copy, address.into());
                }
                MentionKind::Declaration => {}
            }
        }
    }
    for slot in &slots.all {
        (func[slot.address].kind, func[slot.address].ty) = (ValueKind::Promoted, slot.ty);
    }
    func.flags -= FunctionFlags::SSA;
}
