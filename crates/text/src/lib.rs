//! Scanning that every reader shares: vector search, keyword tables, positions, encodings, and
//! strings that borrow from the source. It serves the other ssa-opt crates, and nothing in it is
//! stable.
#![doc(hidden)]

mod chunk;
pub mod encoding;
mod keywords;
mod lines;
mod name_table;
mod span;
mod swar;

pub use chunk::Chunk;
pub use encoding::NOT_UTF8;
pub use keywords::{Keywords, packed, packed_at};
pub use lines::Lines;
pub use name_table::{Canonical, Entry, NameTable, Named};
pub use span::{Text, Texts};
pub use swar::{EACH, first_below};
