//! What the solver asks of an IR.

use ssa_opt_dom::Graph;

use crate::{Facts, Lattice};

/// A function in SSA form, in some IR. Its [`Graph`] is its control-flow graph, and its values are
/// numbered from 0. Each value is defined once: as an input, by a phi or by an instruction.
///
/// The solver needs no lists of operands or of uses. It notes which facts each call of an
/// `evaluate` method reads, and repeats the call when one of them changes. A later call may read
/// other values than an earlier one did.
///
/// # What the solver relies on
///
/// - **To be right:** an `evaluate` method allows for all that can happen when the facts that it
///   reads hold, and its answer depends on nothing that changes but those facts. A read may
///   give [`TOP`](Lattice::TOP); answering `TOP` or [`Successors::None`] then waits for more.
/// - **To stop:** each value's fact falls only finitely often, by the height of the [`Lattice`] or
///   by [`widen`](Self::widen). Each answer is met with the earlier ones, so none can raise a fact.
/// - **To find the best solution:** the methods are monotone, which is to say that lower facts never
///   give a higher answer, and nothing is widened. Otherwise the solution is still right, but
///   depends on the order of visits, which may change between releases.
pub trait Program: Graph {
    /// Names an instruction.
    type Inst: Copy;
    /// What may be known of a value. [`Flat`](crate::Flat) serves for constants.
    type Fact: Lattice;

    /// One more than the largest value number, which must be below 2^31.
    fn value_count(&self) -> usize;

    /// The values that no phi or instruction defines, such as parameters and literals, each with
    /// its fact. One that is left out stays at [`TOP`](Lattice::TOP), as if it had no value.
    fn inputs(&self) -> impl Iterator<Item = (usize, Self::Fact)>;

    /// Every operand of every phi, in any order. The entry must have no phis.
    fn phi_operands(&self) -> impl Iterator<Item = PhiOperand<Self::Node>>;

    /// The instructions of `block` other than phis, in order, each with the value that it defines.
    /// One that defines none may be left out. If it is listed, it is evaluated like the others
    /// until it answers [`BOTTOM`](Lattice::BOTTOM), so that it can pass on what it reads.
    fn instructions(&self, block: Self::Node) -> impl Iterator<Item = (Self::Inst, Option<usize>)>;

    /// What is known of the result of `inst`, which is in `block`.
    fn evaluate(
        &self,
        inst: Self::Inst,
        block: Self::Node,
        facts: &mut Facts<Self::Fact>,
    ) -> Self::Fact;

    /// Where control may go from the end of `block`.
    fn evaluate_branch(
        &self,
        block: Self::Node,
        facts: &mut Facts<Self::Fact>,
    ) -> Successors<Self::Node>;

    /// What is known of a phi's operand on its edge. Override this to learn from the condition
    /// under which the edge is taken.
    fn evaluate_phi_operand(
        &self,
        operand: PhiOperand<Self::Node>,
        facts: &mut Facts<Self::Fact>,
    ) -> Self::Fact {
        facts.get(operand.value)
    }

    /// Called when the fact of a value that has been read falls from `old` to `new`. The value gets
    /// the fact returned, which must be at or below `new`. Override this to cut long falls short.
    fn widen(&self, value: usize, old: &Self::Fact, new: Self::Fact) -> Self::Fact {
        let _ = (value, old);
        new
    }
}

/// One operand of one phi: on the edge between two blocks, `result` gets `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhiOperand<B> {
    /// The value that the phi defines.
    pub result: usize,
    /// The operand.
    pub value: usize,
    /// The predecessor that supplies the operand.
    pub from: B,
    /// The phi's own block.
    pub to: B,
}

impl<B> PhiOperand<B> {
    /// The operand `[from: value]` of the phi that defines `result` in the block `to`.
    pub fn new(result: usize, value: usize, from: B, to: B) -> Self {
        Self { result, value, from, to }
    }
}

/// The successors of a block to which control may pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Successors<B> {
    /// None so far, as when the fact of a branch's condition is [`TOP`](Lattice::TOP).
    None,
    /// Only this one, which must be a successor in the [`Graph`].
    Only(B),
    /// Any of them.
    All,
}

impl<B: Copy + Eq> Successors<B> {
    pub(crate) fn contains(self, successor: B) -> bool {
        self == Self::All || self == Self::Only(successor)
    }

    /// The smallest set that holds both.
    pub(crate) fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, either) | (either, Self::None) => either,
            _ if self == other => self,
            _ => Self::All,
        }
    }
}
