//! Reads infix expressions by precedence climbing, and makes their instructions as it goes.
//!
//! `&&`, `||` and `?:` evaluate only what C would, so they become branches. The targets of those are
//! filled in later, by backpatching (Aho, Lam, Sethi and Ullman, section 6.7).

use cranelift_entity::EntityRef;

use super::operators::{Infix, infix};
use super::{Exit, Textbook};
use crate::function::ValueKind;
use crate::function::flags::Flags;
use crate::function::names::Name;

use crate::syntax::literal::Literal;
use crate::syntax::scanner::Word;
use crate::{BinaryOp, Block, CastOp, Comparison, Error, ErrorKind, Op, Type, UnaryOp, Value};

/// Reading recurses, so the nesting of an expression is bounded.
const DEEPEST: usize = 100;

/// An expression that has been read. Its last step waits until it is known where the value goes.
pub(super) enum Expression<'s> {
    Operand(Operand<'s>),
    Operation(Op, Vec<Operand<'s>>),
    Jumps(Jumps),
}

#[derive(Clone, Copy)]
pub(super) enum Operand<'s> {
    Value(Value),
    /// With its offset, and its type or else [`Type::UNKNOWN`].
    Literal(Literal<'s>, usize, Type),
}

/// The edges on which a condition is true, and those on which it is false.
pub(super) struct Jumps {
    pub yes: Vec<Exit>,
    pub no: Vec<Exit>,
}

impl<'s> Textbook<'s> {
    pub(super) fn expression(&mut self) -> Result<Expression<'s>, Error> {
        let condition = self.nested(|book| book.binary(0))?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let (jumps, chosen, mut ends) =
            (self.jumps(condition), self.temporary_variable(), Vec::new());
        for (edges, is_first) in [(jumps.yes, true), (jumps.no, false)] {
            self.falling = edges;
            let value = self.nested(Self::expression)?;
            self.assign(chosen, value);
            ends.push(self.leave());
            if is_first {
                self.reader.scanner.expect(b':')?;
            }
        }
        self.falling = ends;
        Ok(Expression::Operand(Operand::Value(chosen)))
    }

    /// Expressions between commas.
    pub(super) fn operands(&mut self) -> Result<Vec<Operand<'s>>, Error> {
        let mut operands = Vec::new();
        while operands.is_empty() || self.eat(",") {
            let next = self.expression()?;
            operands.push(self.operand(next));
        }
        Ok(operands)
    }

    /// An expression of the operators at `least` level and above.
    fn binary(&mut self, least: usize) -> Result<Expression<'s>, Error> {
        let mut left = self.unary()?;
        while let Some((sign, level, meaning)) = infix(self.reader.scanner.rest())
            && level >= least
            && (sign != "=" || self.is_in_condition)
        {
            self.refuse_increment()?;
            self.eat(sign);
            left = self.apply(meaning, left, |book| book.binary(level + 1))?;
        }
        Ok(left)
    }

    fn apply(
        &mut self,
        operator: Infix,
        left: Expression<'s>,
        right: impl FnOnce(&mut Self) -> Result<Expression<'s>, Error>,
    ) -> Result<Expression<'s>, Error> {
        let Infix::Op(op) = operator else {
            let Jumps { yes, no } = self.jumps(left);
            let (going_on, mut decided) =
                if operator == Infix::And { (yes, no) } else { (no, yes) };
            self.falling = going_on;
            let right = self.nested(right)?;
            let mut jumps = self.jumps(right);
            let same = if operator == Infix::And { &mut jumps.no } else { &mut jumps.yes };
            decided.append(same);
            *same = decided;
            return Ok(Expression::Jumps(jumps));
        };
        let left = self.operand(left);
        let right = self.nested(right)?;
        let operands = vec![left, self.operand(right)];
        let takes_bools = matches!(
            op,
            Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor)
                | Op::Compare(Comparison::Eq | Comparison::Ne)
        );
        Ok(if takes_bools {
            Expression::Operation(op, operands)
        } else {
            self.arithmetic(op, operands)
        })
    }

    fn arithmetic(&mut self, op: Op, operands: Vec<Operand<'s>>) -> Expression<'s> {
        for operand in &operands {
            if let &Operand::Value(value) = operand {
                self.operators.truths.numbers.push(value);
            }
        }
        Expression::Operation(op, operands)
    }

    /// In C, `a++ - b` and `*p++` change a variable in the middle of an expression.
    pub(super) fn refuse_increment(&self) -> Result<(), Error> {
        let (at, rest) = (self.reader.scanner.at, self.reader.scanner.rest());
        let help = "`++` and `--` are statements of their own, as in `i++` or `p[0]++`";
        match rest.starts_with("++") || rest.starts_with("--") {
            true => Err(self
                .reader
                .scanner
                .error(ErrorKind::Syntax, at, at + 2, "an expression cannot change a variable")
                .with_help(help.to_owned())),
            false => Ok(()),
        }
    }

    /// Whether an operator such as `+=` or `++` is next.
    pub(super) fn is_at_update(&self) -> bool {
        self.update_operator().is_some()
    }

    /// Its spelling without the `=`, its meaning, and whether it is doubled.
    fn update_operator(&self) -> Option<(&'static str, Infix, bool)> {
        let rest = self.reader.scanner.rest();
        let (sign, _, meaning @ Infix::Op(Op::Binary(op))) = infix(rest)? else { return None };
        let is_doubled =
            matches!(op, BinaryOp::Add | BinaryOp::Sub) && rest[sign.len()..].starts_with(sign);
        (is_doubled || rest[sign.len()..].starts_with('=')).then_some((sign, meaning, is_doubled))
    }

    /// Reads `+= 2` or `++`, and applies it to the `old` value.
    pub(super) fn update(&mut self, old: Expression<'s>) -> Result<Expression<'s>, Error> {
        let (sign, meaning, is_doubled) =
            self.update_operator().ok_or_else(|| self.unexpected("`=`"))?;
        let one = self.literal(Literal::Int("1"));
        self.eat(sign);
        self.eat(if is_doubled { sign } else { "=" });
        self.apply(meaning, old, |book| {
            if is_doubled { Ok(Expression::Operand(one)) } else { book.expression() }
        })
    }

    pub(super) fn unary(&mut self) -> Result<Expression<'s>, Error> {
        let rest = self.reader.scanner.rest();
        let is_number = rest.strip_prefix(['+', '-']).is_some_and(|unsigned| {
            let word = unsigned
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or_default();
            word.starts_with(|c: char| c.is_ascii_digit()) || matches!(word, "inf" | "nan")
        });
        self.refuse_increment()?;
        let is_sign = |sign: &char| "+-−–~!¬*".contains(*sign) && !is_number;
        let (sign, len) = match rest.chars().next().filter(is_sign) {
            Some(sign) => (sign, sign.len_utf8()),
            None if self.is_at_not() => ('!', "not".len()),
            None => return self.primary(),
        };
        let zero = self.literal(Literal::Truth(false));
        self.reader.scanner.advance(len);
        Ok(match (sign, self.nested(Self::unary)?) {
            ('+', inner) => inner,
            ('!' | '¬', Expression::Jumps(Jumps { yes, no })) => {
                Expression::Jumps(Jumps { yes: no, no: yes })
            }
            ('!' | '¬', inner) => {
                Expression::Operation(Op::Compare(Comparison::Eq), vec![self.operand(inner), zero])
            }
            ('*', inner) => Expression::Operation(Op::Load, vec![self.operand(inner)]),
            (_, inner) => {
                let (op, operand) =
                    (if sign == '~' { UnaryOp::Not } else { UnaryOp::Neg }, self.operand(inner));
                self.arithmetic(Op::Unary(op), vec![operand])
            }
        })
    }

    /// Whether `not` comes next in a condition, as an operator and not as a variable.
    fn is_at_not(&self) -> bool {
        let mut ahead = self.reader.scanner.clone();
        let mut next_is = |keyword| ahead.word().ok().flatten().map(|word| word.is(keyword));
        self.is_in_condition
            && next_is("not") == Some(true)
            && (next_is("goto") == Some(false) || ahead.peek() == Some(b'('))
    }

    fn primary(&mut self) -> Result<Expression<'s>, Error> {
        let start = self.reader.scanner.at;
        let mut value = if self.eat("(") {
            let inner = self.expression()?;
            self.reader.scanner.expect(b')')?;
            inner
        } else if self.reader.scanner.peek() == Some(b'@') {
            self.callee_and_arguments()?
        } else if let Some(word) = self.reader.scanner.word()? {
            // A name may start with a dot, but nobody means one by `.5`.
            let fraction = word.written.starts_with('.') && word.written.parse::<f64>().is_ok();
            match Literal::reserved(word.packed)
                .or(fraction.then_some(Literal::Float(word.written)))
            {
                Some(literal) => self.typed(literal, start),
                None if let Some(call) = self.call(word)? => call,
                None => Expression::Operand(self.variable(word)),
            }
        } else {
            let literal = Literal::scan(&mut self.reader.scanner)?
                .ok_or_else(|| self.unexpected("an operand"))?;
            self.typed(literal, start)
        };
        while self.reader.scanner.peek() == Some(b'[') {
            let base = self.operand(value);
            value = Expression::Operation(Op::Load, vec![self.indexed(base)?]);
        }
        Ok(value)
    }

    /// Reads `[i]`, and returns the address of that cell of `base`.
    pub(super) fn indexed(&mut self, base: Operand<'s>) -> Result<Operand<'s>, Error> {
        self.reader.scanner.expect(b'[')?;
        let index = self.expression()?;
        let index = self.operand(index);
        self.reader.scanner.expect(b']')?;
        Ok(self.operand(Expression::Operation(Op::PtrAdd, vec![base, index])))
    }

    /// Reads the rest of `call @f(…)` or `f(…)`, if `first` starts one.
    pub(super) fn call(&mut self, first: Word<'s>) -> Result<Option<Expression<'s>>, Error> {
        match self.reader.scanner.peek() {
            Some(b'(') => self.arguments(first).map(Some),
            Some(b'@') if first.is("call") => self.callee_and_arguments().map(Some),
            _ => Ok(None),
        }
    }

    fn callee_and_arguments(&mut self) -> Result<Expression<'s>, Error> {
        self.reader.scanner.expect(b'@')?;
        let callee = self.reader.scanner.name("a function name")?;
        self.arguments(callee)
    }

    fn arguments(&mut self, callee: Word<'s>) -> Result<Expression<'s>, Error> {
        let mut operands = vec![Operand::Value(self.reader.func.intern_symbol(&callee.text()))];
        self.reader.scanner.expect(b'(')?;
        if !self.eat(")") {
            operands.extend(self.operands()?);
            self.reader.scanner.expect(b')')?;
        }
        Ok(Expression::Operation(Op::CALL, operands))
    }

    pub(super) fn variable(&mut self, word: Word<'s>) -> Operand<'s> {
        let variable = self.reader.variable_mention(word).id;
        self.reads.push(variable);
        Operand::Value(variable)
    }

    /// A literal that was read at `start`, with the type after it, as in `255:i8`.
    fn typed(&mut self, literal: Literal<'s>, start: usize) -> Expression<'s> {
        let mut ahead = self.reader.scanner.clone();
        let is_attached = !ahead.source[..ahead.at].ends_with(char::is_whitespace);
        let ty = (is_attached && ahead.eat(b':')).then(|| ahead.ty().ok()).flatten();
        if ty.is_some() {
            self.reader.scanner = ahead;
        }
        Expression::Operand(Operand::Literal(literal, start, ty.unwrap_or(Type::UNKNOWN)))
    }

    /// A literal that the text only implies. An error in it is shown at the start of the statement.
    fn literal(&self, literal: Literal<'s>) -> Operand<'s> {
        Operand::Literal(literal, self.start, Type::UNKNOWN)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == DEEPEST {
            let (scanner, message) =
                (&self.reader.scanner, format!("expressions nest at most {DEEPEST} deep"));
            return Err(scanner.error(ErrorKind::Limit, scanner.at, scanner.at, message));
        }
        self.depth += 1;
        read(self).inspect(|_| self.depth -= 1)
    }
}

/// The ways to finish an expression.
impl<'s> Textbook<'s> {
    pub(super) fn assign(&mut self, result: Value, value: Expression<'s>) {
        match value {
            Expression::Operand(operand) => {
                self.emit(Op::Copy, Some(result), &[operand], &[]);
            }
            Expression::Operation(op @ Op::Compare(_), operands) => {
                let truth = self.reader.func.add_register(Type::BOOL);
                let comparison = self.emit(op, Some(truth), &operands, &[]);
                let cast =
                    self.emit(Op::Cast(CastOp::ZExt), Some(result), &[Operand::Value(truth)], &[]);
                self.operators.casts.push([comparison, cast]);
                self.operators.truths.values.push(result);
            }
            Expression::Operation(op, operands) => {
                self.emit(op, Some(result), &operands, &[]);
            }
            Expression::Jumps(Jumps { yes, no }) => {
                let ends = [(yes, true), (no, false)].map(|(edges, truth)| {
                    self.falling = edges;
                    self.assign(result, Expression::Operand(self.literal(Literal::Truth(truth))));
                    self.leave()
                });
                self.falling = ends.into();
                self.operators.truths.values.push(result);
            }
        }
    }

    pub(super) fn operand(&mut self, value: Expression<'s>) -> Operand<'s> {
        let temporary = match value {
            Expression::Operand(operand) => return operand,
            Expression::Operation(..) => self.reader.func.add_register(Type::UNKNOWN),
            Expression::Jumps(_) => self.temporary_variable(),
        };
        self.assign(temporary, value);
        Operand::Value(temporary)
    }

    /// Branches on `condition`. As in C, a number is true unless it is zero.
    pub(super) fn jumps(&mut self, condition: Expression<'s>) -> Jumps {
        let (is_written, op, operands) = match condition {
            Expression::Jumps(jumps) => return jumps,
            Expression::Operation(op @ Op::Compare(_), operands) => (true, op, operands),
            other => (
                false,
                Op::Compare(Comparison::Ne),
                vec![self.operand(other), self.literal(Literal::Truth(false))],
            ),
        };
        let truth = self.reader.func.add_register(Type::BOOL);
        let test = self.emit(op, Some(truth), &operands, &[]);
        let branch = self.emit(Op::Branch, None, &[Operand::Value(truth)], &[unknown(); 2]);
        self.operators.tests.extend((!is_written).then_some([test, branch]));
        Jumps { yes: vec![(branch, 0)], no: vec![(branch, 1)] }
    }

    /// The value for the operand at `index` of the next instruction.
    pub(super) fn value(&mut self, operand: Operand<'s>, index: usize) -> Value {
        match operand {
            Operand::Value(value) => value,
            Operand::Literal(literal, start, ty) => self.reader.stand_in(literal, start, ty, index),
        }
    }

    /// Ends one arm of a choice.
    fn leave(&mut self) -> Exit {
        let jump = self.emit(Op::Jump, None, &[], &[unknown()]);
        self.reader.func[jump].flags = Flags::IMPLICIT;
        (jump, 0)
    }

    fn temporary_variable(&mut self) -> Value {
        let name = Name::plain(self.reader.func.add_text("t")).invented();
        self.reader.func.add_value(Type::UNKNOWN, ValueKind::Variable, name)
    }
}

/// Holds the place of a target until it is patched.
fn unknown() -> Block {
    Block::new(0)
}
