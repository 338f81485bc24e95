//! Changes a function to say what the analysis found.

use ssa_opt_ir::internal::{Flags, Substitution};
use ssa_opt_ir::{Const, Effect, Function, Inst, Op, Remark, Tally};

use crate::{Fact, Solution};

pub(crate) fn apply(func: &mut Function, solution: &Solution) -> Tally {
    let mut literals = Substitution::default();
    let replaced =
        if solution.has_constants() { find_literals(func, solution, &mut literals) } else { 0 };

    if !literals.is_empty() {
        func.substitute(&mut literals);
    }
    let has_dead_edges = func
        .blocks()
        .iter()
        .any(|&block| !solution.is_executable(block) || solution.only_successor(block).is_some())
        || solution.switches.iter().any(|&switch| possible_cases(func, switch, solution).is_some());
    let (folded, cases, removed) = match has_dead_edges {
        true => func.keeping_loop_metadata(|func| remove_dead_edges(func, solution)),
        false => (0, 0, 0),
    };
    Tally::of([
        ("constants found", replaced),
        ("branches folded", folded),
        ("switch cases removed", cases),
        ("blocks removed", removed),
    ])
}

/// Returns the numbers of branches folded, of cases removed and of blocks removed.
fn remove_dead_edges(func: &mut Function, solution: &Solution) -> (usize, usize, usize) {
    let (mut folded, mut cases) = (0, 0);
    for index in 0..func.blocks().len() {
        let block = func.blocks()[index];
        if let Some(target) = solution.only_successor(block) {
            let branch = func.terminator(block);
            func.remark(|| {
                let way = match func.op(branch) {
                    Op::Branch => (func.targets(branch)[0] == target).to_string(),
                    _ => "the same".to_owned(),
                };
                Remark::done(
                    func,
                    branch,
                    format!("this branch is removed, because its condition is always {way}"),
                )
            });
            func.morph(branch, Op::Jump, &[], &[target]);
            folded += 1;
        }
    }
    for &switch in &solution.switches {
        if let Some(kept) = possible_cases(func, switch, solution) {
            cases += func.targets(switch).len() - kept.len();
            keep_cases(func, switch, &kept);
        }
    }
    (folded, cases, func.prune_blocks())
}

/// Records the literal for each constant value, and removes what only computed it. Returns their number.
fn find_literals(func: &mut Function, solution: &Solution, literals: &mut Substitution) -> usize {
    // A parameter or a call's result is there anyway, while a literal might need an instruction.
    let literals_are_free = func.has_rich_output();
    let params = func.params().iter().filter(|_| literals_are_free);
    let mut found: Vec<_> =
        params.filter_map(|&param| Some((None, param, literal(&solution.fact(param))?))).collect();
    for &block in func.blocks() {
        for &inst in func.insts(block) {
            if let Some(result) = func.result(inst)
                && solution.is_constant(result)
                && let Some(constant) = literal(&solution.fact(result))
                && !func[inst].flags.contains(Flags::MUST_TAIL)
                && (func.op(inst) == Op::Copy || func.is_cheap_literal(func.ty(result), constant))
            {
                let is_removable = func.effect(inst) <= Effect::Read;
                found.extend((is_removable || literals_are_free).then_some((
                    is_removable.then_some(inst),
                    result,
                    constant,
                )));
            }
        }
    }
    for &(definition, value, constant) in &found {
        literals.replace(value, func.intern(func.ty(value), constant));
        definition.into_iter().for_each(|inst| func.remove(inst));
    }
    found.len()
}

/// The literal that can stand for a value with this fact. An address inside a global has none.
pub(crate) fn literal(fact: &Fact) -> Option<Const> {
    match *fact {
        Fact::Const(Const::Symbol { offset, .. }) if offset != 0 => None,
        Fact::Const(constant) if !constant.is_undefined() => Some(constant),
        _ => None,
    }
}

/// The indices of the edges of `switch` that are worth keeping, unless all are.
fn possible_cases(func: &Function, switch: Inst, solution: &Solution) -> Option<Vec<usize>> {
    let (Op::Switch, args) = (func.op(switch), func.args(switch)) else { return None };
    let Fact::Range(range) = func.constant(args[0]).is_none().then(|| solution.fact(args[0]))?
    else {
        return None;
    };
    let is_possible = |&index: &usize| {
        index == 0 || func.bits(args[index]).is_none_or(|bits| range.contains(bits))
    };
    Some((0..args.len()).filter(is_possible).collect::<Vec<_>>())
        .filter(|kept| kept.len() < args.len())
}

fn keep_cases(func: &mut Function, switch: Inst, kept: &[usize]) {
    fn pick<T: Copy>(all: &[T], kept: &[usize]) -> Vec<T> {
        kept.iter().map(|&index| all[index]).collect()
    }
    let weights = func.weights(switch);
    let (args, targets) = (pick(func.args(switch), kept), pick(func.targets(switch), kept));
    func.set_args(switch, &args);
    func.set_targets(switch, &targets);
    func.set_weights(switch, weights.map(|weights| pick(&weights, kept)).as_deref());
}
