//! SSA construction and optimisation for `.ir`, LLVM IR and Bril: the pass table and the pipeline
//! behind the `ssa-opt` command, and the other ssa-opt crates under short names.
//!
//! ```
//! use ssa_opt::{Format, Pipeline, optimize};
//!
//! let source = "func @main() {\n x = 6\n x = mul x, 7\n print x\n}";
//! let output = optimize(source, Format::Ir, Format::Ir, &Pipeline::default())?;
//! assert_eq!(output, "func @main() {\nentry:\n  print 42\n}\n");
//! # Ok::<(), ssa_opt::ir::Error>(())
//! ```
//!
//! A [`Pass`] of your own can join a [`Pipeline`]. The default feature `cli` builds the command,
//! and a library needs none of it: depend on this crate with `default-features = false`.

mod decode;
mod format;
mod held;
mod input;
mod job;
mod lacking;
mod observer;
mod output;
mod pass;
mod passes;
mod patterns;
mod pipeline;
mod runner;
mod schedule;
mod sweep;

pub use format::Format;
pub use job::optimize;
pub use pass::{ModuleView, Pass};
pub use pipeline::{Level, Pipeline, UnknownPass};
pub use {
    ssa_opt_analysis as analysis, ssa_opt_bril as bril, ssa_opt_dataflow as dataflow,
    ssa_opt_dom as dom, ssa_opt_interp as interp, ssa_opt_ir as ir, ssa_opt_llvm as llvm,
    ssa_opt_opt as opt, ssa_opt_report as report, ssa_opt_sccp as sccp, ssa_opt_ssa as ssa,
};

/// What the command line uses, beyond the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::decode::decode;
    pub use crate::input::Input;
    pub use crate::job::{Failure, Job};
    pub use crate::observer::Observer;
    pub use crate::passes::{BuiltIn, PASSES};
    pub use crate::patterns::is_among;
    pub use crate::pipeline::{is_like_a_pass, is_near_a_pass};
}
