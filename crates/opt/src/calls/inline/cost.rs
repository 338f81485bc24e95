//! Estimates how many instructions inlining one call would add.
//!
//! It walks the callee as if it had been inlined and simplified. What literal arguments decide is
//! free, and so are the blocks that they rule out. So are the accesses to a caller's stack slot,
//! which will become variables, unless the slot's address goes somewhere that cannot be followed.

use hashbrown::{HashMap, HashSet};
use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{Block, CastOp, Comparison, Const, Function, Inst, Intrinsic, Op, Value};

use super::policy::Goal;
use crate::folding::taken_target;

/// What a call costs besides its arguments: itself, and the registers that are saved around it.
const CALL: i32 = 6;
const CALL_FOR_SIZE: i32 = 2;

/// What it is worth that a call through a pointer becomes direct, and so may be inlined in turn.
const DIRECT_CALL: i32 = 20;

/// What is known of an argument, or of a value that the callee works out from its arguments.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Argument {
    Literal(Const),
    /// The address of a function or a global.
    Symbol,
    /// A fixed place in a stack slot of the caller, which is named by its address.
    Slot(Value),
}

impl Argument {
    pub fn of(caller: &Function, aliases: &Aliases, arg: Value) -> Option<Self> {
        match caller.constant(arg) {
            Some(literal @ (Const::Bits(_) | Const::Null)) => Some(Self::Literal(literal)),
            Some(_) => caller.symbol_name(arg).map(|_| Self::Symbol),
            None => {
                let anchor = aliases.place(caller, arg).anchor;
                aliases
                    .definition(anchor)
                    .filter(|&inst| caller.op(inst).is_stack_slot())
                    .map(|_| Self::Slot(anchor))
            }
        }
    }
}

/// Its tables serve one estimate after another.
#[derive(Default)]
pub(super) struct Estimator {
    cost: i32,
    call: i32,
    /// What each access to a slot gains, beyond costing nothing: the caller need not fill the slot.
    bonus: i32,
    known: HashMap<Value, Argument>,
    /// For each slot that may still become variables, what that would save.
    savings: HashMap<Value, i32>,
    /// The blocks that may run, and the one successor of each that has a known one.
    live: HashSet<Block>,
    only_successor: HashMap<Block, Block>,
}

impl Estimator {
    /// The number of instructions that inlining `callee` adds, with these arguments. The count stops once it is
    /// over `limit`.
    pub fn cost(
        &mut self,
        limit: i32,
        goal: Goal,
        callee: &Function,
        args: impl Iterator<Item = Option<Argument>>,
    ) -> i32 {
        self.start(goal, callee, args);
        let cfg = callee.cfg();
        for &block in cfg.dominators().reverse_postorder() {
            if !self.live.contains(&block) {
                continue;
            }
            for &inst in callee.insts(block).iter().filter(|&&inst| !callee.is_debug_record(inst)) {
                match callee.result(inst).zip(self.evaluate(callee, block, inst)) {
                    Some((result, known)) => drop(self.known.insert(result, known)),
                    None => self.cost += self.price(callee, block, inst),
                }
                if self.cost > limit {
                    return self.cost;
                }
            }
            match self.only_successor.get(&block) {
                Some(&only) => drop(self.live.insert(only)),
                None => self.live.extend(callee.successors(block)),
            }
        }
        self.cost
    }

    fn start(
        &mut self,
        goal: Goal,
        callee: &Function,
        args: impl Iterator<Item = Option<Argument>>,
    ) {
        self.call = if goal == Goal::Size { CALL_FOR_SIZE } else { CALL };
        self.cost = -self.call - callee.params().len() as i32;
        self.bonus = (goal == Goal::Speed).into();
        self.known.clear();
        self.savings.clear();
        self.only_successor.clear();
        self.live.clear();
        self.live.insert(callee.entry());
        for (&param, known) in callee.params().iter().zip(args) {
            self.known.extend(known.map(|known| (param, known)));
            if let Some(Argument::Slot(slot)) = known {
                self.savings.insert(slot, 0);
            }
        }
    }

    fn get(&self, callee: &Function, value: Value) -> Option<Argument> {
        match callee.constant(value) {
            Some(literal @ (Const::Bits(_) | Const::Null)) => Some(Argument::Literal(literal)),
            Some(_) => None,
            None => self.known.get(&value).copied(),
        }
    }

