//! Proves that one value is below another: through the facts at hand, through how either is computed, and
//! for a phi by induction. What it proves holds unless one of the two is poison.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{BinaryOp, Block, Cfg, Comparison, Function, Op, PoisonFlags, Value};

use super::facts::{Context, Fact, Facts};

/// The most steps in the search for one proof, and in the proof.
const MOST_STEPS: usize = 40;
const DEEPEST: usize = 5;

/// The most operands of a phi that is reasoned about.
const WIDEST_PHI: usize = 3;

/// `low < high`, or else `low <= high`.
#[derive(Clone, Copy, PartialEq)]
struct Goal {
    low: Value,
    high: Value,
    is_strict: bool,
    is_signed: bool,
}

impl Goal {
    fn of(Fact { test, a, b }: Fact) -> Option<Self> {
        use Comparison::*;
        let (low, high) = match test {
            Lt | Le | ULt | ULe => (a, b),
            Gt | Ge | UGt | UGe => (b, a),
            _ => return None,
        };
        Some(Self {
            low,
            high,
            is_strict: matches!(test, Lt | Gt | ULt | UGt),
            is_signed: test.is_signed(),
        })
    }

    /// What is left to prove if `low` is at most `bound`, or less if `is_less`.
    fn from(self, bound: Value, is_less: bool) -> Self {
        Self { low: bound, is_strict: self.is_strict && !is_less, ..self }
    }

    /// What is left to prove if `high` is at least `bound`, or more if `is_more`.
    fn to(self, bound: Value, is_more: bool) -> Self {
        Self { high: bound, is_strict: self.is_strict && !is_more, ..self }
    }
}

pub(super) struct Prover<'a> {
    func: &'a Function<'a>,
    cfg: &'a Cfg,
    definitions: &'a Aliases,
    facts: &'a Facts,
    /// The goals about phis that are being proved, and so hold of their earlier values.
    hypotheses: Vec<Goal>,
    steps_left: usize,
}

impl<'a> Prover<'a> {
    pub fn new(
        func: &'a Function,
        cfg: &'a Cfg,
        definitions: &'a Aliases,
        facts: &'a Facts,
    ) -> Self {
        Self { func, cfg, definitions, facts, hypotheses: Vec::new(), steps_left: 0 }
    }

    /// The outcome of `a test b` in `block`, if it is certain.
    pub fn decide(&mut self, test: Comparison, a: Value, b: Value, block: Block) -> Option<bool> {
        let context = self.facts.in_block(block);
        let mut holds = |test| {
            self.steps_left = MOST_STEPS;
            Goal::of(Fact { test, a, b }).is_some_and(|goal| self.prove(goal, context, DEEPEST))
        };
        if !matches!(test, Comparison::Eq | Comparison::Ne) {
            return [true, false]
                .into_iter()
                .find(|&truth| holds(if truth { test } else { test.negated() }));
        }
        // Most tests for equality are of nothing that an order could settle.
        let mut known = self.facts.about(a, context).peekable();
        known.peek()?;
        let differ = known.any(|fact| fact.test == Comparison::Ne && fact.b == b)
            || [Comparison::ULt, Comparison::UGt, Comparison::Lt, Comparison::Gt].into_iter().any(
                |test| {
                    self.steps_left = MOST_STEPS;
                    Goal::of(Fact { test, a, b }).is_some_and(|goal| self.prove(goal, context, 1))
                },
            );
        differ.then_some(test == Comparison::Ne)
    }

    fn prove(&mut self, goal: Goal, context: Context, depth: usize) -> bool {
        if let Some(truth) = self.is_evident(goal) {
            return truth;
        } else if depth == 0 || self.steps_left == 0 {
            return false;
        }
        self.steps_left -= 1;
        self.by_facts(goal, context, depth - 1)
            || self.by_definition_of_low(goal, context, depth - 1)
            || self.by_definition_of_high(goal, context, depth - 1)
            || self.by_induction(goal, goal.low, depth - 1)
            || self.by_induction(goal, goal.high, depth - 1)
    }

    /// The number that the literal `value` is.
    fn number(&self, value: Value, is_signed: bool) -> Option<i128> {
        let ty = Some(self.func.ty(value)).filter(|ty| ty.is_int() && ty.bits() <= Some(64))?;
        if is_signed {
            self.func.constant(value)?.as_int(ty)
        } else {
            Some(self.func.bits(value)? as i128)
        }
    }

    fn is_evident(&self, goal: Goal) -> Option<bool> {
        let is_assumed =
            |known: &Goal| *known == goal || *known == Goal { is_strict: true, ..goal };
        match [goal.low, goal.high].map(|value| self.number(value, goal.is_signed)) {
            // An undefined literal may be another number each time.
            _ if goal.low == goal.high => Some(
                !goal.is_strict
                    && (!self.func.is_const(goal.low) || self.func.bits(goal.low).is_some()),
            ),
            [Some(low), Some(high)] => Some(low + i128::from(goal.is_strict) <= high),
            [Some(0), _] if !goal.is_signed && !goal.is_strict => Some(true),
            _ => self.hypotheses.iter().any(is_assumed).then_some(true),
        }
    }

