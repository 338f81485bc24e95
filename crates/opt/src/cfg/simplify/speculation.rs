//! The rules that trade a branch for a `select`, by running a little code that might not have run.

use ssa_opt_ir::{Block, Const, Effect, Op, Type};

use super::Pass;

/// The most instructions that are run ahead of time for one branch, and the most selects made.
const MOST_SPECULATED: usize = 3;
const MOST_SELECTS: usize = 3;

/// What the weights of a new terminator add up to. It is as fine as 32 bits allow.
const TOTAL_WEIGHT: f64 = 2e9;

impl Pass<'_, '_> {
    /// Whether `arm` belongs to `block` alone, ends in `op`, and has only harmless instructions
    /// before that, `limit` at most.
    #[inline]
    fn is_speculable(&self, block: Block, arm: Block, op: Op, limit: usize) -> bool {
        let Some(safety) = &self.safety else { return false };
        self.editor.op(self.editor.terminator(arm)) == op
            && self.editor.is_only_way_into(block, arm)
            && self.is_within(arm, limit)
            && self.body(arm).all(|inst| safety.effect(&self.editor, inst) == Effect::Pure)
    }

    /// The weights of the edges of `block` and of its successor at `index`, on one scale. If only
    /// one of the two has weights, the other's edges are taken as equally likely.
    pub(super) fn chained_weights(&self, block: Block, index: usize) -> Option<[Vec<u64>; 2]> {
        let editor = &self.editor;
        let ends = [block, editor.successors(block)[index]].map(|block| editor.terminator(block));
        let known = ends.map(|end| editor.weights(end));
        if known.iter().all(Option::is_none) {
            return None;
        }
        let [first, second] = [0, 1].map(|which| {
            let equal = || vec![1; editor.targets(ends[which]).len()];
            let weights = known[which].clone().unwrap_or_else(equal);
            let total = weights.iter().sum::<u64>().max(1) as f64;
            weights.into_iter().map(|weight| weight as f64 / total).collect::<Vec<_>>()
        });
        let scaled = |shares: &[f64], factor: f64| {
            shares.iter().map(|share| (share * factor * TOTAL_WEIGHT).ceil() as u64).collect()
        };
        Some([scaled(&first, 1.0), scaled(&second, first[index])])
    }

    /// A diamond or triangle with short arms becomes straight code.
    pub(super) fn make_selects(&mut self, block: Block) -> bool {
        let Some((last, join)) = self.find_diamond(block) else { return false };
        let arms = last.into_iter().filter(|&arm| arm != block);
        if arms.clone().map(|arm| self.body(arm).count()).sum::<usize>() > MOST_SPECULATED {
            return false;
        }

        let editor = &mut self.editor;
        arms.clone().for_each(|arm| editor.resolve_phis(block, arm));
        let [mut args, others] = last.map(|pred| editor.phi_args(pred, join));
        let differing: Vec<_> = (0..args.len()).filter(|&phi| args[phi] != others[phi]).collect();
        if differing.len() > MOST_SELECTS
            || !differing.iter().all(|&phi| editor.context().is_ordinary(editor.ty(args[phi])))
        {
            return false;
        }

        arms.for_each(|arm| editor.speculate(block, arm));
        for phi in differing {
            args[phi] = editor.add_select(block, args[phi], others[phi]);
            let result = editor.result(editor.insts(join)[phi]).expect("a phi has a result");
            editor.name_after(args[phi], result);
        }
        editor.set_phi_args(block, join, &args);
        editor.set_terminator(block, Op::Jump, &[], &[join]);
        self.counts.selects += 1;
        true
    }

    /// If the two sides of the branch of `block` meet with only speculable arms between: the last
    /// block of each side, which is `block` for a side with no arm, and the block where they meet.
    fn find_diamond(&self, block: Block) -> Option<([Block; 2], Block)> {
        let [yes, no] = self.sides(block);
        let [after_yes, after_no] = [yes, no].map(|arm| {
            self.is_speculable(block, arm, Op::Jump, MOST_SPECULATED)
                .then(|| self.editor.successors(arm)[0])
        });
        match (after_yes, after_no) {
            (Some(join), Some(other)) if join == other => Some(([yes, no], join)),
            (Some(join), _) if join == no => Some(([yes, block], join)),
            (_, Some(join)) if join == yes => Some(([block, no], join)),
            _ => None,
        }
    }

    /// `if (a) if (b) x` is `if (a && b) x`, where both failures go to one place; likewise `||`.
    pub(super) fn combine_conditions(&mut self, block: Block) -> bool {
        self.sides(block).into_iter().enumerate().any(|(side, second)| {
            self.is_speculable(block, second, Op::Branch, 1) && self.combine_on(block, side)
        })
    }

    /// Combines the branch of `block` with the speculable one that it leads to on `side`.
    fn combine_on(&mut self, block: Block, side: usize) -> bool {
        let sides = self.sides(block);
        let (second, shared) = (sides[side], sides[1 - side]);
        self.editor.resolve_phis(block, second);
        let mut targets = self.sides(second);
        if !targets.contains(&shared) || !self.agree(block, second, shared) {
            return false;
        }
        let mut weights = self.chained_weights(block, side);
        if targets[1 - side] != shared {
            let test = self.private_test(second);
            let Some(test) = test.filter(|&test| matches!(self.editor.op(test), Op::Compare(_)))
            else {
                return false;
            };
            self.editor.negate_comparison(test);
            targets.swap(0, 1);
            if let Some([_, second]) = &mut weights {
                second.swap(0, 1);
            }
        }

        let rest = self.operand(second);
        let editor = &mut self.editor;
        editor.speculate(block, second);
        // Unlike `and`, a select hides the second condition when that has no value.
        let settled = editor.literal(Type::BOOL, Const::bool(side == 1));
        let (yes, no) = if side == 0 { (rest, settled) } else { (settled, rest) };
        let both = editor.add_select(block, yes, no);
        editor.set_terminator(block, Op::Branch, &[both], &targets);
        if let Some([first, mut second]) = weights {
            second[1 - side] += first[1 - side];
            editor.set_weights(editor.terminator(block), &second);
        }
        self.counts.combined += 1;
        true
    }
}
