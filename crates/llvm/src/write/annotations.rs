//! Writes what follows an instruction's operands: `, align 4, !dbg !7`.

use ssa_opt_ir::internal::{Align, Attachment, Origin, Role};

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
    pub(super) fn attachments(&mut self, attachments: &[Attachment]) {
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
            match outline.context.origin(node) {
                Origin::Numbered(number) => {
                    self.out.fixed(b"!");
                    self.number(number.into());
                }
                Origin::Inline(text) => self.put(text),
                Origin::Made(_) => self.out.hole(node),
            }
        }
    }

    pub(super) fn number(&mut self, number: u64) {
        self.put(itoa::Buffer::new().format(number));
    }
}
