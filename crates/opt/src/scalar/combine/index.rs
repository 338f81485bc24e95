//! The rules, arranged so that an instruction meets only the few that might match it.

use std::sync::LazyLock;

use ssa_opt_ir::{BinaryOp, CastOp, Comparison, Op};

use super::parse::parse;
use super::rule::{Rule, TABLE, Term};
use crate::expressions::mirrored;

pub(super) static INDEX: LazyLock<Index> =
    LazyLock::new(|| Index::new(parse(TABLE).expect("the table is well formed")));

/// A set of the ways in which an operand can come about, with a bit for each operator.
pub(super) type Heads = u64;
pub(super) const ZERO: Heads = 1 << 58;
pub(super) const ONE: Heads = 1 << 59;
pub(super) const ALL_ONES: Heads = 1 << 60;
pub(super) const LITERAL: Heads = 1 << 61;
/// It is the first operand over again.
pub(super) const REPEAT: Heads = 1 << 62;
pub(super) const OTHER: Heads = 1 << 63;

pub(super) struct Index {
    pub rules: Vec<Indexed>,
    /// By the [`number`] of an instruction's operator.
    by_operator: Vec<Vec<Candidate>>,
}

pub(super) struct Indexed {
    pub rule: Rule,
    /// For each node under the pattern's root that matches either way round, a bit of its own.
    pub swap_bits: Vec<u32>,
    pub swap_count: u32,
    /// The values that it asks about.
    pub asked: Vec<usize>,
    /// For each type, whether it need not be an integer.
    pub is_generic: Vec<bool>,
    /// Whether the replacement is one instruction at most in a format with few operators and no literals.
    pub is_plain: bool,
}

/// A rule, with its root one way round.
pub(super) struct Candidate {
    /// What each of the instruction's operands must be.
    pub heads: [Heads; 3],
    pub rule: usize,
    pub is_swapped: bool,
}

/// A small number for each operator that a rule may use.
#[inline]
pub(super) fn number(op: Op) -> Option<usize> {
    const COMPARISONS: usize = BinaryOp::ALL.len();
    const CASTS: usize = COMPARISONS + Comparison::ALL.len();
    match op {
        Op::Binary(op) if !op.is_float() => Some(op as usize),
        Op::Compare(op) => Some(COMPARISONS + op as usize),
        Op::Cast(op @ (CastOp::Trunc | CastOp::ZExt | CastOp::SExt)) => Some(CASTS + op as usize),
        Op::Select => Some(CASTS + CastOp::ALL.len()),
        _ => None,
    }
}

impl Index {
    fn new(rules: Vec<Rule>) -> Self {
        let mut by_operator: Vec<_> =
            (0..=number(Op::Select).unwrap_or_default()).map(|_| Vec::new()).collect();
        for (place, rule) in rules.iter().enumerate() {
            let Term::Apply { op, args, .. } = &rule.nodes[rule.pattern].term else { continue };
            let mut heads = [Heads::MAX; 3];
            args.iter().zip(&mut heads).for_each(|(&arg, head)| *head = heads_of(rule, arg));
            heads[1] = if args.get(1) == args.first() { REPEAT } else { heads[1] };
            let swapped =
                other_way(rule, rule.pattern).map(|op| (op, [heads[1], heads[0], heads[2]], true));
            for (op, heads, is_swapped) in std::iter::once((*op, heads, false)).chain(swapped) {
                let list = &mut by_operator[number(op).expect("a rule may use it")];
                list.push(Candidate { heads, rule: place, is_swapped });
            }
        }
        Self { rules: rules.into_iter().map(Indexed::new).collect(), by_operator }
    }

    /// In the order of the table.
    #[inline]
    pub fn candidates(&self, op: Op) -> &[Candidate] {
        number(op).map_or(&[], |number| &self.by_operator[number])
    }
}

/// The operator that matches `node` with its operands swapped. A literal is always seen second.
fn other_way(rule: &Rule, node: usize) -> Option<Op> {
    let Term::Apply { op, args, .. } = &rule.nodes[node].term else { return None };
    mirrored(*op).filter(|_| args[0] != args[1] && !rule.nodes[args[1]].is_constant)
}

fn heads_of(rule: &Rule, node: usize) -> Heads {
    match rule.nodes[node].term {
        Term::Value(_) => Heads::MAX,
        Term::Apply { op, .. } => {
            let ways = std::iter::once(op).chain(other_way(rule, node));
            ways.filter_map(number).fold(0, |heads, number| heads | 1 << number)
        }
        Term::Number(0) => ZERO,
        Term::Number(1) => ONE,
        Term::Number(-1) => ALL_ONES,
        _ => LITERAL,
    }
}

impl Indexed {
    fn new(rule: Rule) -> Self {
        let (mut swap_bits, mut swap_count) = (vec![0; rule.nodes.len()], 0);
        for &node in
            rule.tree(rule.pattern)[1..].iter().filter(|&&node| other_way(&rule, node).is_some())
        {
            swap_bits[node] = 1 << swap_count;
            swap_count += 1;
        }
        let is_generic = (0..rule.type_count).map(|ty| is_generic(&rule, ty)).collect();
        let asked = rule
            .nodes
            .iter()
            .filter_map(|node| if let Term::Known(_, of) = node.term { Some(of) } else { None });
        let mut asked: Vec<_> = asked.collect();
        asked.dedup();
        Self { asked, swap_bits, swap_count, is_generic, is_plain: is_plain(&rule), rule }
    }
}

/// Whether values of `ty` are only chosen, or only compared. Equal pointers need not be interchangeable,
/// so a rule that does both is for integers.
fn is_generic(rule: &Rule, ty: usize) -> bool {
    let is_only = |allowed: fn(Op) -> bool| {
        rule.nodes.iter().all(|node| match &node.term {
            Term::Value(_) => true,
            Term::Apply { op, args, .. } => {
                allowed(*op) || node.ty != ty && args.iter().all(|&arg| rule.nodes[arg].ty != ty)
            }
            _ => node.ty != ty,
        })
    };
    is_only(|op| op == Op::Select) || is_only(|op| matches!(op, Op::Compare(_)))
}

fn is_plain(rule: &Rule) -> bool {
    use BinaryOp::*;
    use Comparison::*;
    let is_name =
        |&node: &usize| matches!(rule.nodes[node].term, Term::Value(_) | Term::Literal(_));
    let root = &rule.nodes[rule.replacement];
    match &root.term {
        _ if root.is_constant => true,
        Term::Apply { op: Op::Binary(Xor), args, .. } => {
            is_name(&args[0]) && rule.nodes[args[1]].term == Term::Number(-1)
        }
        Term::Apply { op, args, .. } => {
            matches!(
                op,
                Op::Binary(Add | Sub | Mul | Div | And | Or) | Op::Compare(Eq | Lt | Le | Gt | Ge)
            ) && args.iter().all(is_name)
        }
        _ => true,
    }
}
