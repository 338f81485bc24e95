//! Seeded random programs, and the checks that the tests, the fuzzers and the conformance run
//! apply to them.
#![doc(hidden)]

mod differential;
mod generate;
mod llvm;
mod robustness;
mod shrink;

pub use differential::{Behaviour, Recipe, check_pipeline, check_seed};
pub use generate::{Program, Style, generate};
pub use llvm::generate_llvm;
pub use robustness::{mutate, survive};
pub use shrink::shrink;
