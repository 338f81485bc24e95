//! One cheap scan of a file's top level. It finds the function bodies, and learns what reading
//! them needs: which names exist, and what attributes each function has.

mod attributes;
mod entities;
mod references;
mod skipping;
mod stretches;
mod table;

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;

pub(crate) use attributes::{AttributeList, Attributes};
use hashbrown::{DefaultHashBuilder, HashMap};
use rayon::prelude::*;
pub(crate) use references::block_addresses;
use ssa_opt_ir::internal::{Spelling, Text, check_size};
use ssa_opt_ir::{Error, ErrorKind, Function};
use stretches::{Found, Node};
use table::{Entry, NameTable, Named};

use crate::data::{DataLayout, Initializer};
use crate::syntax::{Cursor, Ident, Numbered, Spelled};

/// An LLVM file whose function bodies have yet to be read.
#[doc(hidden)]
#[derive(Debug)]
pub struct Outline<'s> {
    pub(crate) source: &'s str,
    parts: Vec<Part>,
    pub(crate) definitions: Vec<Definition>,
    pub(crate) symbols: NameTable<'s, Symbol>,
    pub(crate) types: NameTable<'s, NamedType>,
    /// Where each numbered metadata node starts.
    pub(crate) metadata: Numbered<u32>,
    pub(crate) attribute_groups: Numbered<Attributes>,
    pub(crate) layout: DataLayout,
    /// The file's top-level assembly.
    pub(crate) assembly: Vec<&'s str>,
    /// The blocks that a `blockaddress` names, by where their function's name is defined.
    taken_blocks: HashMap<Text, Vec<Ident>>,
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
    pub result: Spelled,
    pub params: usize,
    pub body: usize,
    pub end: usize,
}

#[derive(Debug)]
pub(crate) struct NamedType {
    pub name: Ident,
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
    pub initializer: Option<Box<Initializer>>,
    /// Whether text that no pass sees names it. Readers set this as they go.
    pub is_mentioned: AtomicBool,
}

impl Named for Symbol {
    fn name(&self) -> Ident {
        self.name
    }
}

impl Named for NamedType {
    fn name(&self) -> Ident {
        self.name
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

impl<'s> Outline<'s> {
    pub fn new(source: &'s str) -> Result<Self, Error> {
        check_size(source.len())?;
        let hasher = DefaultHashBuilder::default();
        let scans = stretches::scan(source, &hasher)?.into_iter();
        let (stretches, mentions): (Vec<_>, Vec<_>) =
            scans.map(|scan| (scan.found, scan.cursor.mentions)).unzip();
        let count = |len: fn(&Found) -> usize| stretches.iter().map(len).sum();
        let mut outline = Self {
            source,
            parts: Vec::with_capacity(count(|found| found.parts.len())),
            definitions: Vec::with_capacity(count(|found| found.definitions.len())),
            symbols: NameTable::new(source, &hasher, count(|found| found.symbols.len())),
            types: NameTable::new(source, &hasher, count(|found| found.types.len())),
            metadata: Numbered::for_text(source.len()),
            attribute_groups: Numbered::for_text(source.len()),
            layout: DataLayout::default(),
            assembly: Vec::new(),
            taken_blocks: HashMap::new(),
            has_typed_pointers: OnceLock::new(),
        };
        outline.metadata.reserve(count(|found| found.metadata.len()));
        for &(number, attributes) in stretches.iter().flat_map(|found| &found.attribute_groups) {
            *outline.attribute_groups.entry(number) = Some(attributes);
        }
        let is_interposable = stretches.iter().any(|found| found.is_interposable);
        let addresses: Vec<_> =
            stretches.iter().flat_map(|found| &found.block_addresses).copied().collect();
        stretches.into_iter().try_for_each(|found| outline.absorb(found, is_interposable))?;
        for (function, label) in addresses {
            if let Some(name) = outline.symbol(&function.key(source)).map(|symbol| symbol.name) {
                outline.taken_blocks.entry(name.text).or_default().push(label);
            }
        }

        let check = |mentions: &Vec<_>| {
            mentions.iter().find_map(|&mention| outline.check_mention(mention).err())
        };
        mentions.par_iter().find_map_first(check).map_or(Ok(outline), Err)
    }

    fn absorb(&mut self, mut found: Found<'s>, is_interposable: bool) -> Result<(), Error> {
        let (source, first) = (self.source, self.definitions.len());
        let twice = |what: &str, name: Ident| {
            Err(name.error(
                source,
                ErrorKind::Name,
                format!("{what}{}` is defined twice", name.key(source)),
            ))
        };
        self.parts.extend(found.parts.into_iter().map(|part| match part {
            Part::Function(index) => Part::Function(first + index),
            text => text,
        }));
        self.definitions.extend(found.definitions);
        self.assembly.extend(found.assembly);
        for (key, value) in found.targets {
            match key {
                "datalayout" if !value.is_empty() => self.layout = DataLayout::parse(value),
                "triple" => self.layout.note_target(value),
                _ => {}
            }
        }
        self.types.add(found.types).or_else(|name| twice("type `%", name))?;
        for (index, group) in found.group_uses {
            found.symbols[index as usize].item.attributes |=
                self.attribute_groups.get(group).unwrap_or_default();
        }
        for Entry { item: symbol, .. } in found.symbols.iter_mut().filter(|_| is_interposable) {
            if !symbol.linkage.contains(Linkage::DSO_LOCAL) {
                (symbol.linkage, symbol.initializer) =
                    (symbol.linkage | Linkage::REPLACEABLE, None);
            }
        }
        self.symbols.add(found.symbols).or_else(|name| twice("`@", name))?;
        for Node { number, name, body } in found.metadata {
            if self.metadata.entry(number).replace(body).is_some() {
                return twice("`!", Cursor::new(source, 0).ident_at(name as usize)?);
            }
        }
        Ok(())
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
        self.symbols.get(key.as_bytes())
    }

    /// The blocks of `function` that a `blockaddress` names.
    pub(crate) fn taken_blocks(&self, function: &Symbol) -> &[Ident] {
        self.taken_blocks.get(&function.name.text).map_or(&[], Vec::as_slice)
    }

    /// The last function of which a `blockaddress` names a block by number. No output is final
    /// until that one is written.
    pub fn last_renumbered(&self) -> Option<usize> {
        self.definitions.iter().rposition(|definition| {
            let mut taken = self.taken_blocks.get(&definition.name.text).into_iter().flatten();
            taken.any(|label| label.spelling == Spelling::Numbered)
        })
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