    /// What is known of the result of `inst`, which then costs nothing.
    fn evaluate(&self, callee: &Function, block: Block, inst: Inst) -> Option<Argument> {
        use Argument::*;
        let (args, get) = (callee.args(inst), |value| self.get(callee, value));
        match callee.op(inst) {
            Op::Phi => {
                let cfg = callee.cfg();
                let may_arrive = |&(pred, _): &(Block, Value)| {
                    cfg.dominators().is_retreating(pred, block)
                        || self.live.contains(&pred)
                            && self.only_successor.get(&pred).is_none_or(|&only| only == block)
                };
                let mut values =
                    callee.incoming(inst).filter(may_arrive).map(|(_, value)| get(value));
                values.next()?.filter(|&first| values.all(|other| other == Some(first)))
            }
            Op::Select => match get(args[0])? {
                Literal(condition) => get(args[if condition == Const::bool(true) { 1 } else { 2 }]),
                _ => None,
            },
            Op::Call { .. } if callee.intrinsic(inst) == Some(Intrinsic::IsConstant) => {
                Some(Literal(Const::bool(matches!(get(*args.last()?), Some(Literal(_))))))
            }
            op => match (op, get(*args.first()?)?, get(*args.last()?)?) {
                (
                    Op::Compare(test @ (Comparison::Eq | Comparison::Ne)),
                    a,
                    Literal(Const::Null),
                ) => Some(Literal(Const::bool(
                    (a == Literal(Const::Null)) == (test == Comparison::Eq),
                ))),
                (Op::Cast(CastOp::Bitcast) | Op::Copy, address @ (Slot(_) | Symbol), _) => {
                    Some(address)
                }
                (_, slot @ Slot(_), _) if callee.constant_offset(inst).is_some() => Some(slot),
                (_, Literal(a), Literal(b)) => callee.fold_with(inst, a, b).map(Literal),
                _ => None,
            },
        }
    }

    /// The cost of `inst`, of whose result nothing is known.
    fn price(&mut self, callee: &Function, block: Block, inst: Inst) -> i32 {
        let (op, args) = (callee.op(inst), callee.args(inst));
        let first = args.first().and_then(|&first| self.get(callee, first));
        let accessed = if callee.copies_or_fills(inst) {
            args.len()
        } else {
            usize::from(matches!(op, Op::Load | Op::Store))
        };
        let bonus = self.bonus;
        let (mut lost, mut is_saved) = (0, false);
        for (index, &arg) in args.iter().enumerate() {
            let Some(&Argument::Slot(slot)) = self.known.get(&arg) else { continue };
            if index >= accessed || callee.is_volatile_or_atomic(inst) {
                lost += self.savings.remove(&slot).unwrap_or(0);
            } else if let Some(saved) = self.savings.get_mut(&slot).filter(|_| accessed == 1) {
                *saved += 1 + bonus;
                is_saved = true;
            }
        }
        lost + match (op, first) {
            _ if is_saved => -bonus,
            (Op::Branch | Op::Switch, Some(Argument::Literal(tested))) => {
                self.only_successor
                    .extend(taken_target(callee, inst, tested).map(|only| (block, only)));
                0
            }
            (Op::Switch, _) => args.len() as i32,
            (Op::Call { .. }, _) if callee.intrinsic(inst).is_some() => 1,
            (Op::Call { .. }, Some(Argument::Symbol)) if self.call == CALL => -DIRECT_CALL,
            (Op::Call { .. }, _) => self.call + args.len() as i32 - 1,
            _ => (!is_free(callee, inst)).into(),
        }
    }
}

/// Whether `inst` is likely to need no machine instruction of its own.
fn is_free(func: &Function, inst: Inst) -> bool {
    match func.op(inst) {
        Op::Phi | Op::Copy | Op::Jump | Op::Return | Op::Unreachable | Op::Extract | Op::Insert => {
            true
        }
        Op::Cast(cast) => matches!(cast, CastOp::Trunc | CastOp::Bitcast),
        op if op.is_pointer_offset() => {
            func.args(inst)[1..].iter().all(|&index| func.is_const(index))
        }
        op => {
            op.is_stack_slot()
                || func.is_lifetime_marker(inst)
                || func.is_likely_free(inst) && func.is_pure(inst)
        }
    }
}
