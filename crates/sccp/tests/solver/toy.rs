//! A toy IR. Its rules read their operands lazily, so that a later visit reads values that an
//! earlier one did not.

use std::cell::Cell;

use ssa_opt_dom::Graph;
use ssa_opt_sccp::{Facts, Lattice, PhiOperand, Program, Successors};

/// A set of the numbers below 8, one bit for each. A fact can fall eight times.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Set(pub u8);

impl Lattice for Set {
    const TOP: Self = Self(0);
    const BOTTOM: Self = Self(u8::MAX);

    fn meet(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Set {
    pub fn of(number: usize) -> Self {
        Self(1 << (number % 8))
    }

    fn members(self) -> impl Iterator<Item = usize> {
        (0..8).filter(move |number| self.0 >> number & 1 == 1)
    }

    /// The union of what `rule` gives for each member.
    fn flat_map(self, rule: impl FnMut(usize) -> Self) -> Self {
        self.members().map(rule).fold(Self::TOP, |all, set| all.meet(&set))
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Inst {
    Number(usize),
    Add(usize, usize),
    /// The first value, modulo 3, picks one of the others.
    Pick(usize, [usize; 3]),
}

impl Inst {
    pub fn apply(self, mut read: impl FnMut(usize) -> Set) -> Set {
        match self {
            Self::Number(number) => Set::of(number),
            Self::Add(a, b) => read(a).flat_map(|a| read(b).flat_map(|b| Set::of(a + b))),
            Self::Pick(index, options) => read(index).flat_map(|index| read(options[index % 3])),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub insts: Vec<(Inst, usize)>,
    /// This value, modulo the number of targets, picks one of them.
    pub tested: usize,
    pub targets: Vec<usize>,
}

impl Block {
    pub fn branch(&self, read: impl FnOnce(usize) -> Set) -> Successors<usize> {
        let pick = |number| self.targets.iter().copied().cycle().nth(number);
        let taken: Vec<_> = read(self.tested).members().filter_map(pick).collect();
        match taken[..] {
            [] => Successors::None,
            [first, ..] if taken.iter().all(|&target| target == first) => Successors::Only(first),
            _ => Successors::All,
        }
    }
}

#[derive(Debug, Default)]
pub struct Toy {
    pub value_count: usize,
    /// The facts of the first values.
    pub inputs: Vec<Set>,
    pub phi_operands: Vec<PhiOperand<usize>>,
    pub blocks: Vec<Block>,
    /// Whether any fall of a fact that is in use goes all the way.
    pub widens: bool,
    /// How often the solver has evaluated a phi's operand.
    pub phi_visits: Cell<usize>,
}

impl Graph for Toy {
    type Node = usize;

    fn node_count(&self) -> usize {
        self.blocks.len()
    }
    fn entry(&self) -> usize {
        0
    }
    fn successors(&self, block: usize) -> impl Iterator<Item = usize> {
        self.blocks[block].targets.iter().copied()
    }
}

impl Program for Toy {
    type Inst = Inst;
    type Fact = Set;

    fn value_count(&self) -> usize {
        self.value_count
    }
    fn inputs(&self) -> impl Iterator<Item = (usize, Set)> {
        self.inputs.iter().copied().enumerate()
    }
    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<usize>> {
        self.phi_operands.iter().copied()
    }
    fn instructions(&self, block: usize) -> impl Iterator<Item = (Inst, Option<usize>)> {
        self.blocks[block].insts.iter().map(|&(inst, result)| (inst, Some(result)))
    }
    fn evaluate(&self, inst: Inst, _: usize, facts: &mut Facts<Set>) -> Set {
        inst.apply(|value| facts.get(value))
    }
    fn evaluate_branch(&self, block: usize, facts: &mut Facts<Set>) -> Successors<usize> {
        self.blocks[block].branch(|value| facts.get(value))
    }
    fn evaluate_phi_operand(&self, operand: PhiOperand<usize>, facts: &mut Facts<Set>) -> Set {
        self.phi_visits.set(self.phi_visits.get() + 1);
        facts.get(operand.value)
    }
    fn widen(&self, _: usize, _: &Set, new: Set) -> Set {
        if self.widens { Set::BOTTOM } else { new }
    }
}
