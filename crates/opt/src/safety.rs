//! Whether an instruction may run where it would not have.

use ssa_opt_dom::Groups;
use ssa_opt_ir::{Behaviour, Const, Effect, Function, Inst, Op, Table, Value};

/// In `.ir` and Bril, computing with an undefined value is an error, so even an `add` can trap.
pub(crate) struct Safety {
    maybe_undefined: Option<Table<Value, bool>>,
}

impl Safety {
    pub fn new(func: &Function) -> Self {
        let mut pending = Vec::new();
        if !func.has_machine_semantics() {
            let is_undefined =
                |&value: &Value| func.constant(value).is_some_and(Const::is_undefined);
            pending.extend(func.values().filter(is_undefined));
        }
        if pending.is_empty() {
            return Self { maybe_undefined: None };
        }

        // Only copies pass an undefined value on. In a call, a return or a store it is an error.
        let copies = func
            .all_insts()
            .filter(|&inst| matches!(func.op(inst), Op::Copy | Op::Phi | Op::Select));
        let flows = copies.flat_map(|inst| {
            func.args(inst)
                .iter()
                .filter_map(move |arg| Some((arg.index() as u32, func.result(inst)?)))
        });
        let flows = Groups::new(func.value_count(), &flows.collect::<Vec<_>>());
        let mut maybe_undefined = func.value_table(false);
        while let Some(value) = pending.pop() {
            if !maybe_undefined[value] {
                maybe_undefined[value] = true;
                pending.extend(flows.get(value.index()));
            }
        }
        Self { maybe_undefined: Some(maybe_undefined) }
    }

    /// The effect of `inst`, its operands considered. Phis, debug records and terminators stay put.
    #[inline]
    pub fn effect(&self, func: &Function, inst: Inst) -> Effect {
        let (op, effect) = (func.op(inst), func.effect(inst));
        if func.result(inst).is_none() || matches!(op, Op::Phi) {
            return effect.max(Effect::Fresh);
        }
        if func.has_trapping_constants() {
            return effect.max(Effect::Partial);
        }
        match &self.maybe_undefined {
            Some(suspects) if uses_any(func, inst, suspects) => effect.max(Effect::Partial),
            _ => effect,
        }
    }
}

/// Whether control may not get past `inst`, or something may be seen of it. What may trap must not overtake it.
#[inline]
pub(crate) fn is_barrier(func: &Function, inst: Inst) -> bool {
    func.effect(inst) >= Effect::Observe
        && match func.op(inst) {
            _ if func.is_volatile_or_atomic(inst) => true,
            Op::Call { .. } => {
                let comes_back = func
                    .call_behaviour(inst)
                    .contains(Behaviour::WILL_RETURN | Behaviour::NO_UNWIND);
                !(func.copies_or_fills(inst) || comes_back && func.has_machine_semantics())
            }
            op => !matches!(op, Op::Store | Op::Free) && !func.is_lifetime_marker(inst),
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
