//! What is left out of the text between functions, which is otherwise copied.

use std::ops::Range;

use hashbrown::HashMap;
use ssa_opt_ir::Behaviour;
use ssa_opt_text::Text;

use crate::outline::Outline;
use crate::syntax::Cursor;

/// Stretches of the source, in order and apart, each with what is written in its place.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Cuts(Vec<(Range<usize>, &'static str)>);

impl Cuts {
    /// Cuts the symbols that passes have removed, and if asked, `optnone` from attribute groups.
    pub(crate) fn new(outline: &Outline, drops_optnone: bool) -> Self {
        let mut cuts = Self::default();
        if outline.context.has_removed_symbols() {
            cuts.removed_symbols(outline);
        }
        let groups = outline.tables.attribute_groups.values();
        for group in
            groups.filter(|group| drops_optnone && group.behaviour.contains(Behaviour::OPTNONE))
        {
            cuts.optnone(Cursor::probe(outline.source, group.start as usize));
        }
        cuts.0.sort_unstable_by_key(|(range, _)| range.start);
        cuts
    }

    fn removed_symbols(&mut self, outline: &Outline) {
        let (source, mut is_comdat_used) = (outline.source, HashMap::new());
        // What follows a cut must not run together with what precedes it.
        let entity = |extent: Text| {
            let is_apart =
                source.as_bytes().get(extent.range().end).is_none_or(u8::is_ascii_whitespace);
            (extent.range(), if is_apart { "" } else { " " })
        };
        for symbol in outline.context.symbols() {
            self.0.extend(symbol.is_removed().then(|| entity(symbol.extent)));
            if let Some(comdat) = &symbol.comdat {
                *is_comdat_used.entry(comdat.get(source)).or_default() |= !symbol.is_removed();
            }
        }
        for &(name, extent) in &outline.tables.comdats {
            let is_emptied = is_comdat_used.get(&*name.key(source)) == Some(&false);
            self.0.extend(is_emptied.then(|| entity(extent)));
        }
        for &name in &outline.tables.named_in_debug_info {
            if outline.global(name).is_ok_and(|symbol| symbol.is_removed()) {
                self.0.push((name.token_start()..name.token_end(), "null"));
            }
        }
    }

    /// `cursor` is on the first attribute of a group.
    fn optnone(&mut self, mut cursor: Cursor) {
        let mut has_others = false;
        while cursor.peek() != b'}' && !cursor.at_end() {
            let start = cursor.at;
            if cursor.eat_word("optnone") {
                // A group may not be empty, and `optnone` comes only with `noinline`.
                let is_needed = !has_others && cursor.peek() == b'}';
                self.0.push((start..cursor.at, if is_needed { "noinline " } else { "" }));
            } else {
                cursor.skip_token();
                has_others = true;
            }
        }
    }

    /// Appends what is left of `range` of the source.
    pub(crate) fn copy(&self, source: &str, mut range: Range<usize>, out: &mut Vec<u8>) {
        let first = self.0.partition_point(|(cut, _)| cut.end <= range.start);
        for (cut, replacement) in
            self.0[first..].iter().take_while(|(cut, _)| cut.start < range.end)
        {
            out.extend_from_slice(&source.as_bytes()[range.start..cut.start.max(range.start)]);
            out.extend_from_slice(replacement.as_bytes());
            range.start = cut.end.min(range.end);
        }
        out.extend_from_slice(&source.as_bytes()[range]);
    }
}
