//! Algebraic identities on integers. Floats have almost none that hold for NaN and -0.0 too.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{BinaryOp, CastOp, Comparison, Const, Editor, Function, Inst, Op, UnaryOp};
use ssa_opt_ir::{Type, Value};

use crate::folding::{self, fold_literals};

/// How many insertions into an aggregate are looked through, to find the part that is extracted.
const MOST_INSERTIONS: usize = 32;

pub(super) enum Simpler {
    /// The instruction's result is this value.
    Value(Value),
    /// The instruction has been rewritten to use values from further up, so this cannot go on for ever.
    Rewritten,
}

pub(super) struct Identities<'a> {
    aliases: &'a Aliases,
    /// Whether new literals and any comparison come free.
    is_rich: bool,
}

impl<'a> Identities<'a> {
    pub fn new(func: &Function, aliases: &'a Aliases) -> Self {
        Self { aliases, is_rich: func.has_rich_output() }
    }

    #[inline]
    pub(super) fn definition(&self, value: Value) -> Option<Inst> {
        self.aliases.definition(value)
    }

    /// The operation that computes `value`, with its first and last operands.
    #[inline]
    fn source(&self, func: &Function, value: Value) -> Option<(Op, Value, Value)> {
        let inst = self.definition(value)?;
        Some((func.op(inst), *func.args(inst).first()?, *func.args(inst).last()?))
    }

    /// `x`, if `value` is `not x`.
    fn complement(&self, func: &Function, value: Value) -> Option<Value> {
        match self.source(func, value)? {
            (Op::Unary(UnaryOp::Not), x, _) => Some(x),
            (Op::Binary(BinaryOp::Xor), x, ones) if is_all_ones(func, ones) => Some(x),
            _ => None,
        }
    }

    /// Whether `a` is a stack slot and `b` is in a global, so that they cannot be equal.
    fn are_slot_and_global(&self, func: &Function, a: Value, b: Value) -> bool {
        self.definition(a).is_some_and(|inst| func.op(inst).is_stack_slot())
            && func.constant(b).is_some_and(|b| func.is_inside_global(b))
    }

    /// A branch on `not c` is a branch on `c` the other way.
    pub fn simplify_branch(&self, editor: &mut Editor, branch: Inst) -> bool {
        let Some(condition) = self.complement(editor, editor.args(branch)[0]) else { return false };
        editor.swap_sides(branch, condition);
        true
    }

    #[inline]
    pub fn simplify(&self, editor: &mut Editor, inst: Inst) -> Option<Simpler> {
        let (op, args, ty) = (editor.op(inst), editor.args(inst), editor.ty(editor.result(inst)?));
        let (a, b) = (*args.first()?, *args.last()?);
        let same = |value| Some(Simpler::Value(value));
        match op {
            Op::Copy => same(a),
            _ if op.is_pointer_offset()
                && editor.ty(a) == ty
                && args[1..].iter().rev().all(|&index| editor.bits(index) == Some(0)) =>
            {
                same(a)
            }
            Op::Extract => self
                .inserted_part(editor, inst)
                .or_else(|| self.part_of_checked(editor, inst))
                .filter(|&part| editor.ty(part) == ty)
                .and_then(same),
            Op::Insert => self
                .rebuilt_whole(editor, inst)
                .filter(|&whole| editor.ty(whole) == ty)
                .and_then(same),
            Op::Select => self.select(editor, inst, ty),
            _ if !op.is_arithmetic() => self.known_address(editor, inst, ty).and_then(same),
            _ if editor.bits(a).is_some() && editor.bits(b).is_some() => {
                same(fold_literals(editor, inst)?)
            }
            _ if ty == Type::BOOL
                && let Some(simpler) = self.test(editor, inst, a, b) =>
            {
                Some(simpler)
            }
            Op::Cast(CastOp::Bitcast) if editor.ty(a) == ty => same(a),
            Op::Compare(test @ (Comparison::Eq | Comparison::Ne))
                if editor.ty(a) == Type::PTR
                    && (self.are_slot_and_global(editor, a, b)
                        || self.are_slot_and_global(editor, b, a)) =>
            {
                literal(editor, ty, (test == Comparison::Ne).into())
            }
            _ if !editor.ty(a).is_int() && a != b => None,
            Op::Unary(UnaryOp::Not) => self.not(editor, inst, a),
            Op::Unary(UnaryOp::Neg) => {
                self.source(editor, a).filter(|source| source.0 == op).and_then(|(_, x, _)| same(x))
            }
            Op::Binary(op) if ty.is_int() && op.is_commutative() && editor.is_const(a) => {
                self.binary(editor, inst, op, b, a)
            }
            Op::Binary(op) if ty.is_int() => self.binary(editor, inst, op, a, b),
            Op::Compare(op) if ty == Type::BOOL && editor.is_const(a) => {
                self.compare(editor, inst, op.swapped(), b, a)
            }
            Op::Compare(op) if ty == Type::BOOL => self.compare(editor, inst, op, a, b),
            Op::Cast(op) if ty.is_int() => self.cast(editor, inst, op, a, ty),
            _ => None,
        }
    }

