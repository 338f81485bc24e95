//! The rules that trade a branch for a `select`, by running a little code that might not have run.

use ssa_opt_ir::internal::Effect;
use ssa_opt_ir::{Block, Const, Op, Type, Value};

use super::Pass;
use super::graph::Edge;
use crate::notes::retire;

/// The most instructions that are run ahead of time for one branch, and the most selects made.
const MOST_SPECULATED: u32 = 3;
const MOST_SELECTS: usize = 3;

impl Pass<'_, '_> {
    /// Whether the target of `edge` belongs to `block` alone, is short and harmless, and ends in `op`.
    fn is_speculable(&mut self, block: Block, edge: Edge, op: Op) -> bool {
        let (graph, arm) = (&self.graph, edge.target);
        let Some(safety) = &self.safety else { return false };
        let is_harmless = |inst| {
            graph.func.op(inst).is_debug() || safety.effect(graph.func, inst) == Effect::Pure
        };
        graph.is_private(block, arm)
            && graph.size(arm) <= MOST_SPECULATED
            && graph.op(arm) == op
            && graph.body(arm).all(is_harmless)
    }

    /// Runs the body of `arm` at the end of `block`.
    pub(super) fn speculate(&mut self, block: Block, arm: Block) {
        for inst in self.graph.body(arm).collect::<Vec<_>>() {
            match self.graph.func.op(inst) {
                Op::Debug(_) => retire(self.graph.func, inst),
                _ => self.graph.func.forget_context(inst),
            }
        }
        self.graph.move_body(arm, block);
    }

    fn select(&mut self, block: Block, condition: Value, yes: Value, no: Value) -> Value {
        let (func, branch) = (&mut *self.graph.func, self.graph.nodes[block].terminator);
        let (select, result) =
            func.add_computation(branch, Op::Select, func.ty(yes), &[condition, yes, no]);
        func.copy_annotation(branch, select, "!dbg");
        self.graph.append(block, select);
        result
    }

    /// A diamond or triangle with short arms becomes straight code.
    pub(super) fn make_selects(&mut self, block: Block) -> bool {
        let edges = [0, 1].map(|index| self.graph.edges(block)[index]);
        let can_run = edges.map(|edge| self.is_speculable(block, edge, Op::Jump));
        let end = |pass: &Self, side: usize, runs: bool| {
            if runs { pass.graph.edges(edges[side].target)[0] } else { edges[side] }
        };
        let choices = [[true, true], [true, false], [false, true]].into_iter();
        let mut possible = choices.filter(|runs| (0..2).all(|side| can_run[side] || !runs[side]));
        let Some(runs) =
            possible.find(|runs| end(self, 0, runs[0]).target == end(self, 1, runs[1]).target)
        else {
            return false;
        };
        let arms = || (0..2).filter(|&side| runs[side]).map(|side| edges[side]);
        if arms().map(|arm| self.graph.size(arm.target)).sum::<u32>() > MOST_SPECULATED {
            return false;
        }

        arms().for_each(|arm| self.graph.bind_params(arm));
        let (yes, no) = (end(self, 0, runs[0]), end(self, 1, runs[1]));
        let pairs = (0..self.graph.nodes[yes.target].params)
            .map(|index| (self.graph.arg(yes, index), self.graph.arg(no, index)));
        let pairs: Vec<_> = pairs.collect();
        if pairs.iter().filter(|(a, b)| a != b).count() > MOST_SELECTS {
            return false;
        }

        arms().for_each(|arm| self.speculate(block, arm.target));
        let condition = self.graph.operand(block);
        let choose = |(index, (a, b))| {
            if a == b {
                return a;
            }
            let (chosen, param) =
                (self.select(block, condition, a, b), self.graph.param(yes.target, index));
            self.graph.func[chosen].name = self.graph.func[param].name.invented();
            chosen
        };
        let args: Vec<_> = pairs.into_iter().enumerate().map(choose).collect();
        let joined = self.graph.new_edge(yes.target, &args);
        self.graph.terminate(block, Op::Jump, &[], &[joined]);
        self.counts.selects += 1;
        true
    }

    /// `if (a) if (b) x` is `if (a && b) x`, where both failures go to one place; likewise `||`.
    pub(super) fn combine_conditions(&mut self, block: Block) -> bool {
        (0..2).any(|side| self.combine_on(block, side))
    }

    fn combine_on(&mut self, block: Block, side: usize) -> bool {
        let (edge, shared) = (self.graph.edges(block)[side], self.graph.edges(block)[1 - side]);
        let second = edge.target;
        if self.graph.size(second) > 1 || !self.is_speculable(block, edge, Op::Branch) {
            return false;
        }
        self.graph.bind_params(edge);
        let mut edges = [0, 1].map(|index| self.graph.edges(second)[index]);
        if !self.graph.same(edges[1 - side], shared) {
            if !self.graph.same(edges[side], shared) || !self.negate_condition(second) {
                return false;
            }
            edges.swap(0, 1);
        }

        self.speculate(block, second);
        let (first, rest) = (self.graph.operand(block), self.graph.operand(second));
        // Unlike `and`, a select hides the second condition when that has no value.
        let settled = self.graph.func.intern(Type::BOOL, Const::bool(side == 1));
        let (yes, no) = if side == 0 { (rest, settled) } else { (settled, rest) };
        let both = self.select(block, first, yes, no);
        self.graph.func.copy_annotation(
            self.graph.nodes[second].terminator,
            self.graph.nodes[block].terminator,
            "!llvm.loop",
        );
        self.graph.terminate(block, Op::Branch, &[both], &edges);
        self.counts.combined += 1;
        true
    }

    /// Flips the comparison that `block` makes only to branch on.
    fn negate_condition(&mut self, block: Block) -> bool {
        let condition = self.graph.operand(block);
        let is_private =
            self.graph.computes_only(block, condition) && self.graph.uses(condition) == 1;
        let Some(inst) = self.graph.definition(condition).filter(|_| is_private) else {
            return false;
        };
        let Op::Compare(comparison) = self.graph.func.op(inst) else { return false };
        self.graph.func[inst].op = Op::Compare(comparison.negated());
        self.graph.forget_in_notes(condition);
        true
    }
}
