//! The main job: `ssa-opt in -o out`, with its reports.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::time::Duration;

use ssa_opt::internal::{BuiltIn, Failure, Job, Observer, PASSES};
use ssa_opt::ir::{Function, Remark, Tally};
use ssa_opt::ssa::Placement;
use ssa_opt::{Level, Pipeline};

use super::args::{OptimizeArgs, Phis};
use super::bisect::Bisect;
use super::bitcode;
use super::encoding::{Encoding, check_extension};
use super::kept_phis::KeptPhis;
use super::measures::Measures;
use super::output::{Output, is_same_file};
use super::printed::names_pass;
use super::progress::Progress;
use super::reports::Reports;
use super::uninlinable::Uninlinable;
use super::{Source, Stop, diagnose, print, with_source};

pub fn main(args: &OptimizeArgs) -> Result<(), Stop> {
    if args.list_passes {
        return print(PASSES.iter().map(describe).collect::<String>());
    } else if !args.input.is_given() && std::io::stdin().is_terminal() {
        return Err(Stop::Usage("no input file; give `-` to type a program in".to_owned()));
    } else if args.reports.json && !args.reports.has_dumps() {
        return Err(Stop::Usage(
            "`--json` is for the `--dump-…` reports and `--remarks`; for Bril's JSON form, give `--to bril-json`"
                .to_owned(),
        ));
    }
    if let Some(report) = args.reports.report.as_deref().filter(|&path| path != "-")
        && [args.input.path(), args.output.as_deref()]
            .into_iter()
            .flatten()
            .any(|other| is_same_file(report, other))
    {
        return Err(Stop::Usage(
            "`--report` needs a file of its own, not the input or the output".to_owned(),
        ));
    }
    check_extension(args)?;
    let pipeline = pipeline(args)?;
    let is_in_pipeline = |word: &String| {
        pipeline.pass_names().any(|pass| names_pass(std::slice::from_ref(word), pass))
    };
    if let Some(name) = args
        .reports
        .print_after
        .iter()
        .chain(&args.reports.remarks)
        .find(|&name| name != "all" && !is_in_pipeline(name))
    {
        let names: Vec<_> = pipeline.pass_names().collect();
        return Err(Stop::Usage(format!(
            "there is no `{name}` to report on: the pipeline is `{}`",
            names.join(",")
        )));
    }
    with_source(&args.input, |source| optimize(args, &pipeline, source))
}

fn describe(pass: &BuiltIn) -> String {
    let aliases = match pass.aliases {
        [] => String::new(),
        aliases => format!(" (also `{}`)", aliases.join("`, `")),
    };
    format!("{:18}{}{aliases}\n", pass.name, pass.about)
}

fn pipeline(args: &OptimizeArgs) -> Result<Pipeline, Stop> {
    let mut pipeline = match (&args.pass_flags[..], &args.passes, args.level) {
        ([], Some(passes), _) => passes.clone(),
        ([], None, level) => Pipeline::new(level.map(Level::from).unwrap_or_default()),
        (names, None, None) => {
            names.join(",").parse::<Pipeline>().map_err(|error| Stop::Usage(error.to_string()))?
        }
        ([name, ..], ..) => {
            return Err(Stop::Usage(format!(
                "`-{name}` names a pass; put it in the list of `--passes`"
            )));
        }
    };
    pipeline.placement = match args.phis {
        Phis::Minimal => Placement::Minimal,
        Phis::SemiPruned => Placement::SemiPruned,
        Phis::Pruned => Placement::Pruned,
    };
    (pipeline.verify_each, pipeline.respect_optnone) = (args.verify_each, args.respect_optnone);
    Ok(if args.out_of_ssa { pipeline.out_of_ssa() } else { pipeline })
}

/// The flag that chooses `pipeline`.
fn description(args: &OptimizeArgs, pipeline: &Pipeline) -> String {
    match (&args.passes, &args.pass_flags[..]) {
        (None, []) => format!("-{:?}", args.level.map(Level::from).unwrap_or_default()),
        _ if pipeline.pass_names().next().is_none() => "--passes none".to_owned(),
        _ => format!("--passes {}", pipeline.pass_names().collect::<Vec<_>>().join(",")),
    }
}

