//! Whether two accesses may touch the same memory, and what an instruction may do to some memory.

use ssa_opt_ir::{AccessType, Behaviour, Effect, Function, Inst, Op, Value};

use crate::aliases::FARTHEST;
use crate::{Aliases, Object, Place};

/// The memory that an access touches.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// Where it starts.
    pub place: Place,
    /// Its size. With none, it may be any part of its object.
    pub size: Option<i64>,
    /// What the source language takes it for.
    pub access_type: Option<AccessType>,
    /// Whether its object's address goes nowhere, so that no pointer of unknown origin can reach it,
    /// and no call that is not given it.
    pub is_private: bool,
    /// Whether nothing writes it while the function runs.
    pub is_constant: bool,
}

impl Extent {
    /// Whether all of `other` is certain to be inside this one.
    pub fn covers(&self, other: &Self) -> bool {
        let (a, b) = (self.place, other.place);
        let holds =
            |(a_size, b_size)| a.offset <= b.offset && b.offset + b_size <= a.offset + a_size;
        a.anchor == b.anchor && self.size.zip(other.size).is_some_and(holds)
    }
}

impl Aliases {
    /// The `size` bytes or cells at `pointer`.
    pub fn extent(&self, func: &Function, pointer: Value, size: Option<u64>) -> Extent {
        let size = size.and_then(|size| size.try_into().ok()).filter(|&size| size < FARTHEST);
        let (mut place, private) = (self.place(func, pointer), self.private_object(pointer));
        place.object = private.unwrap_or(place.object);
        let is_constant = matches!(place.object, Object::Param(param)
            if func.unaliased_params().any(|unaliased| unaliased == (param, true)));
        Extent { place, size, access_type: None, is_private: private.is_some(), is_constant }
    }

    /// What `inst` writes or a load reads, if it is a plain access to one stretch of memory. The end
    /// of a slot's life writes the slot, and so does its start.
    pub fn accessed(&self, func: &Function, inst: Inst) -> Option<Extent> {
        let size_of = |value| match func.has_machine_semantics() {
            true => func.context().layout(func.ty(value)).map(|layout| layout.size()),
            false => Some(1),
        };
        let args = func.args(inst);
        let (pointer, size, access_type) = match func.op(inst) {
            _ if func.is_volatile_or_atomic(inst) => return None,
            Op::Load => (args[0], size_of(func.result(inst)?), func.access_type(inst)),
            Op::Store => (args[0], size_of(args[1]), func.access_type(inst)),
            Op::Free => (args[0], None, None),
            _ if func.copies_or_fills(inst) && func.is_ordinary_call(inst) => {
                (args[1], func.bits(args[3]).and_then(|n| n.try_into().ok()), None)
            }
            _ if func.is_lifetime_marker(inst) => (*args.last()?, None, None),
            _ => return None,
        };
        Some(Extent { access_type, ..self.extent(func, pointer, size) })
    }

    /// Whether `a` and `b` may share any memory, given that at least one of them is written. Equal anchors
    /// are taken to be equal pointers, so the anchor must not be defined anew between the two accesses.
    pub fn may_overlap(&self, func: &Function, a: &Extent, b: &Extent) -> bool {
        use Object::*;
        let (p, q) = (a.place, b.place);
        if let (true, Some(a_size), Some(b_size)) = (p.anchor == q.anchor, a.size, b.size) {
            return p.offset < q.offset + b_size && q.offset < p.offset + a_size;
        }
        let is_unaliased =
            |object| func.unaliased_params().any(|(param, _)| object == Param(param));
        let may_share_object = match (p.object, q.object) {
            (one, other) if one == other => true,
            _ if a.is_private || b.is_private => false,
            (Unknown, _) | (_, Unknown) => true,
            (Local(_), _) | (_, Local(_)) | (Global(_), Global(_)) => false,
            (one, other) => !is_unaliased(one) && !is_unaliased(other),
        };
        let types = a.access_type.zip(b.access_type).filter(|(a, b)| a != b);
        may_share_object && types.is_none_or(|(a, b)| self.types_may_alias(func, a, b))
    }

    /// Whether `inst` may change `extent`. `own` is what it [accesses](Self::accessed).
    pub fn may_write(
        &self,
        func: &Function,
        inst: Inst,
        own: Option<&Extent>,
        extent: &Extent,
    ) -> bool {
        let writes = match func.op(inst) {
            Op::Call { .. } => func.call_behaviour(inst).effect() == Effect::Write,
            // A pad only receives the exception. It is the call that unwinds which may have written.
            _ => func.effect(inst) == Effect::Write && !func.is_landing_pad(inst),
        };
        writes
            && !extent.is_constant
            && own.map_or_else(
                || self.may_reach(func, inst, extent),
                |own| self.may_overlap(func, own, extent),
            )
    }

    /// Whether `inst` may depend on what is in `extent`. `own` is what it [accesses](Self::accessed).
    /// What a caller may read once the function has returned or unwound does not count.
    pub fn may_read(
        &self,
        func: &Function,
        inst: Inst,
        own: Option<&Extent>,
        extent: &Extent,
    ) -> bool {
        match (func.op(inst), own) {
            (Op::Load, Some(own)) => self.may_overlap(func, own, extent),
            (_, Some(own)) => func.copied_from(inst).is_some_and(|from| {
                let source = self.extent(func, from, own.size.map(|size| size as u64));
                self.may_overlap(func, &source, extent)
            }),
            (Op::Print | Op::Alloc | Op::Return | Op::Unreachable, _) => false,
            _ => func.effect(inst) >= Effect::Read && self.may_reach(func, inst, extent),
        }
    }

    /// Whether `inst`, of which little is known, has any way to `extent`.
    fn may_reach(&self, func: &Function, inst: Inst, extent: &Extent) -> bool {
        let args = func.args(inst).iter();
        if extent.is_private {
            return args.copied().any(|arg| self.private_object(arg) == Some(extent.place.object));
        }
        // A call that would be harmless if it wrote nothing does nothing unusual besides.
        let behaviour = func.call_behaviour(inst);
        let is_confined = behaviour.contains(Behaviour::ONLY_ARGUMENTS)
            && (behaviour | Behaviour::NO_WRITES).effect() < Effect::Write
            && !func.is_volatile_or_atomic(inst);
        // Aggregates and vectors may hold pointers too.
        let leads_there = |&arg: &Value| match func.ty(arg) {
            ty if ty.is_pointer() => self.may_overlap(func, &self.extent(func, arg, None), extent),
            ty => ty.is_foreign(),
        };
        !is_confined || args.skip(1).any(leads_there)
    }
}
