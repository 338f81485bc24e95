//! Type inference for `.ir`, by unification.
//!
//! Inference never complains: a constraint that contradicts an earlier one is skipped, and the
//! verifier then reports it at its own instruction.

use std::ops::Range;

use super::body::Pending;
use super::literal::Literal;
use crate::function::entities::{Table, UnionFind};
use crate::module::Signatures;
use crate::{BinaryOp, CastOp, Error, ErrorKind, Function, Inst, Op, Type, UnaryOp, Value};

/// What is known of a set of values that share a type.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    Nothing,
    Number,
    Float,
    Pointer,
    Exactly(Type),
}

impl Known {
    fn and(self, other: Self) -> Option<Self> {
        use Known::*;
        match (self, other) {
            _ if self == other => Some(self),
            (Nothing, known) | (known, Nothing) => Some(known),
            (Number, Float) | (Float, Number) => Some(Float),
            (Exactly(ty), vague) | (vague, Exactly(ty)) => match vague {
                Number => ty.is_float() || ty.is_int() && ty != Type::BOOL,
                Float => ty.is_float(),
                Pointer => ty.is_pointer(),
                _ => false,
            }
            .then_some(Exactly(ty)),
            _ => None,
        }
    }

    fn or_default(self) -> Type {
        match self {
            Self::Nothing | Self::Number => Type::I64,
            Self::Float => Type::F64,
            Self::Pointer => Type::PTR,
            Self::Exactly(ty) => ty,
        }
    }
}

/// Which of the operands of `op` share one type, and whether the result does too.
pub(super) fn tied(op: Op, count: usize) -> (Range<usize>, bool) {
    match op {
        Op::Copy | Op::Phi | Op::Unary(_) | Op::Binary(_) => (0..count, true),
        Op::Compare(_) | Op::FloatCompare(_) | Op::Switch => (0..count, false),
        Op::Select => (1..count, true),
        Op::PtrAdd => (0..1, true),
        _ => (0..0, false),
    }
}

/// What conditions are assigned to, in a book's notation. As in C they are 0 or 1 among numbers, and
/// otherwise they are `bool`.
#[derive(Default)]
pub(super) struct Truths {
    pub values: Vec<Value>,
    /// The operands of arithmetic.
    pub numbers: Vec<Value>,
}

/// Gives every variable its type, and the result too if that is unknown. It replaces each literal's stand-in by a constant.
pub(super) fn resolve(
    func: &mut Function,
    literals: &[Pending],
    truths: &Truths,
    signatures: &Signatures,
) -> Result<(), Error> {
    let declared = |value| match func.ty(value) {
        Type::UNKNOWN => Known::Nothing,
        ty => Known::Exactly(ty),
    };
    let mut solver = Solver {
        sets: UnionFind::new(func.value_count()),
        known: func.values().map(declared).collect(),
    };
    for pending in literals {
        let known = match pending.literal {
            Literal::Int(_) => Known::Number,
            Literal::Float(_) => Known::Float,
            Literal::Bool(_) => Known::Exactly(Type::BOOL),
            Literal::Char(_) => Known::Exactly(Type::CHAR),
            Literal::Null => Known::Pointer,
            Literal::Undef | Literal::Truth(_) => Known::Nothing,
        };
        solver.learn(pending.stand_in, known);
    }
    // Loads, stores and bitcasts are solved later, since their types depend on the others.
    let (mut later, mut returned) = (Vec::new(), None);
    for &block in func.blocks() {
        for (inst, data, args) in func.code(block) {
            solver.constrain(func, inst, args, signatures);
            if matches!(data.op, Op::Load | Op::Store | Op::Cast(CastOp::Bitcast)) {
                later.push(inst);
            } else if let (Op::Return, &[value], Type::UNKNOWN) =
                (data.op, args, func.result_type())
            {
                solver.unify(*returned.get_or_insert(value), value);
            }
        }
    }
    if !later.is_empty() {
        solver.follow_pointers(func, &later);
        solver.guess_the_rest(func, &later);
    }

    if !truths.values.is_empty() {
        truths
            .numbers
            .iter()
            .chain(func.params())
            .for_each(|&value| solver.learn(value, Known::Number));
        truths.values.iter().for_each(|&value| solver.fix(value, Type::BOOL));
    }

    for value in func.values() {
        func[value].ty = solver.known(value).or_default();
    }
    returned.into_iter().for_each(|value| func.set_result_type(func.ty(value)));
    for Pending { stand_in, place: (inst, index), literal, span } in literals {
        let ty = func.ty(*stand_in);
        let constant = literal.at_type(ty).map_err(|message| {
            let source = func.source();
            Error::new(ErrorKind::Type, message)
                .at(source, span.start..source.ceil_char_boundary(span.end))
        })?;
        func.args_mut(*inst)[*index] = func.intern(ty, constant);
    }
    Ok(())
}

struct Solver {
    sets: UnionFind<Value>,
    known: Table<Value, Known>,
}

impl Solver {
    fn known(&mut self, value: Value) -> Known {
        self.known[self.sets.find(value)]
    }

    fn learn(&mut self, value: Value, news: Known) {
        let known = &mut self.known[self.sets.find(value)];
        *known = known.and(news).unwrap_or(*known);
    }

    fn fix(&mut self, value: Value, ty: Type) {
        self.learn(value, Known::Exactly(ty));
    }

