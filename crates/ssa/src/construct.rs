//! Builds SSA form for our own IR: promote stack slots, place phis, rename.

use ssa_opt_ir::internal::Traits;
use ssa_opt_ir::{Block, Function, Inst, Tally, Value};

use crate::generic::{Phi, Summary, convert, explain_phis, rename};
use crate::promote::{Mentions, promote_slots};
use crate::renamer::Renamer;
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
    in_rounds(func, |renamer| convert_plainly(renamer, placement))
}

/// Like [`construct`], and tells the story of each variable.
pub fn construct_explained(
    func: &mut Function,
    placement: Placement,
) -> (Tally, Vec<VariableStory>) {
    let mut stories = Vec::new();
    let tally = in_rounds(func, |renamer| stories.extend(convert_explained(renamer, placement)));
    (tally, stories)
}

/// Puts `func` into SSA form, and leaves its stack slots alone. Returns the number of new phis.
pub fn rename_variables(func: &mut Function, placement: Placement) -> usize {
    with_renamer(func, None, |renamer| convert_plainly(renamer, placement))
}

fn in_rounds(func: &mut Function, mut convert: impl FnMut(&mut Renamer)) -> Tally {
    let mut tally = Tally::default();
    for _ in 0..MOST_ROUNDS {
        let promotion = promote_slots(func);
        tally.add("slots promoted", promotion.slots);
        tally.add("phis placed", with_renamer(func, promotion.mentions, &mut convert));
        if !promotion.try_again {
            break;
        }
    }
    tally
}

fn with_renamer(
    func: &mut Function,
    mentions: Option<Mentions>,
    convert: impl FnOnce(&mut Renamer),
) -> usize {
    if func.is_ssa() {
        return 0;
    }
    func.isolate_entry();
    let mut renamer = Renamer::new(func, mentions);
    convert(&mut renamer);
    let placed = renamer.finish();
    func.traits |= Traits::SSA;
    placed
}

fn convert_plainly(renamer: &mut Renamer, placement: Placement) {
    let cfg = renamer.func.cfg();
    convert(renamer, &cfg, cfg.dominators(), placement);
}

fn convert_explained(renamer: &mut Renamer, placement: Placement) -> Vec<VariableStory> {
    let cfg = renamer.func.cfg();
    let dominators = cfg.dominators();
    let summary = Summary::new(&Accesses::scan(renamer, dominators));
    let candidates = explain_phis(&summary, &cfg, dominators, placement);

    let story = |(number, &variable): (usize, &Value)| VariableStory {
        name: renamer.func.display(renamer.func[variable].name),
        assigned_in: summary.writes(number).map(|at| dominators.preorder()[at]).collect(),
        phis: Vec::new(),
    };
    let mut stories: Vec<_> = renamer.variables().iter().enumerate().map(story).collect();

    let placed = candidates.iter().filter(|candidate| candidate.placed);
    let phis: Vec<_> = placed.map(|c| Phi { variable: c.variable, block: c.join.node }).collect();
    renamer.insert_phis(&phis);
    rename(renamer, &cfg, dominators);

    let mut inserted = renamer.new_phis();
    for candidate in candidates {
        let (join, phi) = (candidate.join, candidate.placed.then(|| inserted.next()).flatten());
        let story = PhiStory { block: join.node, round: join.round, because: join.because, phi };
        stories[candidate.variable].phis.push(story);
    }
    stories
}
