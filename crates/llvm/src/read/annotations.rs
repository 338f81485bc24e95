//! What follows an instruction's operands: `, align 4, !dbg !7`.

use std::sync::atomic::Ordering;

use ssa_opt_ir::internal::{Align, Attachment, Attachments, Flags, Metadata, Role};
use ssa_opt_ir::{Error, ErrorKind};

use super::Reader;
use crate::syntax::Mention;

impl Reader<'_, '_> {
    /// Whether the comma here starts annotations, not another operand.
    pub(super) fn at_annotations(&self) -> bool {
        matches!(self.cursor.byte(self.cursor.after_punctuation()), b'!' | b'a')
    }

    /// Takes `, align 4` and `, addrspace(5)`, if they are there.
    pub(super) fn placement(&mut self) -> Result<(), Error> {
        while self.cursor.peek() == b','
            && self.cursor.byte(self.cursor.after_punctuation()) != b'!'
        {
            let cursor = &mut self.cursor;
            cursor.advance(1);
            if cursor.eat_word("addrspace") {
                cursor.expect_group(b'(')?;
                continue;
            } else if !cursor.eat_word("align") {
                return Err(cursor.expected("`align` or metadata"));
            }
            let align = cursor.peek_word().parse().ok().and_then(Align::new);
            self.align = Some(align.ok_or_else(|| cursor.expected("a power of two"))?);
            cursor.advance(cursor.peek_word().len());
        }
        Ok(())
    }

    /// Takes each `, !kind !node`.
    pub(super) fn attachments(&mut self) -> Result<Attachments, Error> {
        let (mut list, mut count) = (Attachments::default(), 0);
        while self.cursor.eat(b',') {
            let cursor = &mut self.cursor;
            let start = cursor.at;
            if cursor.peek() != b'!' {
                return Err(cursor.expected("metadata"));
            } else if count == Attachments::MOST {
                let message =
                    format!("an instruction may have {count} metadata attachments at most");
                return Err(cursor.error(ErrorKind::Limit, start, start + 1, message));
            }
            cursor.metadata_name()?;
            let (role, kind) = self.outline.kinds.find(&cursor.source[start + 1..cursor.end]);
            let node = self.metadata_node()?;
            self.func.push_attachment(&mut list, Attachment { role, kind, node });
            if role == Role::Required {
                self.flags |= Flags::ANCHORED;
            }
            count += 1;
        }
        Ok(list)
    }

    /// Steps over metadata. No pass sees the globals that it names, so they must never be removed.
    pub(super) fn skip_metadata(&mut self) -> Result<(), Error> {
        let mentioned = self.cursor.mentions.len();
        self.cursor.skip_metadata()?;
        for &mention in &self.cursor.mentions[mentioned..] {
            if let Mention::Global(name) = mention {
                self.outline.global(name)?.is_pinned.store(true, Ordering::Relaxed);
            }
        }
        Ok(())
    }

    fn metadata_node(&mut self) -> Result<Metadata, Error> {
        let start = self.cursor.at;
        self.skip_metadata()?;
        let text = &self.cursor.source[start..self.cursor.end];
        let numbered = text[1..].parse().ok().and_then(Metadata::numbered);
        Ok(numbered.unwrap_or_else(|| self.outline.context.inline_metadata(text)))
    }
}
