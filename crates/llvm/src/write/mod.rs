//! Writes functions as LLVM text, straight into a byte buffer.
//!
//! `write_text` is the hot loop. The methods marked `inline(always)` and [`Writer::aside`] keep it
//! from taking the writer's address, which would turn each append into loads and stores of its
//! fields.

mod annotations;
mod assemble;
mod buffer;
mod cuts;
mod demote;
mod instructions;
mod nodes;
mod numbering;
mod operands;

pub use assemble::{Assembler, Draft};
use buffer::{Buffer, Page};
pub use cuts::Cuts;
pub(crate) use demote::{Slots, demote};
use numbering::{NAMED, Numbering};
pub(crate) use operands::{global_name, native_type_name};
use ssa_opt_ir::internal::{FunctionFlags, Spelling};
use ssa_opt_ir::{Behaviour, Function};

use crate::outline::Outline;
use crate::syntax::Cursor;

struct Writer<'a, 'o> {
    func: &'a Function<'a>,
    source: &'a [u8],
    numbering: &'a Numbering,
    /// The file that the function was read from, if it was LLVM's.
    outline: Option<&'a Outline<'a>>,
    out: Buffer<'a, 'o>,
}

/// Appends `func`, which was read from the file of `outline`.
pub(crate) fn function(outline: &Outline, func: &Function, draft: &mut Draft) {
    if func.is_ssa() && !func.flags.contains(FunctionFlags::WAS_DESTRUCTED) {
        return write_function(Some(outline), func, draft);
    }
    let typed = outline.tables.has_typed_pointers(outline.source);
    let mut func = func.clone();
    demote(&mut func, Slots { typed, address_space: outline.context.data_layout().stack_space });
    write_function(Some(outline), &func, draft);
}

/// Appends a function that has no variables or copies, from `define` to `}`.
pub(crate) fn write_function(outline: Option<&Outline>, func: &Function, draft: &mut Draft) {
    let numbering = Numbering::new(func);
    write_text(outline, func, &numbering, &mut Page::new(draft));
    for &(block, number) in &numbering.pinned {
        let name = func[block].name;
        if name.spelling == Spelling::Numbered {
            let numbers = draft.block_numbers.entry_ref(func.name()).or_default();
            numbers.extend(func.text(name.stem).parse().map(|old: u32| (old, number)));
        }
    }
}

#[inline(never)]
fn write_text(outline: Option<&Outline>, func: &Function, numbering: &Numbering, page: &mut Page) {
    let (source, out) = (func.source().as_bytes(), Buffer { page, len: 0 });
    let mut writer = Writer { func, source, numbering, outline, out };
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
        let mut copy = Writer { out, ..*self };
        write(&mut copy);
        self.out.len = copy.out.len;
    }

    /// Writes everything before the first instruction.
    #[inline(never)]
    fn header(&mut self) {
        let func = self.func;
        for (index, &piece) in func.header_text.iter().enumerate() {
            if func.behaviour().contains(Behaviour::OPTNONE)
                && !func.flags.contains(FunctionFlags::OPTNONE)
            {
                self.without_optnone(func.text(piece));
            } else {
                self.text(piece);
            }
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

    fn without_optnone(&mut self, piece: &str) {
        let (mut cursor, mut copied) = (Cursor::probe(piece, 0), 0);
        while piece.contains("optnone") && !cursor.at_end() {
            let end = cursor.end;
            if cursor.at > end && cursor.eat_word("optnone") {
                self.put(&piece[copied..end]);
                copied = cursor.end;
            } else {
                cursor.skip_token();
            }
        }
        self.put(&piece[copied..]);
    }
}
