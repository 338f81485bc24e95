//! Scalar optimisations, a file each.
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

mod copy_prop;
mod dce;
mod expressions;
mod folding;
mod gvn;
mod hoist;
mod layout;
mod licm;
mod safety;
mod simplify_cfg;

pub use copy_prop::copy_prop;
pub use dce::dce;
pub use gvn::gvn;
pub use hoist::hoist;
pub use layout::layout;
pub use licm::licm;
pub use simplify_cfg::simplify_cfg;
