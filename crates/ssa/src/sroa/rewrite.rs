//! Does each access to a slot to its pieces instead.

use std::ops::Range;

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Align, Attribute, Site};
use ssa_opt_ir::{Change, Const, Function, Inst, Op, Type, TypeKind, Value};

use super::access::{Access, AccessKind, BYTE, FROM, LENGTH, TO};
use super::bits::Emitter;
use super::debug;
use super::debug::Naming;
use super::marks::parts;
use super::pieces::{Home, Piece, Plan, is_vector_of_pointers, overlapping};
use super::trace::{Place, Trace, align_at};

/// A slot that is being split.
pub(super) struct Split<'p> {
    pub pieces: &'p [Piece],
    /// The new slot of each piece that is to be a variable.
    pub variables: Vec<Option<Value>>,
    /// Whether any piece stays in the old slot.
    keeps_memory: bool,
}

/// What is at some bytes of a copy's source or destination.
#[derive(Clone, Copy)]
enum Storage {
    /// A piece that starts at this offset from the start of the access, which may be before it.
    Variable {
        slot: Value,
        ty: Type,
        start: i64,
    },
    Memory,
    Nowhere,
}

/// One address of an access.
#[derive(Clone, Copy)]
struct Side {
    pointer: Value,
    align: u64,
    /// Where it points, if that slot is being split.
    place: Option<Place>,
}

/// Returns the number of slots that it split.
pub(super) fn apply(func: &mut Function, trace: &Trace, plan: &Plan, naming: Naming) -> usize {
    let count = plan.iter().flatten().count();
    if count == 0 {
        return 0;
    }
    let next = func.terminator(func.entry());
    let mut edit = func.edit();
    let mut rewriter = Rewriter {
        out: Emitter::new(&mut edit, next),
        trace,
        splits: Vec::new(),
        loaded: HashMap::new(),
    };
    for (slot, pieces) in plan.iter().enumerate() {
        let split = pieces.as_ref().map(|pieces| rewriter.make_variables(slot, pieces, naming));
        rewriter.splits.push(split);
    }
    trace.users.iter().for_each(|&inst| rewriter.visit(inst, naming));
    count
}

struct Rewriter<'e, 'a, 's> {
    out: Emitter<'e, 'a, 's>,
    trace: &'a Trace,
    splits: Vec<Option<Split<'a>>>,
    /// The parts of each aggregate that has been put together, in case it is stored again.
    loaded: HashMap<Value, Vec<Value>>,
}

impl<'a> Rewriter<'_, 'a, '_> {
    fn make_variables(&mut self, slot: usize, pieces: &'a [Piece], naming: Naming) -> Split<'a> {
        let (old, edit) = (&self.trace.slots[slot], &mut *self.out.edit);
        let make = |piece: &Piece| {
            let Home::Variable(ty) = piece.home else { return None };
            // It is promoted before anything is written, so no type need be spelled for its address.
            let (_, address) = edit.compute(old.inst, Op::Slot(ty), Type::UNKNOWN_POINTER, &[]);
            edit.details()[address].name = edit[old.address].name;
            if naming.covers(edit, address) && pieces.len() > 1 {
                let name = format!("{}+{}", edit.display(edit[address].name), piece.bytes.start);
                debug::name_for_reports(edit, address, &name);
            }
            Some(address)
        };
        let keeps_memory = pieces.iter().any(|piece| piece.home == Home::Memory);
        let split = Split { pieces, variables: pieces.iter().map(make).collect(), keeps_memory };
        if !split.keeps_memory {
            edit.remove(old.inst);
        }
        split
    }

    fn split_place(&self, pointer: Value) -> Option<Place> {
        self.trace.place(pointer).filter(|place| self.splits[place.slot].is_some())
    }

    fn split(&self, place: Place) -> &Split<'a> {
        self.splits[place.slot].as_ref().expect("the place is in a slot that is being split")
    }

    fn visit(&mut self, inst: Inst, naming: Naming) {
        let args = self.out.edit.args(inst).to_vec();
        let Some(place) = args.iter().find_map(|&arg| self.split_place(arg)) else { return };
        self.out.next = inst;
        let is_done_with = match (self.out.edit.op(inst), Access::of(self.out.edit, inst)) {
            (_, Some(access)) => {
                self.access(inst, access, &args);
                true
            }
            (Op::Debug(_), _) => {
                let is_split = |pointer| {
                    self.trace.place(pointer).is_some_and(|place| self.splits[place.slot].is_some())
                };
                let split = self.splits[place.slot].as_ref().expect("it is being split");
                debug::split_record(self.out.edit, inst, split, place.offset, is_split, naming)
            }
            (op, _) => {
                if op == Op::Lifetime && place.offset == 0 {
                    self.forget_contents(place, &args);
                }
                !self.split(place).keeps_memory
            }
        };
        if is_done_with {
            self.out.edit.remove(inst);
        }
    }

