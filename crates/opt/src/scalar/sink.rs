//! Sinking: a computation moves down the dominator tree to the last block that is above all its uses, so that
//! the paths with no use for it do not run it (Click, "Global code motion, global value numbering", 1995).

use hashbrown::HashMap;
use ssa_opt_dom::DomTree;
use ssa_opt_ir::{Block, Cfg, Effect, Function, Inst, Op, Table, Tally, Value};

/// How many levels of the dominator tree are climbed for one use.
const MOST_CLIMBED: usize = 16;

/// Moves each pure computation to where it is needed, but into no loop.
pub fn sink(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.blocks().len() < 3 || func.has_trapping_constants() {
        return Tally::default();
    }
    func.remove_unreachable_blocks();
    let cfg = func.cfg();
    let mut needs = Needs { dominators: cfg.dominators(), blocks: func.value_table(None) };
    for &block in func.blocks() {
        func.phis(block)
            .iter()
            .flat_map(|&phi| func.incoming(phi))
            .for_each(|(pred, value)| needs.add(value, pred));
    }
    // Uses come before definitions, so a whole chain can sink.
    let mut moves = Vec::new();
    for &block in cfg.dominators().reverse_postorder().iter().rev() {
        for &inst in func
            .insts(block)
            .iter()
            .rev()
            .filter(|&&inst| func.op(inst) != Op::Phi && !func.is_debug_record(inst))
        {
            let wanted = func
                .result(inst)
                .and_then(|result| needs.blocks[result])
                .filter(|&wanted| wanted != block);
            let target = wanted
                .filter(|_| can_sink(func, inst))
                .and_then(|wanted| lowest_place(func, &cfg, block, wanted));
            moves.extend(target.map(|target| (inst, target)));
            func.args(inst).iter().for_each(|&arg| needs.add(arg, target.unwrap_or(block)));
        }
    }

    let starts: HashMap<_, _> =
        moves.iter().filter_map(|&(_, target)| Some((target, start(func, target)?))).collect();
    let mut editor = func.edit();
    moves.iter().rev().for_each(|&(inst, target)| _ = editor.move_before(inst, starts[&target]));
    Tally::of([("instructions sunk", moves.len())])
}

struct Needs<'a> {
    dominators: &'a DomTree<Block>,
    /// For each value, a block that dominates all its uses so far.
    blocks: Table<Value, Option<Block>>,
}

impl Needs<'_> {
    #[inline]
    fn add(&mut self, value: Value, user: Block) {
        let known = self.blocks[value].get_or_insert(user);
        if *known != user {
            let mut above =
                std::iter::successors(Some(*known), |&block| self.dominators.idom(block))
                    .take(MOST_CLIMBED);
            *known = above
                .find(|&block| self.dominators.dominates(block, user))
                .unwrap_or(self.dominators.preorder()[0]);
        }
    }
}

fn can_sink(func: &Function, inst: Inst) -> bool {
    // A garbage collector may move what a pointer into another address space points to.
    let may_move =
        |&arg: &Value| func.context().address_space(func.ty(arg)).is_some_and(|space| space != 0);
    let is_pure = match func.effect(inst) {
        Effect::Partial => func.intrinsic(inst).is_some(),
        effect => effect == Effect::Pure,
    };
    is_pure && func.can_duplicate(inst) && !func.args(inst).iter().any(may_move)
}

/// The lowest block from `wanted` up to just below `home` that runs no more often than `home` does.
fn lowest_place(func: &Function, cfg: &Cfg, home: Block, wanted: Block) -> Option<Block> {
    let dominators = cfg.dominators();
    let path =
        std::iter::successors(Some(wanted), |&block| dominators.idom(block)).take(MOST_CLIMBED);
    let path: Vec<_> =
        path.take_while(|&block| dominators.strictly_dominates(home, block)).collect();
    (dominators.idom(*path.last()?) == Some(home)).then_some(())?;
    // Going down, the first block that a cycle comes back to ends the search.
    let is_in_no_new_cycle = |&&block: &&Block| {
        let preds = cfg.predecessors(block);
        preds.len() <= MOST_CLIMBED
            && preds.iter().all(|&pred| !dominators.is_retreating(pred, block))
    };
    // Only a block with one way in is sure to be off some paths.
    let places = path.iter().rev().take_while(is_in_no_new_cycle).copied();
    places
        .filter(|&block| cfg.predecessors(block).len() == 1 && start(func, block).is_some())
        .last()
}

/// The instruction before which code goes at the top of `block`, if any may.
fn start(func: &Function, block: Block) -> Option<Inst> {
    let mut code = func.insts(block).iter().copied().filter(|&inst| {
        func.op(inst) != Op::Phi && !func.is_debug_record(inst) && !func.is_landing_pad(inst)
    });
    code.next().filter(|&first| func.can_duplicate(first))
}
