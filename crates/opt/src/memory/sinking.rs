//! A store that every trip of a loop makes to one place is dead on all trips but the last, if nothing else
//! in the loop touches that place. It moves to the loop's exits. Once `pre` has dealt with the loads, the
//! value then stays in a register.

use ssa_opt_ir::{Block, Cfg, Editor, Function, Inst, Op};

use super::Memory;
use super::dead_stores::is_seen_outside;
use crate::loops::innermost::{Loop, innermost_loops};

/// The most accesses in a loop that is looked at, and the most exits that get a copy.
const MOST_ACCESSES: usize = 64;
const MOST_EXITS: usize = 4;

/// Returns the number of stores moved.
pub(super) fn sink_stores(editor: &mut Editor, cfg: &Cfg, memory: &Memory) -> usize {
    let loops = innermost_loops(editor, cfg);
    let stores: Vec<_> =
        loops.iter().map(|each| sinkable_stores(editor, cfg, memory, each)).collect();
    let mut moves = Vec::new();
    for (each, stores) in loops.iter().zip(&stores).filter(|(_, stores)| !stores.is_empty()) {
        for &(from, index) in &each.exits {
            let block = editor.split_edges(&[(from, index)], from, "exit");
            moves.extend(stores.iter().map(|&store| (store, editor.terminator(block))));
        }
    }
    for (store, next) in moves {
        let args = editor.args(store).to_vec();
        editor.copy_elsewhere(store, next, &args);
    }
    stores.iter().flatten().map(|&store| editor.remove(store)).count()
}

fn sinkable_stores(func: &Function, cfg: &Cfg, memory: &Memory, each: &Loop) -> Vec<Inst> {
    let accesses = each
        .blocks
        .iter()
        .flat_map(|&block| memory.ssa.accesses(block).iter().map(move |&inst| (inst, block)));
    let can_leave = |&(from, _): &(Block, usize)| !func.op(func.terminator(from)).has_fixed_edges();
    if !(1..=MOST_EXITS).contains(&each.exits.len())
        || !each.exits.iter().all(can_leave)
        || accesses.clone().nth(MOST_ACCESSES).is_some()
    {
        return Vec::new();
    }
    let can_sink = |&(store, block): &(Inst, Block)| {
        func.op(store) == Op::Store
            && func.can_duplicate(store)
            && memory
                .aliases
                .home(func.args(store)[0])
                .is_none_or(|home| !cfg.loops().contains(each.header, home))
            && each.exits.iter().all(|&(from, _)| cfg.dominators().dominates(block, from))
            && memory.accessed(func, store).is_some_and(|extent| {
                accesses.clone().filter(|&(other, _)| other != store).all(|(other, _)| {
                    !memory.may_read(func, other, &extent)
                        && !memory.may_write(func, other, &extent)
                        && !is_seen_outside(func, other, &extent)
                })
            })
    };
    accesses.clone().filter(can_sink).map(|(store, _)| store).collect()
}
