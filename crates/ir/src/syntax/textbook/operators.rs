//! C's operators, and the operations that they stand for once their operands' types are known.

use crate::syntax::infer::Truths;
use crate::syntax::scanner::{continues_name, starts_name};
use crate::{
    BinaryOp, CastOp, Comparison, Const, FloatComparison, Function, Inst, Op, Type, UnaryOp,
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Infix {
    Or,
    And,
    Op(Op),
}

/// Each operator's spellings and meaning, from the level that binds least to the one that binds most.
#[rustfmt::skip]
const LEVELS: &[&[(&[&str], Infix)]] = {
    use {BinaryOp::*, Comparison::*};
    const fn binary(op: BinaryOp) -> Infix { Infix::Op(Op::Binary(op)) }
    const fn compare(op: Comparison) -> Infix { Infix::Op(Op::Compare(op)) }
    &[
        &[(&["||", "∨", "or"], Infix::Or)],
        &[(&["&&", "∧", "and"], Infix::And)],
        &[(&["|"], binary(Or))],
        &[(&["^"], binary(Xor))],
        &[(&["&"], binary(And))],
        &[(&["==", "="], compare(Eq)), (&["!=", "≠", "<>"], compare(Ne))],
        &[(&["<"], compare(Lt)), (&["<=", "≤"], compare(Le)), (&[">"], compare(Gt)), (&[">=", "≥"], compare(Ge))],
        &[(&["<<"], binary(Shl)), (&[">>"], binary(Shr))],
        &[(&["+"], binary(Add)), (&["-", "−", "–"], binary(Sub))],
        &[(&["*", "×", "∗"], binary(Mul)), (&["/", "÷"], binary(Div)), (&["%", "mod"], binary(Rem))],
    ]
};

/// The longest operator that `text` starts with: its spelling, its level and its meaning.
pub(super) fn infix(text: &str) -> Option<(&'static str, usize, Infix)> {
    let all = LEVELS.iter().zip(0..).flat_map(|(operators, level)| {
        operators.iter().flat_map(move |&(signs, meaning)| {
            signs.iter().map(move |&sign| (sign, level, meaning))
        })
    });
    let is_comment = text.starts_with("//") || text.starts_with("/*");
    let is_here = |sign: &str| {
        text.strip_prefix(sign)
            .is_some_and(|rest| !sign.starts_with(starts_name) || !rest.starts_with(continues_name))
    };
    all.filter(|(sign, ..)| !is_comment && is_here(sign)).max_by_key(|(sign, ..)| sign.len())
}

/// How a book writes the operator of two operands that `op` is, on integers or on floats.
pub(in crate::syntax) fn sign_of(op: Op) -> Option<&'static str> {
    let is_it =
        |meaning| matches!(meaning, Infix::Op(own) if own == op || on_floats(own) == Some(op));
    LEVELS
        .iter()
        .copied()
        .flatten()
        .find(|&&(_, meaning)| is_it(meaning))
        .map(|(signs, _)| signs[0])
}

fn on_floats(op: Op) -> Option<Op> {
    use {BinaryOp::*, Comparison::*};
    Some(match op {
        Op::Unary(UnaryOp::Neg) => Op::Unary(UnaryOp::FNeg),
        Op::Binary(Add) => Op::Binary(FAdd),
        Op::Binary(Sub) => Op::Binary(FSub),
        Op::Binary(Mul) => Op::Binary(FMul),
        Op::Binary(Div) => Op::Binary(FDiv),
        Op::Binary(Rem) => Op::Binary(FRem),
        Op::Compare(Eq) => Op::FloatCompare(FloatComparison::Eq),
        Op::Compare(Ne) => Op::FloatCompare(FloatComparison::Ne),
        Op::Compare(Lt) => Op::FloatCompare(FloatComparison::Lt),
        Op::Compare(Le) => Op::FloatCompare(FloatComparison::Le),
        Op::Compare(Gt) => Op::FloatCompare(FloatComparison::Gt),
        Op::Compare(Ge) => Op::FloatCompare(FloatComparison::Ge),
        _ => return None,
    })
}

/// The instructions that were made for operators. They are made as if for integers.
#[derive(Default)]
pub(super) struct Operators {
    pub written: Vec<Inst>,
    /// Each comparison with zero that was made to test an operand, and the branch on it.
    pub tests: Vec<[Inst; 2]>,
    /// Each comparison whose result is a value, and the cast that makes that a number.
    pub casts: Vec<[Inst; 2]>,
    pub truths: Truths,
}

impl Operators {
    pub fn adapt_to_types(self, func: &mut Function) {
        for inst in self.written {
            let Some(&first) = func.args(inst).first() else {
                continue;
            };
            let is_false = |value| {
                func.ty(value) == Type::BOOL && func.constant(value) == Some(Const::bool(false))
            };
            match func.op(inst) {
                op if func.ty(first).is_float() => func[inst].op = on_floats(op).unwrap_or(op),
                Op::Compare(Comparison::Eq) if is_false(func.args(inst)[1]) => {
                    func.morph(inst, Op::Unary(UnaryOp::Not), &[first], &[]);
                }
                _ => {}
            }
        }
        for [comparison, cast] in self.casts {
            match func.result(cast).map(|result| func.ty(result)) {
                Some(Type::BOOL) => {
                    func[comparison].result = func[cast].result;
                    func.remove(cast);
                }
                Some(ty) if ty.is_float() => func[cast].op = Op::Cast(CastOp::UiToFp),
                _ => {}
            }
        }
        for [test, branch] in self.tests {
            let tested = func.args(test)[0];
            if func.ty(tested) == Type::BOOL {
                func.args_mut(branch)[0] = tested;
                func.remove(test);
            }
        }
        func.sweep();
    }
}
