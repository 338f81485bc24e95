//! Facts about functions that several passes want. Each is computed when a pass asks for it.
//!
//! ```
//! let text = "func @f(p: bool) {\n branch p, then, join\nthen:\n print p\njoin:\n}";
//! let module = ssa_opt_ir::parse(text)?;
//! let func = &module.functions()[0];
//! let frequencies = ssa_opt_analysis::Frequencies::new(func);
//! assert_eq!(frequencies.block(func.blocks()[1]), 0.5);
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```

mod aliases;
mod call_graph;
mod call_order;
mod callees;
mod cold;
mod components;
mod escapes;
mod frequency;
mod function_index;
mod overlap;
mod references;

pub use aliases::{Aliases, Object, Place};
#[doc(hidden)]
pub use call_graph::{CallGraph, is_whole_module};
pub use callees::{Callee, Callees, callees_first};
pub use cold::cold_blocks;
pub use frequency::Frequencies;
pub use overlap::Extent;
pub use references::unreferenced_symbols;
