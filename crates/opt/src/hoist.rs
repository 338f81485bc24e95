//! Code hoisting: an expression that is very busy at a branch, because every way on from there
//! computes it, is computed once before the branch instead.
//!
//! In SSA form nothing kills an expression, so no bit vectors are needed: it is enough to look
//! at the blocks that are certain to run after each of the branch's edges. Branches are taken
//! from the bottom up, so an expression can rise through several.

use ssa_opt_dom::{Loops, PostDomTree};
use ssa_opt_ir::internal::{Effect, Substitution, Table};
use ssa_opt_ir::{Block, Cfg, Function, Inst, Op, Tally, Value};

use crate::expressions::{Expression, Expressions};
use crate::safety::Safety;

/// Moves very busy expressions to the branch above them.
pub fn hoist(func: &mut Function) -> Tally {
    if !func.is_ssa() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let Some(numbers) = number_repeats(func, &cfg) else { return Tally::default() };
    let definitions = func.definitions();
    let mut pass = Pass {
        cfg: &cfg,
        post_dominators: PostDomTree::new(&cfg, cfg.dominators()),
        loops: Loops::new(&cfg, cfg.dominators()),
        safety: Safety::new(func),
        homes: func.values().map(|value| definitions[value].map(|(_, block)| block)).collect(),
        numbers,
        group_of: func.value_table(None),
        groups: Vec::new(),
        replaced: Substitution::default(),
    };
    let hoisted =
        cfg.dominators().preorder().iter().rev().map(|&block| pass.hoist_into(func, block)).sum();
    if hoisted > 0 {
        func.substitute(&mut pass.replaced);
    }
    Tally::of([("expressions hoisted", hoisted)])
}

/// For each value that is computed more than once, the first that is computed in the same way
/// from equal operands. Nothing, if there is no such value.
fn number_repeats(func: &Function, cfg: &Cfg) -> Option<Table<Value, Option<Value>>> {
    let mut numbers = func.value_table(None);
    let mut expressions = Expressions::with_capacity(func.block_count() * 2);
    let (mut args, mut any) = (Vec::new(), false);
    for &block in cfg.dominators().preorder() {
        // Until its first write, a block with one predecessor sees the memory that its siblings do.
        let mut memory =
            if let &[pred] = cfg.predecessors(block) { Some(pred.as_u32() + 1) } else { None };
        for &inst in func.insts(block) {
            let state = match func.effect(inst) {
                Effect::Pure | Effect::Partial if !matches!(func.op(inst), Op::Phi) => Some(0),
                Effect::Read => memory,
                Effect::Write => memory.take().and(None),
                _ => None,
            };
            let Some((state, result)) = state.zip(func.result(inst)) else { continue };
            args.clear();
            args.extend(func.args(inst).iter().map(|&arg| numbers[arg].unwrap_or(arg)));
            let first = *expressions
                .entry(func, Expression::of(func, inst, func.ty(result), &args, state))
                .get_or_insert(result);
            if first != result {
                (numbers[first], numbers[result], any) = (Some(first), Some(first), true);
            }
        }
    }
    any.then_some(numbers)
}

/// The computations of one expression after one branch.
struct Group {
    insts: Vec<Inst>,
    /// How many of the branch's arms have one, and the last that does.
    arms: usize,
    last_arm: Option<Block>,
    /// Whether the block where the arms join has one.
    in_join: bool,
}

struct Pass<'a> {
    cfg: &'a Cfg,
    post_dominators: PostDomTree<Block>,
    loops: Loops<Block>,
    safety: Safety,
    homes: Table<Value, Option<Block>>,
    numbers: Table<Value, Option<Value>>,
    /// For each number, the last branch where it was met, and its index in `groups` there.
    group_of: Table<Value, Option<(Block, usize)>>,
    groups: Vec<Group>,
    replaced: Substitution,
}

