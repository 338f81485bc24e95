//! Matches the table's rules against an instruction, and builds the replacement.

use ssa_opt_ir::{BinaryOp, Comparison, Const, Editor, Function, Inst, Op, Type, UnaryOp, Value};

use super::index::{self, Heads, INDEX, Indexed, number};
use super::known::{Known, ones};
use super::rule::{BOOL, Bound, MOST_NAMES, Term};
use super::{Combiner, Simpler};
use crate::expressions::mirrored;

/// A value, or the literal that `not` or `neg` implies.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    Value(Value),
    Zero,
    Ones,
}

/// An instruction as rules see it: `not` is `xor`, `neg` is `sub`, and a literal that can come second does.
#[derive(Clone, Copy)]
struct View {
    inst: Inst,
    op: Op,
    args: [Operand; 3],
    /// The type of an implied literal.
    first_type: Type,
}

impl View {
    #[inline]
    fn of(func: &Function, inst: Inst) -> Option<Self> {
        let value = Operand::Value;
        let (op, args) = match (func.op(inst), func.args(inst)) {
            (Op::Unary(UnaryOp::Not), &[a]) => {
                (Op::Binary(BinaryOp::Xor), [value(a), Operand::Ones, Operand::Zero])
            }
            (Op::Unary(UnaryOp::Neg), &[a]) => {
                (Op::Binary(BinaryOp::Sub), [Operand::Zero, value(a), Operand::Zero])
            }
            (op, _) if number(op).is_none() => return None,
            (op, &[a]) => (op, [value(a), Operand::Zero, Operand::Zero]),
            (op, &[a, b]) => match mirrored(op).filter(|_| func.bits(a).is_some()) {
                Some(mirrored) => (mirrored, [value(b), value(a), Operand::Zero]),
                None => (op, [value(a), value(b), Operand::Zero]),
            },
            (op, args) => (op, <[Value; 3]>::try_from(args).ok()?.map(value)),
        };
        Some(Self { inst, op, args, first_type: func.ty(func.args(inst)[0]) })
    }
}

/// One try of one rule.
struct Attempt<'a> {
    indexed: &'static Indexed,
    combiner: &'a Combiner<'a>,
    /// Which of the inner nodes are taken the other way round.
    swaps: u32,
    names: [Option<Operand>; MOST_NAMES],
    types: [Option<Type>; MOST_NAMES],
    /// The results that must have no other use.
    sole: [Option<Value>; MOST_NAMES],
}

impl Combiner<'_> {
    /// Applies the first rule that matches `inst`.
    #[inline]
    pub(super) fn apply_table(
        &mut self,
        editor: &mut Editor,
        inst: Inst,
        ty: Type,
    ) -> Option<Simpler> {
        let (view, table) = (View::of(editor, inst)?, &*INDEX);
        let mut heads = view.args.map(|arg| self.head(editor, arg));
        heads[1] |= if view.args[0] == view.args[1] { index::REPEAT } else { 0 };
        self.recent.set(None);
        for candidate in table
            .candidates(view.op)
            .iter()
            .filter(|candidate| (0..3).all(|arg| heads[arg] & candidate.heads[arg] != 0))
        {
            let indexed = &table.rules[candidate.rule];
            if indexed.rule.is_for_machines && !editor.has_machine_semantics()
                || !indexed.is_plain && !editor.has_rich_output()
            {
                continue;
            }
            for swaps in 0..1 << indexed.swap_count {
                let (names, types, sole) = Default::default();
                let mut attempt = Attempt { indexed, combiner: self, swaps, names, types, sole };
                attempt.types[BOOL] = Some(Type::BOOL);
                if attempt.has_type(indexed.rule.pattern, ty)
                    && attempt.matches_view(
                        editor,
                        indexed.rule.pattern,
                        view,
                        candidate.is_swapped,
                    )
                    && attempt.is_allowed(editor)
                {
                    let mut added = Vec::new();
                    let simpler = attempt.replace(editor, inst, &mut added);
                    added.into_iter().for_each(|new| self.note_added(editor, new));
                    return Some(simpler);
                }
            }
        }
        None
    }

    #[inline]
    fn head(&self, func: &Function, operand: Operand) -> Heads {
        let value = match operand {
            Operand::Value(value) => value,
            Operand::Zero => return index::LITERAL | index::ZERO,
            // In a `bool`, that is one.
            Operand::Ones => return index::LITERAL | index::ALL_ONES | index::ONE,
        };
        if let Some(bits) = func.bits(value) {
            let kinds =
                [(0, index::ZERO), (1, index::ONE), (ones(func.ty(value)), index::ALL_ONES)];
            return kinds
                .into_iter()
                .filter(|&(its, _)| its == bits)
                .fold(index::LITERAL, |heads, (_, head)| heads | head);
        }
        let op = self.definition(value).map(|inst| match func.op(inst) {
            Op::Unary(UnaryOp::Not) => Op::Binary(BinaryOp::Xor),
            Op::Unary(UnaryOp::Neg) => Op::Binary(BinaryOp::Sub),
            Op::Compare(test) if func.bits(func.args(inst)[0]).is_some() => {
                Op::Compare(test.swapped())
            }
            op => op,
        });
        op.and_then(number).map_or(index::OTHER, |number| 1 << number)
    }
}

