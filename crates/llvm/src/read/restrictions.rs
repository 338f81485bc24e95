//! What a function's linkage and attributes forbid passes to do.

use ssa_opt_ir::internal::{Behaviour, Flags, Linkage, Symbol, Traits};
use ssa_opt_ir::{Effect, Function, Op, Type, TypeKind};

pub(super) fn traits(&Symbol { linkage, behaviour, .. }: &Symbol) -> Traits {
    let mut traits = Traits::SSA | Traits::MACHINE;
    let is_open = !linkage.contains(Linkage::INTERNAL) || linkage.contains(Linkage::IN_SECTION);
    traits.set(Traits::OPEN, is_open);
    traits.set(
        Traits::REPLACEABLE,
        linkage.intersects(Linkage::REPLACEABLE | Linkage::ONE_OF_EQUALS),
    );
    for (implied, causes) in [
        (Traits::FROZEN, Behaviour::NAKED | Behaviour::COROUTINE),
        (Traits::OPTNONE, Behaviour::OPTNONE),
        (Traits::NULL_IS_AN_ADDRESS, Behaviour::NULL_IS_VALID),
        (Traits::STRICT_FLOAT, Behaviour::STRICT_FLOAT | Behaviour::FLUSHES_DENORMALS),
        (Traits::SPECULATABLE, Behaviour::SPECULATABLE),
    ] {
        traits.set(implied, behaviour.intersects(causes));
    }
    traits
}

/// Keeps the calls and float arithmetic of a `strictfp` function in place. Any call may read or
/// change the rounding mode, and the arithmetic depends on it.
pub(super) fn anchor_float_code(func: &mut Function) {
    for inst in func.all_insts().collect::<Vec<_>>() {
        let mut values = func.args(inst).iter().copied().chain(func.result(inst));
        let has_floats = values.any(|value| is_float(func, func.ty(value)));
        match func.op(inst) {
            Op::Call { kind, .. } => func[inst].op = Op::call(Effect::Write, kind),
            op if op.is_arithmetic() && has_floats => func[inst].flags |= Flags::ANCHORED,
            _ => {}
        }
    }
}

/// Whether `ty` may be a float, or a vector of them.
fn is_float(func: &Function, ty: Type) -> bool {
    let scalar = func.context().part(ty, 0).unwrap_or(ty);
    !matches!(func.context().kind(scalar), TypeKind::Int(_) | TypeKind::Pointer { .. })
}
