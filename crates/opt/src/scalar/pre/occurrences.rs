//! Where a function computes each expression, and which of those computations may be redundant.

use hashbrown::HashMap;
use ssa_opt_dom::Groups;
use ssa_opt_ir::{Block, Effect, Function, Inst, Op, Table, Type, Value};

use crate::expressions::mirrored;
use crate::memory::Memory;
use crate::memory::contents::content;
use crate::safety::is_barrier;

/// Arithmetic on two operands, or on one that is given twice; or a load, `offset` past its operand.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Expression {
    pub op: Op,
    pub ty: Type,
    pub args: [Value; 2],
    pub offset: i64,
}

/// The first computation of an expression in a block, from values that the block starts with.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub inst: Inst,
    pub block: Block,
    pub expression: Expression,
    /// Whether something before it in its block may keep control from getting there.
    pub is_behind_barrier: bool,
}

pub(super) struct Occurrences {
    numbers: HashMap<Expression, u32>,
    /// By the number of an expression, each block that has it, in reverse postorder, with the last
    /// instruction there that yields it or stores it.
    places: Groups<(Block, Inst)>,
    position: Table<Block, u32>,
    /// In reverse postorder.
    pub candidates: Vec<Candidate>,
    pub has_barrier: Table<Block, bool>,
}

impl Expression {
    fn of(func: &Function, memory: &Memory, inst: Inst) -> Option<Self> {
        let (op, args) = (func.op(inst), func.args(inst));
        if matches!(op, Op::Load | Op::Store) && !func.is_volatile_or_atomic(inst) {
            let (place, ty) = (memory.aliases.place(func, args[0]), func.ty(content(func, inst)));
            return Some(Self { op: Op::Load, ty, args: [place.anchor; 2], offset: place.offset });
        }
        // A machine would rather compare again than keep the outcome in a register.
        let is_test =
            || matches!(op, Op::Compare(_) | Op::FloatCompare(_)) && func.has_machine_semantics();
        (op.is_arithmetic()
            && !func.is_likely_free(inst)
            && !is_test()
            && func.effect(inst) <= Effect::Partial)
            .then_some(())?;
        Some(Self {
            op,
            ty: func.ty(func.result(inst)?),
            args: [args[0], args[args.len() - 1]],
            offset: 0,
        })
    }

    /// The one form that all ways to write it share.
    fn standard(self, func: &Function, memory: &Memory) -> Self {
        let [a, b] = self.args;
        match mirrored(self.op) {
            _ if self.op == Op::Load => {
                let place = memory.aliases.place(func, a);
                Self { args: [place.anchor; 2], offset: self.offset + place.offset, ..self }
            }
            Some(op) if a > b => Self { op, args: [b, a], ..self },
            _ => self,
        }
    }

    /// Whether an operand is a phi, so that on some edge it is another expression.
    pub fn has_phi(self, func: &Function, memory: &Memory) -> bool {
        self.args
            .iter()
            .any(|&arg| memory.aliases.definition(arg).is_some_and(|inst| func.op(inst) == Op::Phi))
    }

    /// Whether `block` computes an operand, so that the expression means nothing at its start.
    pub fn is_born_in(self, func: &Function, memory: &Memory, block: Block) -> bool {
        let is_phi =
            |arg| memory.aliases.definition(arg).is_some_and(|inst| func.op(inst) == Op::Phi);
        self.args.iter().any(|&arg| memory.aliases.home(arg) == Some(block) && !is_phi(arg))
    }
}

impl Occurrences {
    pub fn new(func: &Function, memory: &Memory) -> Self {
        let mut numbers = HashMap::with_capacity(func.inst_count() / 4);
        let (mut places, mut candidates) = (Vec::<(u32, (Block, Inst))>::new(), Vec::new());
        let (mut has_barrier, mut position) = (func.block_table(false), func.block_table(0));
        // For each expression, the index of its last place so far.
        let mut latest: Vec<usize> = Vec::new();
        for (&block, index) in func.cfg().dominators().reverse_postorder().iter().zip(0..) {
            position[block] = index;
            for &inst in func.insts(block) {
                let Some(expression) = Expression::of(func, memory, inst) else {
                    has_barrier[block] = has_barrier[block] || is_barrier(func, inst);
                    continue;
                };
                let standard = if expression.op == Op::Load {
                    expression
                } else {
                    expression.standard(func, memory)
                };
                let number = *numbers.entry(standard).or_insert(latest.len() as u32);
                match latest.get_mut(number as usize) {
                    Some(&mut last)
                        if let (_, (home, there)) = &mut places[last]
                            && *home == block =>
                    {
                        *there = inst;
                        continue;
                    }
                    Some(last) => *last = places.len(),
                    None => latest.push(places.len()),
                }
                places.push((number, (block, inst)));
                if func.op(inst) != Op::Store && !expression.is_born_in(func, memory, block) {
                    candidates.push((
                        number,
                        Candidate {
                            inst,
                            block,
                            expression,
                            is_behind_barrier: has_barrier[block],
                        },
                    ));
                }
            }
        }
        let places = Groups::new(latest.len(), &places);
        let may_be_redundant =
            |&(number, Candidate { inst, expression, .. }): &(u32, Candidate)| {
                // Round a loop, even a later occurrence in its own block may bring the value.
                (places.get(number as usize).iter().any(|&(_, other)| other != inst)
                    || expression.has_phi(func, memory))
                    && func.can_duplicate(inst)
            };
        let candidates = candidates
            .into_iter()
            .filter(may_be_redundant)
            .map(|(_, candidate)| candidate)
            .collect();
        Self { numbers, places, position, candidates, has_barrier }
    }

    /// The number of `expression`, if the function has it anywhere.
    pub fn number(&self, func: &Function, memory: &Memory, expression: Expression) -> Option<u32> {
        self.numbers.get(&expression.standard(func, memory)).copied()
    }

    pub fn last_in(&self, number: u32, block: Block) -> Option<Inst> {
        let places = self.places.get(number as usize);
        let found =
            places.binary_search_by_key(&self.position[block], |&(home, _)| self.position[home]);
        Some(places[found.ok()?].1)
    }
}