impl Attempt<'_> {
    fn term(&self, node: usize) -> &'static Term {
        &self.indexed.rule.nodes[node].term
    }

    /// The type of `node`, once the pattern has matched.
    fn ty(&self, node: usize) -> Type {
        self.types[self.indexed.rule.nodes[node].ty].expect("the pattern fixes every type")
    }

    fn has_type(&mut self, node: usize, ty: Type) -> bool {
        let number = self.indexed.rule.nodes[node].ty;
        (ty.is_int() || self.indexed.is_generic[number])
            && *self.types[number].get_or_insert(ty) == ty
    }

    fn matches_view(
        &mut self,
        func: &Function,
        node: usize,
        mut view: View,
        is_swapped: bool,
    ) -> bool {
        let Term::Apply { op, flags, args, .. } = self.term(node) else { return false };
        if is_swapped {
            view.op = mirrored(view.op).unwrap_or(Op::Nop);
            view.args.swap(0, 1);
        }
        view.op == *op
            && func.poison_flags(view.inst).contains(*flags)
            && args
                .iter()
                .zip(view.args)
                .all(|(&arg, operand)| self.matches(func, arg, operand, view.first_type))
    }

    fn matches(&mut self, func: &Function, node: usize, operand: Operand, implied: Type) -> bool {
        let ty = if let Operand::Value(value) = operand { func.ty(value) } else { implied };
        if !self.has_type(node, ty) {
            return false;
        }
        match (self.term(node), operand) {
            (&Term::Value(name), _) => *self.names[name].get_or_insert(operand) == operand,
            (&Term::Literal(name), _) => {
                let first = *self.names[name].get_or_insert(operand);
                bits(func, operand, ty).is_some_and(|own| bits(func, first, ty) == Some(own))
            }
            (&Term::Apply { has_one_use, .. }, Operand::Value(value)) => {
                if has_one_use && let Some(free) = self.sole.iter_mut().find(|slot| slot.is_none())
                {
                    *free = Some(value);
                }
                let view = self.combiner.definition(value).and_then(|inst| View::of(func, inst));
                let is_swapped = self.swaps & self.indexed.swap_bits[node] != 0;
                view.is_some_and(|view| self.matches_view(func, node, view, is_swapped))
            }
            (Term::Number(_) | Term::Sign, _) => {
                bits(func, operand, ty) == self.evaluate(func, node)
            }
            _ => false,
        }
    }

    /// Whether the rule applies, now that its pattern has matched. The dearest questions come last.
    fn is_allowed(&self, editor: &mut Editor) -> bool {
        let Indexed { rule, asked, .. } = self.indexed;
        let width = |ty: usize| self.types[ty].and_then(Type::bits);
        rule.casts.iter().all(|&[narrow, wide]| width(narrow) < width(wide))
            && (asked.is_empty()
                || asked.iter().any(|&of| self.known(editor, of) != Known::nothing(self.ty(of))))
            && rule.conditions.iter().all(|&condition| self.evaluate(editor, condition) == Some(1))
            && self.can_build(editor, rule.replacement)
            && self.sole.iter().flatten().all(|&value| editor.use_count(value) == 1)
    }

    fn known(&self, func: &Function, node: usize) -> Known {
        match *self.term(node) {
            Term::Value(name) if let Some(Operand::Value(value)) = self.names[name] => {
                self.combiner.known(func, value)
            }
            _ => Known::nothing(self.ty(node)),
        }
    }

    /// The bits of the constant `node`, unless it has none, as a shift that is too long may not.
    fn evaluate(&self, func: &Function, node: usize) -> Option<u128> {
        let ty = self.ty(node);
        let number = match *self.term(node) {
            Term::Value(_) => return None,
            Term::Literal(name) => bits(func, self.names[name]?, ty)?,
            Term::Number(number) => number as u128,
            Term::Sign => ones(ty) / 2 + 1,
            Term::Width(of) => self.ty(of).bits()?.into(),
            Term::Log2(of) => self.evaluate(func, of)?.trailing_zeros().min(ty.bits()?).into(),
            Term::Known(bound, of) => {
                let known = self.known(func, of);
                match bound {
                    Bound::Possible => known.possible,
                    Bound::Certain => known.certain,
                    Bound::Min => known.min,
                    Bound::Max => known.max,
                }
            }
            Term::Apply { op, ref args, .. } => {
                let a = self.evaluate(func, args[0])?;
                let b = args.get(1).map_or(Some(a), |&b| self.evaluate(func, b))?;
                func.fold_bits(op, self.ty(args[0]), ty, a, b)?
            }
        };
        Some(number & ones(ty))
    }

    fn can_build(&self, func: &Function, node: usize) -> bool {
        use BinaryOp::*;
        match self.term(node) {
            _ if self.indexed.rule.nodes[node].is_constant => self
                .evaluate(func, node)
                .is_some_and(|bits| func.is_cheap_literal(self.ty(node), Const::Bits(bits))),
            Term::Apply { op, args, .. } => {
                // Only a machine takes a `bool` for a number.
                let is_logical = matches!(
                    op,
                    Op::Binary(And | Or | Xor)
                        | Op::Compare(Comparison::Eq | Comparison::Ne)
                        | Op::Cast(_)
                        | Op::Select
                );
                (is_logical || self.ty(args[0]) != Type::BOOL || func.has_machine_semantics())
                    && args.iter().all(|&arg| self.can_build(func, arg))
            }
            _ => true,
        }
    }

    fn replace(&self, editor: &mut Editor, inst: Inst, added: &mut Vec<Inst>) -> Simpler {
        let root = self.indexed.rule.replacement;
        match self.term(root) {
            Term::Apply { flags, .. } if !self.indexed.rule.nodes[root].is_constant => {
                let (op, args) = self.operation(editor, root, inst, added);
                editor.rewrite(inst, op, &args);
                editor.add_poison_flags(inst, *flags);
                Simpler::Rewritten
            }
            _ => Simpler::Value(self.build(editor, root, inst, added)),
        }
    }

    /// The value of `node`. What it takes to compute that goes before `next`.
    fn build(&self, editor: &mut Editor, node: usize, next: Inst, added: &mut Vec<Inst>) -> Value {
        let ty = self.ty(node);
        let bits = match *self.term(node) {
            _ if self.indexed.rule.nodes[node].is_constant => self.evaluate(editor, node),
            Term::Apply { flags, .. } => {
                let (op, args) = self.operation(editor, node, next, added);
                let (inst, result) = editor.compute(next, op, ty, &args);
                editor.add_poison_flags(inst, flags);
                added.push(inst);
                return result;
            }
            Term::Value(name) => match self.names[name].expect("the pattern has every name") {
                Operand::Value(value) => return value,
                implied => bits(editor, implied, ty),
            },
            _ => None,
        };
        editor.literal(ty, Const::Bits(bits.expect("it can be built")))
    }

    fn operation(
        &self,
        editor: &mut Editor,
        node: usize,
        next: Inst,
        added: &mut Vec<Inst>,
    ) -> (Op, Vec<Value>) {
        let Term::Apply { op, args, .. } = self.term(node) else {
            unreachable!("it is an operation")
        };
        let is_not = *op == Op::Binary(BinaryOp::Xor)
            && self.evaluate(editor, args[1]) == Some(ones(self.ty(node)));
        let (op, args) =
            if is_not { (Op::Unary(UnaryOp::Not), &args[..1]) } else { (*op, &args[..]) };
        (op, args.iter().map(|&arg| self.build(editor, arg, next, added)).collect())
    }
}

fn bits(func: &Function, operand: Operand, ty: Type) -> Option<u128> {
    match operand {
        Operand::Value(value) => func.bits(value),
        Operand::Zero => Some(0),
        Operand::Ones => Some(ones(ty)),
    }
}
