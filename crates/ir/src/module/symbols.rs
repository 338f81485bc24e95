//! A module's functions, variables and aliases.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use ssa_opt_text::{Canonical, Named, Text};

use super::globals::Cell;
use crate::{Behaviour, Context, Type};

#[derive(Debug)]
#[doc(hidden)]
pub struct Symbol {
    pub name: Canonical,
    /// The offset of the name in its definition.
    pub position: u32,
    /// Whether the name is a plain word, which every mention spells alike.
    pub is_plain: bool,
    pub linkage: Linkage,
    pub behaviour: Behaviour,
    /// For a variable whose first contents are certain.
    pub initializer: Option<Box<Initializer>>,
    /// Whether text that no pass sees names it. Readers set this as they go.
    pub is_mentioned: AtomicBool,
    /// Whether metadata that is spelled out in some function names it.
    pub is_pinned: AtomicBool,
    pub is_removed: AtomicBool,
    /// Its definition, with the comments before it, and without a function's body.
    pub extent: Text,
    /// The name of the group of symbols that the linker keeps or drops together with it, if any.
    pub comdat: Option<Canonical>,
}

#[derive(Debug)]
#[doc(hidden)]
pub struct Initializer {
    /// The offset of the variable's type in the source. Its value follows.
    pub(super) start: usize,
    pub(super) ty: OnceLock<Option<Type>>,
    pub(super) cells: OnceLock<Vec<Cell>>,
}

bitflags::bitflags! {
    /// Who can see a symbol, and what may take its place.
    #[derive(Clone, Copy, Debug)]
    #[doc(hidden)]
    pub struct Linkage: u16 {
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
        /// No other module relies on finding it here.
        const DISCARDABLE = 1 << 9;
        /// Its body is only a copy for inlining, and another module is to define it.
        const IMPORTED = 1 << 10;
    }
}

impl Named for Symbol {
    fn name(&self) -> &Canonical {
        &self.name
    }
}

impl Symbol {
    #[inline]
    pub fn note_mention(&self) {
        // A needless store would take the symbol out of every other core's cache.
        if !self.is_mentioned.load(Ordering::Relaxed) {
            self.is_mentioned.store(true, Ordering::Relaxed);
        }
    }

    /// The name as a slice of its definition, if it is one. Constants that hold this are equal, even
    /// in different functions, exactly if they name the same symbol.
    #[inline]
    pub fn shared_name(&self) -> Option<Text> {
        if let Canonical::Source(text) = self.name { Some(text) } else { None }
    }
}

impl Initializer {
    pub fn at(start: usize) -> Self {
        Self { start, ty: OnceLock::new(), cells: OnceLock::new() }
    }
}

#[doc(hidden)]
impl Context<'_> {
    pub fn symbol(&self, name: &[u8]) -> Option<&Symbol> {
        self.symbols.get(self.source, name)
    }

    /// The same, for a stretch of the source.
    #[inline]
    pub fn symbol_at(&self, name: Text) -> Option<&Symbol> {
        self.symbols.get_spelled(self.source, name)
    }

    pub fn symbol_names(&self) -> impl Iterator<Item = &str> {
        self.symbols.names(self.source)
    }

    /// Every symbol, in text order, even if it has been removed.
    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.items()
    }

    pub fn has_removed_symbols(&self) -> bool {
        self.has_removed_symbols.load(Ordering::Relaxed)
    }

    /// Shows `visit` each symbol that some foreign `text` names.
    pub fn symbols_in<'a>(&'a self, text: &str, visit: &mut dyn FnMut(&'a Symbol)) {
        if let Some(dialect) = self.dialect() {
            dialect.names_in(text, &mut |name| self.symbol(name).into_iter().for_each(&mut *visit));
        }
    }

    /// Shows `visit` each symbol that something outside all definitions needs, such as metadata.
    pub fn pinned_symbols<'a>(&'a self, visit: &mut dyn FnMut(&'a Symbol)) {
        if let Some(dialect) = self.dialect() {
            dialect.pinned_names(self, &mut |name| {
                self.symbol(name).into_iter().for_each(&mut *visit)
            });
        }
    }

    /// The number of the module's functions that have a body.
    pub fn definition_count(&self) -> usize {
        self.definitions.load(Ordering::Relaxed)
    }

    /// Whether anything but an instruction's operand may name a symbol. Every function must have
    /// been read.
    pub fn is_named_in_text(&self, name: &str) -> bool {
        let is_mentioned = |symbol: &Symbol| symbol.is_mentioned.load(Ordering::Relaxed);
        self.symbol(name.as_bytes()).is_none_or(is_mentioned)
            || self.dialect().is_some_and(|dialect| dialect.is_named_in_assembly(self, name))
    }
}
