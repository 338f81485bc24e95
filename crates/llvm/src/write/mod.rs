//! Writes functions as LLVM text, straight into a byte buffer.

mod block_numbers;
mod buffer;
mod demote;
mod instructions;
mod numbering;
mod operands;

pub use block_numbers::BlockNumbers;
use buffer::{Buffer, Page};
pub(crate) use demote::{Slots, demote};
use numbering::{NAMED, Numbering};
pub(crate) use operands::{global_name, simple_type};
use ssa_opt_ir::Function;
use ssa_opt_ir::internal::{Spelling, Traits};

use crate::outline::Outline;

struct Writer<'a, 'o> {
    func: &'a Function<'a>,
    source: &'a [u8],
    numbering: &'a Numbering,
    out: Buffer<'a, 'o>,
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
    let (numbering, mut page) = (Numbering::new(func), Page::new(out));
    write_text(func, &numbering, &mut page);
    for &(block, number) in &numbering.pinned {
        let name = func[block].name;
        if name.spelling == Spelling::Numbered {
            numbers.record(func.name(), func.text(name.stem), number);
        }
    }
}

#[inline(never)]
fn write_text(func: &Function, numbering: &Numbering, page: &mut Page) {
    let (source, out) = (func.source().as_bytes(), Buffer { page, len: 0 });
    let mut writer = Writer { func, source, numbering, out };
    writer.aside(|writer| writer.header());
    for (place, &block) in func.blocks().iter().enumerate() {
        if place > 0 {
            writer.out.fixed(b"\n\n");
            writer.label_definition(block);
        }
        for (inst, data, args) in func.code(block) {
            writer.instruction(block, inst, data, args);
        }
    }
    writer.out.fixed(b"\n}");
    writer.out.flush();
}

impl Writer<'_, '_> {
    /// Calls something that is not inlined, on a copy of the writer. The writer itself then never
    /// needs an address, and can live in registers.
    #[inline(always)]
    fn aside(&mut self, write: impl FnOnce(&mut Writer)) {
        let out = Buffer { page: self.out.page, len: self.out.len };
        let mut copy =
            Writer { func: self.func, source: self.source, numbering: self.numbering, out };
        write(&mut copy);
        self.out.len = copy.out.len;
    }

    /// Up to the first instruction.
    #[inline(never)]
    fn header(&mut self) {
        let func = self.func;
        for (index, &piece) in func.header.iter().enumerate() {
            self.text(piece);
            if let Some(&param) = func.params().get(index) {
                self.out.fixed(b" ");
                self.value(param);
            }
        }
        if self.numbering.blocks[func.entry()].carried() == Some(NAMED) {
            self.out.fixed(b"\n");
            self.label_definition(func.entry());
        }
    }
}
