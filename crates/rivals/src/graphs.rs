//! Control-flow graphs. Block 0 is the entry, which nothing leads to; every block is reachable,
//! and has at most two successors.

/// The successors of each block.
pub type Graph = Vec<Vec<usize>>;

/// Makes a graph of about so many blocks.
type Shape = fn(usize) -> Graph;

pub const SHAPES: [(&str, Shape); 3] =
    [("diamonds", diamonds), ("short loops and skips", local_jumps), ("irreducible", far_jumps)];

fn diamonds(size: usize) -> Graph {
    let diamond = |top: usize| [vec![top + 1, top + 2], vec![top + 3], vec![top + 3]];
    (0..size - 1).step_by(3).flat_map(diamond).chain([Vec::new()]).collect()
}

fn local_jumps(size: usize) -> Graph {
    jumps(size, 8)
}

fn far_jumps(size: usize) -> Graph {
    jumps(size, size)
}

/// A chain in which every other block may also jump up to `reach` blocks either way.
fn jumps(size: usize, reach: usize) -> Graph {
    let mut random = fastrand::Rng::with_seed(1);
    let successors = |block: usize| {
        let other = random.usize(block.saturating_sub(reach).max(1)..(block + reach).min(size));
        if random.bool() && other != block + 1 { vec![block + 1, other] } else { vec![block + 1] }
    };
    (0..size - 1).map(successors).chain([Vec::new()]).collect()
}