    /// If just one operand is a literal and the operator commutes, that is `b`.
    fn binary(
        &self,
        editor: &mut Editor,
        inst: Inst,
        op: BinaryOp,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use BinaryOp::*;
        let (ty, constant) = (editor.ty(a), editor.bits(b));
        let (is_ones, same) = (is_all_ones(editor, b), |value| Some(Simpler::Value(value)));
        match (op, constant, self.source(editor, a)) {
            (Add | Sub | Or | Xor | Shl | Shr | UShr, Some(0), _)
            | (Mul | Div | UDiv, Some(1), _) => same(a),
            (Mul | And, Some(0), _) => same(b),
            (And, ..) if is_ones || a == b => same(a),
            (And, Some(mask), _) if self.is_within_alignment(editor, a, mask) => {
                literal(editor, ty, 0)
            }
            (Or, ..) if is_ones || a == b => same(b),
            (Rem | URem, Some(1), _) => literal(editor, ty, 0),
            (Sub | Xor, ..) if a == b => literal(editor, ty, 0),
            (Xor, ..) if is_ones && ty == Type::BOOL => self.not(editor, inst, a),
            (Sub, _, Some((Op::Binary(Add), x, y))) | (Xor, _, Some((Op::Binary(Xor), x, y)))
                if b == x || b == y =>
            {
                same(if b == y { x } else { y })
            }
            (Add, _, Some((Op::Binary(Sub), x, y))) if b == y => same(x),
            (Add | Mul | And | Or | Xor, Some(_), Some((Op::Binary(inner), x, y)))
                if inner == op && self.is_rich =>
            {
                let both = editor.fold(Op::Binary(op), ty, &[y, b])?;
                let both = editor.literal(ty, both);
                rewrite(editor, inst, Op::Binary(op), &[x, both])
            }
            _ => None,
        }
    }

    fn not(&self, editor: &mut Editor, inst: Inst, a: Value) -> Option<Simpler> {
        if let Some(x) = self.complement(editor, a) {
            return Some(Simpler::Value(x));
        }
        match self.source(editor, a)? {
            (Op::Compare(op), x, y) if self.is_rich || op != Comparison::Eq => {
                rewrite(editor, inst, Op::Compare(op.negated()), &[x, y])
            }
            _ => None,
        }
    }

    /// If just one operand is a literal, that is `b`.
    fn compare(
        &self,
        editor: &mut Editor,
        inst: Inst,
        op: Comparison,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        use Comparison::*;
        let (ty, is_equality) = (editor.ty(a), matches!(op, Eq | Ne));
        if a == b {
            return literal(editor, Type::BOOL, matches!(op, Eq | Le | Ge | ULe | UGe).into());
        }
        if let (Type::BOOL, true, Some(bits)) = (ty, is_equality, editor.bits(b)) {
            let is_itself = (op == Eq) == (bits == 1);
            return if is_itself {
                Some(Simpler::Value(a))
            } else {
                rewrite(editor, inst, Op::Unary(UnaryOp::Not), &[a])
            };
        }

        // Widened values compare as the narrow ones do.
        let (extension @ Op::Cast(CastOp::ZExt | CastOp::SExt), x, _) = self.source(editor, a)?
        else {
            return None;
        };
        let (narrow, is_signed) = (editor.ty(x), extension == Op::Cast(CastOp::SExt));
        if !narrow.is_int() || narrow == Type::BOOL && !is_equality {
            return None;
        }
        let y = match (editor.bits(b), self.source(editor, b)) {
            (Some(bits), _) => {
                let (wide, low) = (Const::Bits(bits), Const::int(narrow, bits as i128));
                let fits =
                    if is_signed { low.as_int(narrow) == wide.as_int(ty) } else { low == wide };
                fits.then(|| editor.literal(narrow, low))?
            }
            (_, Some((other, y, _))) if other == extension && editor.ty(y) == narrow => y,
            _ => return None,
        };
        let op = match op {
            _ if is_signed => op,
            Lt => ULt,
            Le => ULe,
            Gt => UGt,
            Ge => UGe,
            _ => op,
        };
        rewrite(editor, inst, Op::Compare(op), &[x, y])
    }

    fn cast(
        &self,
        editor: &mut Editor,
        inst: Inst,
        outer: CastOp,
        a: Value,
        to: Type,
    ) -> Option<Simpler> {
        use CastOp::*;
        let (Op::Cast(inner), x, _) = self.source(editor, a)? else { return None };
        let from = Some(editor.ty(x)).filter(|from| from.is_int())?;
        let op = match (inner, outer) {
            (ZExt | SExt, Trunc) if from == to => return Some(Simpler::Value(x)),
            (ZExt | SExt, Trunc) if from.bits() < to.bits() => inner,
            (ZExt | SExt | Trunc, Trunc) => Trunc,
            (ZExt, ZExt | SExt) | (SExt, SExt) => inner,
            _ => return None,
        };
        rewrite(editor, inst, Op::Cast(op), &[x])
    }