    /// At either end of its life a slot holds nothing, so no phi need carry its old contents
    /// around a loop. An older marker gives the size that it covers.
    fn forget_contents(&mut self, place: Place, marker: &[Value]) {
        let size = self.trace.slots[place.slot].size;
        if marker
            .iter()
            .filter_map(|&arg| self.out.edit.bits(arg))
            .all(|covered| covered >= size.into())
        {
            let whole = Side { pointer: marker[0], align: 1, place: Some(place) };
            for (_, storage) in self.storage(whole, 0..size) {
                if let Storage::Variable { slot, ty, .. } = storage {
                    let undefined = self.out.edit.literal(ty, Const::Arbitrary);
                    self.assign(slot, undefined);
                }
            }
        }
    }

    fn access(&mut self, inst: Inst, Access { kind, size }: Access, args: &[Value]) {
        let is_call = matches!(kind, AccessKind::Copy | AccessKind::Fill);
        let side = |index: usize| {
            let (pointer, place) = (args[index], self.trace.place(args[index]));
            let known =
                place.map_or(1, |place| self.trace.slots[place.slot].align_at(place.offset));
            let align = if is_call {
                self.out.edit.claimed_alignment(inst, index).max(known)
            } else {
                known
            };
            Side { pointer, align, place: self.split_place(pointer) }
        };
        match kind {
            AccessKind::Load(ty) => {
                let value = self.read(side(0), 0, ty);
                self.out
                    .edit
                    .replace(self.out.edit.result(inst).expect("a load has a result"), value);
            }
            AccessKind::Store(_) => {
                let (to, value) = (side(0), self.out.edit.resolve(args[1]));
                self.write(to, 0, value);
            }
            AccessKind::Copy => self.copy(inst, side(TO), side(FROM), size),
            AccessKind::Fill => self.fill(inst, side(TO), args[BYTE], size),
        }
    }

    /// What holds each stretch of `bytes`, which count from the address of `side`.
    fn storage(&self, side: Side, bytes: Range<u64>) -> Vec<(Range<u64>, Storage)> {
        let Some(place) = side.place else { return vec![(bytes, Storage::Memory)] };
        let (split, in_slot) =
            (self.split(place), place.offset + bytes.start..place.offset + bytes.end);
        let storage = |index: usize| {
            let Piece { bytes: own, home } = &split.pieces[index];
            let shared = own.start.max(in_slot.start) - place.offset
                ..own.end.min(in_slot.end) - place.offset;
            let start = own.start as i64 - place.offset as i64;
            (
                shared,
                match (*home, split.variables[index]) {
                    (Home::Variable(ty), Some(slot)) => Storage::Variable { slot, ty, start },
                    (Home::Memory, _) => Storage::Memory,
                    _ => Storage::Nowhere,
                },
            )
        };
        overlapping(split.pieces, &in_slot).map(storage).collect()
    }

    /// The parts of a `ty` that takes up so many pieces, if it is to be accessed part by part.
    fn parts_to_access(&self, ty: Type, pieces: usize) -> Option<Vec<(u64, Type)>> {
        let context = self.out.edit.context();
        match context.kind(ty) {
            TypeKind::Array(..) | TypeKind::Struct { .. } => Some(parts(context, ty).collect()),
            TypeKind::Vector(..) if pieces > 1 || is_vector_of_pointers(context, ty) => {
                Some(parts(context, ty).collect::<Vec<_>>()).filter(|parts| !parts.is_empty())
            }
            _ => None,
        }
    }

    /// The `ty` at `offset` from the address of `from`.
    fn read(&mut self, from: Side, offset: u64, ty: Type) -> Value {
        let size = self.out.size(ty);
        let storage = self.storage(from, offset..offset + size);
        if let Some(parts) = self.parts_to_access(ty, storage.len()) {
            let parts: Vec<_> = parts
                .into_iter()
                .map(|(start, part)| self.read(from, offset + start, part))
                .collect();
            let whole = self.out.assemble(ty, &parts);
            self.loaded.insert(whole, parts);
            return whole;
        }
        if let [(bytes, storage)] = &storage[..] {
            return self.read_stretch(from, bytes, *storage, ty);
        }
        let part = |(bytes, storage): (Range<u64>, Storage)| {
            let bits = self.out.integer(8 * (bytes.end - bytes.start));
            (bytes.start - offset, self.read_stretch(from, &bytes, storage, bits))
        };
        let parts: Vec<_> = storage.into_iter().map(part).collect();
        let bits = self.out.join(&parts, size);
        self.out.as_type(bits, ty)
    }

    /// The `ty` that takes up `bytes`, which are all in one `storage`.
    fn read_stretch(
        &mut self,
        from: Side,
        bytes: &Range<u64>,
        storage: Storage,
        ty: Type,
    ) -> Value {
        match storage {
            Storage::Variable { slot, ty: held, start } => {
                let (_, mut value) = self.out.edit.compute(self.out.next, Op::Load, held, &[slot]);
                if self.out.size(held) != bytes.end - bytes.start {
                    let bits = self.out.bits_of(value);
                    value = self.out.cut(
                        bits,
                        (bytes.start as i64 - start) as u64,
                        bytes.end - bytes.start,
                    );
                }
                self.out.convert(value, ty)
            }
            Storage::Memory => {
                let address = self.address(from, bytes.start, ty);
                let (load, value) = self.out.edit.compute(self.out.next, Op::Load, ty, &[address]);
                self.out.edit.details()[load].align = Align::new(align_at(from.align, bytes.start));
                value
            }
            Storage::Nowhere => self.out.edit.literal(ty, Const::Arbitrary),
        }
    }

