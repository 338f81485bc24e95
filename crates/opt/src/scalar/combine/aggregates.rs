//! Sees through aggregates that are put together and taken apart again.

use ssa_opt_ir::{Editor, Function, Inst, Op, Value};

use super::Combiner;

/// How many insertions into an aggregate are looked through, to find the part that is extracted.
const MOST_INSERTIONS: usize = 32;

impl Combiner<'_> {
    /// What the extraction or insertion `inst` yields, if some other value is that already.
    pub(super) fn see_through_aggregate(&self, editor: &mut Editor, inst: Inst) -> Option<Value> {
        match editor.op(inst) {
            Op::Extract => {
                self.inserted_part(editor, inst).or_else(|| self.part_of_checked(editor, inst))
            }
            _ => self.rebuilt_whole(editor, inst),
        }
    }

    /// The part that `extract` takes out, if an insertion with the same literal indices put it in.
    fn inserted_part(&self, func: &Function, extract: Inst) -> Option<Value> {
        let (mut whole, wanted) = (func.args(extract)[0], &func.args(extract)[1..]);
        for _ in 0..MOST_INSERTIONS {
            let insert = self.definition(whole).filter(|&inst| func.op(inst) == Op::Insert)?;
            let (&[before, part], indices) = func.args(insert).split_first_chunk()?;
            let mut is_elsewhere = false;
            for (&a, &b) in wanted.iter().zip(indices) {
                is_elsewhere |= func.bits(a)? != func.bits(b)?;
            }
            if !is_elsewhere {
                // If one list of indices is the longer, then one part is inside the other.
                return (wanted.len() == indices.len()).then_some(part);
            }
            whole = before;
        }
        None
    }

    /// The pair whose two fields `insert` and the insertion before it put together again.
    fn rebuilt_whole(&self, func: &Function, insert: Inst) -> Option<Value> {
        let source = |insert: Inst, index| {
            let (Op::Insert, &[_, part, at]) = (func.op(insert), func.args(insert)) else {
                return None;
            };
            let extract = self.definition(part)?;
            let (Op::Extract, &[whole, from]) = (func.op(extract), func.args(extract)) else {
                return None;
            };
            (func.bits(at)? == index && func.bits(from)? == index).then_some(whole)
        };
        let whole = source(insert, 1)?;
        let is_pair = func.context().is_pair(func.ty(whole));
        (is_pair && source(self.definition(func.args(insert)[0])?, 0)? == whole).then_some(whole)
    }
}