    fn by_facts(&mut self, goal: Goal, context: Context, depth: usize) -> bool {
        // A chain is followed upward, except from a literal, of which facts say little.
        let is_downward = self.func.is_const(goal.low);
        let (end, other_end) =
            if is_downward { (goal.high, goal.low) } else { (goal.low, goal.high) };
        let facts = self.facts;
        facts.about(end, context).any(|fact| {
            let rest = match Goal::of(fact) {
                Some(known) if known.is_signed != goal.is_signed => return false,
                Some(known) if is_downward && known.high == end => {
                    goal.to(known.low, known.is_strict)
                }
                Some(known) if !is_downward && known.low == end => {
                    goal.from(known.high, known.is_strict)
                }
                None if fact.test == Comparison::Eq && !is_downward => goal.from(fact.b, false),
                None if fact.test == Comparison::Ne && goal.is_strict && fact.b == other_end => {
                    Goal { is_strict: false, ..goal }
                }
                // What is not zero is at least one.
                None if fact.test == Comparison::Ne && is_downward && !goal.is_signed => {
                    return self.func.bits(fact.b) == Some(0)
                        && !goal.is_strict
                        && self.func.bits(goal.low) == Some(1);
                }
                _ => return false,
            };
            self.prove(rest, context, depth)
        })
    }

    /// The operator that computes `value`, its flags and its operands.
    fn arithmetic(&self, value: Value) -> Option<(BinaryOp, PoisonFlags, Value, Value)> {
        let inst = self.definitions.definition(value).filter(|_| self.func.ty(value).is_int())?;
        let (Op::Binary(op), &[x, y]) = (self.func.op(inst), self.func.args(inst)) else {
            return None;
        };
        Some((op, self.func.poison_flags(inst), x, y))
    }

    fn by_definition_of_low(&mut self, goal: Goal, context: Context, depth: usize) -> bool {
        use BinaryOp::*;
        let Some((op, flags, x, y)) = self.arithmetic(goal.low) else { return false };
        let (literal, unsigned) =
            (self.number(y, true), Goal { is_signed: false, is_strict: false, ..goal });
        let mut prove = |goal| self.prove(goal, context, depth);
        match (op, literal, goal.is_signed) {
            // What is less than something does not wrap around when one is added.
            (Add, Some(1), _) => !goal.is_strict && prove(Goal { low: x, is_strict: true, ..goal }),
            (Add, Some(..=-1), true) => {
                flags.contains(PoisonFlags::NSW) && prove(goal.from(x, true))
            }
            (Add, Some(-1), false) | (Sub, Some(1), false) => {
                (op == Sub && flags.contains(PoisonFlags::NUW) || self.is_not_zero(x, context))
                    && self.prove(goal.from(x, true), context, depth)
            }
            (Sub, _, false) => {
                (flags.contains(PoisonFlags::NUW) || prove(Goal { low: y, high: x, ..unsigned }))
                    && prove(goal.from(x, false))
            }
            (UShr | UDiv, _, false) => prove(goal.from(x, false)),
            (And, _, false) => prove(goal.from(y, false)) || prove(goal.from(x, false)),
            (URem, _, false) => prove(goal.from(y, true)),
            _ => false,
        }
    }

    fn is_not_zero(&self, value: Value, context: Context) -> bool {
        self.facts.about(value, context).any(|fact| {
            fact.test == Comparison::UGt
                || fact.test == Comparison::Ne && self.func.bits(fact.b) == Some(0)
        })
    }

    fn by_definition_of_high(&mut self, goal: Goal, context: Context, depth: usize) -> bool {
        let Some((BinaryOp::Add, flags, x, y)) = self.arithmetic(goal.high) else { return false };
        let literal = self.number(y, goal.is_signed);
        let grows = if goal.is_signed {
            flags.contains(PoisonFlags::NSW) && literal >= Some(0)
        } else {
            flags.contains(PoisonFlags::NUW)
        };
        grows && self.prove(goal.to(x, literal > Some(0)), context, depth)
    }

    /// Proves `goal` on each edge into the block of `phi`, which is one of its ends. The other must be fixed
    /// before that block.
    fn by_induction(&mut self, goal: Goal, phi: Value, depth: usize) -> bool {
        let (func, other) = (self.func, if phi == goal.low { goal.high } else { goal.low });
        let Some((inst, block)) = self.definitions.definition(phi).zip(self.definitions.home(phi))
        else {
            return false;
        };
        let is_fixed = || {
            self.definitions
                .home(other)
                .is_none_or(|home| self.cfg.dominators().strictly_dominates(home, block))
        };
        if func.op(inst) != Op::Phi || func.args(inst).len() > WIDEST_PHI || !is_fixed() {
            return false;
        }
        self.hypotheses.push(goal);
        let holds = func.incoming(inst).all(|(pred, value)| {
            let on_edge = if phi == goal.low {
                Goal { low: value, ..goal }
            } else {
                Goal { high: value, ..goal }
            };
            self.prove(on_edge, self.facts.on_edge(func, pred, block), depth)
        });
        self.hypotheses.pop();
        holds
    }
}
