//! Follows the address of each slot through the function, to find the slots that do not escape.

use ssa_opt_ir::internal::{Flags, Table};
use ssa_opt_ir::{Block, Context, Function, Inst, Op, Type, TypeKind, Value};

use super::access::{Access, AccessKind, step};

/// A byte of a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub slot: usize,
    pub offset: u64,
}

pub(super) struct Slot {
    pub inst: Inst,
    pub address: Value,
    pub ty: Type,
    pub size: u64,
    pub align: u64,
    /// Whether its layout is only a guess. It may then be split only if its layout does not matter.
    pub is_guessed: bool,
    /// Whether its address is used in some way that we cannot follow.
    pub escapes: bool,
    /// Whether its address is an operand of a phi or a `select`.
    pub is_chosen: bool,
}

pub(super) struct Trace {
    pub slots: Vec<Slot>,
    /// A slot's number and an offset in it, for each value that is certain to point there.
    places: Table<Value, Option<(u32, u32)>>,
    /// The instructions that have such an operand, each after those that dominate it.
    pub users: Vec<Inst>,
    /// The addresses that could not be followed, perhaps because an index is no constant.
    pub indexed: Vec<Inst>,
}

impl Trace {
    /// Nothing, if the entry has no slot of known size. Otherwise unreachable blocks are removed,
    /// since a definition there need not come before its uses.
    pub fn of(func: &mut Function) -> Option<Self> {
        let slots: Vec<_> =
            func.insts(func.entry()).iter().filter_map(|&inst| Slot::of(func, inst)).collect();
        if slots.is_empty() {
            return None;
        }
        func.remove_unreachable_blocks();
        let mut trace =
            Self { slots, places: func.value_table(None), users: Vec::new(), indexed: Vec::new() };
        for (number, slot) in (0..).zip(&trace.slots) {
            trace.places[slot.address] = Some((number, 0));
        }
        let (cfg, mut phis) = (func.cfg(), Vec::new());
        for &block in cfg.dominators().preorder() {
            trace.visit_block(func, block, &mut phis);
        }
        for phi in phis {
            trace.visit(func, phi);
        }
        Some(trace)
    }

    pub fn place(&self, value: Value) -> Option<Place> {
        let (slot, offset) = (*self.places.get(value)?)?;
        Some(Place { slot: slot as usize, offset: offset.into() })
    }

    /// `place`, moved by so many bytes, if that is inside its slot or just past it.
    pub fn moved(&self, place: Place, bytes: i64) -> Option<Place> {
        let offset = place.offset.checked_add_signed(bytes)?;
        (offset <= self.slots[place.slot].size).then_some(Place { offset, ..place })
    }

    /// Whether `access` at `place` stays inside its slot, and means the same whatever the layout.
    pub fn fits(&self, context: &Context, place: Place, access: Access) -> bool {
        let slot = &self.slots[place.slot];
        access.size <= slot.size - place.offset
            && match access.kind {
                AccessKind::Load(ty) | AccessKind::Store(ty) => {
                    slot.can_hold(context, place.offset, ty)
                }
                AccessKind::Copy | AccessKind::Fill => !slot.is_guessed,
            }
    }

    /// Where the address that `inst` works out from `place` points.
    pub fn follow(&self, func: &Function, inst: Inst, place: Place) -> Option<Place> {
        let ((_, bytes), slot) = (step(func, inst)?, &self.slots[place.slot]);
        if let Op::Address(ty) = func.op(inst) {
            let stays_in_first =
                func.args(inst).get(1).is_none_or(|&first| func.bits(first) == Some(0));
            (slot.can_hold(func.context(), place.offset, ty)
                && (stays_in_first || !slot.is_guessed))
                .then_some(())?;
        }
        self.moved(place, bytes)
    }

