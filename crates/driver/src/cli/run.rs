//! `ssa-opt run`.

use std::io::{self, BufWriter, IsTerminal, Write};

use ssa_opt::Format;
use ssa_opt::interp::{self, Failure, Limits};
use ssa_opt::ir::{Error, ErrorKind, Module};

use super::args::RunArgs;
use super::respell::NOT_A_FLAG;
use super::{Stop, diagnose, stdout_failed, with_source};

pub fn main(args: &RunArgs) -> Result<(), Stop> {
    with_source(&args.input, |source| {
        if source.format == Format::Llvm {
            let error = Error::new(
                ErrorKind::Unsupported,
                "`run` interprets .ir and Bril, and this is LLVM IR",
            );
            return Err(source.blame(
                &error.with_help("run it with `lli`, or build it with `clang`".to_owned()),
            ));
        }
        let module =
            Module::new(source.input()?.functions().map_err(|error| source.blame(&error))?);
        let mut limits = Limits::default();
        limits.steps = args.max_steps.unwrap_or(limits.steps);
        let arguments: Vec<_> =
            args.args.iter().map(|arg| arg.trim_start_matches(NOT_A_FLAG)).collect();

        let stdout = io::stdout().lock();
        let mut output =
            BufWriter::with_capacity(if stdout.is_terminal() { 0 } else { 64 << 10 }, stdout);
        let outcome = interp::run(&module, &arguments, &limits, &mut output);
        output.flush().map_err(stdout_failed)?;
        match outcome {
            Ok(outcome) if args.profile => {
                diagnose(&format!("total_dyn_inst: {}\n", outcome.steps))
            }
            Ok(_) => {}
            Err(Failure::Program(error)) => return Err(source.blame(&error)),
            Err(Failure::Output(error)) => return Err(stdout_failed(error)),
            Err(other) => return Err(Stop::Rendered(format!("error: {other}\n"))),
        }
        Ok(())
    })
}
