//! Every value that is read is defined; a register once, and where that dominates the read.

use cranelift_entity::packed_option::PackedOption;

use crate::entities::Table;
use crate::function::ValueKind;
use crate::{Block, Error, ErrorKind, Function, Inst, Op, Value};

/// The block that defines each value. What is defined everywhere counts as the entry's: a
/// constant, a parameter, or a variable that is assigned somewhere.
type Homes = Table<Value, PackedOption<Block>>;

/// A read that its own block does not obviously satisfy.
struct Read {
    value: Value,
    inst: Inst,
    /// For a phi, the predecessor.
    block: Block,
}

#[cold]
fn fail(func: &Function, inst: Option<Inst>, value: Value, problem: &str) -> Result<(), Error> {
    let message = format!("`{}` {problem}", func.display(func[value].name));
    Err(func.error(inst, ErrorKind::Structure, message))
}

/// Checks the blocks of `doubtful`, which are in text order.
pub(super) fn check(func: &Function, doubtful: &[Block]) -> Result<(), Error> {
    let entry = func.entry();
    let mut homes: Homes = func.value_table(None.into());
    func.constants().for_each(|(value, _)| homes[value] = entry.into());
    for &param in func.params() {
        if std::mem::replace(&mut homes[param], entry.into()).is_some() {
            return fail(func, None, param, "is a parameter twice");
        }
    }

    let (mut reads, mut doubtful) = (Vec::new(), doubtful.iter().peekable());
    for &block in func.blocks() {
        if doubtful.next_if_eq(&&block).is_none() {
            let results = func.insts(block).iter().filter_map(|&inst| func.result(inst));
            results.for_each(|result| homes[result] = block.into());
            continue;
        }
        for (inst, data, args) in func.code(block) {
            match data.op {
                Op::Debug(_) => {}
                Op::Phi => reads.extend(func.incoming(inst).map(|(block, value)| Read {
                    value,
                    inst,
                    block,
                })),
                _ => {
                    for &value in args {
                        if (homes[value] != block.into()) & (homes[value] != entry.into()) {
                            reads.push(Read { value, inst, block });
                        }
                    }
                }
            }
            let Some(result) = data.result.expand() else { continue };
            homes[result] = if func[result].kind == ValueKind::Register && homes[result].is_none() {
                block.into()
            } else if func.is_variable(result) && !func.is_ssa() {
                entry.into()
            } else {
                let problem = if func.is_const(result) {
                    "is a constant"
                } else {
                    "is defined more than once"
                };
                return fail(func, Some(inst), result, problem);
            };
        }
    }
    check_far_reads(func, &homes, &reads)
}

fn check_far_reads(func: &Function, homes: &Homes, reads: &[Read]) -> Result<(), Error> {
    let cfg = func.cfg();
    for &Read { value, inst, block } in reads {
        match (func[value].kind, homes[value].expand()) {
            (ValueKind::Promoted, _) | (ValueKind::Variable, Some(_)) => {}
            (_, None) => return fail(func, Some(inst), value, "is never assigned"),
            (_, Some(home)) if home == block && matches!(func.op(inst), Op::Phi) => {}
            (_, Some(home)) => {
                let dominators = cfg.dominators();
                if !dominators.strictly_dominates(home, block) && dominators.is_reachable(block) {
                    return fail(
                        func,
                        Some(inst),
                        value,
                        "is not defined on every path to this use",
                    );
                }
            }
        }
    }
    Ok(())
}