fn optimize(args: &OptimizeArgs, pipeline: &Pipeline, source: &Source) -> Result<(), Stop> {
    let path = args.output.as_deref().filter(|&path| path != "-");
    let encoding = Encoding::choose(args, path, source);

    let progress = Progress::start(source.text.len());
    let input = source.input()?;
    let watchers = Watchers {
        reports: Reports::new(
            &args.reports,
            source,
            &input,
            pipeline,
            description(args, pipeline),
        )?,
        measures: Measures::new(&args.reports, pipeline),
        kept_phis: KeptPhis::new(pipeline),
        uninlinable: Uninlinable::new(pipeline),
        bisect: args
            .opt_bisect_limit
            .map(|limit| Bisect::new(limit, pipeline, input.function_count())),
        progress,
    };
    let wants_ir = !args.disable_output && (args.output.is_some() || !args.reports.has_reports());
    let start = |path: Option<&Path>| match Output::new(path, args.input.path()) {
        Ok(output) => Ok((output, writing(path))),
        Err(error) => Err(Stop::File(writing(path), error)),
    };
    let mut ir = wants_ir.then(|| start(path)).transpose()?;
    let job = Job { input: &input, pipeline, to: encoding.format, observer: &watchers };
    match ir.as_mut().map(|(output, _)| output.writer()) {
        Some(writer) if encoding.is_bitcode => write_bitcode(job, source, args, writer),
        writer => job.run(writer),
    }
    .map_err(|failure| source.stop(failure, &writing(path)))?;

    let Watchers { reports, measures, kept_phis, uninlinable, bisect, progress } = watchers;
    drop(progress);
    diagnose(&bisect.map(Bisect::log).unwrap_or_default());
    source.warn(&input);
    if args.reports.has_reports() {
        source.advise_debug_info(&input);
    }
    kept_phis
        .notes(source.text)
        .into_iter()
        .chain(uninlinable.note())
        .for_each(|note| source.note(&note));
    let finished = reports.finish();
    diagnose(&(finished.diagnostics + &measures.table()));
    let mut outputs = Vec::from_iter(ir);
    let report = args.reports.report.as_deref().filter(|&path| path != "-");
    for (path, text) in [(report, finished.page), (None, Some(finished.text))] {
        let Some(text) = text else { continue };
        let (mut output, what) = start(path)?;
        match output.writer().write_all(text.as_bytes()) {
            Ok(()) => outputs.push((output, what)),
            Err(error) => return Err(Stop::File(what, error)),
        }
    }
    std::mem::forget(input);
    deliver(outputs)
}

fn write_bitcode(
    job: Job,
    source: &Source,
    args: &OptimizeArgs,
    writer: &mut dyn Write,
) -> Result<(), Failure> {
    let mut text = Vec::new();
    job.run(Some(&mut text))?;
    let (text, chosen) = (String::from_utf8_lossy(&text), args.llvm_as.as_deref());
    Ok(writer.write_all(&bitcode::assemble(&text, source.disassembler.as_ref(), chosen)?)?)
}

/// Writes all of `outputs` before it replaces any file, so that one that fails costs no other its
/// old contents. Each comes with the action that an error message should name.
fn deliver(mut outputs: Vec<(Output, String)>) -> Result<(), Stop> {
    for (output, what) in &mut outputs {
        match output.finish() {
            // A reader that has seen enough, as `head` does, is no reason to withhold the rest.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
            finished => finished.map_err(|error| Stop::File(what.clone(), error))?,
        }
    }
    // The IR is first in the list and may replace the input, so it is committed last.
    for (output, what) in outputs.into_iter().rev() {
        output.commit().map_err(|error| Stop::File(what, error))?;
    }
    Ok(())
}

fn writing(path: Option<&Path>) -> String {
    path.map_or("write to standard output".to_owned(), |path| format!("write {}", path.display()))
}

struct Watchers<'a, 's> {
    reports: Reports<'a, 's>,
    measures: Measures,
    kept_phis: KeptPhis,
    uninlinable: Uninlinable,
    bisect: Option<Bisect>,
    progress: Progress,
}

impl<'s> Observer<'s> for Watchers<'_, 's> {
    fn wants_times(&self) -> bool {
        self.measures.wants_times
    }

    fn follows_ids(&self) -> bool {
        self.reports.follows_ids()
    }

    fn read(&self, index: usize, func: &mut Function<'s>, time: Duration) {
        self.measures.record_reading(time);
        self.uninlinable.look(func);
        self.reports.read(index, func);
    }

    fn allows(&self, pass: usize, function: Option<(usize, &str)>) -> bool {
        self.bisect.as_ref().is_none_or(|bisect| bisect.allows(pass, function))
    }

    fn wants_remarks(&self, pass: usize, index: usize) -> bool {
        self.reports.wants_remarks(pass, index)
    }

    fn remarked(
        &self,
        pass: usize,
        index: usize,
        func: &Function<'s>,
        remarks: Vec<Remark>,
        tally: Option<&Tally>,
    ) {
        self.reports.remarked(pass, index, func, remarks, tally);
    }

    fn left(&self, pass: usize, indices: &[usize]) {
        self.bisect.iter().for_each(|bisect| bisect.left(pass, indices));
    }

    fn ran(&self, pass: usize, tally: &Tally, time: Duration) {
        self.measures.record_pass(pass, tally, time);
    }

    fn after(&self, pass: usize, index: usize, func: &Function<'s>) {
        self.reports.after(pass, index, func);
        self.kept_phis.look(pass, index, func);
    }

    fn written(&self, time: Duration) {
        self.measures.record_writing(time);
    }

    fn advanced(&self, bytes: usize, sweeps: usize) {
        self.progress.advance(bytes / sweeps);
    }
}
