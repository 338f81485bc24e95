//! Takes the programmer's hints out of the code, where they would stand in the way of other passes.

use hashbrown::HashMap;
use ssa_opt_ir::{Const, Editor, Function, Inst, Intrinsic, Op, Tally, Type, Value};

/// The weight of an expected edge, beside 1 for any other, unless the hint gives a chance.
const LIKELY: u64 = 2000;

/// What the weights of a branch add up to, if the hint gives a chance.
const CERTAIN: f64 = 2e9;

#[derive(Clone, Copy)]
struct Expected {
    value: Const,
    chance: Option<f64>,
}

/// Turns what values are expected to be into the weights of the branches that test them, and
/// removes assumptions.
pub fn lower_hints(func: &mut Function) -> Tally {
    let is_hint =
        |inst| matches!(func.intrinsic(inst), Some(Intrinsic::Expect | Intrinsic::Assume));
    if !func.can_optimize() || !func.all_insts().any(is_hint) {
        return Tally::default();
    }
    let (cfg, editor) = (func.cfg(), &mut func.edit());
    let (mut expected, mut hints, mut weighed) = (HashMap::new(), 0, 0);
    for &block in cfg.dominators().reverse_postorder() {
        for index in 0..editor.insts(block).len() {
            let inst = editor.insts(block)[index];
            let intrinsic = editor.intrinsic(inst).filter(|_| !editor.op(inst).is_terminator());
            match (intrinsic, editor.result(inst), editor.args(inst)) {
                (Some(Intrinsic::Assume), None, _) => {}
                (Some(Intrinsic::Expect), Some(result), &[_, value, likely, ref chance @ ..])
                    if editor.ty(result) == editor.ty(value) =>
                {
                    let chance = chance
                        .first()
                        .and_then(|&chance| editor.constant(chance)?.as_float(Type::F64));
                    expected.extend(
                        editor.constant(likely).map(|value| (result, Expected { value, chance })),
                    );
                    editor.replace(result, value);
                }
                (_, result, _) => {
                    weighed += usize::from(weigh(editor, inst, &expected).is_some());
                    expected.extend(result.zip(expected_result(editor, inst, &expected)));
                    continue;
                }
            }
            editor.remove(inst);
            hints += 1;
        }
    }
    Tally::of([("hints removed", hints), ("branches weighed", weighed)])
}

/// What `inst` is expected to yield, if it is arithmetic on literals and an expected value.
fn expected_result(
    func: &Function,
    inst: Inst,
    known: &HashMap<Value, Expected>,
) -> Option<Expected> {
    let args = [*func.args(inst).first()?, *func.args(inst).last()?];
    let chance = args.iter().find_map(|arg| known.get(arg))?.chance;
    let [a, b] = args.map(|arg| known.get(&arg).map(|known| known.value).or(func.constant(arg)));
    Some(Expected { value: func.fold_with(inst, a?, b?)?, chance })
}

/// Gives weights to `inst`, if it chooses by an expected value and has none yet.
fn weigh(editor: &mut Editor, inst: Inst, known: &HashMap<Value, Expected>) -> Option<()> {
    let args = editor.args(inst);
    let &Expected { value, chance } = known.get(args.first()?)?;
    let (count, likely) = match editor.op(inst) {
        Op::Branch | Op::Select => (2, usize::from(value.bits()? == 0)),
        Op::Switch => {
            let case = args[1..].iter().position(|&case| editor.constant(case) == Some(value));
            (args.len(), case.map_or(0, |case| case + 1))
        }
        _ => return None,
    };
    let (heavy, light) =
        chance.map(|chance| chance.clamp(0.0, 1.0)).map_or((LIKELY, 1), |chance| {
            let each_other = (1.0 - chance) / (count - 1).max(1) as f64;
            ((chance * CERTAIN) as u64 + 1, (each_other * CERTAIN) as u64 + 1)
        });
    let mut weights = vec![light; count];
    weights[likely] = heavy;
    editor.weights(inst).is_none().then(|| editor.set_weights(inst, &weights))
}
