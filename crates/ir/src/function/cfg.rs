//! A function seen as a graph.

use std::ops::Deref;
use std::sync::OnceLock;

use ssa_opt_dom::{DomTree, FlowGraph, Graph, Groups, Loops, PostDomTree};

use crate::{Block, Function, Inst};

impl Graph for Function<'_> {
    type Node = Block;

    fn node_count(&self) -> usize {
        self.block_count()
    }
    fn entry(&self) -> Block {
        self.entry()
    }
    fn successors(&self, block: Block) -> impl Iterator<Item = Block> {
        self.successors(block).iter().copied()
    }
    fn nodes(&self) -> impl Iterator<Item = Block> {
        self.blocks().iter().copied()
    }
}

/// A function's control-flow graph. Predecessors are listed in text order.
#[derive(Debug)]
pub struct Cfg {
    graph: FlowGraph<Block>,
    dominators: OnceLock<DomTree<Block>>,
    post_dominators: OnceLock<PostDomTree<Block>>,
    loops: OnceLock<Loops<Block>>,
}

impl Cfg {
    pub(crate) fn new(func: &Function) -> Self {
        Self {
            graph: FlowGraph::new(func),
            dominators: OnceLock::new(),
            post_dominators: OnceLock::new(),
            loops: OnceLock::new(),
        }
    }

    /// The dominator tree, computed on first use.
    pub fn dominators(&self) -> &DomTree<Block> {
        self.dominators.get_or_init(|| DomTree::new(&self.graph))
    }

    /// The post-dominator tree, computed on first use.
    pub fn post_dominators(&self) -> &PostDomTree<Block> {
        self.post_dominators.get_or_init(|| PostDomTree::new(&self.graph, self.dominators()))
    }

    /// The natural loops, computed on first use.
    pub fn loops(&self) -> &Loops<Block> {
        self.loops.get_or_init(|| Loops::new(&self.graph, self.dominators()))
    }

    /// The nearest block that dominates both, unless finding it would mean a long climb from `a`.
    #[doc(hidden)]
    pub fn nearby_common_dominator(&self, a: Block, b: Block) -> Option<Block> {
        const LONGEST_CLIMB: usize = 64;
        let tree = self.dominators();
        std::iter::successors(Some(a), |&block| tree.idom(block))
            .take(LONGEST_CLIMB)
            .find(|&block| tree.dominates(block, b))
    }
}

impl Deref for Cfg {
    type Target = FlowGraph<Block>;

    fn deref(&self) -> &FlowGraph<Block> {
        &self.graph
    }
}

/// One operand of one phi.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct PhiInput {
    pub phi: Inst,
    /// The phi's own block.
    pub block: Block,
    /// The operand's index.
    pub index: u32,
}

/// Phi operands, filed under the predecessor at whose end they are read. Searching each phi
/// for a predecessor instead is quadratic in a block with many.
#[derive(Debug)]
#[doc(hidden)]
pub struct PhiInputs(Groups<PhiInput>);

impl PhiInputs {
    pub fn new(func: &Function) -> Self {
        let mut inputs = Vec::new();
        let mut blocks = func.with_phis(func.blocks());
        blocks.sort_unstable();
        inputs.reserve(4 * blocks.len());
        for block in blocks {
            for &phi in func.phis(block) {
                let preds = (0..).zip(func.targets(phi));
                inputs.extend(
                    preds.map(|(index, pred)| (pred.as_u32(), PhiInput { phi, block, index })),
                );
            }
        }
        Self(Groups::new(func.block_count(), &inputs))
    }

    /// The operands that `pred` supplies. They are sorted by their phis' blocks.
    #[inline]
    pub fn from(&self, pred: Block) -> &[PhiInput] {
        self.0.get(pred.index())
    }

    /// The operands that are read on the edge from `pred` to `block`.
    #[inline]
    pub fn on_edge(&self, pred: Block, block: Block) -> &[PhiInput] {
        let inputs = self.from(pred);
        let rest = &inputs[inputs.partition_point(|input| input.block < block)..];
        &rest[..rest.partition_point(|input| input.block == block)]
    }
}
