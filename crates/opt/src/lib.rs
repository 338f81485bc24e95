//! Optimisation passes, a file or a folder each.
//!
//! A pass takes a function in SSA form, leaves it so, and says what it did. It leaves a
//! function that is not in SSA form alone. Only [`layout`] is for after SSA. The passes use
//! only the documented interface of the IR, so each is also an example of how to write one.
//!
//! ```
//! let text = "func @f(a) -> i64 {\n b = a\n unused = mul b, b\n return b\n}";
//! let mut module = ssa_opt_ir::parse(text)?;
//! let func = &mut module.functions_mut()[0];
//! ssa_opt_ssa::construct(func, Default::default());
//! ssa_opt_opt::copy_prop(func);
//! ssa_opt_opt::dce(func);
//! assert_eq!(ssa_opt_ir::print(&module)?, "func @f(a: i64) -> i64 {\nentry:\n  return a\n}\n");
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```

mod calls;
mod cfg;
mod expressions;
mod folding;
mod loops;
mod memory;
mod safety;
mod scalar;

pub use calls::function_attrs::function_attrs;
pub use calls::global_dce::global_dce;
pub use calls::hints::lower_hints;
pub use calls::inline::{inline, inline_for_size};
pub use calls::queries::fold_queries;
pub use calls::tail_calls::tail_calls;
pub use cfg::layout::layout;
pub use cfg::simplify::{merge_blocks, simplify_cfg};
pub use cfg::threading::thread_jumps;
pub use loops::deletion::delete_loops;
pub use loops::indvars::indvars;
pub use loops::licm::licm;
pub use loops::rotate::rotate_loops;
pub use loops::unroll::unroll;
pub use memory::dead_stores::dse;
pub use scalar::combine::combine;
pub use scalar::conditions::prove_conditions;
pub use scalar::copy_prop::copy_prop;
pub use scalar::dce::dce;
pub use scalar::gvn::gvn;
pub use scalar::hoist::hoist;
pub use scalar::pre::pre;
pub use scalar::sink::sink;

/// The rules of [`combine`] as data, for the prover.
#[doc(hidden)]
pub mod rules {
    pub use crate::scalar::combine::parse::parse;
    pub use crate::scalar::combine::rule::{Bound, Node, Rule, TABLE, Term};
}
