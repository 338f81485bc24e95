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

mod attributes;
mod channels;
mod evaluate;
mod globals;
mod guards;
mod interprocedural;
mod known;
mod lattice;
mod range;
mod rewrite;
mod solution;
mod solver;
mod transfer;

pub use interprocedural::run_module;
pub use lattice::Fact;
pub use range::Range;
pub use solution::Solution;
use ssa_opt_ir::{Function, Tally};

/// What is known of each value and block of `func`; nothing if it is not in SSA form.
pub fn analyze(func: &Function) -> Option<Solution> {
    func.is_ssa().then(|| {
        let mut solver = solver::Solver::new(func);
        solver.enter_from_anywhere();
        solver.solve();
        solver.finish()
    })
}

/// Replaces constant values by literals, folds the branches and switches that go one way, and
/// removes the blocks that never run. A function that is not in SSA form is left alone.
pub fn run(func: &mut Function) -> Tally {
    let solution = func.can_optimize().then(|| analyze(func)).flatten();
    solution.map(|solution| rewrite::apply(func, &solution)).unwrap_or_default()
}
