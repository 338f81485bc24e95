//! Sparse conditional constant propagation (Wegman and Zadeck, 1991), with integer ranges and
//! facts from branch conditions.
//!
//! The analysis is optimistic. Every value starts as unreached and every edge as never taken;
//! facts then fall through this lattice only as far as code that can run forces them to:
//!
//! ```text
//!            unreached
//!                |
//!              undef
//!          /   /   \   \
//!       … -1  0     1   2 …        constants, floats by their bits
//!          \ /  \  /  \ /
//!        -1..=0  0..=1  1..=2 …    integer ranges, widened if they keep growing
//!             \    |    /
//!               varying
//! ```
//!
//! Beside the constants stands one more fact, for LLVM's pointers: that an address is not null.
//!
//! ```
//! let text = "func @f() -> i64 {\n x = 6\n y = mul x, 7\n return y\n}";
//! let mut module = ssa_opt_ir::parse(text)?;
//! let func = &mut module.functions_mut()[0];
//! ssa_opt_ssa::construct(func, Default::default());
//! ssa_opt_sccp::run(func);
//! assert!(ssa_opt_ir::print(&module)?.contains("return 42"));
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```
//!
//! # On your own IR
//!
//! Implement [`Program`] and call [`solve`], which runs the same solver as [`run`] and
//! [`run_module`] do. Use [`Flat`] for the paper's constants, or bring your own [`Lattice`].
//! `examples/foreign_constants.rs` shows how:
//!
//! ```text
//! cargo run -p ssa-opt-sccp --example foreign_constants
//! ```
//!
//! # Reading the source
//!
//! | Where | What |
//! | --- | --- |
//! | `solver.rs`, `lattice.rs`, `program.rs` | The paper's algorithm and lattice, for any IR. Start here |
//! | `facts.rs`, `uses.rs`, `fixpoint.rs` | The solver's tables |
//! | `ranges/` | Our IR as a [`Program`]: the lattice above, branch conditions and widening |
//! | `interprocedural/` | A solver for each function, and the facts that they send each other |
//! | `rewrite.rs` | The changes to a function that its solution allows |

mod facts;
mod fixpoint;
mod interprocedural;
mod lattice;
mod program;
mod ranges;
mod rewrite;
mod solver;
mod uses;

pub use facts::Facts;
pub use fixpoint::Fixpoint;
pub use interprocedural::run_module;
pub use lattice::{Flat, Lattice};
pub use program::{PhiOperand, Program, Successors};
pub use ranges::{Fact, Range, Solution};
pub use solver::solve;
use ssa_opt_ir::{Function, Tally};

/// What ssa-opt's reports use.
#[doc(hidden)]
pub mod internal {
    pub use crate::ranges::trace::{Step, Taken, steps};
}

/// What is known of each value and block of `func`; nothing if it is not in SSA form.
pub fn analyze(func: &Function) -> Option<Solution> {
    func.is_ssa().then(|| ranges::analyze(func))
}

/// Replaces constant values by literals, folds the branches and switches that go one way, and
/// removes the blocks that never run. A function that is not in SSA form is left alone.
pub fn run(func: &mut Function) -> Tally {
    let solution = func.can_optimize().then(|| analyze(func)).flatten();
    solution.map(|solution| rewrite::apply(func, &solution)).unwrap_or_default()
}
