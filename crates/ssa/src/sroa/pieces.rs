//! Cuts each slot at its marks, and decides what becomes of each piece.

use std::ops::Range;

use ssa_opt_ir::{Context, Function, Type, TypeKind};

use super::marks::{self, Budget, Mark, Marks, parts};
use super::trace::{Slot, Trace};

/// A piece that is only ever copied becomes an integer if it has no more bytes than this.
const WIDEST_COPIED: u64 = 8;

pub(super) struct Piece {
    pub bytes: Range<u64>,
    pub home: Home,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Home {
    Variable(Type),
    /// It stays where it is, in the old slot.
    Memory,
    /// Nothing reads it, so nothing need write it.
    Nowhere,
}

/// For each slot that is to be split, its pieces in order, with no gaps.
pub(super) type Plan = Vec<Option<Vec<Piece>>>;

pub(super) fn plan(func: &Function, trace: &Trace) -> Plan {
    let mut budget = Budget::new(func);
    let slots = trace.slots.iter().zip(marks::collect(func, trace, budget));
    slots.map(|(slot, marks)| cut(func.context(), slot, marks, &mut budget)).collect()
}

/// The indices of the pieces that have any of `bytes`.
pub(super) fn overlapping(pieces: &[Piece], bytes: &Range<u64>) -> Range<usize> {
    let first = pieces.partition_point(|piece| piece.bytes.end <= bytes.start);
    let count = pieces[first..].partition_point(|piece| piece.bytes.start < bytes.end);
    first..first + if bytes.is_empty() { 0 } else { count }
}

/// What is done to one piece.
#[derive(Clone, Default)]
struct Usage {
    /// The types of the accesses to just this piece.
    types: Vec<Type>,
    /// Whether a wider scalar has it as a part.
    is_part: bool,
    is_copied: bool,
    is_copied_out: bool,
}

fn cut(context: &Context, slot: &Slot, mut all: Marks, budget: &mut Budget) -> Option<Vec<Piece>> {
    if all.is_refused {
        return None;
    }
    let cuts = find_cuts(context, slot.size, &mut all.marks, budget)?;
    let mut pieces: Vec<_> = cuts
        .windows(2)
        .map(|pair| Piece { bytes: pair[0]..pair[1], home: Home::Nowhere })
        .collect();
    let mut usages = vec![Usage::default(); pieces.len()];
    budget.spend(all.markers * pieces.len())?;
    for &Mark { start, end, ty } in &all.marks {
        let usages = &mut usages[overlapping(&pieces, &(start..end))];
        budget.spend(usages.len())?;
        match usages {
            [only] => only.types.extend(ty.filter(|ty| !only.types.contains(ty))),
            _ => usages.iter_mut().for_each(|usage| usage.is_part = true),
        }
    }
    for (bytes, is_read) in &all.spans {
        let usages = &mut usages[overlapping(&pieces, bytes)];
        budget.spend(usages.len())?;
        usages.iter_mut().for_each(|usage| {
            (usage.is_copied, usage.is_copied_out) = (true, usage.is_copied_out || *is_read)
        });
    }

    let is_punned = |usage: &Usage| usage.types.len() > 1 || usage.is_part || usage.is_copied;
    if usages.iter().any(is_punned) && !is_just_bytes(context, slot, &all.marks) {
        return None;
    }
    for (piece, usage) in pieces.iter_mut().zip(&usages) {
        piece.home = match usage.types[..] {
            [ty] if !is_punned(usage) => Home::Variable(ty),
            _ => home(context, slot, &piece.bytes, usage),
        };
    }
    pieces.dedup_by(|next, last| {
        let is_one = (last.home, next.home) == (Home::Memory, Home::Memory);
        last.bytes.end = if is_one { next.bytes.end } else { last.bytes.end };
        is_one
    });
    // Cutting a copy short gains nothing while all the rest stays. And done in parts, a move within
    // the memory could overwrite what a later part reads.
    let has = |wanted: fn(Home) -> bool| pieces.iter().any(|piece| wanted(piece.home));
    let may_keep_memory = has(|home| matches!(home, Home::Variable(_))) && !all.moves_within;
    (may_keep_memory || !has(|home| home == Home::Memory)).then_some(pieces)
}

/// The offsets at which pieces meet. A vector that is cut is marked as its elements instead, since
/// one of them may be poison while the others are not.
fn find_cuts(
    context: &Context,
    size: u64,
    marks: &mut Vec<Mark>,
    budget: &mut Budget,
) -> Option<Vec<u64>> {
    loop {
        budget.spend(marks.len())?;
        let mut cuts: Vec<_> =
            marks.iter().flat_map(|mark| [mark.start, mark.end]).chain([0, size]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let is_cut_vector = |mark: &mut Mark| {
            let is_cut = || cuts[cuts.partition_point(|&cut| cut <= mark.start)] < mark.end;
            mark.ty.is_some_and(|ty| {
                matches!(context.kind(ty), TypeKind::Vector(..))
                    && (is_cut() || is_vector_of_pointers(context, ty))
            })
        };
        let vectors: Vec<_> = marks.extract_if(.., is_cut_vector).collect();
        if vectors.is_empty() {
            return Some(cuts);
        }
        for Mark { start, ty, .. } in vectors {
            parts(context, ty?).next()?;
            for (offset, element) in parts(context, ty?) {
                let (start, size) = (start + offset, context.likely_layout(element)?.size());
                marks.push(Mark { start, end: start + size, ty: Some(element) });
            }
        }
    }
}

/// Whether all that the slot holds can be taken apart into bytes, and be put together again.
fn is_just_bytes(context: &Context, slot: &Slot, marks: &[Mark]) -> bool {
    let rules = context.data_layout();
    let mut types = marks.iter().filter_map(|mark| mark.ty).chain([slot.ty]);
    rules.byte_order.is_some()
        && rules.pointers(rules.stack_space).is_none_or(|pointers| pointers.is_integral)
        && types.all(|ty| context.is_just_bytes(ty))
}

/// Whether `ty` is a vector that has no cast to an integer, and so is always taken element by element.
pub(super) fn is_vector_of_pointers(context: &Context, ty: Type) -> bool {
    matches!(*context.kind(ty), TypeKind::Vector(element, _) if context.address_space(element).is_some())
}

/// Where a piece goes that is not just loaded and stored as one type.
fn home(context: &Context, slot: &Slot, bytes: &Range<u64>, usage: &Usage) -> Home {
    let size = bytes.end - bytes.start;
    let fills = |&ty: &Type| context.bit_width(ty).map(u64::from) == Some(8 * size);
    let integer =
        || Home::Variable(context.integer(8 * size as u32).expect("slots come with a dialect"));
    if usage.types.is_empty() && !usage.is_part {
        let declared = slot.parts_at(context, bytes.start).last().filter(fills);
        return match declared.filter(|&ty| !is_vector_of_pointers(context, ty)) {
            _ if !usage.is_copied => Home::Nowhere,
            Some(ty) => Home::Variable(ty),
            None if size <= WIDEST_COPIED => integer(),
            None if usage.is_copied_out => Home::Memory,
            None => Home::Nowhere,
        };
    }
    // The vector of most elements keeps poison in one from spreading to others, and a pointer
    // keeps what it may point to.
    let rank = |&ty: &Type| match *context.kind(ty) {
        TypeKind::Vector(_, count) => Some(count),
        TypeKind::Pointer { .. } => Some(0),
        _ => None,
    };
    match usage.types[..] {
        [ty] if fills(&ty) => Home::Variable(ty),
        _ => usage
            .types
            .iter()
            .copied()
            .filter(|ty| rank(ty).is_some())
            .max_by_key(rank)
            .map_or_else(integer, Home::Variable),
    }
}
