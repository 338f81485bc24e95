//! Where pointers point. `overlap` builds on this, to tell accesses apart.

use std::cell::RefCell;

use hashbrown::HashMap;
use ssa_opt_ir::{AccessType, Block, CastOp, Function, Inst, Op, Table, Type, Value};

use crate::escapes::private_objects;

/// How many steps of address arithmetic are followed.
const MOST_STEPS: usize = 12;

/// The largest offset or size that is reasoned about. An address wraps around, on some machines
/// after only 16 bits.
pub(crate) const FARTHEST: i64 = 1 << 14;

/// What a pointer is known to point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Object {
    /// The stack slot or the allocation that this instruction makes.
    Local(Inst),
    /// The global variable whose address this literal is.
    Global(Value),
    /// Whatever this parameter points into, which is older than any local.
    Param(Value),
    /// Anything.
    Unknown,
}

/// A pointer, as a constant distance from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// What it points into.
    pub object: Object,
    /// The first pointer from which it is a constant distance.
    pub anchor: Value,
    /// That distance: in bytes on a machine, and otherwise in cells.
    pub offset: i64,
}

/// Follows the pointers of one function in SSA form. It knows the values that there were when it was
/// made, and reads their operands when it is asked.
#[derive(Debug)]
pub struct Aliases {
    definitions: Table<Value, Option<(Inst, Block)>>,
    private_objects: Option<Table<Value, Option<Value>>>,
    type_answers: RefCell<HashMap<(AccessType, AccessType), bool>>,
}

impl Aliases {
    /// It takes a walk of the function.
    pub fn new(func: &Function) -> Self {
        Self {
            definitions: func.definitions(),
            private_objects: None,
            type_answers: RefCell::default(),
        }
    }

    /// The same, but a second walk finds the [private](crate::Extent::is_private) objects.
    pub fn with_escapes(func: &Function) -> Self {
        Self { private_objects: private_objects(func), ..Self::new(func) }
    }

    /// The instruction that defines `value`.
    #[inline]
    pub fn definition(&self, value: Value) -> Option<Inst> {
        self.definitions.get(value)?.map(|(inst, _)| inst)
    }

    /// The block that defines `value`.
    #[inline]
    pub fn home(&self, value: Value) -> Option<Block> {
        self.definitions.get(value)?.map(|(_, block)| block)
    }

    /// Where `pointer` points.
    pub fn place(&self, func: &Function, pointer: Value) -> Place {
        let (mut place, mut base) =
            (Place { object: Object::Unknown, anchor: pointer, offset: 0 }, pointer);
        for _ in 0..MOST_STEPS {
            let Some(inst) = self.definition(base) else {
                place.object = self.undefined_object(func, base);
                break;
            };
            let is_exact = place.anchor == base;
            let step = match func.op(inst) {
                Op::Cast(CastOp::Bitcast) | Op::Copy => Some(0),
                op if op.is_pointer_offset() => {
                    is_exact.then(|| func.constant_offset(inst)).flatten()
                }
                op => {
                    let is_local = op.is_stack_slot() || op == Op::Alloc;
                    place.object = if is_local { Object::Local(inst) } else { Object::Unknown };
                    break;
                }
            };
            base = func.args(inst)[0];
            let offset = step.filter(|_| is_exact).and_then(|step| step.checked_add(place.offset));
            if let Some(offset) = offset.filter(|offset| (-FARTHEST..FARTHEST).contains(offset)) {
                (place.anchor, place.offset) = (base, offset);
            }
        }
        place
    }

    fn undefined_object(&self, func: &Function, pointer: Value) -> Object {
        match func.constant(pointer) {
            Some(address)
                if func.ty(pointer) == Type::PTR
                    && func.symbol_name(pointer).is_some()
                    && func.is_inside_global(address) =>
            {
                Object::Global(pointer)
            }
            None if self.definitions.get(pointer).is_some() && func.ty(pointer).is_pointer() => {
                Object::Param(pointer)
            }
            _ => Object::Unknown,
        }
    }

    /// The object that `pointer` points into, if that is private.
    pub(crate) fn private_object(&self, pointer: Value) -> Option<Object> {
        let start = (*self.private_objects.as_ref()?.get(pointer)?)?;
        Some(self.definition(start).map_or(Object::Param(start), Object::Local))
    }

    pub(crate) fn types_may_alias(&self, func: &Function, a: AccessType, b: AccessType) -> bool {
        *self.type_answers.borrow_mut().entry((a, b)).or_insert_with(|| func.types_may_alias(a, b))
    }
}
