//! Follows a pointer back to the object that it points into.

use ssa_opt_ir::{Block, CastOp, Function, Inst, Op, Table, Value};

/// How many steps of address arithmetic are followed.
const MOST_STEPS: usize = 16;

/// Where a pointer points.
#[derive(Clone, Copy)]
pub(crate) struct Origin {
    /// The pointer that it was worked out from, and the instruction that defines that, if any.
    pub base: Value,
    pub definition: Option<Inst>,
    /// In bytes, if it is constant.
    pub offset: Option<i64>,
}

pub(crate) struct Objects {
    definitions: Table<Value, Option<(Inst, Block)>>,
}

impl Objects {
    pub fn new(func: &Function) -> Self {
        Self { definitions: func.definitions() }
    }

    pub fn origin(&self, func: &Function, pointer: Value) -> Origin {
        let at = |base, offset| {
            let definition = self.definitions.get(base).copied().flatten().map(|(inst, _)| inst);
            Origin { base, definition, offset }
        };
        let mut origin = at(pointer, Some(0));
        for _ in 0..MOST_STEPS {
            let Some(inst) = origin.definition else { break };
            let step = match func.op(inst) {
                Op::Cast(CastOp::Bitcast) | Op::Copy => Some(0),
                op if op.is_pointer_offset() => func.constant_offset(inst),
                _ => break,
            };
            let offset =
                origin.offset.zip(step).and_then(|(offset, step)| offset.checked_add(step));
            origin = at(func.args(inst)[0], offset);
        }
        origin
    }
}

impl Origin {
    /// The instruction that makes the stack slot, if it points into one.
    pub fn slot(self, func: &Function) -> Option<Inst> {
        self.definition.filter(|&inst| func.op(inst).is_stack_slot())
    }
}

/// The bytes that `inst` makes room for, if it makes a stack slot of known size.
pub(crate) fn slot_size(func: &Function, inst: Inst) -> Option<u64> {
    let stride = func.context().layout(func.slot_type(inst)?)?.stride();
    let count = func.args(inst).first().map_or(Some(1), |&count| func.bits(count))?;
    stride.checked_mul(count.try_into().ok()?)
}
