//! Deletes loops that do nothing and are sure to end. `dce` leaves every loop, since one may not end.

use ssa_opt_analysis::Aliases;
use ssa_opt_ir::{Block, Cfg, Comparison, Effect, Function, Inst, Op, PoisonFlags, Tally, Value};

use super::counters::{Counter, Ways, counters};
use super::innermost::{Loop, for_uses_outside, innermost_loops};

/// Each round deletes one more level of a nest.
const MOST_ROUNDS: usize = 3;

/// Removes each loop that has no effect, yields nothing that is used, and ends.
pub fn delete_loops(func: &mut Function) -> Tally {
    let rounds =
        (0..MOST_ROUNDS).map(|_| if func.can_optimize() { delete_innermost(func) } else { 0 });
    Tally::of([("loops deleted", rounds.take_while(|&deleted| deleted > 0).sum())])
}

fn delete_innermost(func: &mut Function) -> usize {
    let cfg = func.cfg();
    let mut loops = innermost_loops(func, &cfg);
    loops.retain(|each| is_idle(func, each));
    if loops.is_empty() {
        return 0;
    }
    let (definitions, mut is_used) = (Aliases::new(func), func.block_table(false));
    for_uses_outside(func, loops.iter(), |header, _| is_used[header] = true);
    loops.retain(|each| !is_used[each.header] && ends(func, &cfg, &definitions, each));

    let (mut editor, mut deleted) = (func.edit(), 0);
    for each in &loops {
        let exit = editor.successors(each.exits[0].0)[each.exits[0].1];
        let args = editor.phi_args(each.exits[0].0, exit);
        if args.iter().all(|&arg| is_invariant(&cfg, &definitions, each, arg))
            && each.exits.iter().all(|&(from, _)| editor.phi_args(from, exit) == args)
        {
            editor.set_phi_args(each.header, exit, &args);
            editor.remove_loop(each.header, exit);
            deleted += 1;
        }
    }
    drop(editor);
    if deleted > 0 {
        crate::dce(func);
    }
    deleted
}

/// Whether nothing that the loop does can be seen, and it has just one place to go.
fn is_idle(func: &Function, each: &Loop) -> bool {
    let mut targets = each.exits.iter().map(|&(from, index)| func.successors(from)[index]);
    let mut code = each.blocks.iter().flat_map(|&block| func.insts(block));
    !each.has_other_cycle
        && targets.next().is_some_and(|first| targets.all(|target| target == first))
        && code.all(|&inst| func.effect(inst) <= Effect::Fresh)
}

fn is_invariant(cfg: &Cfg, definitions: &Aliases, each: &Loop, value: Value) -> bool {
    definitions.home(value).is_none_or(|home| !cfg.loops().contains(each.header, home))
}

fn ends(func: &Function, cfg: &Cfg, definitions: &Aliases, each: &Loop) -> bool {
    let mut latches = cfg
        .predecessors(each.header)
        .iter()
        .filter(|&&pred| cfg.loops().contains(each.header, pred));
    if latches.all(|&latch| func.must_progress(latch)) {
        return true;
    }
    let Some(ways) = Ways::of(func, cfg, each.header) else { return false };
    let counters = counters(func, definitions, each.header, ways);
    let is_counted = |&(from, index): &(Block, usize)| {
        let (test, [a, b]) = exit_test(func, definitions, func.terminator(from), index)?;
        let (test, tested, limit) = if is_invariant(cfg, definitions, each, b) {
            (test, a, b)
        } else {
            (test.swapped(), b, a)
        };
        let counter =
            counters.iter().find(|counter| [counter.value, counter.next].contains(&tested))?;
        (cfg.dominators().dominates(from, ways.latch)
            && is_invariant(cfg, definitions, each, limit)
            && comes_to(func, counter, test))
        .then_some(())
    };
    each.exits.iter().take(4).any(|exit| is_counted(exit).is_some())
}

/// The comparison that holds when `branch` takes its edge at `index`.
fn exit_test(
    func: &Function,
    definitions: &Aliases,
    branch: Inst,
    index: usize,
) -> Option<(Comparison, [Value; 2])> {
    let test = definitions
        .definition(*func.args(branch).first().filter(|_| func.op(branch) == Op::Branch)?)?;
    let (Op::Compare(op), &[a, b]) = (func.op(test), func.args(test)) else { return None };
    Some((if index == 0 { op } else { op.negated() }, [a, b]))
}

/// Whether `counter` is sure to pass `test` against any limit in the end.
fn comes_to(func: &Function, counter: &Counter, test: Comparison) -> bool {
    use Comparison::*;
    // An odd step goes through every value. A counter that may not wrap around becomes poison instead, and to
    // branch on that is undefined.
    counter.step % 2 != 0 && matches!(test, Eq | Le | Ge | ULe | UGe)
        || counter.step != 0
            && func.poison_flags(counter.increment).intersects(PoisonFlags::NSW | PoisonFlags::NUW)
}
