//! Writes each literal so that both of Bril's interpreters give it the same value.
//!
//! The reference interpreter reads every JSON number as a double, and JSON has no infinity and no
//! NaN. Such values are computed from ones that survive, with no extension that the program lacks.

use hashbrown::HashSet;
use ssa_opt_ir::internal::FunctionFlags;
use ssa_opt_ir::{CastOp, Const, Function, Op, Type};

use super::listing::{Instruction, Lister};
use crate::vocabulary::survives_as_double;

/// The facts about a whole module that decide how its literals are written.
pub(super) struct Literals {
    /// The integers that a double cannot hold, and that Bril input spelled out all the same. Each
    /// stays one `const`, so every interpreter makes of it what it made of the input.
    spelled: HashSet<u64>,
    /// Whether the program has a `float2bits`, without which it cannot tell one NaN from another.
    pub reads_float_bits: bool,
}

impl Literals {
    pub fn of(functions: &[Function]) -> Self {
        let (mut spelled, mut reads_float_bits) = (HashSet::new(), false);
        for func in functions {
            let named = func.constants().filter(|&(value, _)| !func[value].name.stem.is_empty());
            spelled.extend(named.filter_map(|(_, constant)| Some(constant.bits()? as u64)));
            reads_float_bits |= func.all_insts().any(|inst| {
                func.op(inst) == Op::Cast(CastOp::Bitcast)
                    && func.result(inst).is_some_and(|result| func.ty(result) == Type::I64)
                    && func.ty(func.args(inst)[0]) == Type::F64
            });
        }
        Self { spelled, reads_float_bits }
    }

    /// Whether the literal takes more than a single `const`.
    pub fn is_computed(&self, ty: Type, bits: u64) -> bool {
        match ty {
            Type::I64 => !survives_as_double(bits as i64) && !self.spelled.contains(&bits),
            Type::F64 => !f64::from_bits(bits).is_finite(),
            _ => false,
        }
    }
}

impl Lister<'_> {
    /// Assigns `constant` to `dest`, if Bril has such a value.
    pub(super) fn constant(&mut self, dest: (String, Type), constant: Const) -> Option<()> {
        match constant.is_undefined() {
            true if self.has_left_ssa() => self.stand_in(dest),
            true => self.value("undef", dest, []),
            false => self.assign(dest, constant.bits()? as u64),
        }
        Some(())
    }

    /// The name of a new variable that holds the literal.
    pub(super) fn literal(&mut self, ty: Type, bits: u64) -> String {
        let name = self.invent("c");
        self.assign((name.clone(), ty), bits);
        name
    }

    /// `undef` belongs to the SSA extension, which the output of SSA destruction must not need.
    pub(super) fn has_left_ssa(&self) -> bool {
        self.func.flags.contains(FunctionFlags::WAS_DESTRUCTED) && !self.func.is_ssa()
    }

    /// Any value serves for an undefined one. Bril has no null, so a pointer is left dangling.
    fn stand_in(&mut self, dest: (String, Type)) {
        if dest.1.is_pointer() {
            let (pointer, one) = (dest.0.clone(), self.literal(Type::I64, 1));
            self.value("alloc", dest, [one]);
            self.effect("free", [pointer], []);
        } else {
            self.assign(dest, 0);
        }
    }

    fn assign(&mut self, dest: (String, Type), bits: u64) {
        if !self.literals.is_computed(dest.1, bits) {
            let (dest, value) = (Some(dest), Some(bits));
            self.push(Instruction { op: "const", dest, value, ..Instruction::default() });
        } else if dest.1 == Type::I64 {
            self.large_integer(dest, bits as i64);
        } else {
            self.non_finite(dest, f64::from_bits(bits));
        }
    }

    /// A square takes two instructions. Any other integer is the sum of its upper and its lower
    /// half, each of which has few enough significant bits for a double.
    fn large_integer(&mut self, dest: (String, Type), value: i64) {
        if let Some(root) = value.checked_isqrt().filter(|root| root * root == value) {
            let root = self.literal(Type::I64, root as u64);
            self.value("mul", dest, [root.clone(), root]);
        } else {
            let lower = value & i64::from(u32::MAX);
            let halves = [value - lower, lower].map(|half| self.literal(Type::I64, half as u64));
            self.value("add", dest, halves);
        }
    }

    /// An infinity is a sum that overflows, which needs one `const` fewer than a division by zero.
    fn non_finite(&mut self, dest: (String, Type), value: f64) {
        if value.is_infinite() {
            let huge = self.literal(Type::F64, 1e308_f64.copysign(value).to_bits());
            self.value("fadd", dest, [huge.clone(), huge]);
        } else if self.literals.reads_float_bits {
            // The hardware chooses the sign and the payload of a NaN that arithmetic yields.
            let bits = self.literal(Type::I64, value.to_bits());
            self.value("bits2float", dest, [bits]);
        } else {
            let zero = self.literal(Type::F64, 0);
            self.value("fdiv", dest, [zero.clone(), zero]);
        }
    }
}
