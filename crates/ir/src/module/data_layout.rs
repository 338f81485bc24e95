//! What a target says of sizes, alignments and byte order.

/// Which end of a number comes first in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum ByteOrder {
    Little,
    Big,
}

/// The pointers of one address space. Sizes are in bytes.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Pointers {
    pub space: u32,
    pub size: u64,
    pub align: u64,
    /// Whether a pointer is just its bits, so that it survives being taken for an integer.
    pub is_integral: bool,
}

/// The lists give an alignment in bytes for each width in bits, and are sorted.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct DataLayout {
    /// If not, no type has a layout.
    pub is_known: bool,
    /// Whether the alignments are a guess, so that wherever there is padding it may be wrong.
    pub is_guessed: bool,
    pub byte_order: Option<ByteOrder>,
    /// A space that is not listed is like space 0.
    pub pointers: Vec<Pointers>,
    /// The spaces that are not listed, but that the target may treat differently from space 0.
    pub open_spaces: Vec<u32>,
    pub integers: Vec<(u32, u64)>,
    pub floats: Vec<(u32, u64)>,
    pub vectors: Vec<(u32, u64)>,
    /// The least alignment of a struct that is not packed.
    pub struct_align: u64,
    /// The address space of stack slots.
    pub stack_space: u32,
}

impl DataLayout {
    pub fn unknown() -> Self {
        Self::default()
    }

    pub fn pointers(&self, space: u32) -> Option<Pointers> {
        let find = |space| self.pointers.iter().find(|pointers| pointers.space == space).copied();
        find(space).or_else(|| find(0).filter(|_| !self.open_spaces.contains(&space)))
    }

    /// Whether integers this wide have no alignment that we can rely on. LLVM 18 and later add an
    /// entry for `i128` to the layouts of several targets, when they read one that has none.
    pub(super) fn leaves_open(&self, bits: u32) -> bool {
        bits > 64 && self.integers.iter().all(|&(listed, _)| listed <= 64)
    }

    /// A width that is not listed is aligned as the next wider one, or else as the widest.
    pub(super) fn integer_align(&self, bits: u32) -> Option<u64> {
        let wider = self.integers.iter().find(|&&(listed, _)| listed >= bits);
        wider.or(self.integers.last()).map(|&(_, align)| align)
    }

    pub(super) fn float_align(&self, bits: u32) -> u64 {
        listed_or_natural(&self.floats, bits)
    }

    pub(super) fn vector_align(&self, bits: u32) -> u64 {
        listed_or_natural(&self.vectors, bits)
    }
}

fn listed_or_natural(alignments: &[(u32, u64)], bits: u32) -> u64 {
    let listed = alignments.iter().find(|&&(listed, _)| listed == bits);
    listed.map_or_else(|| u64::from(bits.div_ceil(8)).next_power_of_two(), |&(_, align)| align)
}
