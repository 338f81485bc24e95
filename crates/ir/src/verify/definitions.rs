//! Every value that is read is defined; a register once, and where that dominates the read.

use crate::function::ValueKind;
use crate::{Block, Error, ErrorKind, Function, Inst, Op, Value};

#[derive(Clone, Copy, PartialEq)]
enum Defined {
    Nowhere,
    In(Block),
    /// A constant, a parameter, or a variable that is assigned somewhere.
    Everywhere,
}

/// A read that its own block does not obviously satisfy.
struct Read {
    value: Value,
    inst: Inst,
    /// For a phi, the predecessor.
    block: Block,
}

pub(super) fn check(func: &Function) -> Result<(), Error> {
    let fail = |inst, value: Value, problem: &str| {
        let message = format!("`{}` {problem}", func.display(func[value].name));
        Err(func.error(inst, ErrorKind::Structure, message))
    };
    let mut defined: crate::entities::Table<Value, _> = (func.values())
        .map(|value| match func[value].kind {
            ValueKind::Const(_) | ValueKind::Promoted => Defined::Everywhere,
            _ => Defined::Nowhere,
        })
        .collect();
    for &param in func.params() {
        if std::mem::replace(&mut defined[param], Defined::Everywhere) != Defined::Nowhere {
            return fail(None, param, "is a parameter twice");
        }
    }

    let mut reads = Vec::new();
    for &block in func.blocks() {
        for &inst in func.insts(block) {
            match func.op(inst) {
                Op::Debug(_) => {}
                Op::Phi => {
                    reads.extend(func.incoming(inst).map(|(block, value)| Read {
                        value,
                        inst,
                        block,
                    }));
                }
                _ => {
                    for &value in func.args(inst) {
                        match defined[value] {
                            Defined::Everywhere => {}
                            // The entry dominates everything.
                            Defined::In(home) if home == block || home == func.entry() => {}
                            _ => reads.push(Read { value, inst, block }),
                        }
                    }
                }
            }
            let Some(result) = func.result(inst) else { continue };
            defined[result] = match (func[result].kind, defined[result]) {
                (ValueKind::Register, Defined::Nowhere) => Defined::In(block),
                (ValueKind::Const(_), _) => return fail(Some(inst), result, "is a constant"),
                (ValueKind::Variable | ValueKind::Promoted, _) if !func.is_ssa() => {
                    Defined::Everywhere
                }
                _ => return fail(Some(inst), result, "is defined more than once"),
            };
        }
    }

    let cfg = func.cfg();
    for Read { value, inst, block } in reads {
        let at_end = matches!(func.op(inst), Op::Phi);
        match defined[value] {
            Defined::Everywhere => {}
            Defined::Nowhere => return fail(Some(inst), value, "is never assigned"),
            Defined::In(home) if home == block && at_end => {}
            Defined::In(home) => {
                let dominators = cfg.dominators();
                if !dominators.strictly_dominates(home, block) && dominators.is_reachable(block) {
                    return fail(Some(inst), value, "is not defined on every path to this use");
                }
            }
        }
    }
    Ok(())
}
