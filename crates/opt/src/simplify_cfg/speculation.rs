//! The rules that trade a branch for a `select`, by running a little code that might not have run.

use ssa_opt_ir::{Block, Change, Const, Effect, Op, Type, Value};

use ssa_opt_ir::internal::Role;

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
                _ => self.graph.func.apply_change(inst, Change::Speculated, inst),
            }
        }
        self.graph.move_body(arm, block);
        self.take_over(block, arm);
    }

    /// The weights of the edges of `block` and of `next`, on one scale, for when the edge of `block`
    /// at `index` leads to `next`. If only one of them has weights, the other's are taken as equal.
    pub(super) fn chained_weights(
        &self,
        block: Block,
        index: usize,
        next: Block,
    ) -> Option<[Vec<u64>; 2]> {
        let known = [block, next].map(|block| self.graph.weights(block));
        known.iter().any(Option::is_some).then_some(())?;
        let shares = |block, weights: &Option<Vec<u64>>| {
            let weights = weights.clone().unwrap_or_else(|| vec![1; self.graph.edges(block).len()]);
            let total = weights.iter().sum::<u64>().max(1) as f64;
            weights.into_iter().map(|weight| weight as f64 / total).collect::<Vec<_>>()
        };
        let (first, second) = (shares(block, &known[0]), shares(next, &known[1]));
        let scaled = |shares: &[f64], factor: f64| {
            shares.iter().map(|share| (share * factor * 2e9).ceil() as u64).collect()
        };
        Some([scaled(&first, 1.0), scaled(&second, first[index])])
    }

    fn select(&mut self, block: Block, condition: Value, yes: Value, no: Value) -> Value {
        let (func, branch) = (&mut *self.graph.func, self.graph.nodes[block].terminator);
        let (select, result) =
            func.add_computation(branch, Op::Select, func.ty(yes), &[condition, yes, no]);
        for role in [Role::Location, Role::Unpredictable] {
            func.set_metadata(select, role, func.metadata(branch, role));
        }
        let weights = self.graph.weights(block);
        self.graph.func.set_weights(select, weights.as_deref());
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
        let func = &self.graph.func;
        let choices = || pairs.iter().filter(|(a, b)| a != b);
        if choices().count() > MOST_SELECTS
            || !choices().all(|&(a, _)| func.context().is_ordinary(func.ty(a)))
        {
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
        let mut weights = self.chained_weights(block, side, second);
        if !self.graph.same(edges[1 - side], shared) {
            if !self.graph.same(edges[side], shared) || !self.negate_condition(second) {
                return false;
            }
            edges.swap(0, 1);
            weights.iter_mut().for_each(|[_, second]| second.swap(0, 1));
        }

        self.speculate(block, second);
        let (first, rest) = (self.graph.operand(block), self.graph.operand(second));
        // Unlike `and`, a select hides the second condition when that has no value.
        let settled = self.graph.func.intern(Type::BOOL, Const::bool(side == 1));
        let (yes, no) = if side == 0 { (rest, settled) } else { (settled, rest) };
        let both = self.select(block, first, yes, no);
        self.graph.terminate(block, Op::Branch, &[both], &edges);
        self.graph.set_weights(
            block,
            weights.map(|[first, mut second]| {
                second[1 - side] += first[1 - side];
                second
            }),
        );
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
