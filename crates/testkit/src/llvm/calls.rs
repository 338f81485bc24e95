//! Both sides of a call: passing arguments, receiving them, and returning the checksum.

use super::function::Function;
use super::places::{Exposure, Origin, Place};
use super::signature::{PRIVATE_ALIGN, Parameter, Passing, Returns, Signature};
use super::types::{I64, Type};
use super::values::Value;

/// What one call passes.
#[derive(Default)]
pub struct Arguments {
    pub operands: Vec<String>,
    /// The slots that the callee has to itself, which come into scope only after the call.
    private: Vec<Place>,
    /// Whether an operand may point into the caller's frame.
    lends_frame: bool,
}

impl Function<'_> {
    pub fn call(&mut self, callee: &Signature) {
        if callee.throws && (!self.may_throw() || self.one_in(3)) {
            return self.attempt(|this| this.call_unguarded(callee));
        }
        self.call_unguarded(callee);
    }

    fn call_unguarded(&mut self, callee: &Signature) {
        let (mut arguments, target) = (self.arguments(&callee.parameters), self.target(callee));
        let name = format!("%{}", self.code.fresh("result"));
        let (result, result_pointer) = match &callee.result {
            Returns::Value(_) => (format!("{name} = "), String::new()),
            Returns::Memory(ty) => {
                let slot = self.private_slot(ty);
                arguments.private.push(slot.clone());
                (String::new(), slot.pointer)
            }
        };
        let call = callee.applied(&target, &result_pointer, &arguments.operands);
        if !self.landing_pads.is_empty() && (callee.throws || self.rng.bool()) {
            self.call_or_invoke(&result, &call);
        } else {
            let keyword = self.call_keyword(&arguments);
            self.code.emit(format!("{result}{keyword} {call}"));
        }
        if let Returns::Value(ty) = &callee.result {
            let value = Value { ty: ty.clone(), operand: name };
            self.observe(std::slice::from_ref(&value));
            self.values.push(value);
        }
        for slot in arguments.private {
            self.observe_place(&slot);
            self.places.push(slot);
        }
    }

    /// `tail` promises that the callee touches none of the caller's slots. That stops being true
    /// when the caller is inlined, if it passes on a pointer that it was given.
    pub fn call_keyword(&mut self, arguments: &Arguments) -> &'static str {
        let may_be_tail = !arguments.lends_frame && arguments.private.is_empty();
        if may_be_tail && !self.one_in(4) { "tail call" } else { "call" }
    }

    /// The callee's name, or its address as read from a constant or from a slot.
    fn target(&mut self, callee: &Signature) -> String {
        let holder = match (&callee.pointer, self.rng.u8(..4)) {
            (None, _) | (_, 0) => return callee.name.clone(),
            (Some(_), 1) => {
                let slot = self.code.alloca("ptr", 8);
                self.code.emit(format!("store ptr {}, ptr {slot}, align 8", callee.name));
                slot
            }
            (Some(constant), _) => constant.clone(),
        };
        self.code.define(format!("load ptr, ptr {holder}, align 8"))
    }

    pub fn call_replaceable(&mut self) {
        let word = self.value(&I64);
        let result = self.compute(&I64, format!("call i64 @replaceable({word})"));
        self.keep(result);
    }

    /// A slot whose address is never kept, so that no argument of a later turn can alias it.
    fn private_slot(&mut self, ty: &Type) -> Place {
        Place { is_lasting: false, ..self.slot(ty.clone(), PRIVATE_ALIGN) }
    }

    pub fn arguments(&mut self, parameters: &[Parameter]) -> Arguments {
        let mut arguments = Arguments::default();
        for parameter in parameters {
            let operand = self.argument(parameter, &mut arguments);
            arguments.operands.push(operand);
        }
        arguments
    }

    fn argument(&mut self, parameter: &Parameter, arguments: &mut Arguments) -> String {
        let ty = &parameter.ty;
        match &parameter.passing {
            Passing::Value => self.value(ty).operand,
            Passing::Constant(constant) => constant.clone(),
            Passing::Checksum => self.checksum(),
            Passing::Fuel => {
                let word = self.value(ty);
                self.code.define(format!("and {word}, 3"))
            }
            Passing::Pointer(align) => {
                let place = self.place_for(ty, *align, Exposure::Escaping);
                arguments.lends_frame |= matches!(place.origin, Origin::Local(_) | Origin::Unknown);
                place.pointer
            }
            Passing::Global(global) => global.pointer.clone(),
            Passing::Copy => {
                arguments.lends_frame = true;
                self.place_for(ty, PRIVATE_ALIGN, Exposure::Escaping).pointer
            }
            Passing::Exclusive => {
                let slot = self.private_slot(ty);
                self.initialise(&slot);
                arguments.private.push(slot.clone());
                slot.pointer
            }
        }
    }

    /// Brings a parameter into scope, and returns its name.
    pub fn receive(&mut self, parameter: &Parameter) -> String {
        let (name, ty) = (format!("%{}", self.code.fresh("arg")), parameter.ty.clone());
        let (align, origin) = match &parameter.passing {
            Passing::Checksum => {
                self.observe(&[Value { ty, operand: name.clone() }]);
                return name;
            }
            Passing::Value | Passing::Constant(_) | Passing::Fuel => {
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
