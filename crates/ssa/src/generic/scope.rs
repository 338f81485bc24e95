//! The renaming walk: one trip down the dominator tree for all variables at once.

use ssa_opt_dom::{DomTree, FlowGraph, Node};

use super::Program;

/// The definition of each variable that is in force at one point of the walk.
#[derive(Debug)]
pub struct Scope<V> {
    current: Vec<Option<V>>,
    /// What each [`set`](Self::set) hid. One log replaces the textbook's stack per variable.
    hidden: Vec<(u32, Option<V>)>,
}

impl<V: Copy> Scope<V> {
    /// The definition that reaches this point; none if the variable is read before assignment.
    #[inline]
    pub fn get(&self, variable: usize) -> Option<V> {
        self.current[variable]
    }

    /// Records a new definition.
    #[inline]
    pub fn set(&mut self, variable: usize, value: V) {
        self.hidden.push((variable as u32, self.current[variable].replace(value)));
    }

    fn rewind(&mut self, mark: usize) {
        for &(variable, value) in self.hidden[mark..].iter().rev() {
            self.current[variable as usize] = value;
        }
        self.hidden.truncate(mark);
    }
}

pub(crate) fn rename<P: Program>(
    program: &mut P,
    graph: &FlowGraph<P::Block>,
    dominators: &DomTree<P::Block>,
) {
    let count = program.variable_count();
    let mut scope = Scope { current: vec![None; count], hidden: Vec::with_capacity(2 * count) };
    // The length of the log when each dominator of the current block was entered.
    let mut marks = Vec::with_capacity(graph.node_count().min(64));
    for &block in dominators.preorder() {
        let depth = dominators.depth(block);
        if let Some(&mark) = marks.get(depth) {
            scope.rewind(mark);
            marks.truncate(depth);
        }
        marks.push(scope.hidden.len());
        program.rename_block(block, &mut scope);
    }
    if dominators.preorder().len() < graph.node_count() {
        let blocks = (0..graph.node_count()).map(P::Block::from_index);
        for block in blocks.filter(|&block| !dominators.is_reachable(block)) {
            scope.rewind(0);
            program.rename_block(block, &mut scope);
        }
    }
}
