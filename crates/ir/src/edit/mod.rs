//! Making and changing functions.

pub(crate) mod builder;
pub(crate) mod editor;
pub(crate) mod filler;
mod graph;
pub(crate) mod loop_metadata;
mod primitives;
pub(crate) mod substitution;
pub(crate) mod tally;
mod weights;
