//! Into SSA form and out again.
//!
//! [`construct`] places phis on iterated dominance frontiers and renames down the dominator
//! tree (Cytron et al., 1991). [`destruct`] unions live ranges and turns what is left of the
//! phis into copies. [`sroa`] splits aggregates in memory into more variables. [`MemorySsa`] treats
//! all of memory as one more. To put an IR of your own into SSA form, implement [`Program`].
//!
//! ```
//! use ssa_opt_ssa::{Placement, construct, destruct};
//!
//! let text = "func @f(p: bool) -> i64 {
//! entry:
//!   x = 1
//!   branch p, then, join
//! then:
//!   x = 2
//! join:
//!   return x
//! }
//! ";
//! let mut module = ssa_opt_ir::parse(text)?;
//! construct(&mut module.functions_mut()[0], Placement::Pruned);
//! assert!(ssa_opt_ir::print(&module)?.contains("x.3 = phi [entry: x.1], [then: x.2]"));
//!
//! destruct(&mut module.functions_mut()[0]);
//! assert_eq!(ssa_opt_ir::print(&module)?, text);
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```

mod construct;
mod destruct;
mod live_ranges;
mod memory;
mod new_phis;
mod overlap;
mod placement;
mod program;
mod rename;
mod slots;
mod sroa;
mod variables;
mod versions;

pub use construct::{PhiStory, VariableStory, construct, construct_explained, rename_variables};
pub use destruct::destruct;
pub use live_ranges::{LiveRange, live_ranges};
pub use memory::{MemoryDefinition, MemorySsa, MemoryVersion};
pub use placement::{Accesses, Phi, Placement};
pub use program::{Program, convert};
pub use rename::Scope;
#[doc(hidden)]
pub use slots::promote_slots;
pub use sroa::{sroa, sroa_explained};
