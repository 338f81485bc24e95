//! Declares stack slots, and fills them before anything reads them.

use super::function::Function;
use super::places::{Exposure, Origin, Place};
use super::types::{I64, Type};

impl Function<'_> {
    /// A new slot, which the caller must initialise.
    pub fn slot(&mut self, ty: Type, least_align: u64) -> Place {
        let align = self.pick(&[1, ty.align(), ty.align(), 8, 16]).max(least_align);
        let mut slot = Place::whole(&mut self.rng, String::new(), ty, align, Origin::Unknown);
        let declared = if slot.is_bytes { Type::bytes(slot.size()) } else { slot.ty.clone() };
        slot.pointer = self.code.alloca(declared, align);
        slot.origin = Origin::Local(slot.pointer.clone());
        slot.exposure =
            self.pick(&[Exposure::Direct, Exposure::Direct, Exposure::Chosen, Exposure::Escaping]);
        slot
    }

    fn any_slot(&mut self) -> Place {
        let ty = match self.one_in(4) {
            true => Type::random_scalar(&mut self.rng),
            false => Type::random_aggregate(&mut self.rng),
        };
        self.slot(ty, 1)
    }

    pub fn initialise(&mut self, place: &Place) {
        match self.rng.u8(..6) {
            0 => self.fill(place),
            1 | 2 => {
                let source = self.source_for(place.size());
                self.copy(place, &source);
            }
            3 => self.store_any(place),
            _ => {
                for leaf in place.ty.leaves() {
                    let field = self.member(place, &leaf);
                    self.store_any(&field);
                }
                self.fill_padding(place);
            }
        }
    }

    pub fn declare_slot(&mut self) {
        let slot = self.any_slot();
        self.initialise(&slot);
        self.places.push(slot);
    }

    pub fn declare_scalar_slot(&mut self) {
        let ty = Type::random_scalar(&mut self.rng);
        let slot = self.slot(ty, 1);
        self.initialise(&slot);
        self.places.push(slot);
    }

    /// The last element of an array that is allocated here, and not on entry. The stack is
    /// restored afterwards, or else only when the function returns.
    pub fn dynamic_slot(&mut self) {
        let (ty, word) = (self.pointee(), self.value(&I64));
        let (last, count) = if self.one_in(4) {
            ("0".to_owned(), "1".to_owned())
        } else {
            let last = self.code.define(format!("and {word}, 3"));
            let count = self.code.define(format!("add i64 {last}, 1"));
            (last, count)
        };
        let saved = self.rng.bool().then(|| self.code.define("call ptr @llvm.stacksave.p0()"));
        let (size, align) = (ty.size(), ty.align());
        let array = self.code.define(format!("alloca [{size} x i8], i64 {count}, align {align}"));
        let pointer = self
            .code
            .define(format!("getelementptr inbounds [{size} x i8], ptr {array}, i64 {last}"));
        let element = Place::whole(&mut self.rng, pointer, ty, align, Origin::Local(array));
        // A scope around this one may restore the stack as well.
        let slot = Place { is_lasting: saved.is_none() && self.depth == 0, ..element };
        self.initialise(&slot);
        let Some(saved) = saved else { return self.places.push(slot) };
        self.use_briefly(&slot);
        self.code.emit(format!("call void @llvm.stackrestore.p0(ptr {saved})"));
    }

    /// A slot that lives only between two lifetime markers.
    pub fn scoped_slot(&mut self) {
        let slot = Place { is_lasting: false, ..self.any_slot() };
        self.code.emit(format!("call void @llvm.lifetime.start.p0(ptr {})", slot.pointer));
        self.initialise(&slot);
        self.use_briefly(&slot);
        self.code.emit(format!("call void @llvm.lifetime.end.p0(ptr {})", slot.pointer));
    }

    fn use_briefly(&mut self, slot: &Place) {
        self.scope(|this| {
            this.places.push(slot.clone());
            this.statements();
            this.observe_place(slot);
        });
    }

    /// Sets one member of a slot and moves the whole, as is done with a small variant of an enum.
    pub fn partly_initialised_slot(&mut self) {
        let first = self.any_slot();
        let second = self.slot(first.ty.clone(), 1);
        let member = self.pick(&first.ty.members());
        let written = self.member(&first, &member);
        self.initialise(&written);
        self.copy(&second, &first);
        let moved = self.member(&second, &member);
        self.observe_place(&moved);
        self.places.push(moved);
    }
}
