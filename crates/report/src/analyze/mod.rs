//! `ssa-opt analyze`: solves a data-flow analysis, and prints the table that a textbook would.

mod rows;
mod shown;
mod trace;

use std::io::{self, Write};

use rayon::prelude::*;
use rows::Table;
use shown::{Labels, Shown};
use ssa_opt_dataflow::internal::{Blocks, Supergraph, solve_traced};
use ssa_opt_dataflow::{
    Available, Constants, Live, Problem, Reaching, Solver, VeryBusy, solve_function, statements,
};
use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Block, Error, ErrorKind, Function};
use ssa_opt_text::Lines;
use trace::Recorder;

use crate::json::Json;
use crate::text::{counted, title};

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum AnalysisName {
    Reaching,
    Live,
    Available,
    VeryBusy,
    Constants,
}

#[doc(hidden)]
pub struct Request<'a> {
    pub analysis: AnalysisName,
    pub solver: Solver,
    /// The depth of call strings, if calls are followed.
    pub context: Option<usize>,
    /// The index of the one function to show.
    pub only: Option<usize>,
    pub by_block: bool,
    pub trace: bool,
    /// Solve, and say only what that took.
    pub quiet: bool,
    pub json: bool,
    pub lines: &'a Lines<'a>,
}

/// Writes the report. The outer error is the output's, and the inner one the analysis's; that
/// comes before any output.
#[doc(hidden)]
pub fn analyze(
    functions: &[Function],
    request: &Request,
    out: &mut dyn Write,
) -> io::Result<Result<(), Error>> {
    match request.analysis {
        AnalysisName::Reaching => report::<Reaching>(functions, request, out),
        AnalysisName::Live => report::<Live>(functions, request, out),
        AnalysisName::Available => report::<Available>(functions, request, out),
        AnalysisName::VeryBusy => report::<VeryBusy>(functions, request, out),
        AnalysisName::Constants => report::<Constants>(functions, request, out),
    }
}

/// How one solving went.
struct Effort {
    transfers: u64,
    trace: Vec<String>,
}

/// The facts before each instruction of a block of a function, and after its last.
type Facts<'a, F> = Box<dyn Fn(usize, Block) -> Vec<F> + 'a>;

fn report<'a, A: Shown<'a>>(
    functions: &'a [Function],
    request: &Request,
    out: &mut dyn Write,
) -> io::Result<Result<(), Error>> {
    let analyses: Vec<_> = functions.par_iter().map(A::of).collect();
    let shown: Vec<_> = request.only.map_or(0..functions.len(), |only| only..only + 1).collect();
    let solved = match request.context {
        None => solve_apart(&analyses, &shown, request),
        Some(depth) => solve_together(functions, &analyses, depth, request),
    };
    let (efforts, facts) = match solved {
        Ok(solved) => solved,
        Err(error) => return Ok(Err(error)),
    };

    let transfers: u64 = efforts.iter().map(|effort| effort.transfers).sum();
    let whole = efforts.first().filter(|_| request.context.is_some());
    if request.json {
        let trace = whole
            .filter(|_| request.trace)
            .map(|effort| format!(", \"trace\": {}", Json::list(effort.trace.iter().cloned())));
        write!(out, "{{\"transfers\": {transfers}{}, \"functions\": [", trace.unwrap_or_default())?;
    } else if request.quiet || whole.is_some() {
        whole
            .iter()
            .flat_map(|effort| &effort.trace)
            .try_for_each(|line| writeln!(out, "{line}"))?;
        writeln!(
            out,
            "{} in {}: {}",
            A::NAME,
            counted(functions.len(), "function"),
            counted(transfers as usize, "transfer")
        )?;
    }
    for (place, &index) in shown.iter().enumerate().filter(|_| !request.quiet) {
        let (func, own) = (&functions[index], efforts.get(place).filter(|_| whole.is_none()));
        if request.json {
            write!(
                out,
                "{}\n{{\"name\": {}, ",
                if place == 0 { "" } else { "," },
                Json::from(func.name())
            )?;
            if let Some(effort) = own.filter(|_| request.trace) {
                write!(out, "\"trace\": {}, ", Json::list(effort.trace.iter().cloned()))?;
            }
        } else {
            let cost =
                own.map(|effort| format!(", {}", counted(effort.transfers as usize, "transfer")));
            let gap = if place == 0 && whole.is_none() { "" } else { "\n" };
            writeln!(out, "{gap}{}: {}{}", title(func), A::NAME, cost.unwrap_or_default())?;
            own.iter()
                .flat_map(|effort| &effort.trace)
                .try_for_each(|line| writeln!(out, "  {line}"))?;
        }
        let labels = Labels::new(&analyses[index], request);
        Table {
            analysis: &analyses[index],
            labels: &labels,
            request,
            facts: &|block| facts(index, block),
        }
        .write(out)?;
    }
    out.write_all(if request.json { b"\n]}\n" } else { b"" }).map(Ok)
}

