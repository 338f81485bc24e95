//! What a function's linkage and attributes forbid passes to do.

use ssa_opt_ir::internal::{Flags, FunctionFlags, Linkage, Symbol};

use ssa_opt_ir::{Behaviour, Function, Op, Type, TypeKind};

pub(super) fn flags(&Symbol { linkage, behaviour, .. }: &Symbol) -> FunctionFlags {
    let mut flags = FunctionFlags::SSA | FunctionFlags::MACHINE;
    let is_exported = !linkage.contains(Linkage::INTERNAL) || linkage.contains(Linkage::IN_SECTION);
    flags.set(FunctionFlags::EXPORTED, is_exported);
    flags.set(FunctionFlags::IMPORTED, linkage.contains(Linkage::IMPORTED));
    flags.set(FunctionFlags::INTERPOSABLE, linkage.contains(Linkage::REPLACEABLE));
    flags.set(
        FunctionFlags::REPLACEABLE,
        linkage.intersects(Linkage::REPLACEABLE | Linkage::ONE_OF_EQUALS),
    );
    for (implied, causes) in [
        (FunctionFlags::FROZEN, Behaviour::NAKED | Behaviour::COROUTINE),
        (FunctionFlags::OPTNONE, Behaviour::OPTNONE),
        (FunctionFlags::NULL_IS_AN_ADDRESS, Behaviour::NULL_IS_VALID),
        (FunctionFlags::STRICT_FLOAT, Behaviour::STRICT_FLOAT | Behaviour::FLUSHES_DENORMALS),
        (FunctionFlags::SPECULATABLE, Behaviour::SPECULATABLE),
    ] {
        flags.set(implied, behaviour.intersects(causes));
    }
    flags
}

/// Notes an attribute of the next parameter.
pub(super) fn note_param(func: &mut Function, attribute: &str) {
    let bit = 1u64.unbounded_shl(func.params().len() as u32);
    match attribute {
        "nonnull" | "dereferenceable" => func.param_claims.nonnull |= bit,
        "noalias" => func.param_claims.unaliased |= bit,
        "readonly" => func.param_claims.read_only |= bit,
        "byval" => {
            func.flags |= FunctionFlags::COPIED_PARAMS;
            // The callee reads only its own copy, but a call reads the original.
            func.behaviour -= Behaviour::NO_READS;
        }
        "inalloca" | "preallocated" | "swifterror" => func.flags |= FunctionFlags::TIED_PARAMS,
        _ => {}
    }
}

/// Keeps the calls and float arithmetic of a `strictfp` function in place. Any call may read or
/// change the rounding mode, and the arithmetic depends on it.
pub(super) fn anchor_float_code(func: &mut Function) {
    for inst in func.all_insts().collect::<Vec<_>>() {
        let mut values = func.args(inst).iter().copied().chain(func.result(inst));
        let has_floats = values.any(|value| is_float(func, func.ty(value)));
        match func.op(inst) {
            Op::Call { .. } => {
                func.change_call_behaviour(inst, |known| known | Behaviour::STRICT_FLOAT)
            }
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
