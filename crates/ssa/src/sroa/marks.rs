//! Marks on each slot where it is accessed, and as what.
//!
//! A copy between two slots will become loads and stores of their pieces, so each slot takes over
//! the marks of the other within the copied bytes. They then have the same pieces there.

use std::ops::Range;

use hashbrown::HashSet;
use ssa_opt_ir::{Context, Function, Inst, Op, Type, TypeKind};

use super::access::{Access, AccessKind, FROM, TO};
use super::trace::{Place, Trace};

/// The widest scalar that is cut or joined, in bytes.
const WIDEST: u64 = 1 << 10;

/// The most fields and elements, at any depth, in an aggregate that is accessed whole.
const MOST_PARTS: usize = 2048;

/// A stretch of a slot that is loaded or stored as a scalar or a vector. With no type, it is
/// only a place to cut, and is empty.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mark {
    pub start: u64,
    pub end: u64,
    pub ty: Option<Type>,
}

/// What is done to one slot.
#[derive(Default)]
pub(super) struct Marks {
    pub marks: Vec<Mark>,
    /// What is copied or filled, and whether it is read.
    pub spans: Vec<(Range<u64>, bool)>,
    /// For each copy to or from another slot: the bytes of this one, and where they start in that.
    links: Vec<(Range<u64>, Place)>,
    /// The number of its lifetime markers.
    pub markers: usize,
    /// Whether any copy is from one part of it to another.
    pub moves_within: bool,
    pub is_refused: bool,
}

/// Work that is left. One instruction can stand for any amount of it, such as a load of a huge
/// array, and the total must stay in proportion to the function.
#[derive(Clone, Copy)]
pub(super) struct Budget(usize);

impl Budget {
    pub fn new(func: &Function) -> Self {
        // Debug records do not count, so that `-g` changes no code.
        Self(10_000 + 32 * func.all_insts().filter(|&inst| !func.op(inst).is_debug()).count())
    }

    /// Takes `steps`, if there are so many left.
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.0.checked_sub(steps).map(|left| self.0 = left)
    }
}

/// The marks of each slot.
pub(super) fn collect(func: &Function, trace: &Trace, allowance: Budget) -> Vec<Marks> {
    let refusals = trace.slots.iter().map(|slot| slot.escapes || slot.is_chosen);
    let mut slots: Vec<_> =
        refusals.map(|is_refused| Marks { is_refused, ..Marks::default() }).collect();
    let mut budget = allowance;
    for &inst in &trace.users {
        mark(func, trace, inst, &mut slots, &mut budget);
    }
    spread(&mut slots, allowance);
    slots
}

fn mark(func: &Function, trace: &Trace, inst: Inst, slots: &mut [Marks], budget: &mut Budget) {
    let place = |index: usize| {
        trace.place(*func.args(inst).get(index)?).filter(|place| !slots[place.slot].is_refused)
    };
    let places = [0, TO, FROM].map(place);
    let Some(Access { kind, size }) =
        places.iter().any(Option::is_some).then(|| Access::of(func, inst)).flatten()
    else {
        let is_marker = func.op(inst) == Op::Lifetime;
        return places
            .into_iter()
            .flatten()
            .for_each(|place| slots[place.slot].markers += usize::from(is_marker));
    };
    match (kind, places) {
        (AccessKind::Load(ty) | AccessKind::Store(ty), [Some(Place { slot, offset }), ..]) => {
            let slot = &mut slots[slot];
            let mut steps = Budget(MOST_PARTS);
            let is_marked = mark_scalars(func.context(), ty, offset, &mut slot.marks, &mut steps);
            slot.is_refused = is_marked.and_then(|()| budget.spend(MOST_PARTS - steps.0)).is_none();
        }
        (AccessKind::Copy | AccessKind::Fill, [_, to, from]) => {
            for (own, other, is_read) in [(to, from, false), (from, to, true)] {
                let Some(Place { slot, offset }) = own else { continue };
                let (slot, bytes) = (&mut slots[slot], offset..offset + size);
                slot.marks.extend([bytes.start, bytes.end].map(|at| Mark {
                    start: at,
                    end: at,
                    ty: None,
                }));
                slot.links.extend(other.map(|other| (bytes.clone(), other)));
                slot.spans.push((bytes, is_read));
                slot.moves_within |= to.zip(from).is_some_and(|(to, from)| to.slot == from.slot);
            }
        }
        _ => {}
    }
}

/// Marks each scalar and vector of the `ty` at `offset`.
fn mark_scalars(
    context: &Context,
    ty: Type,
    offset: u64,
    marks: &mut Vec<Mark>,
    budget: &mut Budget,
) -> Option<()> {
    budget.spend(1)?;
    if matches!(context.kind(ty), TypeKind::Array(..) | TypeKind::Struct { .. }) {
        return parts(context, ty).try_for_each(|(start, part)| {
            mark_scalars(context, part, offset + start, marks, budget)
        });
    }
    let size = context
        .likely_layout(ty)
        .map(|layout| layout.size())
        .filter(|size| (1..=WIDEST).contains(size))?;
    marks.push(Mark { start: offset, end: offset + size, ty: Some(ty) });
    Some(())
}

/// The offset and type of each field or element of `ty`.
pub(super) fn parts<'c>(
    context: &'c Context,
    ty: Type,
) -> impl Iterator<Item = (u64, Type)> + use<'c> {
    let count = match *context.kind(ty) {
        TypeKind::Struct { ref fields, .. } => fields.len() as u64,
        TypeKind::Array(_, count) => count,
        TypeKind::Vector(_, count) => count.into(),
        _ => 0,
    };
    (0..count).map_while(move |index| {
        context.locate_part(ty, index as i64).map(|(start, part)| (start as u64, part))
    })
}

/// Carries marks across copies, for as long as the budget lasts. A mark that is not carried costs
/// only some shifting.
fn spread(slots: &mut [Marks], mut budget: Budget) -> Option<()> {
    let linked = slots.iter().enumerate().filter(|(_, slot)| !slot.links.is_empty());
    let all = linked.flat_map(|(number, slot)| slot.marks.iter().map(move |&mark| (number, mark)));
    let mut seen = HashSet::new();
    let mut pending: Vec<_> = all.filter(|&found| seen.insert(found)).collect();
    while let Some((number, Mark { start, end, ty })) = pending.pop() {
        budget.spend(slots[number].links.len())?;
        for index in 0..slots[number].links.len() {
            let (bytes, other) = slots[number].links[index].clone();
            let there = |at: u64| bytes.contains(&at).then(|| at - bytes.start + other.offset);
            let carried = match there(start) {
                Some(at) if end <= bytes.end => {
                    [Some(Mark { start: at, end: at + end - start, ty }), None]
                }
                _ => {
                    [start, end].map(|at| there(at).map(|at| Mark { start: at, end: at, ty: None }))
                }
            };
            for mark in
                carried.into_iter().flatten().filter(|&mark| seen.insert((other.slot, mark)))
            {
                slots[other.slot].marks.push(mark);
                pending.push((other.slot, mark));
            }
        }
    }
    Some(())
}
