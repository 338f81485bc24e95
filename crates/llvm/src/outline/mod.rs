//! One cheap scan of a file's top level. It finds the function bodies, and learns what reading
//! them needs: which names exist, and what attributes each function has.

mod attributes;
mod entities;
mod references;
mod skipping;

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

pub(crate) use attributes::{AttributeList, Attributes};
use hashbrown::HashMap;
pub(crate) use references::block_addresses;
use ssa_opt_ir::internal::{Spelling, check_size};
use ssa_opt_ir::{Error, Function};

use crate::data::{DataLayout, Initializer};
use crate::syntax::{Cursor, Ident, Numbered, Spelled};

/// Text is cut into parts of about this size, so that threads can share the checking of it.
const PART_SIZE: usize = 256 << 10;

/// An LLVM file whose function bodies have yet to be read.
#[doc(hidden)]
#[derive(Debug)]
pub struct Outline<'s> {
    pub(crate) source: &'s str,
    parts: Vec<Part>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) symbols: Vec<Symbol>,
    symbol_index: HashMap<Cow<'s, str>, usize>,
    pub(crate) types: HashMap<Cow<'s, str>, NamedType>,
    /// Where each numbered metadata node starts.
    pub(crate) metadata: Numbered<u32>,
    pub(crate) attribute_groups: Numbered<Attributes>,
    pub(crate) layout: DataLayout,
    /// The file's top-level assembly.
    pub(crate) assembly: Vec<&'s str>,
    /// Whether the dynamic linker may replace what is not `dso_local`.
    is_interposable: bool,
    pub(crate) has_typed_pointers: OnceLock<bool>,
}

/// A stretch of the file.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub enum Part {
    /// Text to be copied.
    Text(Range<usize>),
    /// The function definition with this index.
    Function(usize),
}

/// A function with a body. The numbers are offsets.
#[derive(Debug)]
pub(crate) struct Definition {
    pub start: usize,
    pub name: Ident,
    pub symbol: usize,
    pub result: Spelled,
    pub params: usize,
    pub body: usize,
    pub end: usize,
}

#[derive(Debug)]
pub(crate) struct NamedType {
    pub spelling: Spelling,
    /// Where its body starts.
    pub body: usize,
}

/// A function, variable or alias.
#[derive(Debug)]
pub(crate) struct Symbol {
    pub name: Ident,
    pub linkage: Linkage,
    pub attributes: Attributes,
    /// For a variable whose first contents are certain.
    pub initializer: Option<Initializer>,
    /// For a function, the blocks that a `blockaddress` names.
    pub taken_blocks: Vec<Ident>,
    /// Whether text that no pass sees names it. Readers set this as they go.
    pub is_mentioned: AtomicBool,
}

impl Symbol {
    fn new(name: Ident, linkage: Linkage, initializer: Option<Initializer>) -> Self {
        let (attributes, is_mentioned) = (Attributes::empty(), AtomicBool::new(false));
        Self { name, linkage, attributes, initializer, taken_blocks: Vec::new(), is_mentioned }
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug)]
    pub(crate) struct Linkage: u16 {
        const INTERNAL = 1 << 0;
        const DSO_LOCAL = 1 << 1;
        /// Something quite different may take its place.
        const REPLACEABLE = 1 << 2;
        /// Another compilation of the same source may take its place.
        const ONE_OF_EQUALS = 1 << 3;
        const EXTERNAL = 1 << 4;
        const MAYBE_NULL = 1 << 5;
        const CONSTANT = 1 << 6;
        /// Its address means nothing, so equal constants may share one.
        const NO_IDENTITY = 1 << 7;
        /// Code may find it by the bounds of its section.
        const IN_SECTION = 1 << 8;
    }
}

struct Scan<'s> {
    cursor: Cursor<'s>,
    outline: Outline<'s>,
    /// Where the text that is in no part yet starts.
    text_start: usize,
    /// One for each symbol. The groups that they name come at the end of the file.
    attribute_lists: Vec<AttributeList>,
}

impl Scan<'_> {
    fn cut(&mut self, at: usize) {
        if self.text_start < at {
            self.outline.parts.push(Part::Text(self.text_start..at));
        }
        self.text_start = at;
    }

    fn add_function(&mut self, definition: Definition) {
        self.cut(definition.start);
        self.text_start = definition.end;
        self.outline.parts.push(Part::Function(self.outline.definitions.len()));
        self.outline.definitions.push(definition);
    }
}

impl<'s> Outline<'s> {
    pub fn new(source: &'s str) -> Result<Self, Error> {
        check_size(source.len())?;
        let (outline, addresses): (_, Vec<_>) =
            rayon::join(|| Self::scan(source), || block_addresses(source).collect());
        let mut outline = outline?;
        for (function, label) in addresses {
            if let Some(&index) = outline.symbol_index.get(&*function.key(source)) {
                outline.symbols[index].taken_blocks.push(label);
            }
        }
        Ok(outline)
    }

    fn scan(source: &'s str) -> Result<Self, Error> {
        let outline = Self {
            source,
            parts: Vec::new(),
            definitions: Vec::new(),
            symbols: Vec::new(),
            symbol_index: HashMap::with_capacity((source.len() >> 12).min(1 << 16)),
            types: HashMap::new(),
            metadata: Numbered::for_text(source.len()),
            attribute_groups: Numbered::for_text(source.len()),
            layout: DataLayout::default(),
            assembly: Vec::new(),
            is_interposable: false,
            has_typed_pointers: OnceLock::new(),
        };
        let start = if source.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let cursor = Cursor::new(source, start);
        let mut scan = Scan { cursor, outline, text_start: start, attribute_lists: Vec::new() };
        while !scan.cursor.at_end() {
            if scan.cursor.at > scan.text_start + PART_SIZE {
                scan.cut(scan.cursor.at);
            }
            scan.entity()?;
        }
        scan.cut(source.len());

        let Scan { mut outline, cursor, attribute_lists, .. } = scan;
        for (symbol, list) in outline.symbols.iter_mut().zip(attribute_lists) {
            symbol.attributes = list.resolve(&outline.attribute_groups);
            if outline.is_interposable && !symbol.linkage.contains(Linkage::DSO_LOCAL) {
                symbol.linkage |= Linkage::REPLACEABLE;
                symbol.initializer = None;
            }
        }
        cursor.mentions.into_iter().try_for_each(|mention| outline.check_mention(mention))?;
        Ok(outline)
    }

    pub fn source(&self) -> &'s str {
        self.source
    }

    /// The whole file, in order.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The length of each function definition's text.
    pub fn sizes(&self) -> Vec<usize> {
        self.definitions.iter().map(|definition| definition.end - definition.start).collect()
    }

    /// Reads and verifies one function definition.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        crate::read::function(self, &self.definitions[index])
    }

    #[inline]
    pub(crate) fn symbol(&self, key: &str) -> Option<&Symbol> {
        self.symbol_index.get(key).map(|&index| &self.symbols[index])
    }

    /// What must follow the last part: a declaration that promoted variables' notes need.
    pub fn epilogue(&self) -> &'static str {
        let needed =
            self.symbol("llvm.dbg.declare").is_some() && self.symbol("llvm.dbg.value").is_none();
        match (needed, self.source.is_empty() || self.source.ends_with('\n')) {
            (true, _) => "\ndeclare void @llvm.dbg.value(metadata, metadata, metadata)\n",
            (false, true) => "",
            (false, false) => "\n",
        }
    }
}
