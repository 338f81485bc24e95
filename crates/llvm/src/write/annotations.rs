//! Writes what follows an instruction's operands: `, align 4, !dbg !7`.

use ssa_opt_ir::internal::{Align, Attachment, InstData, Metadata, Origin, Role};

use super::Writer;

impl Writer<'_, '_> {
    #[inline(always)]
    pub(super) fn alignment(&mut self, align: Option<Align>) {
        match align.map(Align::bytes) {
            None => {}
            Some(bytes @ ..10) => {
                self.out.fixed(b", align ");
                self.out.fixed(&[b'0' + bytes as u8]);
            }
            Some(bytes) => self.aside(|writer| {
                writer.out.fixed(b", align ");
                writer.number(bytes)
            }),
        }
    }

    #[inline(never)]
    pub(super) fn attachments(&mut self, data: &InstData) {
        let attachments = self.func.attached(data);
        // The text of an inlined record ends before its location.
        if data.op.is_debug() && self.func.bytes(self.func.pieces(data)[0]).starts_with(b"#") {
            self.out.fixed(b", ");
            self.node(attachments[0].node);
            return self.out.fixed(b")");
        }
        let outline = self.outline.expect("only LLVM's own functions have metadata");
        for &Attachment { role, kind, node } in attachments {
            // Nearly all are of these two kinds, which are spared the search for a name.
            match (role, kind) {
                (Role::Location, 0) => self.out.fixed(b", !dbg "),
                (Role::AccessType, 0) => self.out.fixed(b", !tbaa "),
                _ => {
                    self.out.fixed(b", !");
                    self.put(outline.kinds.name(role, kind));
                    self.out.fixed(b" ");
                }
            }
            self.node(node);
        }
    }

    #[inline]
    pub(super) fn node(&mut self, node: Metadata) {
        match self.func.context().origin(node) {
            Origin::Numbered(number) => {
                self.out.fixed(b"!");
                self.number(number.into());
            }
            Origin::Inline(text) => self.put(text),
            Origin::Made(_) | Origin::Inlined(_) => self.out.hole(node),
        }
    }

    pub(super) fn number(&mut self, number: u64) {
        self.put(itoa::Buffer::new().format(number));
    }
}
