//! Sorts a stream of labels and instructions into blocks, for formats in which a block may
//! fall through, and code may follow a terminator without a label.

use crate::function::flags::Flags;
use crate::function::names::Name;
use crate::{Block, Function, Inst, Op, Type};

/// Positions are offsets into the source, for errors.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Filler {
    /// The block being filled, until its terminator.
    block: Option<Block>,
    /// The number of instructions in the blocks before it.
    filled: usize,
}

impl Filler {
    /// Starts `block`. If the last one has no terminator, it falls through to this one.
    pub fn start(&mut self, func: &mut Function, block: Block, position: usize) {
        if self.block.is_some() {
            let jump = func.add_jump(block);
            self.append(func, jump, position);
        }
        func.layout_mut().push(block);
        self.block = Some(block);
    }

    /// Whether there is a block that has no terminator yet.
    pub fn is_open(&self) -> bool {
        self.block.is_some()
    }

    /// Every instruction must be appended before the next is made.
    #[inline]
    pub fn append(&mut self, func: &mut Function, inst: Inst, position: usize) {
        func[inst].position = position as u32;
        let block = self.block.unwrap_or_else(|| self.start_unlabelled(func));
        if func.op(inst).is_terminator() {
            func.fill_block(block, self.filled);
            (self.block, self.filled) = (None, func.inst_count());
        }
    }

    #[cold]
    fn start_unlabelled(&mut self, func: &mut Function) -> Block {
        let block = func.add_block(Name::default());
        func.layout_mut().push(block);
        *self.block.insert(block)
    }

    /// Gives the last block a terminator, if it has none.
    pub fn finish(&mut self, func: &mut Function, position: usize) {
        if self.block.is_some() || func.blocks().is_empty() {
            let op = if func.result == Type::VOID { Op::Return } else { Op::Unreachable };
            let end = func.add_inst(op, None, &[], &[]);
            func[end].flags = Flags::IMPLICIT;
            self.append(func, end, position);
        }
    }
}
