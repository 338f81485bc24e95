//! Where pointers point, and whether two accesses may touch the same memory.

use ssa_opt_ir::{Block, CastOp, Function, Inst, Op, Table, Type, Value};

use crate::escapes::private_slots;

/// How many steps of address arithmetic are followed.
const MOST_STEPS: usize = 12;

/// The largest offset or size that is reasoned about. An address wraps around, on some machines
/// after only 16 bits.
const FARTHEST: i64 = 1 << 14;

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

/// The memory that an access touches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// Where it starts.
    pub place: Place,
    /// Its size. With none, it may be any part of its object.
    pub size: Option<i64>,
    /// Whether it is in a stack slot whose address goes nowhere, so that no call and no pointer of
    /// unknown origin can reach it.
    pub is_private: bool,
}

impl Extent {
    /// Whether the two may share any memory. Equal anchors are taken to be equal pointers, so one
    /// access must dominate the other.
    pub fn may_overlap(&self, other: &Self) -> bool {
        use Object::*;
        let (a, b) = (self.place, other.place);
        if let (true, Some(a_size), Some(b_size)) = (a.anchor == b.anchor, self.size, other.size) {
            return a.offset < b.offset + b_size && b.offset < a.offset + a_size;
        }
        match (a.object, b.object) {
            (Unknown, _) | (_, Unknown) => !self.is_private && !other.is_private,
            (Local(_), _) | (_, Local(_)) | (Global(_), Global(_)) => a.object == b.object,
            _ => true,
        }
    }

    /// Whether all of `other` is certain to be inside this one.
    pub fn covers(&self, other: &Self) -> bool {
        let (a, b) = (self.place, other.place);
        let holds =
            |(a_size, b_size)| a.offset <= b.offset && b.offset + b_size <= a.offset + a_size;
        a.anchor == b.anchor && self.size.zip(other.size).is_some_and(holds)
    }
}

/// Follows the pointers of one function in SSA form. It knows the values that there were when it was
/// made, and reads their operands when it is asked.
#[derive(Debug)]
pub struct Aliases {
    definitions: Table<Value, Option<(Inst, Block)>>,
    private_slots: Option<Table<Value, Option<Inst>>>,
}

impl Aliases {
    /// It takes a walk of the function.
    pub fn new(func: &Function) -> Self {
        Self { definitions: func.definitions(), private_slots: None }
    }

    /// The same, but a second walk finds the [private](Extent::is_private) slots.
    pub fn with_escapes(func: &Function) -> Self {
        Self { private_slots: private_slots(func), ..Self::new(func) }
    }

    /// The instruction that defines `value`.
    #[inline]
    pub fn definition(&self, value: Value) -> Option<Inst> {
        self.definitions.get(value)?.map(|(inst, _)| inst)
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

    /// The `size` bytes or cells at `pointer`.
    pub fn extent(&self, func: &Function, pointer: Value, size: Option<u64>) -> Extent {
        let size = size.and_then(|size| size.try_into().ok()).filter(|&size| size < FARTHEST);
        let mut place = self.place(func, pointer);
        let private = self.private_slots.as_ref().and_then(|slots| *slots.get(pointer)?);
        place.object = private.map_or(place.object, Object::Local);
        Extent { place, size, is_private: private.is_some() }
    }

    /// What `inst` writes or a load reads, if it is a plain access to one stretch of memory. The end
    /// of a slot's life writes the slot, and so does its start.
    pub fn accessed(&self, func: &Function, inst: Inst) -> Option<Extent> {
        let size_of = |value| match func.has_machine_semantics() {
            true => func.context().layout(func.ty(value)).map(|layout| layout.size()),
            false => Some(1),
        };
        let args = func.args(inst);
        let (pointer, size) = match func.op(inst) {
            _ if func.is_volatile_or_atomic(inst) => return None,
            Op::Load => (args[0], size_of(func.result(inst)?)),
            Op::Store => (args[0], size_of(args[1])),
            _ if func.copies_or_fills(inst) => {
                (args[1], func.bits(args[3]).and_then(|n| n.try_into().ok()))
            }
            _ if func.is_lifetime_marker(inst) => (*args.last()?, None),
            _ => return None,
        };
        Some(self.extent(func, pointer, size))
    }
}
