//! Whether an instruction may run where it would not have.

use ssa_opt_ir::internal::{Groups, Table, Traits};
use ssa_opt_ir::{Effect, Function, Inst, Op, Value};

/// In `.ir` and Bril, computing with an undefined value is an error, so even an `add` can trap.
pub(crate) struct Safety {
    maybe_undefined: Option<Table<Value, bool>>,
}

impl Safety {
    pub fn new(func: &Function) -> Self {
        let undefined = func
            .constants()
            .filter_map(|(value, constant)| constant.is_undefined().then_some(value));
        let is_machine = func.traits.contains(Traits::MACHINE);
        let mut pending: Vec<_> = if is_machine { Vec::new() } else { undefined.collect() };
        if pending.is_empty() {
            return Self { maybe_undefined: None };
        }

        // Only copies pass it on: a call, a return or a store would have been an error.
        let copies = func
            .all_insts()
            .filter(|&inst| matches!(func.op(inst), Op::Copy | Op::Phi | Op::Select));
        let flows = copies.flat_map(|inst| {
            func.args(inst).iter().filter_map(move |arg| Some((arg.as_u32(), func.result(inst)?)))
        });
        let flows = Groups::new(func.value_count(), &flows.collect::<Vec<_>>());
        let mut maybe_undefined = func.value_table(false);
        while let Some(value) = pending.pop() {
            if !std::mem::replace(&mut maybe_undefined[value], true) {
                pending.extend(flows.get(value.index()));
            }
        }
        Self { maybe_undefined: Some(maybe_undefined) }
    }

    /// The effect of `inst`, its operands considered. Phis, notes and terminators stay put.
    #[inline(always)]
    pub fn effect(&self, func: &Function, inst: Inst) -> Effect {
        let (op, effect) = (func.op(inst), func.effect(inst));
        if func.result(inst).is_none() || matches!(op, Op::Phi) {
            return effect.max(Effect::Fresh);
        }
        if func.traits.contains(Traits::TRAPPING_CONSTANTS) {
            return effect.max(Effect::Partial);
        }
        match &self.maybe_undefined {
            Some(suspects) if uses_any(func, inst, suspects) => effect.max(Effect::Partial),
            _ => effect,
        }
    }
}

fn uses_any(func: &Function, inst: Inst, suspects: &Table<Value, bool>) -> bool {
    let used = match func.op(inst) {
        Op::Copy => &[],
        Op::Select => &func.args(inst)[..1],
        _ => func.args(inst),
    };
    // A value that a pass has just made may stand for anything.
    used.iter().any(|&arg| suspects.get(arg).copied().unwrap_or(!func.is_const(arg)))
}
