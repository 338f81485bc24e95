//! Bril's words for operations, types and characters. Reader and writer share them.

use ssa_opt_ir::{BinaryOp, CastOp, Comparison, FloatComparison, Op, Type, UnaryOp};

/// Each value operation that is typed in Bril: its word, its meaning, and its operands' type.
pub(crate) const TYPED: &[(&str, Op, Type)] = &[
    ("add", Op::Binary(BinaryOp::Add), Type::I64),
    ("sub", Op::Binary(BinaryOp::Sub), Type::I64),
    ("mul", Op::Binary(BinaryOp::Mul), Type::I64),
    ("div", Op::Binary(BinaryOp::Div), Type::I64),
    ("eq", Op::Compare(Comparison::Eq), Type::I64),
    ("lt", Op::Compare(Comparison::Lt), Type::I64),
    ("le", Op::Compare(Comparison::Le), Type::I64),
    ("gt", Op::Compare(Comparison::Gt), Type::I64),
    ("ge", Op::Compare(Comparison::Ge), Type::I64),
    ("not", Op::Unary(UnaryOp::Not), Type::BOOL),
    ("and", Op::Binary(BinaryOp::And), Type::BOOL),
    ("or", Op::Binary(BinaryOp::Or), Type::BOOL),
    ("fadd", Op::Binary(BinaryOp::FAdd), Type::F64),
    ("fsub", Op::Binary(BinaryOp::FSub), Type::F64),
    ("fmul", Op::Binary(BinaryOp::FMul), Type::F64),
    ("fdiv", Op::Binary(BinaryOp::FDiv), Type::F64),
    ("feq", Op::FloatCompare(FloatComparison::Eq), Type::F64),
    ("flt", Op::FloatCompare(FloatComparison::Lt), Type::F64),
    ("fle", Op::FloatCompare(FloatComparison::Le), Type::F64),
    ("fgt", Op::FloatCompare(FloatComparison::Gt), Type::F64),
    ("fge", Op::FloatCompare(FloatComparison::Ge), Type::F64),
    ("ceq", Op::Compare(Comparison::Eq), Type::CHAR),
    ("clt", Op::Compare(Comparison::Lt), Type::CHAR),
    ("cle", Op::Compare(Comparison::Le), Type::CHAR),
    ("cgt", Op::Compare(Comparison::Gt), Type::CHAR),
    ("cge", Op::Compare(Comparison::Ge), Type::CHAR),
    ("char2int", Op::Cast(CastOp::CharToInt), Type::CHAR),
    ("int2char", Op::Cast(CastOp::IntToChar), Type::I64),
    ("float2bits", Op::Cast(CastOp::Bitcast), Type::F64),
    ("bits2float", Op::Cast(CastOp::Bitcast), Type::I64),
];

/// Bril's word for `op` on operands of type `from`, if it is one of the [`TYPED`] operations.
pub(crate) fn typed_word(op: Op, from: Type) -> Option<&'static str> {
    TYPED.iter().find(|&&(_, known, operand)| known == op && operand == from).map(|entry| entry.0)
}

/// The operations that take operands of more than one type.
pub(crate) const GENERIC: &[(&str, Op)] = &[
    ("id", Op::Copy),
    ("br", Op::Branch),
    ("jmp", Op::Jump),
    ("ret", Op::Return),
    ("call", Op::CALL),
    ("ptradd", Op::PtrAdd),
    ("load", Op::Load),
    ("store", Op::Store),
    ("print", Op::Print),
    ("alloc", Op::Alloc),
    ("free", Op::Free),
    ("nop", Op::Nop),
    ("phi", Op::Phi),
    ("bitcast", Op::Cast(CastOp::Bitcast)),
];

pub(crate) const TYPES: &[(&str, Type)] =
    &[("int", Type::I64), ("bool", Type::BOOL), ("float", Type::F64), ("char", Type::CHAR)];

/// What follows the backslash in a character literal, and the character.
pub(crate) const ESCAPES: &[(char, char)] = &[
    ('0', '\0'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
];

pub(crate) fn starts_name(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, '_' | '%')
}

pub(crate) fn continues_name(c: char) -> bool {
    starts_name(c) || c.is_ascii_digit() || c == '.'
}

/// Whether the reference interpreter, which reads a number as a double, gets this integer exactly.
pub(crate) fn survives_as_double(value: i64) -> bool {
    value as f64 as i128 == i128::from(value)
}

/// The type as Bril's text spells it, if Bril has it.
pub(crate) fn type_text(ty: Type) -> Option<String> {
    match ty.pointee() {
        Some(pointee) => Some(format!("ptr<{}>", type_text(pointee)?)),
        None => TYPES.iter().find(|&&(_, known)| known == ty).map(|&(word, _)| word.to_owned()),
    }
}
