//! Reads and writes memory: loads, stores, `memset`, `memcpy` and `memmove`.

use super::function::Function;
use super::places::{Exposure, Place};
use super::types::{I64, Type};
use super::values::Value;

impl Function<'_> {
    fn volatility(&mut self, place: &Place) -> &'static str {
        if place.exposure == Exposure::Escaping && self.one_in(60) { "volatile " } else { "" }
    }

    pub fn load(&mut self, place: &Place) -> Value {
        let (Place { ty, pointer, align, .. }, volatile) = (place, self.volatility(place));
        self.compute(ty, format!("load {volatile}{ty}, ptr {pointer}, align {align}"))
    }

    pub fn store(&mut self, place: &Place, value: &Value) {
        let (Place { pointer, align, .. }, volatile) = (place, self.volatility(place));
        self.code.emit(format!("store {volatile}{value}, ptr {pointer}, align {align}"));
        self.fill_padding(place);
    }

    pub fn store_any(&mut self, place: &Place) {
        let value = self.value(&place.ty);
        self.store(place, &value);
    }

    /// Storing an aggregate leaves its padding undefined, and a place may have no such bytes.
    pub fn fill_padding(&mut self, place: &Place) {
        for gap in place.ty.padding() {
            let gap = self.part(place, gap.start, Type::bytes(gap.end - gap.start));
            self.fill(&gap);
        }
    }

    pub fn fill(&mut self, place: &Place) {
        let byte = if self.rng.bool() { "0".to_owned() } else { self.value(&Type::Int(8)).operand };
        let (Place { pointer, align, .. }, size) = (place, place.size());
        self.code.emit(format!(
            "call void @llvm.memset.p0.i64(ptr align {align} {pointer}, i8 {byte}, i64 {size}, i1 false)"
        ));
    }

    /// Overwrites all of `to`.
    pub fn copy(&mut self, to: &Place, from: &Place) {
        let name = if to.cannot_overlap(from) && !self.one_in(8) { "memcpy" } else { "memmove" };
        self.transfer(name, to, from, &to.size().to_string());
    }

    fn transfer(&mut self, name: &str, to: &Place, from: &Place, size: &str) {
        let [to, from] = [to, from].map(|at| format!("ptr align {} {}", at.align, at.pointer));
        self.code
            .emit(format!("call void @llvm.{name}.p0.p0.i64({to}, {from}, i64 {size}, i1 false)"));
    }

    /// `size` bytes to copy from.
    pub fn source_for(&mut self, size: u64) -> Place {
        let place = self.find_place(|place| place.size() >= size);
        let place = place.unwrap_or_else(|| self.globals.constant.clone());
        let offset = self.offset_within(&place, size, 1);
        self.part(&place, offset, Type::bytes(size))
    }

    /// All of some place, a member, or any run of its bytes.
    fn any_run(&mut self) -> Place {
        let place = self.any_place();
        match self.rng.u8(..3) {
            0 => place,
            1 => self.any_part(&place),
            _ => {
                let size = self.rng.u64(1..=place.size());
                let offset = self.offset_within(&place, size, 1);
                self.part(&place, offset, Type::bytes(size))
            }
        }
    }

    pub fn read_something(&mut self) {
        let place = self.any_place();
        let part = self.any_part(&place);
        let value = self.load(&part);
        self.keep(value);
    }

    pub fn write_something(&mut self) {
        let place = self.any_place();
        self.write_to(&place);
    }

    pub fn write_to(&mut self, place: &Place) {
        let part = self.any_part(place);
        self.store_any(&part);
    }

    pub fn fill_something(&mut self) {
        let run = self.any_run();
        self.fill(&run);
    }

    pub fn copy_something(&mut self) {
        let to = self.any_run();
        let from = self.source_for(to.size());
        if to.ty.leaves().len() <= 6 && self.one_in(4) {
            let value = self.load(&Place { ty: to.ty.clone(), ..from });
            self.store(&to, &value);
        } else if to.exposure == Exposure::Escaping && self.one_in(4) {
            let word = self.value(&I64);
            let size = self.code.define(format!("urem {word}, {}", to.size() + 1));
            self.transfer("memmove", &to, &from, &size);
        } else {
            self.copy(&to, &from);
        }
    }

    /// Copies between two runs of one place, which may overlap or coincide.
    pub fn copy_within(&mut self) {
        let place = self.any_place();
        let size = self.rng.u64(1..=place.size());
        let offsets = [(); 2].map(|()| self.offset_within(&place, size, 1));
        let [to, from] = offsets.map(|offset| self.part(&place, offset, Type::bytes(size)));
        let distance = offsets[0].abs_diff(offsets[1]);
        let name = if distance == 0 || distance >= size { "memcpy" } else { "memmove" };
        self.transfer(name, &to, &from, &size.to_string());
    }

    /// Adds the members of `place` to the checksum.
    pub fn observe_place(&mut self, place: &Place) {
        let mut words = Vec::new();
        for leaf in place.ty.leaves() {
            let field = self.member(place, &leaf);
            words.push(self.load(&field));
        }
        self.observe(&words);
    }
}
