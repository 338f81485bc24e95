//! An order of functions in which callees come first.
//!
//! In a component of the call graph, whose functions all reach each other, some call must go to a
//! function that comes later, and so cannot be inlined. Those calls are chosen to go to the largest
//! functions, which are the least likely to be inlined anyway.

use std::cmp::Reverse;

use crate::components::components;

/// Each round gives up the calls to one in so many of a component's functions. So a component of any
/// size is gone after a logarithmic number of rounds.
const SHARE: usize = 8;

pub(crate) struct CallOrder {
    /// The pairs of caller and callee in which the callee is to come first. They are sorted, distinct,
    /// and have no cycle.
    pub calls: Vec<(u32, u32)>,
    /// Whether each function may call itself, directly or through others.
    pub is_recursive: Vec<bool>,
}

impl CallOrder {
    /// `calls` are pairs of caller and callee, and `sizes` has an entry for each function.
    pub fn new(mut calls: Vec<(u32, u32)>, sizes: &[usize]) -> Self {
        calls.sort_unstable();
        calls.dedup();
        let mut is_recursive = vec![false; sizes.len()];
        let mut kept = Vec::with_capacity(calls.len());
        while !calls.is_empty() {
            let component = components(sizes.len(), &calls);
            let is_on_cycle =
                |&(from, to): &(u32, u32)| component[from as usize] == component[to as usize];
            kept.extend(calls.extract_if(.., |call| !is_on_cycle(call)));
            calls.iter().for_each(|&(from, _)| is_recursive[from as usize] = true);
            calls.retain(|(from, to)| from != to);
            give_up_largest(&mut calls, &component, sizes);
        }
        kept.sort_unstable();
        Self { calls: kept, is_recursive }
    }
}

/// Drops the `calls`, which are all on cycles, to the largest functions of each component.
fn give_up_largest(calls: &mut Vec<(u32, u32)>, component: &[u32], sizes: &[usize]) {
    let mut members: Vec<_> = calls.iter().map(|&(_, to)| to as usize).collect();
    members.sort_unstable_by_key(|&member| (component[member], Reverse(sizes[member]), member));
    members.dedup();
    let mut is_given_up = vec![false; sizes.len()];
    for members in members.chunk_by(|&a, &b| component[a] == component[b]) {
        members[..members.len().div_ceil(SHARE)]
            .iter()
            .for_each(|&large| is_given_up[large] = true);
    }
    calls.retain(|&(_, to)| !is_given_up[to as usize]);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_is_broken_at_the_call_to_its_largest_function() {
        // 0 calls into the cycle 1, 2, 3, which calls 4. 5 calls only itself.
        let calls = vec![(0, 1), (1, 2), (2, 3), (3, 1), (3, 4), (5, 5)];
        let order = CallOrder::new(calls, &[1, 5, 90, 5, 1, 1]);
        assert_eq!(order.calls, [(0, 1), (2, 3), (3, 1), (3, 4)]);
        assert_eq!(order.is_recursive, [false, true, true, true, false, true]);
    }
}
