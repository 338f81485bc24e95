//! What reports need of a file: the source's names for values, and a function's text under those names.

use ssa_opt_ir::internal::{DebugRecord, FunctionFlags, Name, Origin, Spelling, printable_name};
use ssa_opt_ir::{Function, Inst, Names, Op, Value};

use crate::dialect::Decoder;
use crate::file::File;
use crate::write::{self, Draft};

impl File<'_> {
    /// One function as text. What the output would number afresh has the name that other reports give it.
    pub fn show(&self, func: &Function) -> String {
        let mut draft = Draft::default();
        write::function(&self.0, &with_report_names(func), &mut draft);
        let text =
            draft.filled(|node| match func.context().origin(func.context().uninlined(node)) {
                Origin::Numbered(number) => format!("!{number}"),
                Origin::Inline(text) | Origin::Made(text) => text.to_owned(),
                Origin::Inlined(_) => unreachable!("it is the node that was inlined"),
            });
        String::from_utf8_lossy(&text).into_owned() + "\n"
    }

    /// The source name of each slot that has one.
    pub fn variable_names(&self, func: &Function) -> Vec<(Value, String)> {
        let declarations =
            func.all_insts().filter(|&inst| func.op(inst) == Op::Debug(DebugRecord::Declare));
        let name = |inst| Some((func.args(inst)[0], self.decoder().variable_name(func, inst)?));
        declarations.filter_map(name).filter(|&(slot, _)| !func.is_const(slot)).collect()
    }

    /// Lets reports call numbered values by their source names. The output still numbers them.
    pub fn name_variables(&self, func: &mut Function) {
        func.flags |= FunctionFlags::EXPLAINED;
        let slots = self.variable_names(func);
        let mut slot_names = func.value_table(None);
        slots.iter().for_each(|(slot, name)| slot_names[*slot] = Some(name));
        let named = |inst: Inst| match (func.op(inst), func.args(inst)) {
            // A parameter is the first value of the slot that it is stored in.
            (Op::Store, &[slot, value]) if func.params().contains(&value) => {
                Some((value, format!("{}.0", slot_names[slot]?)))
            }
            (Op::Debug(DebugRecord::Other), &[value, ..])
                if !func.is_const(value) && is_whole(func, inst) =>
            {
                Some((value, self.decoder().variable_name(func, inst)?))
            }
            _ => None,
        };
        // The first name of a value is the one that it keeps.
        let values: Vec<_> = func.all_insts().filter_map(named).collect();
        for (value, name) in values.iter().rev().chain(&slots) {
            if func[*value].name.spelling == Spelling::Numbered {
                func[*value].name.stem = func.add_text(name);
            }
        }
    }

    /// Whether a compiler made the file, and was not asked for debug info.
    pub fn lacks_debug_info(&self) -> bool {
        let has = |text: &[u8]| memchr::memmem::find(self.0.source.as_bytes(), text).is_some();
        (has(b"clang version ") || has(b"rustc version ")) && !has(b"\n!llvm.dbg.cu =")
    }

    fn decoder(&self) -> Decoder<'_> {
        self.0.tables.decoder(&self.0.context)
    }
}

/// Whether the debug `record` says that its operand is all of a variable, as it is.
fn is_whole(func: &Function, record: Inst) -> bool {
    func.template(record).last().is_some_and(|&rest| func.text(rest).contains("!DIExpression()"))
}

fn with_report_names<'s>(func: &Function<'s>) -> Function<'s> {
    let (names, mut named) = (Names::new(func), func.clone());
    let spell = |named: &mut Function, old: Name, name: &str| match old.spelling {
        Spelling::Numbered | Spelling::Invented if !name.is_empty() => {
            Name::plain(named.add_text(&printable_name(func, name)[1..]))
        }
        _ => old,
    };
    for value in func.values() {
        named[value].name = spell(&mut named, func[value].name, names.value(value));
    }
    for &block in func.blocks() {
        named[block].name = spell(&mut named, func[block].name, names.block(block));
    }
    named
}
