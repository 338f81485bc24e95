//! Turns Bril's older `phi` into the IR's.
//!
//! Bril's is an ordinary instruction. It may stand anywhere in its block, and reads its operand
//! when it runs, so it sees what the instructions before it assigned, other phis included. The
//! IR's phis stand first, and read together as control arrives.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Name, ValueKind};
use ssa_opt_ir::{Block, Const, Function, Inst, Op, Type, Value};

use crate::unassigned::assign_phi_operands;

pub(super) fn normalise(func: &mut Function) {
    let (cfg, original_count) = (func.cfg(), func.inst_count());
    for block in func.blocks().to_vec() {
        if func.insts(block).iter().any(|&inst| func.op(inst) == Op::Phi) {
            lift_phis(func, block, cfg.predecessors(block));
        }
    }
    let has_new_copies = func.inst_count() > original_count;
    if has_new_copies {
        name_undefined_operands(func);
        assign_phi_operands(func);
    }
}

/// Replaces each literal `undef` in a phi by a variable, one for each type, since SSA destruction
/// would assign nothing for the literal.
fn name_undefined_operands(func: &mut Function) {
    let mut variables = HashMap::new();
    for phi in func.all_insts().filter(|&inst| func.op(inst) == Op::Phi).collect::<Vec<_>>() {
        for index in 0..func.args(phi).len() {
            let value = func.args(phi)[index];
            if func.constant(value) == Some(Const::Undef) {
                let add = || func.add_value(func.ty(value), ValueKind::Variable, Name::default());
                let variable = *variables.entry(value).or_insert_with(add);
                func.args_mut(phi)[index] = variable;
            }
        }
    }
}

fn lift_phis(func: &mut Function, block: Block, preds: &[Block]) {
    let (mut phis, mut body) = (Vec::new(), Vec::new());
    // For each variable assigned so far, the lifted phi whose value it holds, if it holds one.
    let mut assigned: HashMap<Value, Option<Inst>> = HashMap::new();
    let mut read = HashSet::new();
    for inst in func.insts(block).to_vec() {
        if func.op(inst) != Op::Phi {
            read.extend(func.args(inst).iter().copied());
            assigned.extend(func.result(inst).map(|result| (result, None)));
            body.push(inst);
            continue;
        }
        phis.push(inst);
        // A malformed phi is left for the verifier to describe.
        let is_paired = func.args(inst).len() == func.targets(inst).len();
        let Some(result) = func.result(inst).filter(|_| is_paired) else { continue };
        complete(func, inst, func.ty(result), preds);
        let late = look_through_phis(func, inst, &assigned);
        if late.is_empty() && !assigned.contains_key(&result) && !read.contains(&result) {
            assigned.insert(result, Some(inst));
        } else {
            assign_in_place(func, inst, result, &late, &mut phis, &mut body);
            assigned.insert(result, None);
        }
    }
    phis.append(&mut body);
    func.set_insts(block, &phis);
}

/// Gives `phi` one operand for each predecessor. Bril's may leave some out, and may list other
/// labels.
fn complete(func: &mut Function, phi: Inst, ty: Type, preds: &[Block]) {
    let mut missing: HashSet<_> = preds.iter().copied().collect();
    func.retain_incoming(phi, |pred| missing.remove(&pred));
    let undefined = func.intern(ty, Const::Undef);
    for &pred in preds.iter().filter(|&pred| missing.contains(pred)) {
        func.add_incoming(phi, pred, undefined);
    }
}

/// Replaces each operand that an earlier phi assigned by what that phi takes on the same edge.
/// Returns the operands that other instructions assigned, which no phi can read.
fn look_through_phis(
    func: &mut Function,
    phi: Inst,
    assigned: &HashMap<Value, Option<Inst>>,
) -> Vec<(Block, Value)> {
    let mut late = Vec::new();
    for (index, (pred, value)) in func.incoming(phi).enumerate().collect::<Vec<_>>() {
        func.args_mut(phi)[index] = match assigned.get(&value) {
            None => continue,
            Some(&Some(earlier)) => {
                let same_edge = func.incoming(earlier).find(|&(from, _)| from == pred);
                same_edge.expect("the earlier phi is complete").1
            }
            Some(None) => {
                late.push((pred, value));
                func.intern(func.ty(value), Const::Undef)
            }
        };
    }
    late
}

/// Gives `phi` a variable of its own, from which `result` is assigned where the phi stood. Each
/// `late` operand is selected there, by one more phi that says whether control came its way.
fn assign_in_place(
    func: &mut Function,
    phi: Inst,
    result: Value,
    late: &[(Block, Value)],
    phis: &mut Vec<Inst>,
    body: &mut Vec<Inst>,
) {
    let add = |func: &mut Function, op, result, args: &[Value], targets: &[Block]| {
        let inst = func.add_inst(op, Some(result), args, targets);
        func[inst].position = func[phi].position;
        inst
    };
    let (ty, name) = (func.ty(result), func[result].name.invented());
    let mut chosen = func.add_value(ty, ValueKind::Variable, name);
    func[phi].result = chosen.into();
    let preds = func.targets(phi).to_vec();
    for &(pred, value) in late {
        let came = func.add_value(Type::BOOL, ValueKind::Variable, Name::default());
        let answer = |&from: &Block| func.intern(Type::BOOL, Const::bool(from == pred));
        let answers: Vec<_> = preds.iter().map(answer).collect();
        phis.push(add(func, Op::Phi, came, &answers, &preds));
        let otherwise =
            std::mem::replace(&mut chosen, func.add_value(ty, ValueKind::Variable, name));
        body.push(add(func, Op::Select, chosen, &[came, value, otherwise], &[]));
    }
    body.push(add(func, Op::Copy, result, &[chosen], &[]));
}
