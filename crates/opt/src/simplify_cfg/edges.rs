//! The rules that move or remove edges, and compute nothing.

use ssa_opt_ir::{Block, Op, Value};

use super::Pass;
use super::graph::Edge;

/// How many empty blocks an edge skips in one visit. A cycle of them must not hold us.
pub(super) const MOST_HOPS: usize = 8;

/// Skipping a block repeats its arguments for each edge into it; this bounds how many.
const MOST_ARGUMENTS: usize = 1024;

impl Pass<'_, '_> {
    /// A branch on a literal, or with nothing to choose between, is a jump.
    pub(super) fn fold_branch(&mut self, block: Block) -> bool {
        let (condition, [yes, no]) =
            (self.graph.operand(block), [0, 1].map(|index| self.graph.edges(block)[index]));
        let taken = match self.graph.func.bits(condition) {
            Some(0) => no,
            Some(_) => yes,
            None if self.graph.same(yes, no) => yes,
            None => return false,
        };
        self.graph.terminate(block, Op::Jump, &[], &[taken]);
        self.counts.folded += 1;
        true
    }

    /// Drops the cases that go where the default does, or that a literal rules out.
    pub(super) fn fold_switch(&mut self, block: Block) {
        let (value, edges) = (self.graph.operand(block), self.graph.edges(block));
        let func = &*self.graph.func;
        let cases = func
            .args(self.graph.nodes[block].terminator)
            .iter()
            .copied()
            .zip(edges.iter().copied())
            .skip(1);
        let (args, kept): (Vec<_>, Vec<_>) = match func.bits(value) {
            Some(_) if cases.clone().all(|(case, _)| func.bits(case).is_some()) => (
                vec![value],
                vec![
                    cases
                        .clone()
                        .find(|&(case, _)| case == value)
                        .map_or(edges[0], |(_, edge)| edge),
                ],
            ),
            _ => [(value, edges[0])]
                .into_iter()
                .chain(cases.filter(|(_, edge)| edge.target != edges[0].target))
                .unzip(),
        };
        let weights = self.graph.weights(block).map(|weights| {
            let is_kept = |index: &usize| edges[*index].target != edges[0].target;
            let (cases, default): (Vec<_>, Vec<_>) = (0..edges.len()).partition(is_kept);
            [default.iter().map(|&index| weights[index]).sum()]
                .into_iter()
                .chain(cases.iter().map(|&index| weights[index]))
                .collect::<Vec<u64>>()
        });
        match kept.len() {
            1 => self.graph.terminate(block, Op::Jump, &[], &kept),
            count if count < edges.len() => {
                self.graph.terminate(block, Op::Switch, &args, &kept);
                self.graph.set_weights(block, weights);
            }
            _ => return,
        }
        self.counts.folded += 1;
    }

    /// Sends each edge of `block` past its target, if that is empty and where it leads is known.
    pub(super) fn thread_edges(&mut self, block: Block) -> bool {
        if self.graph.edges(block).iter().all(|edge| self.graph.size(edge.target) > 0) {
            return false;
        }
        // Edges from one block to another must agree on their arguments, as one phi operand
        // will stand for them all.
        self.graph.stamp += 1;
        let (stamp, before) = (self.graph.stamp, self.counts.threaded);
        for index in 0..self.graph.edges(block).len() {
            let edge = self.graph.edges(block)[index];
            self.graph.siblings[edge.target] = Some((stamp, edge));
        }
        for index in 0..self.graph.edges(block).len() {
            let edge = self.graph.edges(block)[index];
            let Some(onward) = self.onward(block, index, edge) else { continue };
            let sibling = self.graph.siblings[onward.target].filter(|&(at, _)| at == stamp);
            if sibling.is_none_or(|(_, sibling)| self.graph.same(sibling, onward)) {
                self.take_over(block, edge.target);
                self.graph.siblings[onward.target] = Some((stamp, onward));
                self.graph.bypass(edge.target, onward.target);
                self.graph.redirect(block, index, onward);
                self.counts.threaded += 1;
            }
        }
        self.counts.threaded > before
    }

    /// Where control goes after `edge`, the edge of `block` at `index`, if it does nothing on the way.
    fn onward(&mut self, block: Block, index: usize, edge: Edge) -> Option<Edge> {
        let empty = edge.target;
        if self.graph.size(empty) > 0 || empty == block {
            return None;
        }
        let exit = match self.graph.op(empty) {
            Op::Jump => 0,
            // Jumping past a loop's test would give the loop a second way in.
            Op::Branch if !self.graph.nodes[empty].is_loop_header => {
                let tested = self.graph.operand(empty);
                let condition = self.through(edge, tested);
                let is_retested =
                    self.graph.op(block) == Op::Branch && self.graph.operand(block) == condition;
                self.graph
                    .func
                    .bits(condition)
                    .map(|bits| usize::from(bits == 0))
                    .or(is_retested.then_some(index))?
            }
            _ => return None,
        };
        let next = self.graph.edges(empty)[exit];
        let (node, count) = (&self.graph.nodes[empty], self.graph.nodes[next.target].params);
        let is_cheap =
            (node.incoming as usize - 1 + node.params) * (count + node.params) <= MOST_ARGUMENTS;
        if next.target == empty || !is_cheap || !self.keeps_params_to_itself(empty) {
            return None;
        }
        let arg = |index| {
            let arg = self.graph.arg(next, index);
            self.through(edge, arg)
        };
        let args: Vec<_> = (0..count).map(arg).collect();
        Some(self.graph.new_edge(next.target, &args))
    }

    /// What `value` is in the target of `edge`, when control comes that way.
    fn through(&mut self, edge: Edge, value: Value) -> Value {
        let param = (0..self.graph.nodes[edge.target].params)
            .find(|&index| self.graph.param(edge.target, index) == value);
        param.map_or(value, |index| self.graph.arg(edge, index))
    }

    /// Whether only the terminator of `block` and its edges use its parameters.
    fn keeps_params_to_itself(&mut self, block: Block) -> bool {
        let params = self.graph.nodes[block].params;
        if params == 0 {
            return true;
        }
        let mut used =
            Vec::from_iter((self.graph.op(block) == Op::Branch).then(|| self.graph.operand(block)));
        for edge in self.graph.edges(block).to_vec() {
            used.extend(
                (0..self.graph.nodes[edge.target].params).map(|index| self.graph.arg(edge, index)),
            );
        }
        (0..params).map(|index| self.graph.param(block, index)).all(|param| {
            used.iter().filter(|&&value| value == param).count() >= self.graph.uses(param) as usize
        })
    }

    /// A jump to a block that only returns is a return. This comes last, as it spoils diamonds.
    pub(super) fn return_early(&mut self, block: Block) {
        let &[edge] = self.graph.edges(block) else { return };
        if self.graph.op(block) != Op::Jump
            || self.graph.op(edge.target) != Op::Return
            || self.graph.size(edge.target) > 0
        {
            return;
        }
        let has_value = !self.graph.func.args(self.graph.nodes[edge.target].terminator).is_empty();
        let value = has_value
            .then(|| self.graph.operand(edge.target))
            .map(|value| self.through(edge, value));
        self.graph.terminate(block, Op::Return, value.as_slice(), &[]);
        self.counts.threaded += 1;
    }
}
