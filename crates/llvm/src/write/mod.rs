//! Writes functions as LLVM text, straight into a byte buffer.

mod block_numbers;
mod buffer;
mod demote;
mod instructions;
mod operands;

pub use block_numbers::BlockNumbers;
use buffer::Buffer;
pub(crate) use demote::{Slots, demote};
pub(crate) use operands::{global_name, simple_type};
use ssa_opt_ir::internal::{Name, Spelling, Table, Traits};
use ssa_opt_ir::{Block, Function, Value};

use crate::outline::Outline;

/// The number of something that is written by name, and of a value whose definition is gone.
const NAMED: u32 = u32::MAX - 1;
const GONE: u32 = u32::MAX;

struct Writer<'a> {
    func: &'a Function<'a>,
    source: &'a [u8],
    out: Buffer<'a>,
    values: Table<Value, u32>,
    blocks: Table<Block, u32>,
    /// `(from, to, count)` where more than one edge joins two blocks; sorted.
    repeated_edges: Vec<(Block, Block, usize)>,
}

impl Outline<'_> {
    /// Appends `func`, which was read from this file, and notes its blocks' new numbers.
    pub fn write(&self, func: &Function, out: &mut Vec<u8>, numbers: &mut BlockNumbers) {
        if func.is_ssa() && !func.traits.contains(Traits::WAS_DESTRUCTED) {
            return write_function(func, out, numbers);
        }
        let slots =
            Slots { typed: self.has_typed_pointers(), address_space: self.layout.stack_space };
        let mut func = func.clone();
        demote(&mut func, slots);
        write_function(&func, out, numbers);
    }
}

/// One function as text, for reports.
pub fn show_function(outline: &Outline, func: &Function) -> String {
    let mut out = Vec::new();
    outline.write(func, &mut out, &mut BlockNumbers::default());
    String::from_utf8_lossy(&out).into_owned() + "\n"
}

/// Appends a function that has no variables or copies, from `define` to `}`.
pub(crate) fn write_function(func: &Function, out: &mut Vec<u8>, numbers: &mut BlockNumbers) {
    let mut writer = Writer {
        func,
        source: func.source().as_bytes(),
        out: Buffer::new(out),
        values: func.value_table(GONE),
        blocks: func.block_table(GONE),
        repeated_edges: Vec::new(),
    };
    writer.number();
    writer.function();
    writer.out.flush();
    for &block in func.blocks() {
        let name = func[block].name;
        if func[block].pinned && name.spelling == Spelling::Numbered {
            numbers.record(func.name(), func.text(name.stem), writer.blocks[block]);
        }
    }
}

impl Writer<'_> {
    /// LLVM numbers what has no name, in text order.
    fn number(&mut self) {
        let func = self.func;
        let mut next = 0;
        let mut number = |name: Name| {
            let is_named = matches!(name.spelling, Spelling::Plain | Spelling::Quoted);
            next += u32::from(!is_named);
            if is_named { NAMED } else { next - 1 }
        };
        func.params().iter().for_each(|&param| self.values[param] = number(func[param].name));
        for &block in func.blocks() {
            self.blocks[block] = number(func[block].name);
            for &inst in func.insts(block) {
                if let Some(result) = func.result(inst) {
                    self.values[result] = number(func[result].name);
                }
            }
            self.count_edges(block);
        }
        self.repeated_edges.sort_unstable();
    }

    #[inline]
    fn count_edges(&mut self, from: Block) {
        match self.func.successors(from) {
            [] | [_] => {}
            [a, b] if a != b => {}
            targets => {
                let mut targets = targets.to_vec();
                targets.sort_unstable();
                let runs = targets.chunk_by(Block::eq).filter(|run| run.len() > 1);
                self.repeated_edges.extend(runs.map(|run| (from, run[0], run.len())));
            }
        }
    }

    fn function(&mut self) {
        let func = self.func;
        for (index, &piece) in func.header.iter().enumerate() {
            self.text(piece);
            if let Some(&param) = func.params().get(index) {
                self.out.fixed(b" ");
                self.value(param);
            }
        }
        for &block in func.blocks() {
            if block != func.entry() {
                self.out.fixed(b"\n");
            }
            if block != func.entry() || self.blocks[block] == NAMED {
                self.label_definition(block);
            }
            for (inst, data, args) in func.code(block) {
                self.instruction(block, inst, data, args);
            }
        }
        self.out.fixed(b"\n}");
    }
}
