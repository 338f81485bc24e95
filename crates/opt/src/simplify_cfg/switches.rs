//! The rule that turns a chain of tests of one value into a `switch`.

use ssa_opt_ir::{Block, Comparison, Op, Type, Value};

use super::Pass;
use super::graph::Edge;

/// Each step copies the cases so far, so a longer chain becomes several switches.
const MOST_CASES: usize = 128;

/// A terminator that compares one value with literals.
struct Cases {
    value: Value,
    default: Edge,
    cases: Vec<(Value, Edge)>,
    /// Whether the terminator lists the default last.
    is_reversed: bool,
}

impl Pass<'_, '_> {
    /// If `block` tests a value, and on failing goes to a block that only tests it again, joins the tests.
    pub(super) fn join_cases(&mut self, block: Block) -> bool {
        self.safety.is_some() && self.try_joining(block).is_some()
    }

    fn try_joining(&mut self, block: Block) -> Option<()> {
        let is_short = |next| {
            self.graph.is_private(block, next)
                && self.graph.size(next) <= 1
                && self.graph.edges(next).len() > 1
        };
        self.graph.edges(block).iter().take(2).any(|edge| is_short(edge.target)).then_some(())?;
        let mut first = self.cases(block)?;
        let next = first.default.target;
        (self.graph.is_private(block, next) && self.graph.size(next) <= 1).then_some(())?;
        self.graph.bind_params(first.default);
        let second = self.cases(next).filter(|second| second.value == first.value)?;
        let tested = self.graph.operand(next);
        let only_tests = self.graph.op(next) == Op::Branch
            && self.graph.uses(tested) == 1
            && self.graph.computes_only(next, tested);
        (self.graph.size(next) == 0 || only_tests).then_some(())?;

        let earlier = first.cases.len();
        let mut chained = self.chained_weights(block, usize::from(first.is_reversed), next);
        for (weights, is_reversed) in
            chained.iter_mut().flatten().zip([first.is_reversed, second.is_reversed])
        {
            if is_reversed {
                weights.reverse();
            }
        }
        let mut weights =
            chained.as_ref().map(|[first, second]| [&second[..1], &first[1..]].concat());
        for (index, (case, edge)) in second.cases.into_iter().enumerate() {
            if first.cases[..earlier].iter().all(|&(other, _)| other != case) {
                first.cases.push((case, edge));
                weights
                    .iter_mut()
                    .zip(&chained)
                    .for_each(|(weights, [_, second])| weights.push(second[index + 1]));
            }
        }
        let (args, edges): (Vec<_>, Vec<_>) =
            [(first.value, second.default)].into_iter().chain(first.cases).unzip();
        for &edge in &edges[1..=earlier] {
            edges
                .iter()
                .all(|&other| other.target != edge.target || self.graph.same(edge, other))
                .then_some(())?;
        }

        let condition = (self.graph.op(block) == Op::Branch).then(|| self.graph.operand(block));
        if only_tests {
            self.graph.remove(next, tested);
        }
        self.speculate(block, next);
        self.graph.terminate(block, Op::Switch, &args, &edges);
        self.graph.set_weights(block, weights);
        if let Some(condition) = condition.filter(|&condition| self.graph.uses(condition) == 0) {
            self.graph.remove(block, condition);
        }
        self.counts.combined += 1;
        Some(())
    }

    fn cases(&mut self, block: Block) -> Option<Cases> {
        let (op, terminator) = (self.graph.op(block), self.graph.nodes[block].terminator);
        let operand = matches!(op, Op::Branch | Op::Switch).then(|| self.graph.operand(block))?;
        let cases = if op == Op::Switch {
            let edges = Some(self.graph.edges(block)).filter(|edges| edges.len() < MOST_CASES)?;
            let cases = self
                .graph
                .func
                .args(terminator)
                .iter()
                .copied()
                .zip(edges.iter().copied())
                .skip(1)
                .collect();
            Cases { value: operand, default: edges[0], cases, is_reversed: false }
        } else {
            let test = self.graph.definition(operand)?;
            let (Op::Compare(op @ (Comparison::Eq | Comparison::Ne)), &[a, b]) =
                (self.graph.func.op(test), self.graph.func.args(test))
            else {
                return None;
            };
            let [value, case] = [a, b].map(|arg| self.graph.resolve(arg));
            let (edges, hit) = (self.graph.edges(block), usize::from(op == Comparison::Ne));
            Cases {
                value,
                default: edges[1 - hit],
                cases: vec![(case, edges[hit])],
                is_reversed: hit == 0,
            }
        };
        let (func, ty) = (&self.graph.func, self.graph.func.ty(cases.value));
        (ty.is_int()
            && ty != Type::BOOL
            && cases.cases.iter().all(|&(case, _)| func.bits(case).is_some()))
        .then_some(cases)
    }
}
