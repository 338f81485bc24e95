//! Orders copies that are meant to happen at once.
//!
//! A copy may go as soon as no other still needs the old value of its destination. When none
//! can, the rest form cycles, and a temporary breaks each.

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Name, ValueKind};
use ssa_opt_ir::{Function, Inst, Op, Value};

/// Instructions that perform the `(destination, source)` copies. Destinations are distinct.
pub(super) fn sequence(func: &mut Function, copies: &[(Value, Value)]) -> Vec<Inst> {
    let mut source_of: HashMap<Value, Value> = copies.iter().copied().collect();
    let mut readers: HashMap<Value, usize> = HashMap::new();
    copies.iter().for_each(|&(_, from)| *readers.entry(from).or_default() += 1);

    let mut ordered = Vec::with_capacity(copies.len());
    for &(start, _) in copies {
        let mut to = start;
        while readers.get(&to).is_none_or(|&count| count == 0)
            && let Some(from) = source_of.remove(&to)
        {
            ordered.push((to, from));
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }

    for &(start, _) in copies {
        if source_of.contains_key(&start) {
            let name = Name::plain(func.add_text("swap")).invented();
            let saved = func.add_value(func.ty(start), ValueKind::Variable, name);
            ordered.push((saved, start));
            let mut to = start;
            while let Some(from) = source_of.remove(&to) {
                ordered.push((to, if from == start { saved } else { from }));
                to = from;
            }
        }
    }
    ordered.into_iter().map(|(to, from)| func.add_inst(Op::Copy, Some(to), &[from], &[])).collect()
}
