//! The source text of an instruction, with holes for its operands. For an opaque instruction it is
//! all that a writer has. For any other it only saves spelling the instruction again.

use cranelift_entity::{EntityRef, entity_impl};
use ssa_opt_text::Text;

use super::InstData;
use crate::{Function, Inst, Op};

/// The index of an instruction's first piece of text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Template(u32);
entity_impl!(Template, "template");

#[doc(hidden)]
impl Function<'_> {
    /// Makes room for so many pieces of templates.
    pub fn reserve_pieces(&mut self, count: usize) {
        self.pieces.reserve(count);
    }

    /// Records the text around the operands, and then the targets, of `inst`.
    #[inline]
    pub fn set_template(&mut self, inst: Inst, pieces: &[Text]) {
        debug_assert_eq!(pieces.len(), self.args(inst).len() + self.targets(inst).len() + 1);
        self.insts[inst].template = Template::new(self.pieces.len()).into();
        crate::function::lists::append(&mut self.pieces, pieces);
    }

    /// The text around the operands and targets of `inst`; empty if it has none.
    #[inline]
    pub fn template(&self, inst: Inst) -> &[Text] {
        self.pieces(&self.insts[inst])
    }

    /// The same, from the instruction's data.
    #[inline]
    pub fn pieces(&self, data: &InstData) -> &[Text] {
        let Some(first) = data.template.expand() else { return &[] };
        let holes = data.args.range().len() + data.targets.range().len();
        &self.pieces[first.index()..first.index() + holes + 1]
    }
}

impl Function<'_> {
    /// Whether two instructions with the same [`Op`] are the same in all that it does not say, such
    /// as the attributes of a call, or what an opaque instruction does.
    pub fn same_details(&self, a: Inst, b: Inst) -> bool {
        if !matches!(self.op(a), Op::Call { .. } | Op::Opaque(_)) {
            return true;
        }
        let (a, b) = (self.template(a), self.template(b));
        a.len() == b.len()
            && a.iter().zip(b).all(|(&a, &b)| a == b || self.bytes(a) == self.bytes(b))
    }
}
