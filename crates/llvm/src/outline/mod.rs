//! One cheap scan of a file's top level. It finds the function bodies, and learns what reading
//! them needs: which names exist, and what attributes each function has.

mod attributes;
mod data_layout;
mod entities;
mod merge;
mod references;
mod skipping;
mod stretches;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use attributes::Group;
pub(crate) use attributes::{AttributeList, is_function_attribute};
use hashbrown::{DefaultHashBuilder, HashMap};
use rayon::prelude::*;
pub(crate) use references::block_addresses;
use ssa_opt_ir::internal::{Interner, Spelling, check_size};
use ssa_opt_ir::{Context, Error, Type};
use ssa_opt_text::{Canonical, NameTable, Named, Text};

use crate::dialect::{AccessTypes, Settings};
use crate::metadata_kinds::MetadataKinds;
use crate::syntax::{Ident, Numbered, Spelled};

/// An LLVM file whose function bodies have yet to be read.
#[derive(Debug)]
pub(crate) struct Outline<'s> {
    pub source: &'s str,
    pub parts: Vec<Part>,
    pub definitions: Vec<Definition>,
    pub context: Arc<Context<'s>>,
    pub tables: Arc<Tables>,
    pub kinds: MetadataKinds,
    /// No metadata node has this number, or a higher one.
    pub unused_metadata: u64,
    /// The blocks that a `blockaddress` names, by the name of their function.
    taken_blocks: HashMap<String, Vec<Ident>>,
    /// The end and the message of each warning, keyed by its start in the source.
    warnings: Mutex<BTreeMap<usize, (usize, String)>>,
}

/// The source positions of the entries that the context decodes on demand.
#[derive(Debug)]
pub(crate) struct Tables {
    pub types: NameTable<NamedType>,
    /// Where each numbered metadata node starts.
    pub metadata: Numbered<u32>,
    pub attribute_groups: Numbered<Group>,
    /// The file's top-level assembly.
    pub assembly: Vec<Text>,
    /// The name and the extent of each comdat's definition.
    pub comdats: Vec<(Ident, Text)>,
    /// The globals that debug info names, which that does not keep alive.
    pub named_in_debug_info: Vec<Ident>,
    /// Those that any other metadata names.
    pub named_in_metadata: Vec<Ident>,
    pub has_summary: bool,
    pub triple: Box<str>,
    has_typed_pointers: OnceLock<bool>,
    pub has_memory_attributes: OnceLock<bool>,
    pub has_sized_markers: OnceLock<bool>,
    pub access_types: AccessTypes,
    /// What each list of function attributes says, by its text.
    pub settings: Interner<OnceLock<Option<Settings>>>,
    /// The declarations of the intrinsics that passes have come to call.
    pub new_declarations: Mutex<BTreeSet<String>>,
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

/// A function with a body. The numbers are offsets in the source.
#[derive(Debug)]
pub(crate) struct Definition {
    pub start: usize,
    pub name: Canonical,
    pub result: Spelled,
    pub params: usize,
    pub body: usize,
    pub end: usize,
}

/// A definition such as `%name = type { … }`. The numbers are offsets in the source.
#[derive(Debug)]
pub(crate) struct NamedType {
    name: Canonical,
    position: usize,
    /// Whether the name is a plain word, which every mention spells alike.
    pub is_plain: bool,
    pub body: usize,
    /// The type that a plain name stands for, once an instruction has used it.
    pub ty: OnceLock<Type>,
}

impl Named for NamedType {
    fn name(&self) -> &Canonical {
        &self.name
    }
}

impl<'s> Outline<'s> {
    pub fn new(source: &'s str) -> Result<Self, Error> {
        check_size(source.len())?;
        let hasher = DefaultHashBuilder::default();
        let scans = stretches::scan(source, &hasher)?.into_iter();
        let (stretches, mentions): (Vec<_>, Vec<_>) =
            scans.map(|scan| (scan.found, scan.cursor.mentions)).unzip();
        let outline = merge::merge(source, &hasher, stretches)?;
        let check = |mentions: &Vec<_>| {
            mentions.iter().find_map(|&mention| outline.check_mention(mention).err())
        };
        mentions.par_iter().find_map_first(check).map_or(Ok(outline), Err)
    }

    /// The blocks of a function that a `blockaddress` names.
    pub fn taken_blocks(&self, function: &Definition) -> &[Ident] {
        self.taken_blocks.get(function.name.get(self.source)).map_or(&[], Vec::as_slice)
    }

    /// The last function of which a `blockaddress` names a block by number.
    pub fn last_renumbered(&self) -> Option<usize> {
        self.definitions.iter().rposition(|definition| {
            self.taken_blocks(definition).iter().any(|label| label.spelling == Spelling::Numbered)
        })
    }
}
