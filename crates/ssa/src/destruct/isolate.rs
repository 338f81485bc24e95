//! Leaves SSA without coalescing: each phi gets a variable of its own, which every predecessor
//! assigns and the phi's block reads (Sreedhar et al., 1999, method I). Nothing else touches
//! that variable, so its copies are harmless on any other edge, seen or unseen.

use ssa_opt_ir::internal::ValueKind;
use ssa_opt_ir::{Block, Function, Inst, Op, Tally};

pub(super) fn isolate_phis(func: &mut Function) -> Tally {
    let blocks = func.blocks().iter().copied().filter(|&block| !must_keep_phis(func, block));
    let blocks: Vec<_> = blocks.collect();
    let (split, mut inserted) = (split_result_edges(func, &blocks), 0);
    for block in blocks {
        let phis = func.phis(block).to_vec();
        let start = func.first_insertion_point(block).expect("the block has room");
        for &phi in &phis {
            let result = func.result(phi).expect("a phi has a result");
            let variable =
                func.add_value(func.ty(result), ValueKind::Variable, func[result].name.invented());
            for (pred, value) in func.incoming(phi).collect::<Vec<_>>() {
                let copy = func.add_inst(Op::Copy, Some(variable), &[value], &[]);
                func.insert_before_terminator(pred, &[copy]);
                inserted += 1;
            }
            func.morph(phi, Op::Copy, &[variable], &[]);
        }
        let mut insts = func.insts(block).to_vec();
        insts[..start].rotate_left(phis.len());
        func.set_insts(block, &insts);
    }
    Tally::of([("copies inserted", inserted), ("edges split", split)])
}

/// Windows' `catchswitch` blocks have no room for a copy, and some types fit in no variable.
pub(super) fn must_keep_phis(func: &Function, block: Block) -> bool {
    let has_room =
        |&block: &Block| func.op(func.terminator(block)) != Op::OpaqueTerminator { is_pad: true };
    let can_go = |&phi: &Inst| {
        func.targets(phi).iter().all(has_room)
            && func.result(phi).is_some_and(|result| func.context().is_ordinary(func.ty(result)))
    };
    !has_room(&block) || !func.phis(block).iter().all(can_go)
}

/// A terminator's result can only be copied after the terminator, in a block on its edge.
/// Returns the number of edges into `blocks` that needed one.
fn split_result_edges(func: &mut Function, blocks: &[Block]) -> usize {
    let mut edges = Vec::new();
    for &block in blocks {
        let incoming = func.phis(block).iter().flat_map(|&phi| func.incoming(phi));
        let own_results =
            incoming.filter(|&(pred, value)| func.result(func.terminator(pred)) == Some(value));
        edges.extend(own_results.map(|(pred, _)| (pred, block)));
    }
    edges.sort_unstable();
    edges.dedup();

    let mut editor = func.edit();
    for &(from, to) in &edges {
        let targets = editor.successors(from);
        let indices = (0..targets.len()).filter(|&index| targets[index] == to);
        let parallel: Vec<_> = indices.map(|index| (from, index)).collect();
        editor.split_edges(&parallel, from, "");
    }
    edges.len()
}