    fn unify(&mut self, a: Value, b: Value) {
        let (a, b) = (self.sets.find(a), self.sets.find(b));
        if a != b
            && let Some(both) = self.known[a].and(self.known[b])
        {
            self.sets.union(a, b);
            self.known[a] = both;
        }
    }

    fn constrain(&mut self, func: &Function, inst: Inst, args: &[Value], signatures: &Signatures) {
        let (op, result) = (func.op(inst), func.result(inst));
        let (tied, result_is_tied) = tied(op, args.len());
        if let [first, others @ ..] = &args[tied] {
            others.iter().for_each(|&other| self.unify(*first, other));
            result
                .filter(|_| result_is_tied)
                .into_iter()
                .for_each(|result| self.unify(*first, result));
        }

        let (operand, gives) = match op {
            Op::Unary(UnaryOp::FNeg) => (Known::Float, Known::Nothing),
            Op::Binary(op) if op.is_float() => (Known::Float, Known::Nothing),
            Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) => return,
            Op::Compare(_) => (Known::Nothing, Known::Exactly(Type::BOOL)),
            Op::FloatCompare(_) => (Known::Float, Known::Exactly(Type::BOOL)),
            Op::Cast(op) => cast_types(op),
            Op::Select | Op::Branch => (Known::Exactly(Type::BOOL), Known::Nothing),
            Op::Alloc => (Known::Exactly(Type::I64), Known::Pointer),
            Op::Load | Op::Store | Op::Free => (Known::Pointer, Known::Nothing),
            Op::PtrAdd => {
                self.fix(args[1], Type::I64);
                (Known::Pointer, Known::Nothing)
            }
            Op::Return if is_stated(func.result_type()) => {
                (Known::Exactly(func.result_type()), Known::Nothing)
            }
            Op::Call { .. } => {
                let Some(callee) = func.callee(inst).and_then(|name| signatures.get(name)) else {
                    return;
                };
                args[1..].iter().zip(&callee.params).for_each(|(&arg, &ty)| self.fix(arg, ty));
                let returns = is_stated(callee.result).then_some(callee.result);
                (Known::Nothing, returns.map_or(Known::Nothing, Known::Exactly))
            }
            _ => return,
        };
        args.first().into_iter().for_each(|&first| self.learn(first, operand));
        result.into_iter().for_each(|result| self.learn(result, gives));
    }

    /// Types each cell by its `ptr<T>`. A cell may be a pointer itself, one level shallower,
    /// so this ends within the nesting limit.
    fn follow_pointers(&mut self, func: &Function, insts: &[Inst]) {
        let mut accesses: Vec<_> = insts.iter().filter_map(|&inst| access(func, inst)).collect();
        loop {
            let before = accesses.len();
            accesses.retain(|&(pointer, cell)| {
                let pointee = self.known(pointer).or_default().pointee();
                pointee.inspect(|&ty| self.fix(cell, ty)).is_none()
            });
            if accesses.len() == before {
                return;
            }
        }
    }

    /// Guesses the types that are still open. A load gives what was stored through the same
    /// pointer, and a bitcast gives the other type of its operand's width.
    fn guess_the_rest(&mut self, func: &Function, insts: &[Inst]) {
        let mut stored = func.value_table(None);
        for &inst in insts {
            if let (Op::Store, &[pointer, cell]) = (func.op(inst), func.args(inst)) {
                stored[self.sets.find(pointer)].get_or_insert(cell);
            }
        }
        for &inst in insts {
            let (Some(result), &[operand]) = (func.result(inst), func.args(inst)) else { continue };
            let source = match func.op(inst) {
                _ if matches!(self.known(result), Known::Exactly(_)) => continue,
                Op::Load => stored[self.sets.find(operand)],
                Op::Cast(CastOp::Bitcast) => Some(operand),
                _ => continue,
            };
            let guess = match (func.op(inst), source.map(|source| self.known(source).or_default()))
            {
                (Op::Load, Some(ty)) => ty,
                (_, Some(Type::I32)) => Type::F32,
                (_, Some(Type::I64)) => Type::F64,
                (_, Some(Type::F32)) => Type::I32,
                _ => continue,
            };
            self.fix(result, guess);
        }
    }
}

/// Whether a function with this `result` is known to return a value of that type.
fn is_stated(result: Type) -> bool {
    result != Type::VOID && result != Type::UNKNOWN
}

/// The pointer and the cell of a load or store.
fn access(func: &Function, inst: Inst) -> Option<(Value, Value)> {
    match (func.op(inst), func.args(inst)) {
        (Op::Load, &[pointer]) => Some((pointer, func.result(inst)?)),
        (Op::Store, &[pointer, cell]) => Some((pointer, cell)),
        _ => None,
    }
}

fn cast_types(op: CastOp) -> (Known, Known) {
    let exactly = |from, to| (Known::Exactly(from), Known::Exactly(to));
    match op {
        CastOp::FpTrunc => exactly(Type::F64, Type::F32),
        CastOp::FpExt => exactly(Type::F32, Type::F64),
        CastOp::CharToInt => exactly(Type::CHAR, Type::I64),
        CastOp::IntToChar => exactly(Type::I64, Type::CHAR),
        CastOp::FpToSi | CastOp::FpToUi => (Known::Float, Known::Nothing),
        CastOp::SiToFp | CastOp::UiToFp => (Known::Nothing, Known::Float),
        _ => (Known::Nothing, Known::Nothing),
    }
}
