//! Making and changing functions.

pub(crate) mod builder;
mod calls;
mod choices;
pub(crate) mod clone;
mod debug_records;
mod edge_index;
mod edges;
pub(crate) mod editor;
pub(crate) mod filler;
mod graph;
mod import;
pub(crate) mod inline;
pub(crate) mod loop_metadata;
mod primitives;
pub(crate) mod substitution;
pub(crate) mod tally;
mod use_counts;
mod weights;
