//! What a function and its callers agree on.

use fastrand::Rng;

use super::globals::Globals;
use super::places::Place;
use super::types::{I64, Type};

pub struct Signature {
    pub name: String,
    pub parameters: Vec<Parameter>,
    pub result: Returns,
    /// What goes between `define` and the result type.
    pub linkage: &'static str,
    pub attributes: &'static str,
    /// Whether it names global variables and prints. If not, LLVM can infer `memory(argmem: …)`.
    pub sees_globals: bool,
    pub throws: bool,
    pub is_main: bool,
    /// Whether it has so few statements that an inliner will want it.
    pub is_small: bool,
    /// A constant global that holds its address, if that is taken.
    pub pointer: Option<String>,
}

pub struct Parameter {
    /// The type of the value, or of what the pointer points to.
    pub ty: Type,
    pub passing: Passing,
    /// The parameter's type and attributes, the same in the definition and in calls.
    pub spelling: String,
}

pub enum Passing {
    Value,
    /// Every caller passes this constant.
    Constant(String),
    /// A pointer to any place with this alignment, which may alias others.
    Pointer(u64),
    /// Every caller passes the address of this global.
    Global(Place),
    /// A `noalias` pointer to a slot that the caller makes for the call.
    Exclusive,
    /// A `byval` pointer.
    Copy,
    /// The caller's checksum.
    Checksum,
    /// How many more times the function calls itself. It is the last parameter.
    Fuel,
}

/// How the function's checksum comes back. It is the first 8 bytes of the type.
pub enum Returns {
    Value(Type),
    /// Through an `sret` pointer.
    Memory(Type),
}

/// The alignment of what `noalias`, `byval` and `sret` pointers point to.
pub const PRIVATE_ALIGN: u64 = 8;

impl Signature {
    pub fn random(rng: &mut Rng, name: String, globals: &Globals) -> Self {
        let mut parameters: Vec<_> =
            (0..rng.usize(1..=3)).map(|_| Parameter::random(rng, globals)).collect();
        if rng.u8(..5) == 0 {
            let word = |passing| Parameter { ty: I64, passing, spelling: I64.to_string() };
            parameters.extend([Passing::Checksum, Passing::Fuel].map(word));
        }
        let pair = Type::Struct { fields: vec![I64, Type::random_scalar(rng)], packed: false };
        let result = match rng.u8(..4) {
            0 => Returns::Memory(pair),
            1 => Returns::Value(pair),
            _ => Returns::Value(I64),
        };
        Self {
            pointer: (rng.u8(..4) == 0).then(|| format!("{name}.pointer")),
            is_small: rng.bool(),
            name,
            parameters,
            result,
            linkage: ["", "linkonce_odr ", "weak ", "internal "][rng.usize(..7).min(3)],
            attributes: ["", "", " inlinehint", " alwaysinline", " noinline", " noinline"]
                [rng.usize(..6)],
            sees_globals: rng.u8(..3) == 0,
            throws: rng.u8(..4) == 0,
            is_main: false,
        }
    }

    /// The function that runs one seed's program.
    pub fn main(name: String) -> Self {
        Self {
            name,
            parameters: Vec::new(),
            result: Returns::Value(I64),
            linkage: "",
            attributes: " noinline",
            sees_globals: true,
            throws: false,
            is_main: true,
            is_small: false,
            pointer: None,
        }
    }

    /// The head of a definition or of a call, which are spelled alike. `target` is the function's
    /// name, or a value that holds its address.
    pub fn applied(&self, target: &str, result_pointer: &str, operands: &[String]) -> String {
        let spell =
            |(parameter, operand): (&Parameter, _)| format!("{} {operand}", parameter.spelling);
        let mut list: Vec<_> = self.parameters.iter().zip(operands).map(spell).collect();
        let result = match &self.result {
            Returns::Value(ty) => ty.to_string(),
            Returns::Memory(ty) => {
                let attributes = format!("noalias sret({ty}) align {PRIVATE_ALIGN}");
                list.insert(0, format!("ptr {attributes} {result_pointer}"));
                "void".to_owned()
            }
        };
        format!("{result} {target}({})", list.join(", "))
    }
}

impl Parameter {
    fn random(rng: &mut Rng, globals: &Globals) -> Self {
        let size = [4, 8, 8, 16][rng.usize(..4)];
        let (scalar, pointee) = (Type::random_scalar(rng), Type::random_of_size(rng, size));
        let (ty, passing) = match rng.u8(..12) {
            0 => (Type::random_within(rng, 16), Passing::Value),
            1 | 2 => (scalar, Passing::Value),
            3 => (scalar.clone(), Passing::Constant(scalar.random_constant(rng))),
            4..7 => (pointee, Passing::Pointer(1 << rng.u8(..4))),
            7..10 => {
                let global = globals.variables[rng.usize(..globals.variables.len())].clone();
                (global.ty.clone(), Passing::Global(global))
            }
            10 => (pointee, Passing::Exclusive),
            _ => (pointee, Passing::Copy),
        };
        let spelling = match &passing {
            Passing::Value | Passing::Constant(_) | Passing::Checksum | Passing::Fuel => {
                ty.to_string()
            }
            Passing::Pointer(align) if rng.bool() => {
                format!("ptr noundef nonnull align {align} dereferenceable({})", ty.size())
            }
            Passing::Pointer(_) | Passing::Global(_) => "ptr".to_owned(),
            Passing::Exclusive => "ptr noalias".to_owned(),
            Passing::Copy => format!("ptr byval({ty}) align {PRIVATE_ALIGN}"),
        };
        Self { ty, passing, spelling }
    }
}
