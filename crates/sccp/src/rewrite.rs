//! Changes a function to say what the analysis found.

use ssa_opt_ir::internal::{Effect, Environment, Flags, Substitution};
use ssa_opt_ir::{Const, Function, Inst, Op, Tally, Value};

use crate::solution::Flow;
use crate::{Fact, Solution};

pub(crate) fn apply(
    func: &mut Function,
    solution: &Solution,
    environment: &dyn Environment,
) -> Tally {
    let mut literals = Substitution::default();
    let replaced = if solution.has_constants() {
        find_literals(func, solution, environment, &mut literals)
    } else {
        0
    };

    let (mut folded, mut cases) = (0, 0);
    for index in 0..func.blocks().len() {
        let block = func.blocks()[index];
        if let Flow::Only(target) = solution.flow[block] {
            func.morph(func.terminator(block), Op::Jump, &[], &[target]);
            folded += 1;
        }
    }
    for &switch in &solution.switches {
        if func.op(switch) == Op::Switch {
            cases += drop_impossible_cases(func, switch, solution);
        }
    }

    if !literals.is_empty() {
        func.substitute(&mut literals);
    }
    let has_dead_blocks = func.blocks().iter().any(|&block| !solution.is_executable(block));
    let removed = if folded + cases > 0 || has_dead_blocks { func.prune_blocks() } else { 0 };
    Tally::of([
        ("constants found", replaced),
        ("branches folded", folded),
        ("switch cases removed", cases),
        ("blocks removed", removed),
    ])
}

/// Notes the literal for each constant value, and removes what only computed it. Returns their number.
fn find_literals(
    func: &mut Function,
    solution: &Solution,
    environment: &dyn Environment,
    literals: &mut Substitution,
) -> usize {
    // A parameter or a call's result is there anyway, while a literal might need an instruction.
    let literals_are_free = environment.has_rich_output();
    let params = func.params().iter().filter(|_| literals_are_free);
    let mut found: Vec<_> =
        params.filter_map(|&param| Some((None, param, literal(&solution.fact(param))?))).collect();
    for &block in func.blocks() {
        for &inst in func.insts(block) {
            if let Some(result) = func.result(inst)
                && solution.is_constant(result)
                && let Some(constant) = literal(&solution.fact(result))
                && !func[inst].flags.contains(Flags::MUST_TAIL)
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
#[inline]
pub(crate) fn literal(fact: &Fact) -> Option<Const> {
    match *fact {
        Fact::Const(Const::Symbol { offset, .. }) if offset != 0 => None,
        Fact::Const(constant) if !constant.is_undefined() => Some(constant),
        _ => None,
    }
}

fn drop_impossible_cases(func: &mut Function, switch: Inst, solution: &Solution) -> usize {
    let (args, targets) = (func.args(switch), func.targets(switch));
    let Fact::Range(range) = solution.fact(args[0]) else { return 0 };
    let is_possible =
        |&(&case, _): &(&Value, _)| func.bits(case).is_none_or(|bits| range.contains(bits));
    let cases = args.iter().zip(targets).skip(1).filter(is_possible);
    let (kept, kept_targets): (Vec<_>, Vec<_>) =
        [(&args[0], &targets[0])].into_iter().chain(cases).unzip();
    let dropped = args.len() - kept.len();
    if dropped > 0 {
        func.morph(switch, Op::Switch, &kept, &kept_targets);
    }
    dropped
}
