//! Making and changing functions.

pub(crate) mod builder;
pub(crate) mod filler;
pub(crate) mod loop_metadata;
mod primitives;
pub(crate) mod substitution;
pub(crate) mod tally;
mod weights;
