//! The rule that turns a chain of tests of one value into a `switch`.

use ssa_opt_ir::{Block, Comparison, Op, Type, Value};

use super::Pass;

/// Each step copies the cases so far, so a longer chain becomes several switches.
const MOST_CASES: usize = 128;

/// A terminator that compares one value with literals. Each edge is given by its index.
struct Cases {
    value: Value,
    default: usize,
    cases: Vec<(Value, usize)>,
}

impl Pass<'_, '_> {
    /// If `block` tests a value, and on failing goes to a block that only tests it again, joins the
    /// tests.
    pub(super) fn join_cases(&mut self, block: Block) -> bool {
        let Some((first, mut second)) = self.find_chain(block) else { return false };
        let next = self.editor.successors(block)[first.default];
        let is_branch = |pass: &Self, block| pass.ending(block) == Some(Op::Branch);
        let test = if is_branch(self, next) { self.private_test(next) } else { None };
        if test.is_none() && !self.is_within(next, 0) {
            return false;
        }

        // Of two equal cases, the first wins.
        second.cases.retain(|&(case, _)| first.cases.iter().all(|&(other, _)| other != case));
        // The edges of the new switch, each as which of the two blocks it is from, and its index.
        let cases = [&first, &second].into_iter().enumerate().flat_map(|(which, test)| {
            test.cases.iter().map(move |&(case, index)| (case, (which, index)))
        });
        let (args, edges): (Vec<_>, Vec<_>) =
            [(first.value, (1, second.default))].into_iter().chain(cases).unzip();
        let old_targets = [block, next].map(|block| self.editor.successors(block).to_vec());
        let targets: Vec<_> = edges.iter().map(|&(which, at)| old_targets[which][at]).collect();
        for (&(which, _), &to) in edges.iter().zip(&targets) {
            if which == 1 && old_targets[0].contains(&to) && !self.agree(block, next, to) {
                return false;
            }
        }

        let weights = self.chained_weights(block, first.default);
        let condition = is_branch(self, block).then(|| self.operand(block));
        if let Some(test) = test {
            self.editor.remove(test);
        }
        self.editor.speculate(block, next);
        self.editor.set_terminator(block, Op::Switch, &args, &targets);
        if let Some(weights) = weights {
            let weights: Vec<_> = edges.iter().map(|&(which, at)| weights[which][at]).collect();
            self.editor.set_weights(self.editor.terminator(block), &weights);
        }
        if let Some(condition) = condition
            && self.editor.use_count(condition) == 0
            && let Some(test) = self.definition(condition)
        {
            self.editor.remove(test);
        }
        self.counts.combined += 1;
        true
    }

    /// The cases of `block` and of its default, if that is short, is its own, and tests the same value.
    fn find_chain(&mut self, block: Block) -> Option<(Cases, Cases)> {
        let is_short = |pass: &Self, next| {
            pass.editor.is_only_way_into(block, next) && pass.is_within(next, 1)
        };
        // This first look is cheap, and turns away nearly every block.
        let may_test =
            |&next: &Block| self.editor.successors(next).len() > 1 && is_short(self, next);
        if self.safety.is_none() || !self.editor.successors(block).iter().take(2).any(may_test) {
            return None;
        }
        let first = self.cases(block)?;
        let next = self.editor.successors(block)[first.default];
        if !is_short(self, next) {
            return None;
        }
        self.editor.resolve_phis(block, next);
        let second = self.cases(next)?;
        (second.value == first.value).then_some((first, second))
    }

    fn cases(&mut self, block: Block) -> Option<Cases> {
        let cases = match self.ending(block)? {
            Op::Switch if self.editor.successors(block).len() < MOST_CASES => {
                let args = self.editor.args(self.editor.terminator(block));
                let cases = args.iter().copied().zip(0..).skip(1).collect();
                Cases { value: self.operand(block), default: 0, cases }
            }
            Op::Branch => {
                let condition = self.operand(block);
                let test = self.definition(condition)?;
                let (Op::Compare(op @ (Comparison::Eq | Comparison::Ne)), &[a, b]) =
                    (self.editor.op(test), self.editor.args(test))
                else {
                    return None;
                };
                let [value, case] = [a, b].map(|arg| self.editor.resolve(arg));
                let hit = usize::from(op == Comparison::Ne);
                Cases { value, default: 1 - hit, cases: vec![(case, hit)] }
            }
            _ => return None,
        };
        let ty = self.editor.ty(cases.value);
        let are_literals = cases.cases.iter().all(|&(case, _)| self.editor.bits(case).is_some());
        (ty.is_int() && ty != Type::BOOL && are_literals).then_some(cases)
    }
}