impl Pass<'_> {
    fn hoist_into(&mut self, func: &mut Function, branch: Block) -> usize {
        let arms = self.cfg.successors(branch);
        if arms.len() < 2 || !matches!(func.op(func.terminator(branch)), Op::Branch | Op::Switch) {
            return 0;
        }
        for &arm in arms.iter().filter(|&&arm| self.cfg.predecessors(arm).len() == 1) {
            let mut next = Some(arm);
            while let Some(block) = next {
                self.collect(func, branch, Some(arm), block);
                next = self.sequel(block);
            }
        }
        let is_join = |&join: &Block| {
            self.cfg.predecessors(join).len() > 1
                && self.loops.innermost(join) == self.loops.innermost(branch)
        };
        if let Some(join) = self.sequel(branch).filter(is_join).filter(|_| !self.groups.is_empty())
        {
            self.collect(func, branch, None, join);
        }

        let mut hoisted = Vec::new();
        for group in std::mem::take(&mut self.groups) {
            if (group.arms == arms.len() || group.in_join && group.arms > 0)
                && self.is_computable(func, &group.insts, branch)
            {
                hoisted.push(self.merge(func, &group.insts, branch));
            }
        }
        if !hoisted.is_empty() {
            func.insert_before_terminator(branch, &hoisted);
        }
        hoisted.len()
    }

    /// The next block that runs if and only if `block` does.
    fn sequel(&self, block: Block) -> Option<Block> {
        self.post_dominators
            .ipdom(block)
            .filter(|&next| self.cfg.dominators().idom(next) == Some(block))
    }

    fn collect(&mut self, func: &Function, branch: Block, arm: Option<Block>, block: Block) {
        // What may trap must not overtake anything that could be seen, or that might not return.
        let mut limit = if arm == Some(block) { Effect::Read } else { Effect::Pure };
        for &inst in func.insts(block).iter().filter(|&&inst| !matches!(func.op(inst), Op::Removed))
        {
            let effect = self.safety.effect(func, inst);
            limit = if effect >= Effect::Observe { Effect::Pure } else { limit };
            let Some(number) = func
                .result(inst)
                .and_then(|result| self.numbers[result])
                .filter(|_| effect <= limit)
            else {
                continue;
            };
            let index = self.group_of[number]
                .filter(|&(owner, _)| owner == branch)
                .map_or(self.groups.len(), |(_, index)| index);
            if index == self.groups.len() {
                self.groups.push(Group {
                    insts: Vec::new(),
                    arms: 0,
                    last_arm: None,
                    in_join: false,
                });
                self.group_of[number] = Some((branch, index));
            }
            let group = &mut self.groups[index];
            group.insts.push(inst);
            group.in_join |= arm.is_none();
            group.arms +=
                usize::from(arm.is_some() && std::mem::replace(&mut group.last_arm, arm) != arm);
        }
    }

    /// Whether all have the same operands, at hand in `branch`. Equal numbers are not enough:
    /// of two such operands, one may promise more, and be poison where the other is not.
    /// Loads must agree on their alignment as well, as none is known to run before the others.
    fn is_computable(&mut self, func: &Function, insts: &[Inst], branch: Block) -> bool {
        let mut operands = |inst| -> Vec<_> {
            func.args(inst).iter().map(|&arg| self.replaced.resolve(arg)).collect()
        };
        let first = operands(insts[0]);
        let is_alike = |&inst: &Inst| {
            let own = operands(inst);
            (own == first || own.len() == 2 && own.iter().rev().eq(&first))
                && func.annotation(inst, "align") == func.annotation(insts[0], "align")
        };
        let is_at_hand = |&arg: &Value| {
            self.homes[arg].is_none_or(|home| self.cfg.dominators().dominates(home, branch))
        };
        insts[1..].iter().all(is_alike) && first.iter().all(is_at_hand)
    }

    /// One instruction to stand for all of `insts`.
    fn merge(&mut self, func: &mut Function, insts: &[Inst], branch: Block) -> Inst {
        let args = func.args(insts[0]).to_vec();
        let merged = func.clone_inst(insts[0], &args);
        let result = func.result(merged).expect("an expression has a result");
        for &inst in insts {
            func.merge_promises(merged, inst);
            self.replaced.replace(func.result(inst).expect("an expression has a result"), result);
            func.remove(inst);
        }
        func.forget_line(merged);
        self.homes[result] = Some(branch);
        merged
    }
}
