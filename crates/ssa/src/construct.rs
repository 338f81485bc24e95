//! Builds SSA form for our own IR: first for its variables, and then for its stack slots.

use ssa_opt_ir::{Block, Cfg, Function, Inst, Tally, Value};

use crate::new_phis::NewPhis;
use crate::placement::{Phi, Summary, explain_phis};
use crate::program::convert;
use crate::rename::rename;
use crate::slots::{SlotRenamer, Slots, with_remarks};
use crate::variables::VariableRenamer;
use crate::{Accesses, Placement, Program};

/// Each round of promotion sees through one more level of pointers to slots, and costs a walk of
/// the function. No program nests them this deep, but a chain as long as the function could.
const MOST_ROUNDS: usize = 32;

/// Why a variable got the phis that it did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VariableStory {
    /// The variable's name before renaming.
    pub name: String,
    /// The reachable blocks that assign it. A parameter is assigned in the entry.
    pub assigned_in: Vec<Block>,
    /// Its iterated dominance frontier, round by round.
    pub phis: Vec<PhiStory>,
}

/// One block on a variable's iterated dominance frontier.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PhiStory {
    /// The block.
    pub block: Block,
    /// 1 for the frontier of the assigning blocks, 2 for what the frontier of those adds, and so on.
    pub round: u32,
    /// A block whose frontier asked for the phi.
    pub because: Block,
    /// The phi, unless pruning spared it.
    pub phi: Option<Inst>,
}

/// Puts `func` into SSA form, with every stack slot promoted that can be.
///
/// A variable with one definition keeps its name; the definitions of any other become `x.1`,
/// `x.2`, … in text order. If anything branches to the entry, a new entry goes before it.
pub fn construct(func: &mut Function, placement: Placement) -> Tally {
    let otherwise = "it is not loaded and stored whole, and only `sroa` splits a slot";
    with_remarks(func, otherwise, |func| tally(in_rounds(func, placement, MOST_ROUNDS, None)))
}

/// Like [`construct`], and tells the story of each variable.
pub fn construct_explained(
    func: &mut Function,
    placement: Placement,
) -> (Tally, Vec<VariableStory>) {
    let mut stories = Vec::new();
    let counts = in_rounds(func, placement, MOST_ROUNDS, Some(&mut stories));
    (tally(counts), stories)
}

fn tally((phis, promoted): (usize, usize)) -> Tally {
    Tally::of([("slots promoted", promoted), ("phis placed", phis)])
}

/// Puts `func` into SSA form, and leaves its stack slots alone.
pub fn rename_variables(func: &mut Function, placement: Placement) {
    if !func.is_ssa() {
        run(VariableRenamer::new(func), placement, None);
    }
}

/// One kind of variable in a function of our IR.
pub(crate) trait Renamer: Program<Block = Block> {
    fn func(&self) -> &Function<'_>;

    /// The value whose name the variable has.
    fn variable(&self, number: usize) -> Value;

    fn phis(&self) -> &NewPhis;

    /// Does what is left once every block is renamed.
    fn finish(self);
}

/// Returns the numbers of phis placed and of slots promoted.
pub(crate) fn in_rounds(
    func: &mut Function,
    placement: Placement,
    most_rounds: usize,
    mut stories: Option<&mut Vec<VariableStory>>,
) -> (usize, usize) {
    let (mut phis, mut promoted) = (0, 0);
    if !func.is_ssa() {
        phis += run(VariableRenamer::new(func), placement, stories.as_deref_mut());
    }
    let rounds = if func.can_optimize() { most_rounds } else { 0 };
    for _ in 0..rounds {
        let Some(slots) = Slots::find(func) else { break };
        let is_last = !slots.hold_addresses();
        promoted += slots.len();
        phis += run(SlotRenamer::new(func, slots), placement, stories.as_deref_mut());
        if is_last {
            break;
        }
    }
    (phis, promoted)
}

/// Returns the number of new phis.
fn run(
    mut renamer: impl Renamer,
    placement: Placement,
    stories: Option<&mut Vec<VariableStory>>,
) -> usize {
    let cfg = renamer.func().cfg();
    match stories {
        Some(stories) => stories.extend(convert_explained(&mut renamer, &cfg, placement)),
        None => convert(&mut renamer, &cfg, cfg.dominators(), placement),
    }
    let placed = renamer.phis().len();
    renamer.finish();
    placed
}

fn convert_explained(
    renamer: &mut impl Renamer,
    cfg: &Cfg,
    placement: Placement,
) -> Vec<VariableStory> {
    let dominators = cfg.dominators();
    let summary = Summary::new(&Accesses::scan(renamer, dominators));
    let candidates = explain_phis(&summary, cfg, dominators, placement);

    let func = renamer.func();
    let story = |number| VariableStory {
        name: func.display(func[renamer.variable(number)].name),
        assigned_in: summary.writes(number).map(|at| dominators.preorder()[at]).collect(),
        phis: Vec::new(),
    };
    let mut stories: Vec<_> = (0..renamer.variable_count()).map(story).collect();

    let placed = candidates.iter().filter(|candidate| candidate.placed);
    let phis: Vec<_> = placed.map(|c| Phi { variable: c.variable, block: c.join.node }).collect();
    renamer.insert_phis(&phis);
    rename(renamer, cfg, dominators);

    let mut inserted = renamer.phis().insts();
    for candidate in candidates {
        let (join, phi) = (candidate.join, candidate.placed.then(|| inserted.next()).flatten());
        let story = PhiStory { block: join.node, round: join.round, because: join.because, phi };
        stories[candidate.variable].phis.push(story);
    }
    stories
}
