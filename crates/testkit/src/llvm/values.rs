//! Values that are never poison, the arithmetic that makes them, and the checksum that takes them.

use std::cmp::Ordering;
use std::fmt;

use super::function::Function;
use super::types::{I64, Member, Type};

/// Prints with its type, as a first operand does.
#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub operand: String,
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.ty, self.operand)
    }
}

/// FNV's prime. It is odd, so multiplying by it loses no bit.
const MULTIPLIER: u64 = 0x100_0000_01b3;

impl Function<'_> {
    pub fn compute(&mut self, ty: &Type, instruction: String) -> Value {
        Value { ty: ty.clone(), operand: self.code.define(instruction) }
    }

    /// Brings `value` into scope, and usually into the checksum.
    pub fn keep(&mut self, value: Value) {
        if !self.one_in(4) {
            self.observe(std::slice::from_ref(&value));
        }
        self.values.push(value);
    }

    pub fn constant(&mut self, ty: &Type) -> Value {
        Value { ty: ty.clone(), operand: ty.random_constant(&mut self.rng) }
    }

    /// Some value of type `ty`: a constant, one in scope, or one made from those.
    pub fn value(&mut self, ty: &Type) -> Value {
        if self.values.is_empty() || self.one_in(4) {
            return self.constant(ty);
        }
        let alike: Vec<_> = self.values.iter().filter(|value| value.ty == *ty).cloned().collect();
        if !alike.is_empty() && !self.one_in(4) {
            return self.pick(&alike);
        }
        if ty.is_aggregate() {
            return self.aggregate(ty);
        }
        let other = self.values[self.rng.usize(..self.values.len())].clone();
        let leaf = self.pick(&other.ty.leaves());
        let scalar = self.extract(&other, &leaf);
        let bits = self.bits_of(scalar);
        let bits = self.resize(bits, 8 * ty.size());
        match ty {
            Type::Int(_) => bits,
            Type::Ptr => self.compute(ty, format!("inttoptr {bits} to ptr")),
            _ => self.compute(ty, format!("bitcast {bits} to {ty}")),
        }
    }

    fn aggregate(&mut self, ty: &Type) -> Value {
        let start = self.pick(&["poison", "undef", "zeroinitializer"]);
        let mut whole = Value { ty: ty.clone(), operand: start.to_owned() };
        for leaf in ty.leaves() {
            if start != "zeroinitializer" || self.rng.bool() {
                let field = self.value(&leaf.ty);
                whole = self.compute(ty, format!("insertvalue {whole}, {field}{}", leaf.indices()));
            }
        }
        whole
    }

    fn extract(&mut self, whole: &Value, member: &Member) -> Value {
        if member.path.is_empty() {
            return whole.clone();
        }
        self.compute(&member.ty, format!("extractvalue {whole}{}", member.indices()))
    }

    /// The integer with the same bits as `scalar`.
    fn bits_of(&mut self, scalar: Value) -> Value {
        let ty = Type::Int(8 * scalar.ty.size());
        match scalar.ty {
            Type::Int(_) => scalar,
            Type::Ptr => self.compute(&ty, format!("ptrtoint {scalar} to {ty}")),
            _ => self.compute(&ty, format!("bitcast {scalar} to {ty}")),
        }
    }

    fn resize(&mut self, integer: Value, bits: u64) -> Value {
        let cast = match bits.cmp(&(8 * integer.ty.size())) {
            Ordering::Equal => return integer,
            Ordering::Less => "trunc",
            Ordering::Greater => self.pick(&["zext", "sext"]),
        };
        self.compute(&Type::Int(bits), format!("{cast} {integer} to i{bits}"))
    }

    /// An `i1` operand.
    pub fn condition(&mut self) -> String {
        let ty = Type::random_int(&mut self.rng);
        let (left, right) = (self.value(&ty), self.value(&ty).operand);
        if self.one_in(3) {
            return self.code.define(format!("trunc {left} to i1"));
        }
        let test = self.pick(&["eq", "ne", "ult", "ule", "ugt", "slt", "sgt", "sge"]);
        self.code.define(format!("icmp {test} {left}, {right}"))
    }

    pub fn arithmetic(&mut self) {
        let ty = Type::random_scalar(&mut self.rng);
        let (left, right) = (self.value(&ty), self.value(&ty));
        let result = match &ty {
            Type::Int(_) if !self.one_in(5) => {
                let op = self.pick(&["add", "sub", "mul", "and", "or", "xor"]);
                self.compute(&ty, format!("{op} {left}, {}", right.operand))
            }
            Type::Float | Type::Double => {
                // The bits of a NaN that arithmetic returns are unspecified.
                let op = self.pick(&["fadd", "fsub", "fmul", "fdiv"]);
                let raw = self.compute(&ty, format!("{op} {left}, {}", right.operand));
                let is_nan = self.code.define(format!("fcmp uno {raw}, 0.0"));
                self.compute(&ty, format!("select i1 {is_nan}, {ty} 1.5, {raw}"))
            }
            Type::Vector(count, element) => {
                let [from, to] = [(); 2].map(|()| self.rng.u64(..count));
                let lane = self.compute(element, format!("extractelement {left}, i32 {from}"));
                self.compute(&ty, format!("insertelement {right}, {lane}, i32 {to}"))
            }
            _ => {
                let condition = self.condition();
                self.compute(&ty, format!("select i1 {condition}, {left}, {right}"))
            }
        };
        self.keep(result);
    }

    pub fn checksum(&mut self) -> String {
        self.code.define(format!("load i64, ptr {}, align 8", self.checksum_slot))
    }

    /// Mixes every bit of `values` into the function's checksum.
    pub fn observe(&mut self, values: &[Value]) {
        let mut sum = self.checksum();
        for value in values {
            for leaf in value.ty.leaves() {
                let scalar = self.extract(value, &leaf);
                let word = self.word_of(scalar);
                let mixed = self.code.define(format!("add {word}, {sum}"));
                sum = self.code.define(format!("mul i64 {mixed}, {MULTIPLIER}"));
            }
        }
        self.code.emit(format!("store i64 {sum}, ptr {}, align 8", self.checksum_slot));
    }

    fn word_of(&mut self, scalar: Value) -> Value {
        let bits = self.bits_of(scalar);
        let low = self.resize(bits.clone(), 64);
        if bits.ty.size() <= 8 {
            return low;
        }
        let high = self.compute(&bits.ty, format!("lshr {bits}, 64"));
        let high = self.resize(high, 64).operand;
        let high = self.code.define(format!("mul i64 {high}, 3"));
        self.compute(&I64, format!("add {low}, {high}"))
    }
}
