//! Finds the constants of an IR that knows nothing of ssa-opt, by implementing two traits.

use ssa_opt_dom::Graph;
use ssa_opt_sccp::{Facts, Flat, PhiOperand, Program, Successors, solve};

/// Values are indices into this list. The first is the routine's parameter.
const NAMES: [&str; 9] = ["n", "zero", "one", "i", "x", "more", "changed", "double", "next"];

#[derive(Clone, Copy)]
enum Expression {
    Number(i64),
    Add(usize, usize),
    Less(usize, usize),
}

#[derive(Clone, Copy)]
enum End {
    Goto(usize),
    If { condition: usize, then: usize, otherwise: usize },
    Return,
}

struct Block {
    /// Each phi's result, and its operands as pairs of a predecessor and a value.
    phis: Vec<(usize, Vec<(usize, usize)>)>,
    statements: Vec<(usize, Expression)>,
    end: End,
}

struct Routine(Vec<Block>);

impl Graph for Routine {
    type Node = usize;

    fn node_count(&self) -> usize {
        self.0.len()
    }
    fn entry(&self) -> usize {
        0
    }
    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        let targets = match self.0[block].end {
            End::Goto(target) => vec![target],
            End::If { then, otherwise, .. } => vec![then, otherwise],
            End::Return => vec![],
        };
        targets.into_iter()
    }
}

impl Program for Routine {
    type Inst = Expression;
    type Fact = Flat<i64>;

    fn value_count(&self) -> usize {
        NAMES.len()
    }

    fn inputs(&self) -> impl Iterator<Item = (usize, Flat<i64>)> {
        [(0, Flat::Bottom)].into_iter()
    }

    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<usize>> {
        let mut all = Vec::new();
        for (to, block) in self.0.iter().enumerate() {
            for &(result, ref operands) in &block.phis {
                all.extend(
                    operands.iter().map(|&(from, value)| PhiOperand::new(result, value, from, to)),
                );
            }
        }
        all.into_iter()
    }

    fn instructions(&self, block: usize) -> impl Iterator<Item = (Expression, Option<usize>)> {
        self.0[block].statements.iter().map(|&(result, expression)| (expression, Some(result)))
    }

    fn evaluate(&self, inst: Expression, _: usize, facts: &mut Facts<Flat<i64>>) -> Flat<i64> {
        let mut fold = |a, b, op: fn(i64, i64) -> i64| match (facts.get(a), facts.get(b)) {
            (Flat::Const(a), Flat::Const(b)) => Flat::Const(op(a, b)),
            (Flat::Bottom, _) | (_, Flat::Bottom) => Flat::Bottom,
            _ => Flat::Top,
        };
        match inst {
            Expression::Number(number) => Flat::Const(number),
            Expression::Add(a, b) => fold(a, b, i64::wrapping_add),
            Expression::Less(a, b) => fold(a, b, |a, b| (a < b).into()),
        }
    }

    fn evaluate_branch(&self, block: usize, facts: &mut Facts<Flat<i64>>) -> Successors<usize> {
        let End::If { condition, then, otherwise } = self.0[block].end else {
            return Successors::All;
        };
        match facts.get(condition) {
            Flat::Top => Successors::None,
            Flat::Const(0) => Successors::Only(otherwise),
            Flat::Const(_) => Successors::Only(then),
            Flat::Bottom => Successors::All,
        }
    }
}

/// `x = 1; for (i = 0; i < n; i++) if (1 < x) x += x;`
///
/// `x` stays 1 only if the doubling never runs, and that never runs only if `x` stays 1. Neither
/// constant propagation nor the removal of dead branches can find this without the other.
fn doubling_loop() -> Routine {
    use Expression::{Add, Less, Number};
    let [n, zero, one, i, x, more, changed, double, next] = std::array::from_fn(|value| value);
    let block = |phis, statements, end| Block { phis, statements, end };
    let branch = |condition, then, otherwise| End::If { condition, then, otherwise };
    let counter = (i, vec![(0, zero), (2, next), (3, next)]);
    let product = (x, vec![(0, one), (2, x), (3, double)]);
    Routine(vec![
        block(vec![], vec![(zero, Number(0)), (one, Number(1))], End::Goto(1)),
        block(vec![counter, product], vec![(more, Less(i, n))], branch(more, 2, 4)),
        block(vec![], vec![(next, Add(i, one)), (changed, Less(one, x))], branch(changed, 3, 1)),
        block(vec![], vec![(double, Add(x, x))], End::Goto(1)),
        block(vec![], vec![], End::Return),
    ])
}

fn findings() -> Vec<String> {
    let routine = doubling_loop();
    let fixpoint = solve(&routine);
    let fact = |(value, name)| format!("{name}: {:?}", fixpoint.fact(value));
    let dead = routine.nodes().filter(|&block| !fixpoint.is_executable(block));
    let facts = NAMES.iter().enumerate().map(fact);
    facts.chain(dead.map(|block| format!("b{block} never runs"))).collect()
}

fn main() {
    println!("{}", findings().join("\n"));
}

#[test]
fn the_doubling_never_runs() {
    let expected = [
        "i: Bottom",
        "x: Const(1)",
        "more: Bottom",
        "changed: Const(0)",
        "double: Top",
        "next: Bottom",
        "b3 never runs",
    ];
    assert_eq!(findings()[3..], expected);
}
