//! `ssa-opt analyze`.

use std::io::{self, BufWriter, Write};

use rayon::prelude::*;
use ssa_opt::dataflow;
use ssa_opt::ir::Function;
use ssa_opt::report::internal::{AnalysisName, Request, analyze};
use ssa_opt_text::Lines;

use super::args::{Analysis, AnalyzeArgs, Solver};
use super::{Stop, stdout_failed, with_source};

pub fn main(args: &AnalyzeArgs) -> Result<(), Stop> {
    with_source(&args.input, |source| {
        let input = source.input()?;
        let mut functions = input.functions().map_err(|error| source.blame(&error))?;
        source.warn(&input);
        if !args.quiet {
            source.advise_debug_info(&input);
        }
        functions.par_iter_mut().for_each(|func| {
            input.name_variables(func);
            ssa_opt::ssa::promote_slots(func);
        });
        let names: Vec<_> = functions.iter().map(Function::name).collect();
        let request = Request {
            analysis: match args.analysis {
                Analysis::Reaching => AnalysisName::Reaching,
                Analysis::Live => AnalysisName::Live,
                Analysis::Available => AnalysisName::Available,
                Analysis::VeryBusy => AnalysisName::VeryBusy,
                Analysis::Constants => AnalysisName::Constants,
            },
            solver: match args.solver {
                Solver::Worklist => dataflow::Solver::Worklist,
                Solver::RoundRobin => dataflow::Solver::RoundRobin,
                Solver::Structural => dataflow::Solver::Structural,
                Solver::Mop => dataflow::Solver::Mop,
            },
            context: args.context,
            only: args.function.as_deref().map(|wanted| source.find(wanted, &names)).transpose()?,
            by_block: args.blocks,
            trace: args.trace,
            quiet: args.quiet,
            json: args.json,
            lines: &Lines::new(source.text),
        };
        let mut output = BufWriter::with_capacity(64 << 10, io::stdout().lock());
        analyze(&functions, &request, &mut output)
            .map_err(stdout_failed)?
            .map_err(|error| source.blame(&error))?;
        output.flush().map_err(stdout_failed)
    })
}