    /// Stores `value` at `offset` from the address of `to`. It covers whole variables.
    fn write(&mut self, to: Side, offset: u64, value: Value) {
        let ty = self.out.edit.ty(value);
        let storage = self.storage(to, offset..offset + self.out.size(ty));
        if let Some(parts) = self.parts_to_access(ty, storage.len()) {
            for (index, (start, part)) in parts.into_iter().enumerate() {
                let known = self.loaded.get(&value).map(|parts| parts[index]);
                let part = known.unwrap_or_else(|| self.out.extract(value, index as u64, part));
                self.write(to, offset + start, part);
            }
            return;
        }
        let bits = (storage.len() > 1).then(|| self.out.bits_of(value));
        for (bytes, storage) in storage {
            let part = bits.map_or(value, |bits| {
                self.out.cut(bits, bytes.start - offset, bytes.end - bytes.start)
            });
            self.write_stretch(to, bytes.start, storage, part);
        }
    }

    fn write_stretch(&mut self, to: Side, offset: u64, storage: Storage, value: Value) {
        match storage {
            Storage::Variable { slot, ty, .. } => {
                let value = self.out.convert(value, ty);
                self.assign(slot, value);
            }
            Storage::Memory => {
                let address = self.address(to, offset, self.out.edit.ty(value));
                let store = self.out.edit.perform(self.out.next, Op::Store, &[address, value]);
                self.out.edit.details()[store].align = Align::new(align_at(to.align, offset));
            }
            Storage::Nowhere => {}
        }
    }

    fn assign(&mut self, slot: Value, value: Value) {
        self.out.edit.perform(self.out.next, Op::Store, &[slot, value]);
    }

    /// The address of a `ty` at `offset` from that of `side`.
    fn address(&mut self, side: Side, offset: u64, ty: Type) -> Value {
        let pointer = self.out.edit.context().pointer_like(self.out.edit.ty(side.pointer), ty);
        self.out.address(side.pointer, offset, pointer)
    }

    /// All is read before anything is written, since the two sides may overlap.
    fn copy(&mut self, call: Inst, to: Side, from: Side, size: u64) {
        let mut writes = Vec::new();
        for (bytes, destination) in self.storage(to, 0..size) {
            match destination {
                Storage::Variable { ty, .. } => {
                    writes.push((bytes.start, destination, self.read(from, bytes.start, ty)))
                }
                Storage::Memory => {
                    for (bytes, source) in self.storage(from, bytes) {
                        let size = bytes.end - bytes.start;
                        let ty = match source {
                            Storage::Variable { ty, .. } if self.out.size(ty) == size => ty,
                            Storage::Variable { .. } => self.out.integer(8 * size),
                            _ => {
                                self.call_on(call, &[(TO, to), (FROM, from)], bytes);
                                continue;
                            }
                        };
                        writes.push((
                            bytes.start,
                            destination,
                            self.read_stretch(from, &bytes, source, ty),
                        ));
                    }
                }
                Storage::Nowhere => {}
            }
        }
        for (offset, destination, value) in writes {
            self.write_stretch(to, offset, destination, value);
        }
    }

    fn fill(&mut self, call: Inst, to: Side, byte: Value, size: u64) {
        for (bytes, storage) in self.storage(to, 0..size) {
            match storage {
                Storage::Variable { slot, ty, .. } => {
                    let value = self.out.repeat(byte, ty);
                    self.assign(slot, value);
                }
                Storage::Memory => self.call_on(call, &[(TO, to)], bytes),
                Storage::Nowhere => {}
            }
        }
    }

    /// Repeats a copy or a fill for just these `bytes`. `sides` are its addresses, by operand.
    fn call_on(&mut self, call: Inst, sides: &[(usize, Side)], bytes: Range<u64>) {
        let mut args = self.out.edit.args(call).to_vec();
        for &(index, side) in sides {
            args[index] =
                self.out.address(side.pointer, bytes.start, self.out.edit.ty(side.pointer));
        }
        args[LENGTH] =
            self.out.int(self.out.edit.ty(args[LENGTH]), (bytes.end - bytes.start).into());
        let part = self.out.edit.copy(call, call, &args);
        let func = self.out.edit.details();
        func.apply_change(part, Change::Rewritten, part);
        func.edit_attributes(Site::Call(part), |attributes| {
            attributes.params.iter_mut().for_each(Vec::clear);
            for &(index, side) in sides {
                attributes.params[index - 1]
                    .push(Attribute::Align(align_at(side.align, bytes.start)));
            }
        });
    }
}
