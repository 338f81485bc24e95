//! Reads and changes the parts of a function's header that are no attributes.

use std::ops::Range;

use ssa_opt_ir::Function;

use super::attributes::{is_attribute_start, skip_list};
use crate::syntax::Cursor;

/// The part of a header that follows the parameters.
pub(super) struct Ending<'t> {
    pub text: &'t str,
    pub attributes: Range<usize>,
    pub collector: Option<&'t str>,
    personality: Option<&'t str>,
    /// Where a personality would go.
    before_metadata: usize,
}

impl<'t> Ending<'t> {
    pub fn of(func: &'t Function) -> Option<Self> {
        let text = func.text(*func.header_text.last()?);
        let mut cursor = Cursor::probe(text, 0);
        if func.params().is_empty() {
            cursor
                .skip_to_type(|_| {})
                .and_then(|()| cursor.ty())
                .and_then(|_| cursor.ident())
                .ok()?;
        }
        while !cursor.eat(b')') && !cursor.at_end() {
            cursor.skip_token();
        }
        while let word @ ("unnamed_addr" | "local_unnamed_addr" | "addrspace") = cursor.peek_word()
        {
            cursor.skip_attribute(word).ok()?;
        }
        let attributes = skip_list(&mut cursor)?;
        let (mut collector, mut personality) = (None, None);
        while !matches!(cursor.peek(), b'!' | b'{') {
            match cursor.peek_word() {
                word @ ("gc" | "section" | "partition") => {
                    cursor.advance(word.len());
                    let name = cursor.string().ok()?;
                    collector = collector.or((word == "gc").then_some(name));
                }
                word @ ("personality" | "prefix" | "prologue") => {
                    cursor.advance(word.len());
                    let start = cursor.at;
                    cursor.ty().and_then(|spelled| cursor.skip_constant(spelled.ty)).ok()?;
                    personality = (word == "personality").then(|| &text[start..cursor.end]);
                }
                word if word == "comdat" || is_attribute_start(word) => {
                    cursor.skip_attribute(word).ok()?
                }
                _ => return None,
            }
        }
        Some(Self { text, attributes, collector, personality, before_metadata: cursor.end })
    }
}

/// Gives `caller` the personality of `callee`, unless it has another.
pub(super) fn adopt_personality(caller: &mut Function, callee: &Function) -> Option<()> {
    let (outer, theirs) = (Ending::of(caller)?, Ending::of(callee)?.personality?);
    if let Some(ours) = outer.personality {
        return (ours == theirs).then_some(());
    }
    let (before, after) = outer.text.split_at(outer.before_metadata);
    let piece = caller.add_text(&format!("{before} personality {theirs}{after}"));
    *caller.header_text.last_mut()? = piece;
    Some(())
}

/// Changes the linkage of `func` from `available_externally` to `internal`, if it is the first.
pub(super) fn make_private_copy(func: &mut Function) -> Option<()> {
    let mut cursor = Cursor::probe(func.text(func.header_text[0]), 0);
    (cursor.eat_word("define") && cursor.eat_word("available_externally")).then_some(())?;
    let of_visible =
        ["dso_local", "dso_preemptable", "default", "hidden", "protected", "dllimport"];
    while of_visible.iter().any(|word| cursor.eat_word(word)) {}
    func.header_text[0] =
        func.add_text(&format!("define internal {}", &cursor.source[cursor.at..]));
    Some(())
}

/// The name of the node that describes `func` to a debugger, such as `!7`.
pub(super) fn subprogram<'t>(func: &'t Function) -> Option<&'t str> {
    let text = func.text(*func.header_text.last()?);
    memchr::memchr(b'!', text.as_bytes())?;
    let mut cursor = Cursor::probe(text, 0);
    while !cursor.at_end() && !cursor.eat_word("!dbg") {
        cursor.skip_token();
    }
    let start = cursor.at;

    cursor.skip_metadata().ok().map(|()| &text[start..cursor.end])
}
