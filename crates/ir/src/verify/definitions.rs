//! Every value that is read is defined; a register once, and where that dominates the read.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;

use crate::function::ValueKind;
use crate::function::entities::Table;
use crate::function::flags::Flags;
use crate::{Block, Error, ErrorKind, Function, Inst, Op, Value};

pub(super) struct Definitions {
    /// The block that defines each value. What is defined everywhere counts as the entry's: a
    /// constant, a parameter, or a variable that is assigned somewhere.
    homes: Table<Value, PackedOption<Block>>,
    entry: Block,
    far_reads: Vec<Read>,
}

/// A read of a value that neither the entry nor the reader's own block has defined before it.
struct Read {
    value: Value,
    inst: Inst,
    /// The block that reads the value. A phi reads at the end of a predecessor.
    block: Block,
}

#[cold]
fn fail(func: &Function, inst: Option<Inst>, value: Value, problem: &str) -> Result<(), Error> {
    let message = format!("`{}` {problem}", func.display(func[value].name));
    Err(func.error(inst, ErrorKind::Structure, message))
}

impl Definitions {
    pub fn new(func: &Function) -> Result<Self, Error> {
        let (entry, mut homes) =
            (func.entry(), Table::new(func.value_count(), PackedOption::default()));
        func.constants().for_each(|(value, _)| homes[value] = entry.into());
        for &param in func.params() {
            if std::mem::replace(&mut homes[param], entry.into()).is_some() {
                fail(func, None, param, "is a parameter twice")?;
            }
        }
        Ok(Self { homes, entry, far_reads: Vec::new() })
    }

    /// Records what the instructions with these ids define, and checks nothing. The first is in the
    /// block at `place` in the layout. Returns the place of the block of the instruction after
    /// them.
    pub fn trust(&mut self, func: &Function, insts: Range<usize>, mut place: usize) -> usize {
        for data in &func.insts.as_values_slice()[insts] {
            if let Some(result) = data.result.expand() {
                self.homes[result] = func.blocks()[place].into();
            }
            if data.op.is_terminator() {
                place += 1;
            }
        }
        place
    }

    /// Records what `inst` reads and defines. Instructions must come in text order.
    pub fn visit(&mut self, func: &Function, inst: Inst, block: Block) -> Result<(), Error> {
        match func.op(inst) {
            Op::Debug(_) => {}
            _ if func[inst].flags.contains(Flags::UNORDERED) => {}
            Op::Phi => self.far_reads.extend(func.incoming(inst).map(|(block, value)| Read {
                value,
                inst,
                block,
            })),
            _ => {
                for &value in func.args(inst) {
                    if self.homes[value] != block.into() && self.homes[value] != self.entry.into() {
                        self.far_reads.push(Read { value, inst, block });
                    }
                }
            }
        }
        let Some(result) = func.result(inst) else { return Ok(()) };
        self.homes[result] = if func[result].kind == ValueKind::Register
            && self.homes[result].is_none()
        {
            block.into()
        } else if func.is_variable(result) && !func.is_ssa() {
            self.entry.into()
        } else {
            let problem =
                if func.is_const(result) { "is a constant" } else { "is defined more than once" };
            return fail(func, Some(inst), result, problem);
        };
        Ok(())
    }

    pub fn check_far_reads(&self, func: &Function) -> Result<(), Error> {
        let cfg = func.cfg();
        for &Read { value, inst, block } in &self.far_reads {
            match (func[value].kind, self.homes[value].expand()) {
                (ValueKind::Promoted, _) | (ValueKind::Variable, Some(_)) => {}
                (_, None) => return fail(func, Some(inst), value, "is never assigned"),
                (_, Some(home)) if home == block && matches!(func.op(inst), Op::Phi) => {}
                (_, Some(home)) => {
                    let dominators = cfg.dominators();
                    if !dominators.strictly_dominates(home, block) && dominators.is_reachable(block)
                    {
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
}
