//! The solver on a toy IR, against round-robin iteration.

mod toy;

use proptest::collection::vec;
use proptest::prelude::*;
use ssa_opt_dom::Graph;
use ssa_opt_sccp::{Lattice, PhiOperand, Successors, solve};
use toy::{Block, Inst, Set, Toy};

#[derive(Clone, Debug, PartialEq)]
struct Answer {
    facts: Vec<Set>,
    blocks: Vec<bool>,
    /// Whether each edge is executable, by its source and then its target.
    edges: Vec<Vec<bool>>,
}

/// Applies every rule of the executable code, over and over, until nothing changes.
fn round_robin(toy: &Toy) -> Answer {
    let count = toy.blocks.len();
    let mut facts = toy.inputs.clone();
    facts.resize(toy.value_count, Set::TOP);
    let mut now =
        Answer { facts, blocks: vec![false; count], edges: vec![vec![false; count]; count] };
    now.blocks[0] = true;
    loop {
        let old = now.clone();
        for phi in toy.phi_operands.iter().filter(|phi| old.edges[phi.from][phi.to]) {
            now.facts[phi.result] = now.facts[phi.result].meet(&old.facts[phi.value]);
        }
        for (from, block) in toy.blocks.iter().enumerate().filter(|&(from, _)| old.blocks[from]) {
            for &(inst, result) in &block.insts {
                now.facts[result] = inst.apply(|value| old.facts[value]);
            }
            let taken = block.branch(|value| old.facts[value]);
            for &to in &block.targets {
                now.edges[from][to] = taken == Successors::All || taken == Successors::Only(to);
                now.blocks[to] |= now.edges[from][to];
            }
        }
        if now == old {
            return now;
        }
    }
}

fn sparse(toy: &Toy) -> Answer {
    let fixpoint = solve(toy);
    let is_taken = |from: usize, to| {
        toy.blocks[from].targets.contains(&to) && fixpoint.is_edge_executable(from, to)
    };
    Answer {
        facts: (0..toy.value_count).map(|value| *fixpoint.fact(value)).collect(),
        blocks: toy.nodes().map(|block| fixpoint.is_executable(block)).collect(),
        edges: toy.nodes().map(|from| toy.nodes().map(|to| is_taken(from, to)).collect()).collect(),
    }
}

const INPUTS: [Set; 4] = [Set(0b1), Set(0b10), Set(0b110), Set::BOTTOM];
const BLOCKS: usize = 6;
/// Each block defines one phi, unless it is the entry, and then two instructions.
const VALUES: usize = INPUTS.len() + 3 * BLOCKS;

/// Programs with any edges. A use need not be dominated by its definition, which makes for more
/// reads of values that are yet to be reached.
fn programs() -> impl Strategy<Value = Toy> {
    let value = || prop_oneof![0..INPUTS.len(), 0..VALUES];
    let inst = prop_oneof![
        (0..8usize).prop_map(Inst::Number),
        (value(), value()).prop_map(|(a, b)| Inst::Add(a, b)),
        (value(), [value(), value(), value()]).prop_map(|(index, all)| Inst::Pick(index, all)),
    ];
    let block = (vec(value(), BLOCKS), vec(inst, 2), value(), vec(0..BLOCKS, 1..4));
    vec(block, BLOCKS).prop_map(|blocks| {
        let mut toy = Toy { value_count: VALUES, inputs: INPUTS.to_vec(), ..Toy::default() };
        let phi_of = |block: usize| INPUTS.len() + 3 * block;
        for (from, (supplied, insts, tested, targets)) in blocks.into_iter().enumerate() {
            for &to in targets.iter().filter(|&&to| to != 0) {
                toy.phi_operands.push(PhiOperand::new(phi_of(to), supplied[to], from, to));
            }
            let insts = insts.into_iter().zip(phi_of(from) + 1..).collect();
            toy.blocks.push(Block { insts, tested, targets });
        }
        toy
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(5000))]

    #[test]
    fn the_solver_agrees_with_round_robin(toy in programs()) {
        prop_assert_eq!(sparse(&toy), round_robin(&toy));
    }

    #[test]
    fn widening_only_loses_knowledge(toy in programs()) {
        let best = round_robin(&toy);
        let widened = sparse(&Toy { widens: true, ..toy });
        prop_assert!(widened.facts.iter().zip(&best.facts).all(|(wide, best)| wide.meet(best) == *wide));
        prop_assert!(widened.edges.concat().iter().zip(best.edges.concat()).all(|(&wide, best)| wide || !best));
    }
}

/// One block loops on itself. Its phi, value 2, starts at 0 and adds 2 on each trip.
fn counting_by_two() -> Toy {
    let [zero, two, phi, next] = [0, 1, 2, 3];
    let block = |insts| Block { insts, tested: zero, targets: vec![1] };
    Toy {
        value_count: 4,
        inputs: vec![Set::of(0), Set::of(2)],
        phi_operands: vec![PhiOperand::new(phi, zero, 0, 1), PhiOperand::new(phi, next, 1, 1)],
        blocks: vec![block(vec![]), block(vec![(Inst::Add(phi, two), next)])],
        ..Toy::default()
    }
}

#[test]
fn widening_cuts_a_fall_short() {
    assert_eq!(*solve(&counting_by_two()).fact(2), Set(0b0101_0101));
    assert_eq!(*solve(&Toy { widens: true, ..counting_by_two() }).fact(2), Set::BOTTOM);
}

#[test]
fn a_wide_phi_costs_one_visit_for_each_edge() {
    let ([one, unknown, phi], width) = ([0, 1, 2], 1000);
    let step = |from| Block { insts: vec![], tested: unknown, targets: vec![from + 1, width] };
    let toy = Toy {
        value_count: 3,
        inputs: vec![Set::of(1), Set::BOTTOM],
        phi_operands: (0..width).map(|from| PhiOperand::new(phi, one, from, width)).collect(),
        blocks: (0..width).map(step).chain([Block::default()]).collect(),
        ..Toy::default()
    };
    assert_eq!(*solve(&toy).fact(phi), Set::of(1));
    assert_eq!(toy.phi_visits.get(), width);
}
