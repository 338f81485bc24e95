//! The loops that hold no other, each with its blocks, its exits, and the uses of its values outside it.

use ssa_opt_ir::{Block, Cfg, Function, Op, Table};

pub(crate) struct Loop {
    pub header: Block,
    /// In reverse postorder.
    pub blocks: Vec<Block>,
    /// Each is a block and an index among its successors.
    pub exits: Vec<(Block, usize)>,
    /// Whether it has a cycle that does not go through its header.
    pub has_other_cycle: bool,
}

pub(crate) fn innermost_loops(func: &Function, cfg: &Cfg) -> Vec<Loop> {
    if !func.has_cycle() {
        return Vec::new();
    }
    let (forest, dominators) = (cfg.loops(), cfg.dominators());
    let mut has_inner = func.block_table(false);
    forest
        .headers()
        .iter()
        .filter_map(|&header| forest.parent(header))
        .for_each(|outer| has_inner[outer] = true);

    let (mut loops, mut index_of) = (Vec::new(), func.block_table(0));
    for &block in dominators.reverse_postorder() {
        let Some(header) = forest.innermost(block).filter(|&header| !has_inner[header]) else {
            continue;
        };
        if block == header {
            index_of[header] = loops.len();
            loops.push(Loop {
                header,
                blocks: Vec::new(),
                exits: Vec::new(),
                has_other_cycle: false,
            });
        }
        let own = &mut loops[index_of[header]];
        own.blocks.push(block);
        for (index, &to) in func.successors(block).iter().enumerate() {
            if forest.contains(header, to) {
                own.has_other_cycle |= to != header && dominators.is_retreating(block, to);
            } else {
                own.exits.push((block, index));
            }
        }
    }
    loops
}

/// Shows `visit` the header of one of `loops` and a block outside it, for each use there of one of its
/// values. A phi's operand counts as used in the block that it comes from.
pub(super) fn for_uses_outside<'a>(
    func: &Function,
    loops: impl Iterator<Item = &'a Loop>,
    mut visit: impl FnMut(Block, Block),
) {
    let (mut loop_of_value, mut loop_of_block): (Table<_, Option<Block>>, _) =
        (func.value_table(None), func.block_table(None));
    for each in loops {
        for &block in &each.blocks {
            loop_of_block[block] = Some(each.header);
            func.insts(block)
                .iter()
                .filter_map(|&inst| func.result(inst))
                .for_each(|value| loop_of_value[value] = Some(each.header));
        }
    }
    for &block in func.blocks() {
        for &inst in func.insts(block).iter().filter(|&&inst| !func.is_debug_record(inst)) {
            for (index, &arg) in func.args(inst).iter().enumerate() {
                let Some(header) = loop_of_value[arg] else { continue };
                let user = if func.op(inst) == Op::Phi { func.targets(inst)[index] } else { block };
                if loop_of_block[user] != Some(header) {
                    visit(header, user);
                }
            }
        }
    }
}
