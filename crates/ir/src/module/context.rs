//! What the functions of one module share.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, LazyLock};

use hashbrown::DefaultHashBuilder;
use ssa_opt_text::NameTable;

use super::data_layout::DataLayout;
use super::dialect::Dialect;
use super::interner::Interner;
use super::metadata::Inlined;
use super::symbols::Symbol;
use super::types::Types;

/// A module's types and their layout, its symbols and its metadata. Every function has one, from
/// [`Function::context`](crate::Function::context), and all threads share it.
///
/// An entry is decoded when it is first asked for, so a run pays only for what it uses. `.ir` and
/// Bril have nothing outside their functions, and their context is empty.
#[derive(Debug)]
pub struct Context<'s> {
    pub(super) source: &'s str,
    dialect: Option<Arc<dyn Dialect>>,
    pub(super) data_layout: DataLayout,
    pub(super) types: Types,
    pub(super) symbols: NameTable<Symbol>,
    /// The number of functions with a body.
    pub(super) definitions: AtomicUsize,
    pub(super) has_removed_symbols: AtomicBool,
    /// The metadata nodes that have no number in the source.
    pub(super) metadata: Interner<()>,
    /// The nodes that inlining has made. An entry is whole before any thread can see it.
    pub(super) inlined: AssertUnwindSafe<boxcar::Vec<Inlined>>,
}

#[doc(hidden)]
impl<'s> Context<'s> {
    pub fn new(
        source: &'s str,
        dialect: Option<Arc<dyn Dialect>>,
        data_layout: DataLayout,
        symbols: NameTable<Symbol>,
        definitions: usize,
    ) -> Self {
        Self {
            source,
            dialect,
            data_layout,
            types: Types::new(),
            symbols,
            definitions: definitions.into(),
            has_removed_symbols: false.into(),
            metadata: Interner::default(),
            inlined: Default::default(),
        }
    }

    pub(crate) fn empty() -> Arc<Self> {
        static EMPTY: LazyLock<Arc<Context<'static>>> = LazyLock::new(|| {
            let symbols = NameTable::new(&DefaultHashBuilder::default(), 0);
            Arc::new(Context::new("", None, DataLayout::unknown(), symbols, 0))
        });
        Arc::clone(&EMPTY)
    }

    pub fn source(&self) -> &'s str {
        self.source
    }

    pub fn data_layout(&self) -> &DataLayout {
        &self.data_layout
    }

    pub(crate) fn dialect(&self) -> Option<&dyn Dialect> {
        self.dialect.as_deref()
    }
}
