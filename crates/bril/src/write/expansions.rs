//! Spells out what Bril lacks but can compute, such as `ne`, `rem`, `select` and `switch`.

use ssa_opt_ir::{BinaryOp, CastOp, Comparison, FloatComparison, Op, Type, UnaryOp, Value};

use super::listing::Lister;
use crate::vocabulary::typed_word;

impl Lister<'_> {
    pub(super) fn spell_out(
        &mut self,
        op: Op,
        from: Type,
        dest: (String, Type),
        args: Vec<String>,
    ) -> Option<()> {
        use FloatComparison as Float;
        let (a, b) = (args[0].clone(), args[args.len() - 1].clone());
        let temporary = |lister: &mut Self, op, ty, args: [&String; 2]| {
            let name = lister.invent("t");
            lister.value(op, (name.clone(), ty), args.map(String::clone));
            name
        };
        let negated = |lister: &mut Self, op, dest: (String, Type), args: Vec<String>| {
            let opposite = (lister.invent("t"), Type::BOOL);
            lister.instruction_or_spelled(op, from, opposite.clone(), args)?;
            lister.value("not", dest, [opposite.0]);
            Some(())
        };
        match (op, from) {
            (Op::Select, _) => self.select(dest, args),
            // `gvn` turns a `select` of 1 or 0 into this cast, so it is written as that `select`.
            (Op::Cast(CastOp::ZExt), Type::BOOL) if dest.1 == Type::I64 => {
                let [one, zero] = [1, 0].map(|bits| self.literal(Type::I64, bits));
                self.select(dest, vec![a, one, zero]);
            }
            (Op::Unary(UnaryOp::Neg), Type::I64) => {
                let zero = self.literal(from, 0);
                self.value("sub", dest, [zero, a]);
            }
            (Op::Unary(UnaryOp::Not), Type::I64) => {
                let ones = self.literal(from, u64::MAX);
                self.value("sub", dest, [ones, a]);
            }
            // The product differs from the negation only in the sign of a NaN.
            (Op::Unary(UnaryOp::FNeg), Type::F64) if !self.literals.reads_float_bits => {
                let minus_one = self.literal(from, (-1.0_f64).to_bits());
                self.value("fmul", dest, [a, minus_one]);
            }
            (Op::Unary(UnaryOp::FNeg), Type::F64) => {
                let (bits, sign) = (self.invent("t"), self.literal(Type::I64, 1 << 63));
                self.value("float2bits", (bits.clone(), Type::I64), [a]);
                let flipped = temporary(self, "add", Type::I64, [&bits, &sign]);
                self.value("bits2float", dest, [flipped]);
            }
            (Op::Binary(BinaryOp::Rem), Type::I64) => {
                let quotient = temporary(self, "div", from, [&a, &b]);
                let product = temporary(self, "mul", from, [&quotient, &b]);
                self.value("sub", dest, [a, product]);
            }
            (Op::Binary(BinaryOp::Xor) | Op::Compare(Comparison::Ne), Type::BOOL) => {
                let (either, both) =
                    (temporary(self, "or", from, [&a, &b]), temporary(self, "and", from, [&a, &b]));
                let not_both = self.invent("t");
                self.value("not", (not_both.clone(), from), [both]);
                self.value("and", dest, [either, not_both]);
            }
            (Op::Compare(op @ Comparison::Eq), Type::BOOL)
            | (Op::Compare(op @ Comparison::Ne), Type::I64 | Type::CHAR) => {
                negated(self, Op::Compare(op.negated()), dest, args)?;
            }
            (Op::FloatCompare(op @ (Float::Ordered | Float::OrderedNe)), Type::F64) => {
                let below = temporary(
                    self,
                    if op == Float::Ordered { "fle" } else { "flt" },
                    Type::BOOL,
                    [&a, &b],
                );
                let above = temporary(self, "fgt", Type::BOOL, [&a, &b]);
                self.value("or", dest, [below, above]);
            }
            (Op::FloatCompare(op), Type::F64) => {
                negated(self, Op::FloatCompare(op.negated()), dest, args)?
            }
            _ => return None,
        }
        Some(())
    }

    fn instruction_or_spelled(
        &mut self,
        op: Op,
        from: Type,
        dest: (String, Type),
        args: Vec<String>,
    ) -> Option<()> {
        match typed_word(op, from) {
            Some(word) => self.value(word, dest, args),
            None => self.spell_out(op, from, dest, args)?,
        }
        Some(())
    }

    /// Writes a `select` as a branch. In SSA form its sides meet through `set` and `get`, so that
    /// the output is in SSA form too.
    fn select(&mut self, dest: (String, Type), args: Vec<String>) {
        let [yes, no, done] = [(); 3].map(|()| self.invent("select"));
        self.effect("br", [args[0].clone()], [yes.clone(), no.clone()]);
        for (label, source, needs_jump) in [(yes, &args[1], true), (no, &args[2], false)] {
            self.label(label);
            if self.func.is_ssa() {
                self.effect("set", [dest.0.clone(), source.clone()], []);
            } else {
                self.value("id", dest.clone(), [source.clone()]);
            }
            if needs_jump {
                self.effect("jmp", [], [done.clone()]);
            }
        }
        self.label(done);
        if self.func.is_ssa() {
            self.value("get", dest, []);
        }
    }

    pub(super) fn switch(&mut self, args: &[Value], labels: Vec<String>) -> Option<()> {
        let ty = self.func.ty(args[0]);
        let (value, equal) = (self.operand(args[0], ty)?, Op::Compare(Comparison::Eq));
        for index in 1..args.len() {
            let (case, matches) =
                (self.literal(ty, self.func.bits(args[index])? as u64), self.invent("t"));
            self.instruction_or_spelled(
                equal,
                ty,
                (matches.clone(), Type::BOOL),
                vec![value.clone(), case],
            )?;
            let next =
                if index + 1 == args.len() { labels[0].clone() } else { self.invent("case") };
            self.effect("br", [matches], [labels[index].clone(), next.clone()]);
            if index + 1 < args.len() {
                self.label(next);
            }
        }
        if args.len() == 1 {
            self.effect("jmp", [], labels);
        }
        Some(())
    }

    /// Writes `unreachable`, which Bril lacks, as a division by zero, which is an error too.
    pub(super) fn trap(&mut self) {
        let label = self.invent("unreachable");
        self.label(label.clone());
        self.divide_by_zero();
        self.effect("jmp", [], [label]);
    }

    /// The quotient is printed so that a later optimiser does not remove the division as dead.
    pub(super) fn divide_by_zero(&mut self) {
        let (zero, quotient) = (self.literal(Type::I64, 0), self.invent("t"));
        self.value("div", (quotient.clone(), Type::I64), [zero.clone(), zero]);
        self.effect("print", [quotient], []);
    }
}
