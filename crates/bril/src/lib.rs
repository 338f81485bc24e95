//! Reads and writes [Bril](https://github.com/sampsyo/bril), as text and as JSON.
//!
//! It covers the core language and the float, memory, character, bitcast and SSA extensions.
//! SSA form is written with `set` and `get`; the older `phi` is read too.
//!
//! ```
//! let module = ssa_opt_ir::parse("func @main(n) {\n m = mul n, 2\n print m\n}")?;
//! let text = ssa_opt_bril::print_text(&module)?;
//! assert_eq!(text, "@main(n: int) {\n  c: int = const 2;\n  m: int = mul n c;\n  print m;\n}\n");
//! assert_eq!(ssa_opt_bril::parse_text(&text)?.functions().len(), 1);
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```

mod read;
mod unassigned;
mod vocabulary;
mod write;

pub use read::{parse_json, parse_text};
pub use write::{print_json, print_text};

/// What the ssa-opt driver needs, beyond the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::read::spaces::with_plain_spaces;
}
