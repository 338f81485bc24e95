//! Instructions that can yield poison or trap, used only in ways that hide it.

use super::function::Function;
use super::types::Type;
use super::values::Value;

/// A value that is poison unless an `i1` is true.
struct Risky {
    value: Value,
    is_defined: String,
}

impl Function<'_> {
    /// An instruction whose flags hold, since its operands are masked first.
    pub fn flags_that_hold(&mut self) {
        let ty = Type::Int(self.pick(&[16, 32, 64]));
        let (operand, other) = (self.value(&ty), self.rng.u8(1..128));
        let small = self.compute(&ty, format!("and {operand}, 127"));
        let shifted = self.compute(&ty, format!("shl {operand}, 3"));
        let result = match self.rng.u8(..6) {
            0 => {
                let op = self.pick(&["add nuw nsw", "sub nsw", "mul nuw nsw"]);
                self.compute(&ty, format!("{op} {small}, {other}"))
            }
            1 => {
                let op = self.pick(&["lshr exact", "ashr exact", "udiv exact", "sdiv exact"]);
                self.compute(&ty, format!("{op} {shifted}, 2"))
            }
            2 => self.compute(&ty, format!("or disjoint {shifted}, {}", other % 8)),
            3 => self.compute(&Type::Int(128), format!("zext nneg {small} to i128")),
            4 => self.compute(&Type::Int(8), format!("trunc nuw nsw {small} to i8")),
            _ => self.compute(&ty, format!("shl nuw nsw {small}, {}", other % 8)),
        };
        self.keep(result);
    }

    /// Computes something that may be poison, and uses it only when it is not.
    pub fn hidden_poison(&mut self) {
        let Risky { mut value, is_defined } = self.risky();
        let ty = value.ty.clone();
        if self.one_in(4) {
            let slot = self.code.alloca(&ty, 8);
            self.code.emit(format!("store {value}, ptr {slot}, align 8"));
            value = self.compute(&ty, format!("load {ty}, ptr {slot}, align 8"));
        }
        let other = self.value(&ty);
        let result = match self.rng.u8(..6) {
            0 => self.compute(&ty, format!("select i1 {is_defined}, {value}, {other}")),
            1 => {
                let frozen = self.compute(&ty, format!("freeze {value}"));
                self.compute(&ty, format!("select i1 {is_defined}, {frozen}, {other}"))
            }
            2 => {
                // The mask leaves nothing of what `freeze` picks in place of poison.
                let frozen = self.compute(&ty, format!("freeze {value}"));
                let mask = self.code.define(format!("sext i1 {is_defined} to {ty}"));
                self.compute(&ty, format!("and {frozen}, {mask}"))
            }
            3 => {
                let test = self.code.define(format!("icmp slt {value}, {}", other.operand));
                let both = self.code.define(format!("select i1 {is_defined}, i1 {test}, i1 false"));
                self.compute(&ty, format!("zext i1 {both} to {ty}"))
            }
            4 => {
                let test = self.code.define(format!("icmp sgt {value}, {}", other.operand));
                return self.when_all(&[is_defined, test], Self::write_something);
            }
            _ => return self.when_all(&[is_defined], |this| this.keep(value)),
        };
        self.keep(result);
    }

    /// A division that would trap if it were moved above its test.
    pub fn guarded_division(&mut self) {
        let ty = Type::random_int(&mut self.rng);
        let (left, right) = (self.value(&ty), self.value(&ty));
        let is_positive = self.code.define(format!("icmp sgt {right}, 0"));
        let op = self.pick(&["udiv", "sdiv", "urem", "srem"]);
        self.when_all(&[is_positive], |this| {
            let result = this.compute(&ty, format!("{op} {left}, {}", right.operand));
            this.keep(result);
        });
    }

    fn risky(&mut self) -> Risky {
        let ty = Type::random_int(&mut self.rng);
        let (left, right) = (self.value(&ty), self.value(&ty));
        let (operands, bits) = (format!("{left}, {}", right.operand), 8 * ty.size());
        let wide = Type::Int(2 * bits);
        // The instruction as its opcode, flag and operands; its type; and the test for poison.
        let (op, flag, operands, result, test) = match self.rng.u8(..7) {
            0..3 => {
                let op = self.pick(&["add", "sub", "mul"]);
                let (flag, extend) = self.pick(&[("nsw", "sext"), ("nuw", "zext")]);
                let wrapped = self.compute(&ty, format!("{op} {operands}"));
                let [left, right, wrapped] = [left, right, wrapped]
                    .map(|narrow| self.code.define(format!("{extend} {narrow} to {wide}")));
                let exact = self.code.define(format!("{op} {wide} {left}, {right}"));
                (op, flag, operands, ty, format!("icmp eq {wide} {exact}, {wrapped}"))
            }
            3 => {
                let common = self.compute(&ty, format!("and {operands}"));
                ("or", "disjoint", operands, ty, format!("icmp eq {common}, 0"))
            }
            4 => {
                let lost = self.compute(&ty, format!("and {left}, 1"));
                let op = self.pick(&["lshr", "ashr"]);
                (op, "exact", format!("{left}, 1"), ty, format!("icmp eq {lost}, 0"))
            }
            5 => ("zext", "nneg", format!("{left} to {wide}"), wide, format!("icmp sge {left}, 0")),
            _ => {
                let op = self.pick(&["shl", "lshr", "ashr"]);
                let value = self.compute(&ty, format!("{op} {operands}"));
                let is_defined = self.code.define(format!("icmp ult {right}, {bits}"));
                return Risky { value, is_defined };
            }
        };
        let value = self.compute(&result, format!("{op} {flag} {operands}"));
        if self.rng.bool() {
            // A twin without the flag, which value numbering must not turn into poison.
            let twin = self.compute(&result, format!("{op} {operands}"));
            self.keep(twin);
        }
        Risky { value, is_defined: self.code.define(test) }
    }
}
