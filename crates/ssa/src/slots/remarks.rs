//! Says which stack slots a pass has made into variables, and why the others stay in memory.

use ssa_opt_ir::internal::{DebugRecord, FunctionFlags, Table};
use ssa_opt_ir::{CastOp, Function, Inst, Op, Remark, Tally, Value};

/// Runs `pass`. A slot that it leaves for no reason that is known here is left `otherwise`.
pub(crate) fn with_remarks(
    func: &mut Function,
    otherwise: &str,
    pass: impl FnOnce(&mut Function) -> Tally,
) -> Tally {
    if !func.wants_remarks() {
        return pass(func);
    }
    let promoted = |&Slot { inst, address, declaration }: &Slot| {
        let message = format!("{} no longer lives in memory", func.mention(address));
        (inst, Remark::done(func, declaration, message))
    };
    let before: Vec<_> = slots(func).iter().map(promoted).collect();
    let tally = pass(func);

    let (left, mut is_left) = (slots(func), func.inst_table(false));
    func.insts(func.entry()).iter().for_each(|&inst| is_left[inst] = true);
    before
        .into_iter()
        .filter(|&(inst, _)| !is_left[inst])
        .for_each(|(_, remark)| func.remark(|| remark));
    let obstacles = obstacles(func, &left);
    for Slot { inst, address, declaration } in left {
        let stays = |reason: &str| {
            let message = format!("{} stays in memory, because {reason}", func.mention(address));
            let mut remark = Remark::missed(func, declaration, message);
            remark.subject = inst;
            remark
        };
        func.remark(|| match &obstacles[address] {
            Some((cause, reason)) => stays(reason).because(func, *cause, "here"),
            None => stays(otherwise),
        });
    }
    tally
}

struct Slot {
    inst: Inst,
    address: Value,
    /// Its debug record, or else itself.
    declaration: Inst,
}

/// The slots of the entry. Where there is debug info, the compiler's own temporaries are left out.
fn slots(func: &Function) -> Vec<Slot> {
    let mut declarations = func.value_table(None);
    for record in func.all_insts().filter(|&inst| func.op(inst) == Op::Debug(DebugRecord::Declare))
    {
        declarations[func.args(record)[0]] = Some(record);
    }
    let slot = |&inst: &Inst| {
        let address = func.result(inst).filter(|_| func.op(inst).is_stack_slot())?;
        let itself = (!func.flags.contains(FunctionFlags::DEBUG_INFO)).then_some(inst);
        Some(Slot { inst, address, declaration: declarations[address].or(itself)? })
    };
    func.insts(func.entry()).iter().filter_map(slot).collect()
}

/// For the address of each slot, the first use that keeps it in memory, and how.
fn obstacles(func: &Function, slots: &[Slot]) -> Table<Value, Option<(Inst, String)>> {
    let (mut slot_of, mut found) = (func.value_table(None), func.value_table(None));
    slots.iter().for_each(|slot| slot_of[slot.address] = Some(slot.address));
    for &block in func.cfg().dominators().reverse_postorder() {
        for (inst, data, args) in func.code(block) {
            for (index, &arg) in args.iter().enumerate() {
                let Some(slot) = slot_of[arg].filter(|&slot| found[slot].is_none()) else {
                    continue;
                };
                found[slot] = obstacle(func, inst, index).map(|reason| (inst, reason));
                if let (Op::Address(_) | Op::Cast(CastOp::Bitcast), Some(result)) =
                    (data.op, func.result(inst))
                {
                    slot_of[result] = Some(slot);
                }
            }
        }
    }
    found
}

/// What is wrong with having a slot's address as the operand at `index` of `inst`.
fn obstacle(func: &Function, inst: Inst, index: usize) -> Option<String> {
    let args = func.args(inst);
    let reason = match (func.op(inst), index) {
        (Op::Load | Op::Store, 0) if func.is_volatile_or_atomic(inst) => "it is volatile or atomic",
        (Op::Address(_), _) if !args[1..].iter().all(|&arg| func.is_const(arg)) => {
            "it is indexed by a variable"
        }
        (Op::Load | Op::Store, 0)
        | (Op::Address(_) | Op::Cast(CastOp::Bitcast) | Op::Lifetime | Op::Debug(_), _) => {
            return None;
        }
        (Op::Call { .. }, _) if func.copies_or_fills(inst) => (!func.is_const(args[3]))
            .then_some("a varying number of its bytes is copied or filled")?,
        (Op::Call { .. }, _) if func.callee(inst).is_some() => {
            return Some(format!("its address reaches a call to {}", func.mention(args[0])));
        }
        (Op::Call { .. }, _) => "its address reaches a call",
        (Op::Store, _) => "its address is stored in memory",
        (Op::Return, _) => "its address is returned",
        (Op::Phi | Op::Select, _) => "its address is one of several that a pointer may hold",
        (Op::Compare(_), _) => "its address is compared",
        _ => "its address is used as a value",
    };
    Some(reason.to_owned())
}
