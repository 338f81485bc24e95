//! Addresses that are known only at run time: selected, indexed, or read from a slot.

use super::function::Function;
use super::places::{Exposure, Origin, Place};
use super::types::{I64, Type};

/// A slot that holds two real addresses and a word, as an iterator does. It is no [`Place`], since
/// the bytes of an address must never reach the checksum.
#[derive(Clone)]
pub struct Holder {
    pointer: String,
}

const HOLDER: &str = "{ ptr, i64, ptr }";

/// What a holder's addresses point to.
const POINTEE: Type = I64;

impl Function<'_> {
    /// Brings into scope the place at `pointer`, which is the address of one of `choices`.
    pub fn one_of(&mut self, pointer: String, choices: &[Place]) -> Place {
        let align = choices.iter().map(|place| place.align).min().expect("there is a choice");
        let (origin, exposure) = (Origin::Unknown, Exposure::Chosen);
        let place = Place { pointer, align, origin, exposure, ..choices[0].clone() };
        self.places.push(place.clone());
        place
    }

    /// A type for an address to point to, small enough that old places can be found for it.
    pub fn pointee(&mut self) -> Type {
        match self.one_in(3) {
            true => Type::random_of_size(&mut self.rng, 8),
            false => Type::random_scalar(&mut self.rng),
        }
    }

    /// Reads or writes a place at once, so that its address is not dead.
    pub fn touch(&mut self, place: &Place) {
        if self.one_in(3) { self.write_to(place) } else { self.observe_place(place) }
    }

    pub fn select_address(&mut self) {
        let (ty, condition) = (self.pointee(), self.condition());
        let choices = [(); 2].map(|()| self.place_for(&ty, 1, Exposure::Chosen));
        let [one, other] = choices.each_ref().map(|place| &place.pointer);
        let pointer = self.code.define(format!("select i1 {condition}, ptr {one}, ptr {other}"));
        let place = self.one_of(pointer, &choices);
        self.touch(&place);
    }

    pub fn index_by_variable(&mut self) {
        let (element, count) = (Type::random_int(&mut self.rng), self.rng.u64(2..=4));
        let ty = Type::Array(count, Box::new(element.clone()));
        let array = self.place_for(&ty, 1, Exposure::Escaping);
        let (base, word) = (&array.pointer, self.value(&I64));
        let pointer = if self.one_in(3) {
            // The address is poison when the index is out of bounds, and then it is not chosen.
            let index = self.code.define(format!("and {word}, 7"));
            let wild = self
                .code
                .define(format!("getelementptr inbounds {element}, ptr {base}, i64 {index}"));
            let is_within = self.code.define(format!("icmp ult i64 {index}, {count}"));
            self.code.define(format!("select i1 {is_within}, ptr {wild}, ptr {base}"))
        } else {
            let index = self.code.define(format!("urem {word}, {count}"));
            self.code.define(format!("getelementptr inbounds {ty}, ptr {base}, i64 0, i64 {index}"))
        };
        let align = array.align_at(element.size());
        let place = Place { pointer, ty: element, align, ..array };
        self.touch(&place);
        self.places.push(place);
    }

    /// Compares two addresses, which may be one.
    pub fn compare_addresses(&mut self) {
        let [one, other] =
            [(); 2].map(|()| self.place_for(&Type::Int(8), 1, Exposure::Escaping).pointer);
        let is_same = self.code.define(format!("icmp eq ptr {one}, {other}"));
        let value = self.compute(&I64, format!("zext i1 {is_same} to i64"));
        self.keep(value);
    }

    /// Points a holder elsewhere, moves it, or follows one of its addresses.
    pub fn use_holder(&mut self) {
        let holder = self.rng.choice(&self.holders).cloned().unwrap_or_else(|| self.holder());
        if self.one_in(3) {
            let field = self.pick(&[0, 2]);
            self.point(&holder, field);
        }
        let holder = if self.rng.bool() { self.move_holder(&holder) } else { holder };
        let field = self.pick(&[0, 2]);
        let cell = self.holder_field(&holder, field);
        let pointer = self.code.define(format!("load ptr, ptr {cell}, align 8"));
        let place = Place::whole(&mut self.rng, pointer, POINTEE, 1, Origin::Unknown);
        let place = Place { exposure: Exposure::Chosen, ..place };
        self.touch(&place);
        self.places.push(place);
    }

    fn empty_holder(&mut self) -> Holder {
        let declared = self.pick(&[HOLDER, "[24 x i8]"]);
        let holder = Holder { pointer: self.code.alloca(declared, 8) };
        self.holders.push(holder.clone());
        holder
    }

    fn holder(&mut self) -> Holder {
        let holder = self.empty_holder();
        self.point(&holder, 0);
        self.point(&holder, 2);
        let (cell, word) = (self.holder_field(&holder, 1), self.value(&I64));
        self.code.emit(format!("store {word}, ptr {cell}, align 8"));
        holder
    }

    fn holder_field(&mut self, holder: &Holder, field: u64) -> String {
        self.offset_pointer(&holder.pointer, 8 * field)
    }

    fn point(&mut self, holder: &Holder, field: u64) {
        let target = self.place_for(&POINTEE, 1, Exposure::Chosen).pointer;
        let cell = self.holder_field(holder, field);
        self.code.emit(format!("store ptr {target}, ptr {cell}, align 8"));
    }

    fn move_holder(&mut self, old: &Holder) -> Holder {
        let new = self.empty_holder();
        let (to, from) = (&new.pointer, &old.pointer);
        if self.rng.bool() {
            self.code.emit(format!(
                "call void @llvm.memcpy.p0.p0.i64(ptr align 8 {to}, ptr align 8 {from}, i64 24, i1 false)"
            ));
        } else {
            let whole = self.code.define(format!("load {HOLDER}, ptr {from}, align 8"));
            self.code.emit(format!("store {HOLDER} {whole}, ptr {to}, align 8"));
            let word = self.compute(&I64, format!("extractvalue {HOLDER} {whole}, 1"));
            self.keep(word);
        }
        new
    }
}
