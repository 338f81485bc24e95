//! Literals and expressions, drawn mostly from the edges of each type.

use ssa_opt::ir::internal::{mask, signed};
use ssa_opt::ir::{BinaryOp, Comparison, FloatComparison, Type};

use super::{Generator, VARIABLES};

pub(super) fn name(ty: Type, number: usize) -> String {
    format!("{}_{ty}", ["a", "b", "c"][number])
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    pub(super) fn variable(&mut self, ty: Type) -> String {
        name(ty, self.rng.usize(..VARIABLES))
    }

    pub(super) fn operand(&mut self, ty: Type) -> String {
        if self.chance(75) { self.variable(ty) } else { self.literal(ty) }
    }

    /// A value as a command line spells it.
    pub(super) fn argument(&mut self, ty: Type) -> String {
        match ty {
            Type::BOOL => self.rng.bool().to_string(),
            Type::CHAR => self.pick(&['a', 'Z', 'é', '€', '😀']).to_string(),
            _ if ty.is_float() => self
                .pick(&[
                    "0.0",
                    "-0.0",
                    "1.0",
                    "-2.5",
                    "0.1",
                    "3.0",
                    "1e10",
                    "1e-12",
                    "16777217.0",
                    "3e38",
                    "1e-45",
                ])
                .to_owned(),
            _ => {
                let (ones, width) = (mask(ty), u128::from(ty.bits().unwrap_or(64)));
                let bits = match self.rng.u8(..10) {
                    0..6 => self.rng.u128(..4),
                    6..9 => self.pick(&[
                        ones,
                        ones - 1,
                        ones / 2,
                        ones / 2 + 1,
                        width,
                        width - 1,
                        255,
                        256,
                    ]),
                    _ => self.rng.u128(..),
                };
                signed(ty, bits & ones).to_string()
            }
        }
    }

    pub(super) fn literal(&mut self, ty: Type) -> String {
        match ty {
            Type::CHAR => format!("'{}'", self.argument(ty)),
            _ if ty.is_float() && self.chance(15) => {
                format!("{}:{ty}", self.pick(&["+inf", "-inf", "+nan"]))
            }
            Type::BOOL | Type::I64 => self.argument(ty),
            _ => format!("{}:{ty}", self.argument(ty)),
        }
    }

    pub(super) fn assignment(&mut self) {
        let ty = self.any_type();
        let (variable, expression) = (self.variable(ty), self.expression(ty));
        self.line(format!("{variable}: {ty} = {expression}"));
    }

    pub(super) fn expression(&mut self, ty: Type) -> String {
        let earlier: Vec<_> = self
            .computed
            .iter()
            .filter(|(own, _)| *own == ty)
            .map(|(_, text)| text.clone())
            .collect();
        if let Some(text) = self.rng.choice(earlier).filter(|_| self.chance(30)) {
            return text;
        }
        let text = match self.rng.u8(..100) {
            0..12 => return self.operand(ty),
            12..18 => format!(
                "select {}, {}, {}",
                self.variable(Type::BOOL),
                self.operand(ty),
                self.operand(ty)
            ),
            18..35 if let Some(cast) = self.cast(ty) => cast,
            _ if ty == Type::CHAR => return self.operand(ty),
            35..85 if ty == Type::BOOL => self.comparison(),
            35..42 => {
                let op = if ty.is_float() { "fneg" } else { self.pick(&["neg", "not"]) };
                format!("{op} {}", self.operand(ty))
            }
            _ => return self.binary(ty),
        };
        self.computed.push((ty, text.clone()));
        text
    }

    fn binary(&mut self, ty: Type) -> String {
        use BinaryOp::*;
        let op = match (ty, self.style.bril) {
            (Type::BOOL, _) if self.chance(30) => return format!("not {}", self.variable(ty)),
            (Type::BOOL, _) => self.pick(&[And, Or, Xor]),
            (_, true) if ty.is_float() => self.pick(&[FAdd, FSub, FMul, FDiv]),
            (_, true) => self.pick(&[Add, Add, Sub, Mul, Div, Rem]),
            _ => self.pick(
                &BinaryOp::ALL
                    .iter()
                    .copied()
                    .filter(|op| op.is_float() == ty.is_float())
                    .collect::<Vec<_>>(),
            ),
        };
        let (a, b) = (self.operand(ty), self.operand(ty));
        if !op.is_division() || self.style.errors && self.chance(15) {
            self.computed.push((ty, format!("{} {a}, {b}", op.name())));
            return format!("{} {a}, {b}", op.name());
        }
        // Behind a test, a division must not be moved above it.
        let [divide, done] = [(); 2].map(|()| self.label());
        self.line(format!("quotient_{ty}: {ty} = {a}"));
        self.line(format!("is_zero = eq {b}, 0"));
        self.line(format!("branch is_zero, {done}, {divide}"));
        self.start(&divide);
        self.line(format!("quotient_{ty} = {} {a}, {b}", op.name()));
        self.start(&done);
        format!("quotient_{ty}")
    }

    fn comparison(&mut self) -> String {
        let ty = if self.chance(40) { Type::I64 } else { self.any_type() };
        let op = match ty {
            _ if ty.is_float() => self.pick(FloatComparison::ALL).name(),
            Type::BOOL => self.pick(&["eq", "ne"]),
            _ if self.style.bril => self.pick(&["eq", "ne", "lt", "le", "gt", "ge"]),
            _ => self.pick(Comparison::ALL).name(),
        };
        format!("{op} {}, {}", self.variable(ty), self.operand(ty))
    }

    fn cast(&mut self, to: Type) -> Option<String> {
        let from = self.any_type();
        let op = match (from, to) {
            (Type::CHAR, Type::I64) => "char2int",
            (Type::I64, Type::CHAR) if self.style.errors => "int2char",
            _ if from == to || [from, to].contains(&Type::CHAR) => return None,
            _ if from.bits() == to.bits() && (self.style.bril || self.chance(30)) => "bitcast",
            _ if self.style.bril => return None,
            _ if from.is_float() && to.is_float() => {
                if to == Type::F64 {
                    "fpext"
                } else {
                    "fptrunc"
                }
            }
            _ if from.is_float() => self.pick(&["fptosi", "fptoui"]),
            _ if to.is_float() => self.pick(&["sitofp", "uitofp"]),
            _ if from.bits() > to.bits() => "trunc",
            _ => self.pick(&["zext", "sext"]),
        };
        Some(format!("{op} {}", self.operand(from)))
    }
}