fn solve_apart<'a, 'f, A: Shown<'f>>(
    analyses: &'a [A],
    shown: &[usize],
    request: &Request,
) -> Result<(Vec<Effort>, Facts<'a, A::Fact>), Error> {
    let solve = |&index: &usize| {
        let (analysis, func) = (&analyses[index], analyses[index].function());
        let mut trace = Vec::new();
        let solution = if request.trace {
            let labels = Labels::new(analysis, request);
            let name = |block| labels.printer.label(block);
            let show = |_, fact: &A::Fact| analysis.show(fact, &labels).text();
            let mut recorder = Recorder::new(&name, &show, &mut trace);
            solve_traced(&func.cfg(), &Blocks(analysis), request.solver, Some(&mut recorder))
        } else {
            solve_function(analysis, request.solver)
        };
        let solution =
            solution.map_err(|unsolved| failure(func, Some(unsolved.node), unsolved.problem))?;
        Ok((
            Effort { transfers: solution.transfers(), trace },
            (!request.quiet).then_some(solution),
        ))
    };
    let solved: Vec<Result<_, Error>> = shown.par_iter().map(solve).collect();
    let (efforts, solutions): (Vec<_>, Vec<_>) = solved.into_iter().collect::<Result<_, _>>()?;
    let first = shown.first().copied().unwrap_or(0);
    let facts = move |index: usize, block| {
        solutions[index - first]
            .iter()
            .flat_map(|solution| statements(&analyses[index], solution, block))
            .collect()
    };
    Ok((efforts, Box::new(facts)))
}

fn solve_together<'a, 'f, A: Shown<'f>>(
    functions: &[Function],
    analyses: &'a [A],
    depth: usize,
    request: &Request,
) -> Result<(Vec<Effort>, Facts<'a, A::Fact>), Error> {
    let graph = Supergraph::new(functions, analyses, depth)?;
    let labels: Vec<_> = analyses
        .iter()
        .filter(|_| request.trace)
        .map(|analysis| Labels::new(analysis, request))
        .collect();
    let name = |node| match graph.place(node) {
        Some((index, Some(block))) => {
            format!("{}.{}#{node}", title(&functions[index]), labels[index].printer.label(block))
        }
        Some((index, None)) => format!("{}#{node}", title(&functions[index])),
        None => "outside".to_owned(),
    };
    let show = |node, fact: &A::Fact| {
        graph
            .place(node)
            .map_or("{}".to_owned(), |(index, _)| analyses[index].show(fact, &labels[index]).text())
    };
    let mut trace = Vec::new();
    let mut recorder = Recorder::new(&name, &show, &mut trace);
    let solution = solve_traced(
        &graph.graph(),
        &graph,
        request.solver,
        request.trace.then_some(&mut recorder as _),
    )
    .map_err(|unsolved| {
        let (index, block) = graph.place(unsolved.node).unwrap_or((0, None));
        failure(&functions[index], block, unsolved.problem)
    })?;
    let effort = Effort { transfers: solution.transfers(), trace };
    Ok((vec![effort], Box::new(move |index, block| graph.statements(&solution, index, block))))
}

fn failure(func: &Function, block: Option<Block>, problem: Problem) -> Error {
    let place = block
        .map(|block| format!("block `{}` of ", Printer::new(func).label(block)))
        .unwrap_or_default();
    let error = func.error(
        block.map(|block| func.insts(block)[0]),
        ErrorKind::Limit,
        format!("at {place}`{}`, {problem}", title(func)),
    );
    error.with_help(
        (problem == Problem::TooManyFacts)
            .then(|| "the other solvers merge facts at each join, and always finish".to_owned()),
    )
}
