//! Runs the IR, in SSA form or not, and checks everything as it goes.
//!
//! ```
//! let module = ssa_opt_ir::parse("func @main(n) {\n m = mul n, 2\n print m\n}")?;
//! let mut output = Vec::new();
//! let outcome = ssa_opt_interp::run(&module, &["-21"], &Default::default(), &mut output)?;
//! assert_eq!(output, b"-42\n");
//! assert_eq!(outcome.steps, 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cell;
mod heap;
mod machine;

use std::io::{self, Write};

use ssa_opt_ir::{Error, Module};

/// When a run is stopped.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The most instructions. By default there is no limit.
    pub steps: u64,
    /// The most calls in progress. They take none of the host's stack.
    pub depth: usize,
    /// The most cells in allocations, and again in the variables of the calls in progress.
    /// A cell takes 24 bytes.
    pub cells: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: u64::MAX, depth: 5_000_000, cells: 1 << 26 }
    }
}

/// How a run that ended well went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The instructions executed, as Bril counts them: falling through is free.
    pub steps: u64,
}

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The program or its arguments are at fault, or a limit was reached.
    #[error(transparent)]
    Program(#[from] Error),
    /// The output could not be written.
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Calls `@main` with `args`, spelled as on a command line, and writes what it prints to `output`.
pub fn run(
    module: &Module,
    args: &[&str],
    limits: &Limits,
    output: &mut dyn Write,
) -> Result<Outcome, Failure> {
    machine::run(module, args, limits, output)
}
