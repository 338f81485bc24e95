//! The rules that move or remove edges, and compute nothing.

use ssa_opt_ir::{Block, Op};

use super::Pass;

/// How many empty blocks an edge skips in one visit. Without a limit, it would circle a cycle of
/// them for ever.
pub(super) const MOST_HOPS: usize = 8;

/// Skipping a block repeats its phi operands for each edge into it; this bounds how many.
const MOST_OPERANDS: usize = 1024;

impl Pass<'_, '_> {
    /// A branch on a literal, or with only one way that can be taken, is a jump.
    pub(super) fn fold_branch(&mut self, block: Block) -> bool {
        let (condition, [yes, no]) = (self.operand(block), self.sides(block));
        let taken = match self.editor.bits(condition) {
            Some(0) => no,
            Some(_) => yes,
            None if yes == no || self.is_dead_end(no) => yes,
            None if self.is_dead_end(yes) => no,
            None => return false,
        };
        self.editor.set_terminator(block, Op::Jump, &[], &[taken]);
        self.counts.folded += 1;
        true
    }

    /// Drops the cases that go where the default does, or that a literal rules out.
    pub(super) fn fold_switch(&mut self, block: Block) {
        let value = self.operand(block);
        let editor = &mut self.editor;
        let (old_args, old_targets) =
            (editor.args(editor.terminator(block)), editor.successors(block));
        let mut cases = old_args.iter().copied().zip(old_targets.iter().copied()).skip(1);
        let default = old_targets[0];
        let is_decided = editor.bits(value).is_some()
            && old_args[1..].iter().all(|&case| editor.bits(case).is_some());
        let (args, targets): (Vec<_>, Vec<_>) = if is_decided {
            let taken = cases.find(|&(case, _)| case == value).map_or(default, |(_, to)| to);
            (vec![value], vec![taken])
        } else {
            [(value, default)].into_iter().chain(cases.filter(|&(_, to)| to != default)).unzip()
        };
        if targets.len() == 1 {
            editor.set_terminator(block, Op::Jump, &[], &targets);
        } else if targets.len() < old_targets.len() {
            editor.set_terminator(block, Op::Switch, &args, &targets);
        } else {
            return;
        }
        self.counts.folded += 1;
    }

    /// Sends each edge of `block` past its target, if that is empty and where it leads is known.
    pub(super) fn thread_edges(&mut self, block: Block) -> bool {
        let before = self.counts.threaded;
        for index in 0..self.editor.successors(block).len() {
            let target = self.editor.successors(block)[index];
            if target != block
                && self.is_within(target, 0)
                && let Some(exit) = self.known_exit(block, index)
                && self.can_skip(target, exit)
                && self.editor.bypass(block, index, exit)
            {
                self.counts.threaded += 1;
            }
        }
        self.counts.threaded > before
    }

    /// The edge of `block` at `index` leads to an empty block. This is the edge by which control then
    /// leaves that block, if it is known.
    fn known_exit(&mut self, block: Block, index: usize) -> Option<usize> {
        let empty = self.editor.successors(block)[index];
        match (self.ending(block)?, self.ending(empty)?) {
            (_, Op::Jump) => Some(0),
            // Jumping past a loop's test would give the loop a second way in.
            (first, Op::Branch) if !self.is_loop_header[empty] => {
                let tested = self.operand(empty);
                let condition = self.editor.value_on_edge(block, empty, tested);
                match self.editor.bits(condition) {
                    Some(bits) => Some(usize::from(bits == 0)),
                    None => {
                        (first == Op::Branch && self.operand(block) == condition).then_some(index)
                    }
                }
            }
            _ => None,
        }
    }

    /// Whether an edge may go straight to the successor of `empty` at `exit`.
    fn can_skip(&mut self, empty: Block, exit: usize) -> bool {
        let next = self.editor.successors(empty)[exit];
        let [own_phis, next_phis] = [empty, next].map(|block| self.editor.phis(block).len());
        let operands = (self.editor.edge_count(empty) - 1 + own_phis) * (next_phis + own_phis);
        next != empty && operands <= MOST_OPERANDS && self.keeps_phis_to_itself(empty)
    }

    /// Whether only the terminator of `block` and the phis of its successors use its own phis.
    fn keeps_phis_to_itself(&mut self, block: Block) -> bool {
        let phis = self.editor.phis(block).iter();
        let results: Vec<_> = phis.filter_map(|&phi| self.editor.result(phi)).collect();
        if results.is_empty() {
            return true;
        }
        let mut used = Vec::new();
        if self.ending(block) == Some(Op::Branch) {
            used.push(self.operand(block));
        }
        for target in self.editor.successors(block).to_vec() {
            used.extend(self.editor.phi_args(block, target));
        }
        results.into_iter().all(|result| {
            used.iter().filter(|&&value| value == result).count() >= self.editor.use_count(result)
        })
    }

    /// A jump to a block that only returns is a return. This comes last, as it spoils diamonds.
    pub(super) fn return_early(&mut self, block: Block) {
        if self.ending(block) != Some(Op::Jump) {
            return;
        }
        let exit = self.editor.successors(block)[0];
        if self.ending(exit) != Some(Op::Return) || !self.is_within(exit, 0) {
            return;
        }
        let returned = self.editor.args(self.editor.terminator(exit)).first().copied();
        let value = returned.map(|value| self.editor.value_on_edge(block, exit, value));
        self.editor.set_terminator(block, Op::Return, value.as_slice(), &[]);
        self.counts.threaded += 1;
    }
}
