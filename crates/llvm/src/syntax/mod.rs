//! LLVM's tokens, types and constants, as far as is needed to find where each ends.

mod constants;
mod cursor;
mod groups;
mod names;
mod stray_bytes;
mod types;

pub(crate) use constants::{Scalar, float_bits, starts_constant};
pub(crate) use cursor::{Cursor, Mention, is_name_byte};
pub(crate) use names::{Ident, Numbered, escape, unescape};
pub use stray_bytes::with_escapes;
pub(crate) use types::{Spelled, int_width, is_type_word, type_name};
