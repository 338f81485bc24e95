//! The main job: `ssa-opt in -o out`, with its reports.

use std::io::IsTerminal;
use std::path::Path;
use std::time::Duration;

use ssa_opt::internal::{Job, Observer, PASSES, Pass};
use ssa_opt::ir::{Function, Tally};
use ssa_opt::ssa::Placement;
use ssa_opt::{Format, Level, Pipeline};

use super::args::{OptimizeArgs, Phis};
use super::files::{Output, is_same_file};
use super::measures::Measures;
use super::progress::Progress;
use super::reports::Reports;
use super::{Source, Stop, diagnose, print, with_source};

pub fn main(args: &OptimizeArgs) -> Result<(), Stop> {
    if args.list_passes {
        return print(PASSES.iter().map(describe).collect::<String>());
    } else if !args.input.is_given() && std::io::stdin().is_terminal() {
        return Err(Stop::Usage("no input file; give `-` to type a program in".to_owned()));
    } else if args.reports.json && !args.reports.has_dumps() {
        return Err(Stop::Usage(
            "`--json` is for the `--dump-…` reports; for Bril's JSON form, give `--to bril-json`"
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
    let pipeline = pipeline(args);
    let is_in_pipeline = |name: &str| {
        Pass::named(name).is_some_and(|pass| pipeline.pass_names().any(|own| own == pass.name))
    };
    if let Some(name) =
        args.reports.print_after.iter().find(|&name| name != "all" && !is_in_pipeline(name))
    {
        let names: Vec<_> = pipeline.pass_names().collect();
        return Err(Stop::Usage(format!(
            "cannot print after `{name}`: the pipeline is `{}`",
            names.join(",")
        )));
    }
    with_source(&args.input, |source| optimize(args, &pipeline, source))
}

fn describe(pass: &Pass) -> String {
    let aliases: String = pass.aliases.iter().map(|alias| format!(" (also `{alias}`)")).collect();
    format!("{:14}{}{aliases}\n", pass.name, pass.about)
}

fn pipeline(args: &OptimizeArgs) -> Pipeline {
    let level = [Level::O0, Level::O1, Level::O2][usize::from(args.level.unwrap_or(1))];
    let mut pipeline = args.passes.clone().unwrap_or_else(|| Pipeline::new(level));
    pipeline.placement = match args.phis {
        Phis::Minimal => Placement::Minimal,
        Phis::SemiPruned => Placement::SemiPruned,
        Phis::Pruned => Placement::Pruned,
    };
    (pipeline.verify_each, pipeline.respect_optnone) = (args.verify_each, args.respect_optnone);
    if args.out_of_ssa { pipeline.out_of_ssa() } else { pipeline }
}

fn optimize(args: &OptimizeArgs, pipeline: &Pipeline, source: &Source) -> Result<(), Stop> {
    let path = args.output.as_deref().filter(|&path| path != "-");
    // If the input's extension belied its content, the same extension on the output does too.
    let named = path
        .and_then(Format::of_path)
        .filter(|&format| Some(format) != args.input.path().and_then(Format::of_path));
    let to = args.to.map(Format::from).or(named).unwrap_or(source.format);

    let progress = Progress::start(source.text.len());
    let input = source.input()?;
    let watchers = Watchers {
        reports: Reports::new(&args.reports, source, &input, pipeline, to)?,
        measures: Measures::new(&args.reports, pipeline),
        progress,
    };
    let wants_ir = !args.disable_output && (args.output.is_some() || !args.reports.has_reports());
    let what = writing(path);
    let mut output = wants_ir
        .then(|| Output::new(path, args.input.path()))
        .transpose()
        .map_err(|error| Stop::File(what.clone(), error))?;
    let job = Job { input: &input, pipeline, to, observer: &watchers };
    job.run(output.as_mut().map(Output::writer)).map_err(|failure| source.stop(failure, &what))?;

    let Watchers { reports, measures, progress } = watchers;
    drop(progress);
    let finished = reports.finish();
    diagnose(&(finished.diagnostics + &measures.table()));
    output.into_iter().try_for_each(Output::commit).map_err(|error| Stop::File(what, error))?;
    if let Some((path, page)) = args.reports.report.as_deref().zip(finished.page) {
        let path = Some(path).filter(|&path| path != "-");
        let write = |mut output: Output| {
            output.writer().write_all(page.as_bytes()).and_then(|()| output.commit())
        };
        Output::new(path, args.input.path())
            .and_then(write)
            .map_err(|error| Stop::File(writing(path), error))?;
    }
    std::mem::forget(input);
    print(finished.text)
}

fn writing(path: Option<&Path>) -> String {
    path.map_or("write to standard output".to_owned(), |path| format!("write {}", path.display()))
}

struct Watchers<'a, 's> {
    reports: Reports<'a, 's>,
    measures: Measures,
    progress: Progress,
}

impl<'s> Observer<'s> for Watchers<'_, 's> {
    fn wants_times(&self) -> bool {
        self.measures.wants_times
    }

    fn follows_ids(&self) -> bool {
        self.reports.has_page()
    }

    fn read(&self, index: usize, func: &mut Function<'s>, time: Duration) {
        self.measures.record_reading(time);
        self.reports.read(index, func);
    }

    fn ran(&self, pass: usize, tally: &Tally, time: Duration) {
        self.measures.record_pass(pass, tally, time);
    }

    fn after(&self, pass: usize, index: usize, func: &Function<'s>) {
        self.reports.after(pass, index, func);
    }

    fn written(&self, time: Duration) {
        self.measures.record_writing(time);
    }

    fn advanced(&self, bytes: usize, stages: usize) {
        self.progress.advance(bytes / stages);
    }
}
