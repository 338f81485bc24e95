//! Scanning that every reader shares: vector search, keyword tables, and strings that borrow from
//! the source. It serves the other ssa-opt crates, and nothing in it is stable.
#![doc(hidden)]

mod chunk;
mod keywords;
mod name_table;
mod span;
mod swar;

pub use chunk::Chunk;
pub use keywords::{Keywords, packed, packed_at};
pub use name_table::{Canonical, Entry, NameTable, Named};
pub use span::{Text, Texts};
pub use swar::{EACH, first_below};
