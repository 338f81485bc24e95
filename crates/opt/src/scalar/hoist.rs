//! Code hoisting: an expression that is very busy at a branch, because every way on from there
//! computes it, is computed once before the branch instead.
//!
//! In SSA form nothing kills an expression, so no bit vectors are needed: it is enough to look
//! at the blocks that are certain to run after each of the branch's edges. Branches are taken
//! from the bottom up, so an expression can rise through several.

use ssa_opt_ir::{Block, Cfg, Change, Editor, Effect, Function, Inst, Op, Table, Tally, Value};

use ssa_opt_ssa::MemorySsa;

use crate::expressions::{Expression, Expressions, mirrored};
use crate::safety::Safety;

/// Moves very busy expressions to the branch above them.
pub fn hoist(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let mut homes = func.value_table(None);
    let Some(numbers) = number_repeats(func, &cfg, &mut homes) else { return Tally::default() };
    let mut has_repeats = func.block_table(false);
    func.values()
        .filter_map(|value| numbers[value].and(homes[value]))
        .for_each(|home| has_repeats[home] = true);
    let mut pass = Pass {
        cfg: &cfg,
        has_repeats,
        safety: Safety::new(func),
        homes,
        numbers,
        group_of: func.value_table(None),
        groups: Vec::new(),
    };
    let (mut editor, mut hoisted) = (func.edit(), 0);
    for &block in cfg.dominators().preorder().iter().rev() {
        hoisted += pass.hoist_into(&mut editor, block);
    }
    Tally::of([("expressions hoisted", hoisted)])
}

/// For each value that is computed more than once, the first that is computed in the same way
/// from equal operands. Nothing, if there is no such value. Fills in the block of each value.
fn number_repeats(
    func: &Function,
    cfg: &Cfg,
    homes: &mut Table<Value, Option<Block>>,
) -> Option<Table<Value, Option<Value>>> {
    let (mut numbers, mut is_stuck) = (func.value_table(None), func.value_table(false));
    let mut expressions = Expressions::with_capacity(func.inst_count() / 2);
    let (memory, mut numbered, mut any) = (MemorySsa::new(func), Vec::new(), false);
    for &block in cfg.dominators().preorder() {
        for &inst in func.insts(block) {
            let args = func.args(inst);
            let state = match func.effect(inst) {
                Effect::Pure | Effect::Partial if !matches!(func.op(inst), Op::Phi) => Some(0),
                Effect::Read => Some(memory.before(inst).index() as u32),
                _ => None,
            };
            let Some(result) = func.result(inst) else { continue };
            homes[result] = Some(block);
            // Nothing rises out of the entry, nor past an operand that stays in its block.
            let is_free = |&arg: &Value| !is_stuck[arg] || homes[arg] != Some(block);
            let Some(state) = state.filter(|_| block != func.entry() && args.iter().all(is_free))
            else {
                is_stuck[result] = true;
                continue;
            };
            numbered.clear();
            args.iter().for_each(|&arg| numbered.push(numbers[arg].unwrap_or(arg)));
            let expression = Expression::of(func, inst, func.ty(result), &numbered, state);
            let first = *expressions.entry(func, expression).get_or_insert(result);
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
    safety: Safety,
    homes: Table<Value, Option<Block>>,
    numbers: Table<Value, Option<Value>>,
    /// Whether a block defines any value that has a number.
    has_repeats: Table<Block, bool>,
    /// For each number, the last branch where it was met, and its index in `groups` there.
    group_of: Table<Value, Option<(Block, usize)>>,
    groups: Vec<Group>,
}

impl Pass<'_> {
    fn hoist_into(&mut self, editor: &mut Editor, branch: Block) -> usize {
        let arms = self.cfg.successors(branch);
        if arms.len() < 2
            || !matches!(editor.op(editor.terminator(branch)), Op::Branch | Op::Switch)
        {
            return 0;
        }
        for &arm in arms.iter().filter(|&&arm| self.cfg.predecessors(arm).len() == 1) {
            let mut next = Some(arm);
            while let Some(block) = next {
                self.collect(editor, branch, Some(arm), block);
                next = self.sequel(block);
            }
        }
        let is_join = |&join: &Block| {
            self.cfg.predecessors(join).len() > 1
                && self.cfg.loops().innermost(join) == self.cfg.loops().innermost(branch)
        };
        if self.groups.is_empty() {
            return 0;
        }
        if let Some(join) = self.sequel(branch).filter(is_join) {
            self.collect(editor, branch, None, join);
        }

        let mut hoisted = 0;
        for group in std::mem::take(&mut self.groups) {
            if (group.arms == arms.len() || group.in_join && group.arms > 0)
                && self.is_computable(editor, &group.insts, branch)
            {
                self.merge(editor, &group.insts, branch);
                hoisted += 1;
            }
        }
        hoisted
    }

    /// The next block that runs if and only if `block` does.
    fn sequel(&self, block: Block) -> Option<Block> {
        self.cfg
            .post_dominators()
            .ipdom(block)
            .filter(|&next| self.cfg.dominators().idom(next) == Some(block))
    }

    fn collect(&mut self, func: &Editor, branch: Block, arm: Option<Block>, block: Block) {
        // What may trap must not overtake anything that could be seen, or that might not return.
        let mut limit = if arm == Some(block) { Effect::Read } else { Effect::Pure };
        if !self.has_repeats[block] {
            return;
        }
        for &inst in func.insts(block).iter().filter(|&&inst| !func.is_removed(inst)) {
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
            if arm.is_none() {
                group.in_join = true;
            } else if group.last_arm != arm {
                group.last_arm = arm;
                group.arms += 1;
            }
        }
    }

    /// Whether all have the same operands, at hand in `branch`. Equal numbers are not enough:
    /// of two such operands, one may have more poison flags, and be poison where the other is not.
    /// Loads must agree on their alignment as well, as none is known to run before the others.
    fn is_computable(&self, editor: &mut Editor, insts: &[Inst], branch: Block) -> bool {
        let (op, alignment) = (editor.op(insts[0]), editor.alignment(insts[0]));
        let first = operands(editor, insts[0]);
        let is_alike = |&inst: &Inst| {
            let (own_op, own) = (editor.op(inst), operands(editor, inst));
            let is_mirrored = mirrored(own_op) == Some(op) && own.iter().rev().eq(&first);
            (is_mirrored || own_op == op && own == first) && editor.alignment(inst) == alignment
        };
        let is_at_hand = |&arg: &Value| {
            self.homes[arg].is_none_or(|home| self.cfg.dominators().dominates(home, branch))
        };
        insts[1..].iter().all(is_alike) && first.iter().all(is_at_hand)
    }

    /// Moves the first of `insts` to the end of `branch`, to stand for them all.
    fn merge(&mut self, editor: &mut Editor, insts: &[Inst], branch: Block) {
        let kept = editor.move_to_end(insts[0], branch, Change::Moved);
        insts[1..].iter().for_each(|&inst| editor.merge(kept, inst));
        let result = editor.result(kept).expect("an expression has a result");
        (self.homes[result], self.has_repeats[branch]) = (Some(branch), true);
    }
}

/// The operands of `inst`, with replacements made.
fn operands(editor: &mut Editor, inst: Inst) -> Vec<Value> {
    (0..editor.args(inst).len()).map(|index| editor.resolve(editor.args(inst)[index])).collect()
}
