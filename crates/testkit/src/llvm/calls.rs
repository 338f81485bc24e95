//! Both sides of a call: passing arguments, receiving them, and returning the checksum.

use super::function::Function;
use super::places::{Exposure, Origin, Place};
use super::signature::{PRIVATE_ALIGN, Parameter, Passing, Returns, Signature};
use super::types::{I64, Type};
use super::values::Value;

impl Function<'_> {
    pub fn call(&mut self, callee: &Signature) {
        if callee.throws && (!self.may_throw() || self.one_in(3)) {
            return self.attempt(|this| this.call_unguarded(callee));
        }
        self.call_unguarded(callee);
    }

    fn call_unguarded(&mut self, callee: &Signature) {
        // The slots that the callee has to itself, which come into scope only after the call.
        let mut private = Vec::new();
        let arguments: Vec<_> = callee
            .parameters
            .iter()
            .map(|parameter| self.argument(parameter, &mut private))
            .collect();
        let name = format!("%{}", self.code.fresh("result"));
        let (result, call) = match &callee.result {
            Returns::Value(_) => (format!("{name} = "), callee.applied("", &arguments)),
            Returns::Memory(ty) => {
                let slot = self.private_slot(ty);
                let call = callee.applied(&slot.pointer, &arguments);
                private.push(slot);
                (String::new(), call)
            }
        };
        if callee.throws || self.one_in(4) {
            self.call_or_invoke(&result, &call);
        } else {
            self.code.emit(format!("{result}call {call}"));
        }
        if let Returns::Value(ty) = &callee.result {
            let value = Value { ty: ty.clone(), operand: name };
            self.observe(std::slice::from_ref(&value));
            self.values.push(value);
        }
        for slot in private {
            self.observe_place(&slot);
            self.places.push(slot);
        }
    }

    /// A slot whose address is never kept, so that no argument of a later turn can alias it.
    fn private_slot(&mut self, ty: &Type) -> Place {
        Place { is_lasting: false, ..self.slot(ty.clone(), PRIVATE_ALIGN) }
    }

    fn argument(&mut self, parameter: &Parameter, private: &mut Vec<Place>) -> String {
        let ty = &parameter.ty;
        match &parameter.passing {
            Passing::Value => self.value(ty).operand,
            Passing::Constant(constant) => constant.clone(),
            Passing::Pointer(align) => self.place_for(ty, *align, Exposure::Escaping).pointer,
            Passing::Global(global) => global.pointer.clone(),
            Passing::Copy => self.place_for(ty, PRIVATE_ALIGN, Exposure::Escaping).pointer,
            Passing::Exclusive => {
                let slot = self.private_slot(ty);
                self.initialise(&slot);
                private.push(slot.clone());
                slot.pointer
            }
        }
    }

    /// Brings a parameter into scope, and returns its name.
    pub fn receive(&mut self, parameter: &Parameter) -> String {
        let (name, ty) = (format!("%{}", self.code.fresh("arg")), parameter.ty.clone());
        let (align, origin) = match &parameter.passing {
            Passing::Value | Passing::Constant(_) => {
                self.values.push(Value { ty, operand: name.clone() });
                return name;
            }
            Passing::Pointer(align) => (*align, Origin::Parameter),
            Passing::Global(global) => (global.align, Origin::Parameter),
            Passing::Exclusive | Passing::Copy => (PRIVATE_ALIGN, Origin::Local(name.clone())),
        };
        let mut pointer = name.clone();
        if self.one_in(4) {
            // Through a slot, as a front end leaves it.
            let slot = self.code.alloca("ptr", 8);
            self.code.emit(format!("store ptr {name}, ptr {slot}, align 8"));
            pointer = self.code.define(format!("load ptr, ptr {slot}, align 8"));
        }
        let place = Place::whole(&mut self.rng, pointer, ty, align, origin);
        self.write_to(&place);
        self.places.push(place);
        name
    }

    /// Returns the checksum, by value or through `result_pointer`.
    pub fn give_back(&mut self, result_pointer: &str) {
        let sum = Value { ty: I64, operand: self.checksum() };
        match &self.signature.result {
            Returns::Value(Type::Int(_)) => self.code.emit(format!("ret {sum}")),
            Returns::Value(ty) => {
                let rest = self.value(ty);
                let whole = self.compute(ty, format!("insertvalue {rest}, {sum}, 0"));
                self.code.emit(format!("ret {whole}"));
            }
            Returns::Memory(ty) => {
                let pointer = result_pointer.to_owned();
                let origin = Origin::Local(pointer.clone());
                let result =
                    Place::whole(&mut self.rng, pointer, ty.clone(), PRIVATE_ALIGN, origin);
                self.initialise(&result);
                self.store(&Place { ty: I64, ..result }, &sum);
                self.code.emit("ret void");
            }
        }
    }
}
