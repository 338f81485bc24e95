//! Decides which values share a variable.

use std::cmp::Reverse;

use hashbrown::HashMap;
use ssa_opt_dom::Loops;
use ssa_opt_ir::internal::{Spelling, Table, UnionFind};
use ssa_opt_ir::{Block, Function, Op, Value};

use super::intervals::{Intervals, Liveness};
use crate::live_ranges::ranges_of;

/// A partition of the values in which no two of a class interfere.
pub(super) struct Classes {
    sets: UnionFind<Value>,
    /// For a class's representative: the members whose intervals are not yet in `intervals`.
    unmeasured: Table<Value, Vec<Value>>,
    intervals: Table<Value, Intervals>,
    liveness: Liveness,
}

/// Two values that would save something by sharing a variable. The greatest goes first.
#[derive(Clone, Copy)]
struct Affinity {
    a: Value,
    b: Value,
    reason: Reason,
    loop_depth: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reason {
    /// They are versions of one variable, whose name would come back.
    Name,
    Copy,
    Phi,
}

impl Classes {
    pub fn coalesce(func: &Function, loops: &Loops<Block>) -> Self {
        let mut affinities = affinities(func, loops);
        let mut classes = Self {
            sets: UnionFind::new(func.value_count()),
            unmeasured: func.value_table(Vec::new()),
            intervals: func.value_table(Intervals::default()),
            liveness: Liveness::new(func),
        };

        // Most variables can come back whole, and one cheap test finds all of those.
        let mut webs = UnionFind::new(func.value_count());
        for affinity in affinities.iter().filter(|affinity| affinity.reason != Reason::Copy) {
            webs.union(affinity.a, affinity.b);
        }
        for web in ranges_of(func, &mut webs) {
            if web.overlaps {
                web.members
                    .into_iter()
                    .for_each(|member| classes.unmeasured[member] = vec![member]);
            } else {
                let first = web.members[0];
                web.members.iter().for_each(|&member| classes.sets.union(first, member));
                classes.unmeasured[first] = web.members;
            }
        }

        affinities.sort_by_key(|a| Reverse((a.reason != Reason::Name, a.loop_depth, a.reason)));
        for Affinity { a, b, .. } in affinities {
            classes.try_union(a, b);
        }
        classes
    }

    /// The representative of the class of `value`.
    pub fn of(&mut self, value: Value) -> Value {
        self.sets.find(value)
    }

    /// Whether `class` may hold something that matters on entry to `block`.
    pub fn may_be_live_at(&mut self, class: Value, block: Block) -> bool {
        let start = self.liveness.start(block);
        self.measure(class).is_none() || self.intervals[class].touches(start..start + 1)
    }

    fn try_union(&mut self, a: Value, b: Value) -> Option<()> {
        let (a, b) = (self.of(a), self.of(b));
        if a != b {
            self.measure(a)?;
            self.measure(b)?;
            self.liveness.spend(self.intervals[a].len().min(self.intervals[b].len()))?;
            if !self.intervals[a].intersects(&self.intervals[b]) {
                let absorbed = std::mem::take(&mut self.intervals[b]);
                self.intervals[a].absorb(absorbed);
                self.sets.union(a, b);
            }
        }
        Some(())
    }

    fn measure(&mut self, class: Value) -> Option<()> {
        while let Some(&member) = self.unmeasured[class].last() {
            let intervals = self.liveness.of(member)?;
            self.intervals[class].absorb(intervals);
            self.unmeasured[class].pop();
        }
        Some(())
    }
}

fn affinities(func: &Function, loops: &Loops<Block>) -> Vec<Affinity> {
    let mut affinities = Vec::new();
    // Lifetime markers must name a stack slot itself, so its address never becomes a variable.
    let mut is_slot = func.value_table(false);
    let slots = func.all_insts().filter(|&inst| matches!(func.op(inst), Op::Slot(_)));
    slots.filter_map(|inst| func.result(inst)).for_each(|slot| is_slot[slot] = true);
    let mut relate = |a, b, reason, loop_depth| {
        if !func.is_const(b) && !is_slot[a] && !is_slot[b] {
            affinities.push(Affinity { a, b, reason, loop_depth });
        }
    };
    for &block in func.blocks() {
        for &inst in func.insts(block) {
            match (func.op(inst), func.result(inst)) {
                (Op::Copy, Some(result)) => {
                    relate(result, func.args(inst)[0], Reason::Copy, loops.depth(block));
                }
                (Op::Phi, Some(result)) => func.incoming(inst).for_each(|(pred, arg)| {
                    relate(result, arg, Reason::Phi, loops.depth(pred).min(loops.depth(block)));
                }),
                _ => {}
            }
        }
    }

    let mut first_version = HashMap::new();
    let results = func.all_insts().filter_map(|inst| func.result(inst));
    for value in func.params().iter().copied().chain(results) {
        let name = func[value].name;
        // Numbered values borrow their stems from debug info, which must not change the code.
        if name.version != 0 && name.spelling != Spelling::Numbered {
            let first = *first_version.entry((name.stem, func.ty(value))).or_insert(value);
            relate(first, value, Reason::Name, 0);
        }
    }
    affinities
}
