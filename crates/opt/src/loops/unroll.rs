//! Fully unrolls short loops that make a constant number of trips.
//!
//! The loop is run here and now, as far as literals decide it. That gives the number of trips, and how much
//! code would be left of them. All but the last are then copied in front of the loop, which becomes the last.

use hashbrown::HashMap;
use ssa_opt_ir::{Behaviour, Block, Cfg, Const, Editor, Function, Inst, Op, Remark, Tally, Value};

use super::counters::Ways;
use super::innermost::{Loop, for_uses_outside, innermost_loops};
use crate::folding::taken_target;

const MOST_TRIPS: usize = 16;

/// The most instructions in the loop, and the most that are left of all its trips.
const LARGEST_LOOP: usize = 100;
const LARGEST_UNROLLED: usize = 100;

/// Replaces each short loop that makes a constant number of trips by so many copies of its body.
pub fn unroll(func: &mut Function) -> Tally {
    if !func.can_optimize() || func.behaviour().contains(Behaviour::SMALL) {
        return Tally::default();
    }
    let cfg = func.cfg();
    let loops = innermost_loops(func, &cfg);
    let plans = loops.iter().filter_map(|each| Some((each.header, Plan::new(func, &cfg, each)?)));
    let mut plans: HashMap<_, _> = plans.collect();
    if plans.is_empty() {
        return Tally::default();
    }
    // A copy that leaves early would bring values of its own to such a use.
    let planned: Vec<_> = loops.iter().filter(|each| plans.contains_key(&each.header)).collect();
    for_uses_outside(func, planned.iter().copied(), |header, user| {
        if plans.get(&header).is_some_and(|plan| !plan.only_last_trip_reaches(&cfg, user)) {
            plans.remove(&header);
        }
    });

    for plan in planned.iter().filter_map(|each| plans.get(&each.header)) {
        let message = || format!("this loop is unrolled, because it makes {} trips", plan.trips);
        func.remark(|| Remark::done(func, func.terminator(plan.test), message()));
    }
    let mut editor = func.edit();
    // The copies of one loop may be new ways into the next, so later loops come first.
    planned
        .iter()
        .rev()
        .filter_map(|each| plans.get(&each.header))
        .for_each(|plan| plan.carry_out(&mut editor));
    drop(editor);
    if !plans.is_empty() {
        crate::copy_prop(func);
        crate::combine(func);
    }
    Tally::of([("loops unrolled", plans.len())])
}

struct Plan<'a> {
    each: &'a Loop,
    ways: Ways,
    trips: usize,
    /// The block whose branch ends the last trip, and where that leads.
    test: Block,
    exit: Block,
}

impl<'a> Plan<'a> {
    fn new(func: &Function, cfg: &Cfg, each: &'a Loop) -> Option<Self> {
        let ways = Ways::of(func, cfg, each.header)?;
        let code = each
            .blocks
            .iter()
            .flat_map(|&block| func.insts(block))
            .filter(|&&inst| !func.is_debug_record(inst));
        let code: Vec<_> = code.copied().take(LARGEST_LOOP + 1).collect();
        let phis = func
            .phis(each.header)
            .iter()
            .map(|&phi| Some((func.result(phi)?, ways.operands(func, phi)?)));
        let phis: Vec<_> = (code.len() <= LARGEST_LOOP && !each.has_other_cycle)
            .then(|| phis.collect::<Option<_>>())??;

        // Every trip must come to the test, and it must be decided on each.
        let mut tests: Vec<_> = each
            .exits
            .iter()
            .map(|&(from, _)| from)
            .filter(|&from| cfg.dominators().dominates(from, ways.latch))
            .collect();
        let (mut run, mut size) = (Run { func, known: HashMap::new() }, 0);
        for trips in 1..=MOST_TRIPS {
            let side = usize::from(trips > 1);
            let starts =
                phis.iter().filter_map(|&(phi, operands)| Some((phi, run.get(operands[side])?)));
            run.known = starts.collect();
            size += code.iter().filter(|&&inst| run.is_left(inst)).count();
            tests.retain(|&test| run.target(test).is_some());
            if tests.is_empty() || size > LARGEST_UNROLLED {
                return None;
            }
            let mut ways_on = tests.iter().filter_map(|&test| Some((test, run.target(test)?)));
            if let Some((test, exit)) =
                ways_on.find(|&(_, to)| !cfg.loops().contains(each.header, to))
            {
                let can_copy = code.iter().all(|&inst| func.can_duplicate(inst))
                    && each.blocks.iter().all(|&block| !func.is_address_taken(block))
                    && !func.forbids_unrolling(ways.latch);
                return can_copy.then_some(Self { each, ways, trips, test, exit });
            }
        }
        None
    }

    fn only_last_trip_reaches(&self, cfg: &Cfg, block: Block) -> bool {
        self.each.exits.len() == 1
            || cfg.predecessors(self.exit).len() == 1
                && cfg.dominators().dominates(self.exit, block)
    }

    fn carry_out(&self, editor: &mut Editor) {
        let (header, mut from) = (self.each.header, self.ways.entry);
        let edge = |editor: &Editor, from, to| {
            editor.successors(from).iter().position(|&target| target == to)
        };

        // The exit may lead to a loop that has been unrolled by now.
        let sides =
            <[Block; 2]>::try_from(editor.successors(self.test)).expect("it ends in a branch");
        let [onward, exit] =
            if self.each.blocks.contains(&sides[0]) { sides } else { [sides[1], sides[0]] };
        let mut after = from;
        for _ in 1..self.trips {
            let clones = editor.clone_blocks(&self.each.blocks, after);
            let copy = |block| clones.block(block).expect("it is in the loop");
            editor.set_terminator(copy(self.test), Op::Jump, &[], &[copy(onward)]);
            for (from, old, new) in
                [(copy(self.ways.latch), copy(header), header), (from, header, copy(header))]
            {
                let args = editor.phi_args(from, old);
                editor.set_phi_args(from, new, &args);
                editor.redirect(from, edge(editor, from, old).expect("there is an edge"), new);
            }
            (from, after) =
                (copy(self.ways.latch), copy(self.each.blocks[self.each.blocks.len() - 1]));
        }
        editor.set_terminator(self.test, Op::Jump, &[], &[exit]);
    }
}

/// The values of one trip that are literals.
struct Run<'a> {
    func: &'a Function<'a>,
    known: HashMap<Value, Const>,
}

impl Run<'_> {
    fn get(&self, value: Value) -> Option<Const> {
        self.func.bits(value).map(Const::Bits).or_else(|| self.known.get(&value).copied())
    }

    /// Runs `inst`, and returns whether it would still cost anything.
    fn is_left(&mut self, inst: Inst) -> bool {
        let (func, args) = (self.func, self.func.args(inst));
        let operand = |arg: Option<&Value>| self.get(*arg?);
        let first = operand(args.first());
        let folded = first.zip(operand(args.last())).and_then(|(a, b)| func.fold_with(inst, a, b));
        self.known.extend(func.result(inst).zip(folded));
        match func.op(inst) {
            Op::Phi | Op::Jump => false,
            Op::Branch => first.is_none(),
            _ => folded.is_none() && !func.is_likely_free(inst),
        }
    }

    /// Where `block` goes on this trip, if it ends in a branch that is decided.
    fn target(&self, block: Block) -> Option<Block> {
        let branch =
            Some(self.func.terminator(block)).filter(|&end| self.func.op(end) == Op::Branch)?;
        taken_target(self.func, branch, self.get(self.func.args(branch)[0])?)
    }
}
