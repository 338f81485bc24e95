//! The strongly connected components of a graph (Tarjan, 1972), with no recursion.

use ssa_opt_ir::internal::Groups;

const UNSEEN: u32 = u32::MAX;
const FINISHED: u32 = u32::MAX - 1;

/// The component of each of the `count` nodes. Components are numbered so that no edge leads to a
/// higher one.
pub(crate) fn components(count: usize, edges: &[(u32, u32)]) -> Vec<u32> {
    let successors = Groups::new(count, edges);
    // A node's number is its place on the stack, and `lowest` is the least number that it reaches.
    let (mut numbers, mut lowest) = (vec![UNSEEN; count], vec![0; count]);
    let (mut stack, mut path) = (Vec::new(), Vec::new());
    let (mut components, mut found) = (vec![0; count], 0);
    for root in 0..count {
        path.extend((numbers[root] == UNSEEN).then_some((root, 0)));
        while let Some((node, visited)) = path.pop() {
            if visited == 0 {
                (numbers[node], lowest[node]) = (stack.len() as u32, stack.len() as u32);
                stack.push(node);
            }
            if let Some(&next) = successors.get(node).get(visited) {
                path.push((node, visited + 1));
                match numbers[next as usize] {
                    UNSEEN => path.push((next as usize, 0)),
                    number => lowest[node] = lowest[node].min(number),
                }
            } else if lowest[node] == numbers[node] {
                for member in stack.drain(lowest[node] as usize..) {
                    (numbers[member], components[member]) = (FINISHED, found);
                }
                found += 1;
            } else if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_share_a_component_exactly_if_they_reach_each_other() {
        const NODES: usize = 9;
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let edges: Vec<_> = (0..random.usize(..20))
                .map(|_| (random.u32(..NODES as u32), random.u32(..NODES as u32)))
                .collect();
            let mut reaches: [u32; NODES] = std::array::from_fn(|node| 1 << node);
            for &(from, to) in edges.iter().cycle().take(NODES * edges.len()) {
                reaches[from as usize] |= reaches[to as usize];
            }
            let found = components(NODES, &edges);
            for (a, b) in (0..NODES).flat_map(|a| (0..NODES).map(move |b| (a, b))) {
                let [there, back] = [reaches[a] >> b & 1 == 1, reaches[b] >> a & 1 == 1];
                assert_eq!(found[a] == found[b], there && back, "{edges:?}");
                assert!(!there || found[a] >= found[b], "{edges:?}");
            }
        }
    }
}
