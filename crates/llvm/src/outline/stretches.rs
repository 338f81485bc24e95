//! Cuts a file into stretches that are scanned in parallel.
//!
//! A stretch starts at a line that looks like the start of a top-level entity. That is a guess,
//! since the line might be inside a string. It is proved right when the stretch before ends there.

use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

use hashbrown::DefaultHashBuilder;
use rayon::prelude::*;
use ssa_opt_ir::Error;
use ssa_opt_ir::internal::{Initializer, Linkage, Spelling, Symbol};
use ssa_opt_text::{Canonical, Entry, Text};

use super::attributes::{AttributeList, Group, of_name};
use super::{Definition, NamedType, Part, block_addresses};
use crate::syntax::{Cursor, Ident};

/// The length of a stretch, which stays in a core's cache while it is searched more than once.
const STRETCH_SIZE: usize = 256 << 10;

/// How far to look for the start of a stretch.
const LONGEST_SEARCH: usize = 32 << 10;

/// A stretch being scanned, and then what was found in it.
pub(super) struct Scan<'s> {
    pub cursor: Cursor<'s>,
    /// Where the text that is in no part yet starts.
    pub text_start: usize,
    /// Where the entity in hand starts, with the comments before it.
    pub entity_start: usize,
    /// The name of its comdat, if it has one.
    pub comdat: Option<Canonical>,
    pub found: Found<'s>,
    hasher: DefaultHashBuilder,
}

/// What the scan of one stretch found. Its functions are numbered from the start of the stretch.
#[derive(Default)]
pub(super) struct Found<'s> {
    pub parts: Vec<Part>,
    pub definitions: Vec<Definition>,
    pub symbols: Vec<Entry<Symbol>>,
    /// A symbol's index, and an attribute group that it names. Those come at the end of the file.
    pub group_uses: Vec<(u32, u32)>,
    pub types: Vec<Entry<NamedType>>,
    pub metadata: Vec<Node>,
    pub attribute_groups: Vec<(u32, Group)>,
    /// The key and value of each `target` line.
    pub targets: Vec<(&'s str, &'s str)>,
    pub assembly: Vec<Text>,
    pub comdats: Vec<(Ident, Text)>,
    pub named_in_debug_info: Vec<Ident>,
    pub named_in_metadata: Vec<Ident>,
    /// Whether it has part of a summary for link-time optimisation, which lists every symbol.
    pub has_summary: bool,
    /// Whether a symbol has an empty name, and so must be given the next number.
    pub has_nameless: bool,
    pub block_addresses: Vec<(Ident, Ident)>,
    /// Whether the dynamic linker may replace what is not `dso_local`.
    pub is_interposable: bool,
}

/// A numbered metadata node, and the offsets of its name and its body.
pub(super) struct Node {
    pub number: u32,
    pub name: u32,
    pub body: u32,
}

impl<'s> Scan<'s> {
    /// Scans from `start` up to the first entity that starts at `limit` or later.
    fn run(
        source: &'s str,
        start: usize,
        limit: usize,
        hasher: &DefaultHashBuilder,
    ) -> Result<Self, Error> {
        let (cursor, hasher) = (Cursor::new(source, start), hasher.clone());
        let mut scan = Self {
            cursor,
            text_start: start,
            entity_start: start,
            comdat: None,
            found: Found::default(),
            hasher,
        };
        while scan.cursor.at < limit {
            scan.entity()?;
        }
        scan.cut(scan.cursor.at);
        scan.found.block_addresses.extend(block_addresses(&source[..scan.cursor.at], start));
        Ok(scan)
    }

    pub fn cut(&mut self, at: usize) {
        if self.text_start < at {
            self.found.parts.push(Part::Text(self.text_start..at));
        }
        self.text_start = at;
    }

    pub fn add_symbol(
        &mut self,
        name: Ident,
        mut linkage: Linkage,
        list: &AttributeList,
        initializer: Option<Box<Initializer>>,
    ) {
        let (index, is_mentioned) = (self.found.symbols.len() as u32, AtomicBool::new(false));
        list.groups().for_each(|group| self.found.group_uses.push((index, group)));
        self.found.has_nameless |= name.text.is_empty();
        // Older versions of LLVM allow no gaps among numbered globals.
        if name.spelling == Spelling::Numbered || name.text.is_empty() {
            linkage -= Linkage::DISCARDABLE;
        }
        let symbol = Symbol {
            name: name.canonical(self.cursor.source),
            position: name.token_start() as u32 + 1,
            is_plain: name.spelling == Spelling::Plain,
            linkage,
            behaviour: list.spelled | of_name(&self.cursor.source[name.text.range()]),
            initializer,
            is_mentioned,
            is_pinned: AtomicBool::new(false),
            is_removed: AtomicBool::new(false),
            extent: Text::span(self.entity_start, self.cursor.end),
            comdat: self.comdat.take(),
        };
        self.found.symbols.push(Entry::new(symbol, self.cursor.source, &self.hasher));
    }

    pub fn add_type(&mut self, name: Ident, body: usize) {
        let position = name.token_start() + 1;
        let ty = NamedType {
            name: name.canonical(self.cursor.source),
            position,
            is_plain: name.spelling == Spelling::Plain,
            body,
            ty: OnceLock::new(),
        };
        self.found.types.push(Entry::new(ty, self.cursor.source, &self.hasher));
    }

    pub fn add_function(&mut self, definition: Definition) {
        self.cut(definition.start);
        self.text_start = definition.end;
        self.found.parts.push(Part::Function(self.found.definitions.len()));
        self.found.definitions.push(definition);
    }
}

/// The stretches of the whole file, in order.
pub(super) fn scan<'s>(
    source: &'s str,
    hasher: &DefaultHashBuilder,
) -> Result<Vec<Scan<'s>>, Error> {
    let mut end = if source.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
    let guesses = (STRETCH_SIZE..source.len())
        .step_by(STRETCH_SIZE)
        .filter_map(|at| likely_entity(source, at));
    let starts: Vec<_> = [end].into_iter().chain(guesses).chain([source.len()]).collect();
    let scans: Vec<_> =
        starts.par_windows(2).map(|pair| Scan::run(source, pair[0], pair[1], hasher)).collect();

    let mut proved = Vec::with_capacity(scans.len());
    for (scan, pair) in scans.into_iter().zip(starts.windows(2)) {
        let scan = if pair[0] == end { scan? } else { Scan::run(source, end, pair[1], hasher)? };
        end = scan.cursor.at;
        proved.push(scan);
    }
    Ok(proved)
}

/// The first line after `at` that looks like a function, a global or metadata, if one is near.
fn likely_entity(source: &str, at: usize) -> Option<usize> {
    let near = &source.as_bytes()[at..source.len().min(at + LONGEST_SEARCH)];
    let is_likely = |&end: &usize| {
        matches!(
            near[end + 1..],
            [b'@' | b'!', ..] | [b'd', b'e', b'f', b'i', b'n', b'e', b' ', ..]
        )
    };
    memchr::memchr_iter(b'\n', near).find(is_likely).map(|end| at + end + 1)
}
