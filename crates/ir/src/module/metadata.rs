//! Metadata nodes, and the few kinds of them that passes look into.

use std::ops::Range;

use crate::{Context, Function, Inst};

/// A metadata node of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[doc(hidden)]
pub struct Metadata(u32);

/// The nodes from here on are entries of the context. Those before are numbered in the source.
const INLINED: u32 = 1 << 30;
const INLINE: u32 = 2 << 30;
const MADE: u32 = 3 << 30;

/// What a writer needs to know of a node.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Origin<'a> {
    /// The source defines it under this number.
    Numbered(u32),
    /// The source spells it out wherever it is used.
    Inline(&'a str),
    /// A pass made it. It gets its number when it is written, so that threads cannot change it.
    Made(&'a str),
    /// Inlining made it. It too is spelled and numbered when it is written.
    Inlined(Inlined),
}

/// A node that inlining has made. Code is often inlined again and again, and only the last copy is
/// written. So a chain of frames is not built until then, and each step costs one of these.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum Inlined {
    /// One inlined call, which was at this location. Two calls may have the same.
    Site(Metadata),
    /// A location or a loop's metadata, in the copy of its function that `site` got.
    Under { node: Metadata, site: Metadata },
}

impl Metadata {
    /// The node with this number in the source, unless the number is enormous.
    #[inline]
    pub fn numbered(number: u32) -> Option<Self> {
        (number < INLINED).then_some(Self(number))
    }
}

/// How often, relative to each other, the edges of a branch or switch are taken, or the values of a
/// `select` chosen.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct BranchWeights {
    pub weights: Vec<u32>,
    /// Whether they are the programmer's expectation, and were not measured.
    pub is_expected: bool,
}

/// What a loop's metadata may say.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub enum LoopHint {
    MustProgress,
    NoUnrolling,
}

/// What a debug record declares to live at an address.
#[derive(Clone, Debug)]
#[doc(hidden)]
pub enum Described {
    /// These `bits` of a source variable that has `size` bits.
    Bits { bits: Range<u64>, size: u64 },
    /// A pointer to the variable.
    Pointer,
}

#[doc(hidden)]
impl Context<'_> {
    pub fn inline_metadata(&self, spelling: &str) -> Metadata {
        Metadata(INLINE | self.metadata.intern(spelling))
    }

    pub(crate) fn make_metadata(&self, spelling: &str) -> Metadata {
        Metadata(MADE | self.metadata.intern(spelling))
    }

    pub(crate) fn add_call_site(&self, location: Metadata) -> Metadata {
        Metadata(INLINED | self.inlined.push(Inlined::Site(location)) as u32)
    }

    pub(crate) fn add_inlined(&self, node: Metadata, site: Metadata) -> Metadata {
        Metadata(INLINED | self.inlined.push(Inlined::Under { node, site }) as u32)
    }

    /// The node that `node` is an inlined copy of, or else itself.
    pub fn uninlined(&self, mut node: Metadata) -> Metadata {
        while let Origin::Inlined(Inlined::Site(inner) | Inlined::Under { node: inner, .. }) =
            self.origin(node)
        {
            node = inner;
        }
        node
    }

    #[inline]
    pub fn origin(&self, Metadata(node): Metadata) -> Origin<'_> {
        match node {
            MADE.. => Origin::Made(self.metadata.text(node - MADE)),
            INLINE.. => Origin::Inline(self.metadata.text(node - INLINE)),
            INLINED.. => Origin::Inlined(self.inlined[(node - INLINED) as usize]),
            number => Origin::Numbered(number),
        }
    }
}

#[doc(hidden)]
impl Function<'_> {
    /// What the debug record `declaration` says lives at its address.
    pub fn described(&self, declaration: Inst) -> Option<Described> {
        self.context().dialect()?.described(self, declaration)
    }

    /// Makes `declaration` speak of just these `bits` of its variable, or else of all. With an
    /// `offset`, they stay in memory, so many bytes after its address.
    pub fn describe(&mut self, declaration: Inst, offset: Option<u64>, bits: Option<Range<u64>>) {
        if let Some(dialect) = self.shared_context().dialect() {
            dialect.describe(self, declaration, offset, bits);
        }
    }

    /// What the source program calls these `bits` of the variable of `declaration`.
    pub fn field_name(&self, declaration: Inst, bits: Range<u64>) -> Option<String> {
        self.context().dialect()?.field_name(self, declaration, bits)
    }
}
