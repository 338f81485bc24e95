//! The passes on blocks and edges.

pub(crate) mod layout;
pub(crate) mod simplify;
pub(crate) mod threading;

use ssa_opt_ir::{Block, Function, Table};

/// For each block, whether an edge comes back to it.
fn loop_headers(func: &Function) -> Table<Block, bool> {
    let (cfg, mut is_header) = (func.cfg(), func.block_table(false));
    for &block in cfg.dominators().preorder() {
        for &target in cfg.successors(block) {
            is_header[target] |= cfg.dominators().is_retreating(block, target);
        }
    }
    is_header
}
