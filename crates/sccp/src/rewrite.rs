//! Changes a function to say what the analysis found.

use ssa_opt_ir::internal::{Effect, Environment, Flags, Substitution};
use ssa_opt_ir::{Const, Function, Inst, Op, Tally, Value};

use crate::solver::Flow;
use crate::{Fact, Solution};

pub(crate) fn apply(
    func: &mut Function,
    solution: &Solution,
    environment: &dyn Environment,
) -> Tally {
    // A parameter or a call's result is there anyway, while a literal might need an instruction.
    let literals_are_free = environment.has_rich_output();
    let mut literals = Substitution::default();
    let (mut replaced, mut folded, mut cases) = (0, 0, 0);
    let mut replace = |func: &mut Function, value: Value| {
        let Some(constant) = literal(solution.fact(value)) else { return false };
        replaced += 1;
        literals.replace(value, func.intern(func.ty(value), constant))
    };

    for index in (0..func.params().len()).filter(|_| literals_are_free) {
        replace(func, func.params()[index]);
    }
    for index in 0..func.blocks().len() {
        let block = func.blocks()[index];
        for index in 0..func.insts(block).len() {
            let inst = func.insts(block)[index];
            if let Some(result) = func.result(inst)
                && !func[inst].flags.contains(Flags::MUST_TAIL)
                && (literals_are_free || func.effect(inst) <= Effect::Read)
                && replace(func, result)
                && func.effect(inst) <= Effect::Read
            {
                func.remove(inst);
            }
        }
        let terminator = func.terminator(block);
        match solution.flow[block] {
            Flow::Only(target) => {
                func.morph(terminator, Op::Jump, &[], &[target]);
                folded += 1;
            }
            _ if matches!(func.op(terminator), Op::Switch) => {
                cases += drop_impossible_cases(func, terminator, solution)
            }
            _ => {}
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

/// The literal that can stand for a value with this fact. An address inside a global has none.
#[inline]
fn literal(fact: Fact) -> Option<Const> {
    match fact {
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
