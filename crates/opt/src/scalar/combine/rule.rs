//! A rule of the table, as the matcher and the prover both read it.

#![allow(missing_docs, reason = "it is public only for the prover")]

use ssa_opt_ir::{Op, PoisonFlags};

/// The text of the table.
pub const TABLE: &str = include_str!("table.rules");

/// The most names and types in a rule.
pub(super) const MOST_NAMES: usize = 6;

/// The type that truth values have.
pub(super) const BOOL: usize = 0;

/// A rewrite. Its expressions are trees of [`Node`]s, and its names and types are numbers.
#[derive(Clone, Debug, Default)]
pub struct Rule {
    /// As it is written, with a word in place of each list.
    pub text: String,
    pub nodes: Vec<Node>,
    pub pattern: usize,
    pub replacement: usize,
    pub conditions: Vec<usize>,
    pub is_for_machines: bool,
    /// The first is that of truth values.
    pub type_count: usize,
    /// The pairs of types, narrower first, that a cast goes between.
    pub casts: Vec<[usize; 2]>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub term: Term,
    pub ty: usize,
    /// Whether it names no value, so that it can be worked out once the pattern has matched.
    pub is_constant: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Value(usize),
    Literal(usize),
    Number(i128),
    /// The number with only its top bit set.
    Sign,
    /// The number of bits in the type of this node.
    Width(usize),
    /// The number of zeros below the lowest bit that is set in this node.
    Log2(usize),
    /// What is known of this node, which is a name.
    Known(Bound, usize),
    Apply {
        op: Op,
        flags: PoisonFlags,
        has_one_use: bool,
        args: Vec<usize>,
    },
}

/// One thing that is known of a value, unless it is poison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// It has no bit that this lacks.
    Possible,
    /// It has every bit of this.
    Certain,
    Min,
    Max,
}

impl Rule {
    /// The operands of `node`.
    pub fn args(&self, node: usize) -> &[usize] {
        if let Term::Apply { args, .. } = &self.nodes[node].term { args } else { &[] }
    }

    /// `root` and all the operands under it.
    pub fn tree(&self, root: usize) -> Vec<usize> {
        let (mut nodes, mut next) = (vec![root], 0);
        while let Some(&node) = nodes.get(next) {
            nodes.extend(self.args(node));
            next += 1;
        }
        nodes
    }
}
