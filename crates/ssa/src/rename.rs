//! Renaming (Cytron et al., 1991): walk down the dominator tree with a stack of definitions for
//! each variable.
//!
//! An assignment pushes its definition, a read takes the one on top, and leaving a block pops
//! what the block pushed. So the top of a stack is always the nearest definition that dominates
//! the point of the walk. With the phis in place, that is the only definition that reaches it.

use ssa_opt_dom::{DomTree, FlowGraph, Node};

use crate::Program;

/// Calls [`Program::rename_block`] on every block, with the definitions that reach it in scope.
pub(crate) fn rename<P: Program>(
    program: &mut P,
    graph: &FlowGraph<P::Block>,
    dominators: &DomTree<P::Block>,
) {
    let mut scope = Scope::new(program.variable_count());
    for &block in dominators.preorder() {
        // The paper recurses, but the tree can be as deep as the function is long. Where the
        // recursion would return, this leaves the blocks that do not dominate the next one.
        while scope.depth() > dominators.depth(block) {
            scope.leave_block();
        }
        scope.enter_block();
        program.rename_block(block, &mut scope);
    }

    // No definition reaches an unreachable block.
    let blocks = (0..graph.node_count()).map(P::Block::from_index);
    for block in blocks.filter(|&block| !dominators.is_reachable(block)) {
        while scope.depth() > 0 {
            scope.leave_block();
        }
        scope.enter_block();
        program.rename_block(block, &mut scope);
    }
}

/// The definition of each variable that is in force at one point of the walk.
#[derive(Debug)]
pub struct Scope<V> {
    /// For each variable, its definitions in the blocks that have been entered and not yet left.
    stacks: Vec<Vec<V>>,
    /// The variable of each of those definitions, oldest first.
    pushed: Vec<usize>,
    /// For each of those blocks, the length that `pushed` had when it was entered.
    entered: Vec<usize>,
}

impl<V: Copy> Scope<V> {
    /// The definition that reaches this point; none if the variable is read before assignment.
    pub fn get(&self, variable: usize) -> Option<V> {
        self.stacks[variable].last().copied()
    }

    /// Records a new definition.
    pub fn set(&mut self, variable: usize, value: V) {
        self.stacks[variable].push(value);
        self.pushed.push(variable);
    }

    fn new(variable_count: usize) -> Self {
        Self { stacks: vec![Vec::new(); variable_count], pushed: Vec::new(), entered: Vec::new() }
    }

    fn depth(&self) -> usize {
        self.entered.len()
    }

    fn enter_block(&mut self) {
        self.entered.push(self.pushed.len());
    }

    fn leave_block(&mut self) {
        let first = self.entered.pop().expect("a block has been entered");
        for variable in self.pushed.drain(first..) {
            self.stacks[variable].pop();
        }
    }
}