    /// A phi may name an address that is defined further on, so phis are left for later.
    fn visit_block(&mut self, func: &Function, block: Block, phis: &mut Vec<Inst>) {
        for (inst, data, args) in func.code(block) {
            if matches!(data.op, Op::Phi) {
                phis.push(inst);
            } else if args.iter().any(|&arg| self.places[arg].is_some()) {
                self.visit(func, inst);
            }
        }
    }

    fn visit(&mut self, func: &Function, inst: Inst) {
        let mut is_user = false;
        for (index, &arg) in func.args(inst).iter().enumerate() {
            let Some(place) = self.place(arg) else { continue };
            self.slots[place.slot].escapes |= !self.note_use(func, inst, index, place);
            is_user = true;
        }
        self.users.extend(is_user.then_some(inst));
    }

    /// The operand of `inst` at `index` points to `place`. Returns whether we can follow that use.
    fn note_use(&mut self, func: &Function, inst: Inst, index: usize, place: Place) -> bool {
        match func.op(inst) {
            Op::Lifetime | Op::Debug(_) => true,
            Op::Phi | Op::Select => {
                self.slots[place.slot].is_chosen = true;
                true
            }
            _ if let Some(access) = Access::of(func, inst) => {
                access.addresses().contains(&index) && self.fits(func.context(), place, access)
            }
            _ if let Some((result, next)) =
                func.result(inst).zip(self.follow(func, inst, place)) =>
            {
                self.places[result] = Some((next.slot as u32, next.offset as u32));
                true
            }
            op => {
                self.indexed.extend(matches!(op, Op::Address(_)).then_some(inst));
                false
            }
        }
    }
}

impl Slot {
    fn of(func: &Function, inst: Inst) -> Option<Self> {
        let ty = func.slot_type(inst)?;
        let layout = func
            .context()
            .likely_layout(ty)
            .filter(|_| !func[inst].flags.contains(Flags::ANCHORED))?;
        let count = func.args(inst).first().map_or(Some(1), |&count| func.bits(count))?;
        let size = u32::try_from(count.checked_mul(layout.stride().into())?).ok()?;
        Some(Self {
            inst,
            address: func.result(inst)?,
            ty,
            size: size.into(),
            align: func.alignment(inst).unwrap_or(1),
            is_guessed: layout.is_guessed(),
            escapes: false,
            is_chosen: false,
        })
    }

    /// The alignment that the byte at `offset` is sure to have.
    pub fn align_at(&self, offset: u64) -> u64 {
        align_at(self.align, offset)
    }

    /// The parts of its declared type that start at `offset`, from the largest to the smallest.
    pub fn parts_at<'c>(
        &self,
        context: &'c Context,
        offset: u64,
    ) -> impl Iterator<Item = Type> + use<'c> {
        let inside = |&(ty, offset): &(Type, u64)| {
            let index = match *context.kind(ty) {
                TypeKind::Array(element, _) => {
                    offset.checked_div(context.likely_layout(element)?.stride())?
                }
                TypeKind::Struct { .. } => {
                    let offsets = context.likely_layout(ty)?.offsets();
                    offsets.partition_point(|&start| start <= offset).checked_sub(1)? as u64
                }
                _ => return None,
            };
            let (start, part) = context.locate_part(ty, index as i64)?;
            Some((part, offset - start as u64))
        };
        let parts = std::iter::successors(Some((self.ty, offset)), inside);
        parts.filter(|&(_, offset)| offset == 0).map(|(ty, _)| ty)
    }

    /// Whether a `ty` at `offset` has the same bytes on any target that the module allows.
    fn can_hold(&self, context: &Context, offset: u64, ty: Type) -> bool {
        if self.is_guessed {
            self.parts_at(context, offset).any(|part| part == ty)
        } else {
            context.layout(ty).is_some()
        }
    }
}

/// The alignment of an address `offset` bytes after one that is aligned to `align`.
pub(super) fn align_at(align: u64, offset: u64) -> u64 {
    1 << (align | offset).trailing_zeros()
}
