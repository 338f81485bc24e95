//! Finds the stack slots that only a function's own accesses can reach.

use ssa_opt_ir::{CastOp, Function, Inst, Op, Table, Value};

/// For each value that points into a private slot, the instruction that makes the slot; nothing if
/// the entry has no slot. A slot is private if its address is only ever used to access it,
/// and it is part of the frame, so that no call can free it.
pub(crate) fn private_slots(func: &Function) -> Option<Table<Value, Option<Inst>>> {
    let mut slots =
        func.insts(func.entry()).iter().filter(|&&inst| func.is_static_slot(inst)).peekable();
    slots.peek()?;
    let (mut slot_of, mut pointers) = (func.value_table(None), Vec::new());
    for (&slot, address) in slots.filter_map(|slot| Some((slot, func.result(*slot)?))) {
        slot_of[address] = Some(slot);
        pointers.push(address);
    }

    let (mut escapes, mut phis, cfg) = (func.inst_table(false), Vec::new(), func.cfg());
    for &block in cfg.dominators().preorder() {
        for (inst, data, args) in func.code(block) {
            if matches!(data.op, Op::Phi) {
                phis.push(inst);
                continue;
            }
            for (index, &arg) in args.iter().enumerate() {
                let Some(slot) = slot_of[arg] else { continue };
                match (data.op, index, data.result.expand()) {
                    (Op::Address(_) | Op::Cast(CastOp::Bitcast), 0, Some(result)) => {
                        slot_of[result] = Some(slot);
                        pointers.push(result);
                    }
                    (Op::Load | Op::Store, 0, _) | (Op::Lifetime | Op::Debug(_), ..) => {}
                    _ => escapes[slot] |= !func.copies_or_fills(inst),
                }
            }
        }
    }
    // A phi may name an address that is defined further on.
    for slot in phis.into_iter().flat_map(|phi| func.args(phi)).filter_map(|&arg| slot_of[arg]) {
        escapes[slot] = true;
    }
    pointers
        .into_iter()
        .for_each(|pointer| slot_of[pointer] = slot_of[pointer].filter(|&slot| !escapes[slot]));
    Some(slot_of)
}
