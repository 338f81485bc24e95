//! A loop's preheader is the one block outside it that leads to its header, and leads nowhere else.

use ssa_opt_dom::Loops;
use ssa_opt_ir::internal::{Name, Table, ValueKind};
use ssa_opt_ir::{Block, Cfg, Function, Op};

fn entries(cfg: &Cfg, loops: &Loops<Block>, header: Block) -> impl Iterator<Item = Block> {
    cfg.predecessors(header).iter().copied().filter(move |&pred| !loops.contains(header, pred))
}

/// Whether every edge into the loop can be moved.
pub(super) fn is_possible(func: &Function, cfg: &Cfg, loops: &Loops<Block>, header: Block) -> bool {
    entries(cfg, loops, header).all(|pred| !func.op(func.terminator(pred)).has_fixed_edges())
}

/// Finds or makes the preheader of each of `headers`, and returns them by header.
pub(super) fn provide(
    func: &mut Function,
    loops: &Loops<Block>,
    headers: impl Iterator<Item = Block>,
) -> Table<Block, Option<Block>> {
    let cfg = func.cfg();
    let (mut preheaders, mut created) = (func.block_table(None), func.block_table(None));
    for header in headers {
        if preheaders[header].is_none() {
            let mut entries = entries(&cfg, loops, header);
            let only = entries.next().filter(|&pred| {
                entries.next().is_none() && func.op(func.terminator(pred)) == Op::Jump
            });
            created[header] = only.is_none().then(|| create(func, loops, header));
            preheaders[header] = only.or(created[header]);
        }
    }

    let layout = func.blocks().to_vec();
    let placed: Vec<_> =
        layout.windows(2).filter_map(|pair| Some((pair[0], created[pair[1]]?))).collect();
    for &block in layout.iter().filter(|_| !placed.is_empty()) {
        for target in func.targets_mut(func.terminator(block)) {
            *target =
                created[*target].filter(|_| !loops.contains(*target, block)).unwrap_or(*target);
        }
    }
    func.place_blocks_after(&placed);
    preheaders
}

/// A block that takes over the header's phi operands from outside the loop.
fn create(func: &mut Function, loops: &Loops<Block>, header: Block) -> Block {
    let name = Name::plain(func.add_text("preheader")).invented();
    let (preheader, mut insts) = (func.add_block(name), Vec::new());
    for phi in func.phis(header).to_vec() {
        let (preds, values): (Vec<_>, Vec<_>) =
            func.incoming(phi).filter(|&(pred, _)| !loops.contains(header, pred)).unzip();
        let mut initial = values[0];
        if let Some(result) =
            func.result(phi).filter(|_| values.iter().any(|&value| value != initial))
        {
            initial =
                func.add_value(func.ty(result), ValueKind::Register, func[result].name.invented());
            insts.push(func.add_inst(Op::Phi, Some(initial), &values, &preds));
        }
        func.retain_incoming(phi, |pred| loops.contains(header, pred));
        func.add_incoming(phi, preheader, initial);
    }
    insts.push(func.add_jump(header));
    func.set_insts(preheader, &insts);
    preheader
}