    /// The part that `extract` takes out, if an insertion with the same literal indices put it in.
    fn inserted_part(&self, func: &Function, extract: Inst) -> Option<Value> {
        let (mut whole, wanted) = (func.args(extract)[0], &func.args(extract)[1..]);
        for _ in 0..MOST_INSERTIONS {
            let insert = self.definition(whole).filter(|&inst| func.op(inst) == Op::Insert)?;
            let (&[before, part], indices) = func.args(insert).split_first_chunk()?;
            let mut is_elsewhere = false;
            for (&a, &b) in wanted.iter().zip(indices) {
                is_elsewhere |= func.bits(a)? != func.bits(b)?;
            }
            if !is_elsewhere {
                // If one list of indices is the longer, then one part is inside the other.
                return (wanted.len() == indices.len()).then_some(part);
            }
            whole = before;
        }
        None
    }

    /// The pair whose two fields `insert` and the insertion before it put together again.
    fn rebuilt_whole(&self, func: &Function, insert: Inst) -> Option<Value> {
        let source = |insert: Inst, index| {
            let (Op::Insert, &[_, part, at]) = (func.op(insert), func.args(insert)) else {
                return None;
            };
            let extract = self.definition(part)?;
            let (Op::Extract, &[whole, from]) = (func.op(extract), func.args(extract)) else {
                return None;
            };
            (func.bits(at)? == index && func.bits(from)? == index).then_some(whole)
        };
        let whole = source(insert, 1)?;
        let is_pair = func.context().is_pair(func.ty(whole));
        (is_pair && source(self.definition(func.args(insert)[0])?, 0)? == whole).then_some(whole)
    }

    /// `inst` yields a `bool` from `a`, and perhaps from `b`.
    #[inline]
    fn test(&self, editor: &mut Editor, inst: Inst, a: Value, b: Value) -> Option<Simpler> {
        match editor.op(self.definition(a)?) {
            Op::Select => self.test_of_select(editor, inst, a, b),
            Op::Call { .. } => self.test_of_order(editor, inst, a, b),
            _ => self.test_of_address(editor, inst, a, b),
        }
    }

    /// A test of a choice between two literals is a choice between its two outcomes.
    fn test_of_select(
        &self,
        editor: &mut Editor,
        inst: Inst,
        a: Value,
        b: Value,
    ) -> Option<Simpler> {
        let &[condition, yes, no] = editor.args(self.definition(a)?) else { return None };
        let outcome = |arm| {
            let other = if a == b { arm } else { b };
            editor.fold_with(inst, editor.constant(arm)?, editor.constant(other)?)
        };
        let [yes, no] =
            [outcome(yes)?, outcome(no)?].map(|outcome| editor.literal(Type::BOOL, outcome));
        rewrite(editor, inst, Op::Select, &[condition, yes, no])
    }

    fn select(&self, editor: &mut Editor, inst: Inst, ty: Type) -> Option<Simpler> {
        let &[condition, yes, no] = editor.args(inst) else { return None };
        match (editor.bits(condition), editor.bits(yes).zip(editor.bits(no))) {
            (Some(bits), _) => Some(Simpler::Value(if bits != 0 { yes } else { no })),
            _ if yes == no || may_replace(editor, no, yes) => Some(Simpler::Value(yes)),
            _ if may_replace(editor, yes, no) => Some(Simpler::Value(no)),
            (_, Some((1, 0))) if ty == Type::BOOL => Some(Simpler::Value(condition)),
            (_, Some((0, 1))) if ty == Type::BOOL => {
                rewrite(editor, inst, Op::Unary(UnaryOp::Not), &[condition])
            }
            (_, Some((1, 0))) if ty.is_int() && self.is_rich => {
                rewrite(editor, inst, Op::Cast(CastOp::ZExt), &[condition])
            }
            _ => {
                let condition = self.complement(editor, condition)?;
                editor.swap_sides(inst, condition);
                Some(Simpler::Rewritten)
            }
        }
    }
}

/// Whether `old` is so little defined that `new` may stand for it.
fn may_replace(func: &Function, old: Value, new: Value) -> bool {
    match func.constant(old) {
        Some(Const::Undef) => true,
        Some(Const::Arbitrary) => func.constant(new).is_some_and(Const::can_replace_arbitrary),
        _ => false,
    }
}

fn is_all_ones(func: &Function, value: Value) -> bool {
    func.constant(value).and_then(|constant| constant.as_int(func.ty(value))) == Some(-1)
}

fn literal(editor: &mut Editor, ty: Type, bits: u128) -> Option<Simpler> {
    folding::literal(editor, ty, Const::Bits(bits)).map(Simpler::Value)
}

pub(super) fn rewrite(editor: &mut Editor, inst: Inst, op: Op, args: &[Value]) -> Option<Simpler> {
    editor.rewrite(inst, op, args);
    Some(Simpler::Rewritten)
}
