//! An array that can find its small entries without looking at the others.

use std::ops::Range;

/// A tournament tree: the leaves are the array, and an inner node holds its children's minimum.
#[derive(Clone, Debug)]
pub(super) struct MinTree {
    nodes: Vec<u32>,
    first_leaf: usize,
}

impl MinTree {
    pub fn new(keys: impl ExactSizeIterator<Item = u32>) -> Self {
        let first_leaf = keys.len().next_power_of_two();
        let mut nodes = vec![u32::MAX; 2 * first_leaf];
        for (leaf, key) in nodes[first_leaf..].iter_mut().zip(keys) {
            *leaf = key;
        }
        for node in (1..first_leaf).rev() {
            nodes[node] = nodes[2 * node].min(nodes[2 * node + 1]);
        }
        Self { nodes, first_leaf }
    }

    pub fn set(&mut self, index: usize, key: u32) {
        let mut node = self.first_leaf + index;
        let mut least = key;
        while node > 0 && self.nodes[node] != least {
            self.nodes[node] = least;
            least = least.min(self.nodes[node ^ 1]);
            node /= 2;
        }
    }

    /// The first index in `range` whose key is at most `limit`, in O(log n).
    pub fn first_at_most(&self, range: Range<usize>, limit: u32) -> Option<usize> {
        // Hop right over ever larger subtrees, then descend into the one that has a hit.
        let (mut node, mut height) = (self.first_leaf + range.start, 0);
        let end = self.first_leaf + range.end;
        while node << height < end {
            if self.nodes[node] <= limit {
                while node < self.first_leaf {
                    let left = 2 * node;
                    node = if self.nodes[left] <= limit { left } else { left + 1 };
                }
                return (node < end).then(|| node - self.first_leaf);
            }
            node += 1;
            let climb = node.trailing_zeros();
            node >>= climb;
            height += climb;
        }
        None
    }
}
