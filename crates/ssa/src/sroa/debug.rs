//! A source variable that lived in a slot lives on in its pieces, as fragments.

use ssa_opt_ir::internal::{DebugRecord, Described, FunctionFlags, Name, Spelling};
use ssa_opt_ir::{Const, Editor, Function, Inst, Op, Value};

use super::pieces::{Home, overlapping};
use super::rewrite::Split;

/// Each declaration is copied for each piece, so there must be a limit. Later fields are unavailable.
const MOST_FRAGMENTS: usize = 256;

/// Mends a debug record that names the byte at `offset` of a slot. Returns whether it is replaced.
pub(super) fn split_record(
    edit: &mut Editor,
    record: Inst,
    split: &Split,
    offset: u64,
    is_split: impl Fn(Value) -> bool,
    naming: Naming,
) -> bool {
    if edit.op(record) == Op::Debug(DebugRecord::Declare) {
        match edit.described(record) {
            Some(Described::Bits { bits, size }) => {
                return declare_fragments(edit, record, split, offset, (bits, size), naming);
            }
            Some(Described::Pointer) if let Some(pointer) = pointer_at(split, offset) => {
                edit.copy(record, record, &[pointer]);
                return true;
            }
            _ => {}
        }
    }
    // What is left at the address is stale, and a debugger must not show it.
    for index in 0..edit.args(record).len() {
        let arg = edit.args(record)[index];
        if is_split(arg) {
            edit.details().args_mut(record)[index] = edit.literal(edit.ty(arg), Const::Undef);
        }
    }
    false
}

/// `bits` of a variable that has `size` bits start at `offset` of the slot.
fn declare_fragments(
    edit: &mut Editor,
    declaration: Inst,
    split: &Split,
    offset: u64,
    (bits, size): (std::ops::Range<u64>, u64),
    naming: Naming,
) -> bool {
    let end = offset.saturating_add((bits.end - bits.start).div_ceil(8));
    let mut is_declared = false;
    for index in overlapping(split.pieces, &(offset..end)).take(MOST_FRAGMENTS) {
        let (piece, variable) = (&split.pieces[index], split.variables[index]);
        let bytes = piece.bytes.start.max(offset)..piece.bytes.end.min(end);
        let (address, step) = match variable {
            Some(variable) if bytes == piece.bytes => (variable, None),
            None if piece.home == Home::Memory => {
                (edit.args(declaration)[0], Some(bytes.start - offset))
            }
            _ => continue,
        };
        let bit = |byte: u64| bits.start.saturating_add(8 * (byte - offset)).min(bits.end);
        let fragment = bit(bytes.start)..bit(bytes.end);
        let is_named = variable.is_some_and(|variable| naming.covers(edit, variable));
        let name = is_named.then(|| edit.field_name(declaration, fragment.clone())).flatten();
        if let Some((variable, name)) = variable.zip(name) {
            name_for_reports(edit, variable, &name);
        }
        let copy = edit.copy(declaration, declaration, &[address]);
        edit.details().describe(copy, step, (fragment != (0..size)).then_some(fragment));
        is_declared = true;
    }
    // A variable with nothing left should still be known to the debugger.
    if !is_declared {
        let address = edit.args(declaration)[0];
        edit.details().args_mut(declaration)[0] = edit.literal(edit.ty(address), Const::Undef);
    }
    is_declared
}

/// The variable that holds the pointer at `offset`, if one does.
fn pointer_at(split: &Split, offset: u64) -> Option<Value> {
    let index = split.pieces.binary_search_by_key(&offset, |piece| piece.bytes.start).ok()?;
    split.variables[index]
        .filter(|_| matches!(split.pieces[index].home, Home::Variable(ty) if ty.is_pointer()))
}

/// Which new variables are named for their fields.
#[derive(Clone, Copy)]
pub(super) enum Naming {
    None,
    /// Those that the output will number anyway, so that a report cannot change it.
    Numbered,
    All,
}

impl Naming {
    pub fn of(func: &Function, tells_stories: bool) -> Self {
        match func.flags.contains(FunctionFlags::EXPLAINED) {
            _ if tells_stories => Self::All,
            true => Self::Numbered,
            false => Self::None,
        }
    }

    pub fn covers(self, func: &Function, variable: Value) -> bool {
        match self {
            Self::None => false,
            Self::Numbered => {
                matches!(func[variable].name.spelling, Spelling::Numbered | Spelling::Invented)
            }
            Self::All => true,
        }
    }
}

/// Gives a new variable a name that reports show, and that is never written to the output.
pub(super) fn name_for_reports(edit: &mut Editor, variable: Value, name: &str) {
    let func = edit.details();
    func[variable].name =
        Name { stem: func.add_text(name), version: 0, spelling: Spelling::Numbered };
}
