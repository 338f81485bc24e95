//! The table of attached facts: what becomes of each when a pass changes its instruction.
//!
//! A pass never drops or keeps a fact itself. It names the [`Change`], and the editor looks here.
//! Three kinds of fact are not about one instruction, and have their own homes:
//!
//! - Loop metadata belongs to a loop: `edit/loop_metadata.rs`.
//! - Branch weights belong to edges: `edit/weights.rs`.
//! - Attributes belong to a function and all its calls: `module/attributes.rs`. A call keeps its own
//!   wherever it goes, so it is never speculated, and merges only with one that has the same.

/// What a pass does to an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Change {
    /// It runs elsewhere, but only if it would have run, and with the same result.
    Moved,
    /// It may run where it would not have.
    Speculated,
    /// It stands for another that computes the same, too.
    Merged,
    /// It is a copy, which runs on some of the paths on which the original did.
    Cloned,
    /// It is another operation, or has operands that mean something else.
    Rewritten,
    /// It is a copy in another function, perhaps one of several there.
    Inlined,
}

/// What kind of fact a flag or a piece of metadata is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Role {
    /// A flag such as `nsw`, under which a result may be poison.
    PoisonFlag,
    /// Where it is in the source program.
    Location,
    /// What is true of the loop that it closes.
    Loop,
    /// How often each of its edges is taken.
    Weights,
    /// That a processor cannot predict it.
    Unpredictable,
    /// Which type of object it accesses.
    AccessType,
    /// That its result is not null.
    NonNull,
    /// What else its result is sure to be, such as in a range.
    Result,
    /// What else it is independent of, within one call or one trip of a loop.
    AliasScope,
    /// Advice that cannot be false.
    Hint,
    /// An operand in all but name. Its instruction is [anchored](crate::internal::Flags::ANCHORED).
    Required,
    /// Anything that we do not know. The language allows dropping it.
    Unknown,
}

/// What becomes of a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Keep,
    Drop,
    /// It stays only if the other instruction has it too.
    Shared,
    /// It is dropped, as it would mislead a debugger, unless the instruction is a call. A call
    /// must have a location.
    OnCall,
    /// It stays if the instruction is still a branch, a switch or a `select`.
    OnChoice,
    /// It stays, and its source locations get the call as their outer frame.
    UnderCall,
}

impl Role {
    #[rustfmt::skip]
    pub(crate) fn fate(self, change: Change) -> Fate {
        use Fate::*;
        let row = match self {
            //                      moved   speculated  merged  cloned  rewritten   inlined
            Self::PoisonFlag    => [Keep,   Keep,       Shared, Keep,   Drop,       Keep],
            Self::Location      => [OnCall, OnCall,     Keep,   Keep,   Keep,       UnderCall],
            Self::Loop          => [Keep,   Keep,       Keep,   Drop,   Keep,       UnderCall],
            Self::Weights       => [Keep,   Keep,       Shared, Keep,   Drop,       Keep],
            Self::Unpredictable => [Keep,   Keep,       Shared, Keep,   OnChoice,   Keep],
            Self::AccessType    => [Keep,   Drop,       Shared, Keep,   Drop,       Keep],
            Self::NonNull       => [Keep,   Drop,       Shared, Keep,   Drop,       Keep],
            Self::Result        => [Keep,   Drop,       Shared, Keep,   Drop,       Keep],
            Self::AliasScope    => [Drop,   Drop,       Shared, Drop,   Drop,       Drop],
            Self::Hint          => [Keep,   Keep,       Shared, Keep,   Drop,       Keep],
            Self::Required      => [Keep,   Keep,       Keep,   Keep,   Keep,       Keep],
            Self::Unknown       => [Drop,   Drop,       Shared, Keep,   Drop,       Drop],
        };
        row[change as usize]
    }
}
