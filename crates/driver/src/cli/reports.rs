//! Gathers the reports on each function as the pipeline goes by, and puts them in order at the end.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::sync::{Mutex, OnceLock};

use ssa_opt::Pipeline;
use ssa_opt::internal::Input;
use ssa_opt::ir::{Function, Remark, Tally};
use ssa_opt::report::internal::{
    self as report, MOST_INSTRUCTIONS, Page, Remarks, Section, Snapshot, Sources, printable,
};

use super::args::{Graph, ReportArgs};
use super::printed::{Printed, names_pass};
use super::{Source, Stop, wants_colour};

impl ReportArgs {
    pub fn has_dumps(&self) -> bool {
        self.dump_dom
            || self.dump_frontiers
            || self.dump_phis
            || self.dump_sccp
            || self.dump_memory_ssa
            || self.dump_live_ranges
            || !self.remarks.is_empty()
    }

    pub fn has_reports(&self) -> bool {
        self.has_dumps() || self.dot.is_some() || self.report.is_some()
    }
}

pub struct Reports<'a, 's> {
    args: &'a ReportArgs,
    source: &'a Source<'a>,
    /// Indexing the input's lines is left until a report needs them.
    sources: OnceLock<Sources<'a>>,
    input: &'a Input<'s>,
    pipeline: &'a Pipeline,
    only: Option<usize>,
    /// Whether each function is on the HTML page.
    on_page: Vec<bool>,
    /// The number of passes after which the function is the pipeline's SSA result.
    ssa_passes: usize,
    /// The flag that chooses the pipeline.
    description: String,
    gathered: Mutex<BTreeMap<usize, Gathered<'s>>>,
}

#[derive(Default)]
struct Gathered<'s> {
    name: String,
    sections: Vec<Section>,
    printed: Printed,
    input: Option<Function<'s>>,
    snapshots: Vec<Snapshot>,
    remarks: Remarks,
}

pub struct Finished {
    pub text: String,
    pub diagnostics: String,
    pub page: Option<String>,
}

impl<'a, 's> Reports<'a, 's> {
    pub fn new(
        args: &'a ReportArgs,
        source: &'a Source,
        input: &'a Input<'s>,
        pipeline: &'a Pipeline,
        description: String,
    ) -> Result<Self, Stop> {
        let (mut only, mut on_page) = (None, Vec::new());
        if args.function.is_some() || args.report.is_some() {
            let functions = input.functions().map_err(|error| source.blame(&error))?;
            let names: Vec<_> = functions.iter().map(Function::name).collect();
            only =
                args.function.as_deref().map(|wanted| source.find(wanted, &names)).transpose()?;
            // A function that is asked for by name may take several pages' room.
            let mut room = if only.is_some() { 5 * MOST_INSTRUCTIONS } else { MOST_INSTRUCTIONS };
            let fits = |(index, func): (usize, &Function)| {
                let is_wanted = args.report.is_some() && only.is_none_or(|only| only == index);
                is_wanted
                    && room.checked_sub(func.inst_count()).inspect(|&left| room = left).is_some()
            };
            on_page = functions.iter().enumerate().map(fits).collect();
        }
        let trailing = pipeline
            .pass_names()
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .take_while(|&name| matches!(name, "out-of-ssa" | "layout"));
        Ok(Self {
            args,
            source,
            sources: OnceLock::new(),
            input,
            pipeline,

            only,
            on_page,
            ssa_passes: pipeline.pass_names().count() - trailing.count(),
            description,
            gathered: Mutex::default(),
        })
    }

    fn is_watching(&self, index: usize) -> bool {
        (self.args.has_reports() || self.args.prints())
            && self.only.is_none_or(|only| only == index)
    }

    /// Whether it tells instructions by their ids from one pass to the next.
    pub fn follows_ids(&self) -> bool {
        self.args.report.is_some() || !self.args.remarks.is_empty()
    }

    fn sources(&self) -> &Sources<'a> {
        self.sources.get_or_init(|| Sources::new(self.source.name, self.source.text))
    }

    fn pass_name(&self, pass: usize) -> &'static str {
        self.pipeline.pass_names().nth(pass).unwrap_or_default()
    }

    pub fn wants_remarks(&self, pass: usize, index: usize) -> bool {
        self.follows_ids()
            && (self.is_on_page(index)
                || self.is_watching(index) && names_pass(&self.args.remarks, self.pass_name(pass)))
    }

    /// A pass that was asked for by name, and makes no remarks on what it does, gives its counts.
    pub fn remarked(
        &self,
        pass: usize,
        index: usize,
        func: &Function,
        remarks: Vec<Remark>,
        tally: Option<&Tally>,
    ) {
        let (name, words) = (self.pass_name(pass), &self.args.remarks);
        let is_named = names_pass(words, name) && words.iter().all(|word| word != "all");
        let counts = tally.filter(|_| is_named && remarks.iter().all(|remark| !remark.is_done));
        self.gather(index, |gathered| {
            gathered.remarks.add(name, func, remarks, self.sources());
            counts.into_iter().for_each(|tally| gathered.remarks.add_counts(name, tally));
        });
    }

    fn is_on_page(&self, index: usize) -> bool {
        self.on_page.get(index) == Some(&true)
    }

    fn gather(&self, index: usize, add: impl FnOnce(&mut Gathered<'s>)) {
        add(self.gathered.lock().expect("no thread panics").entry(index).or_default());
    }

    fn in_ssa_form(&self, func: &Function<'s>, promote: bool) -> Function<'s> {
        let mut func = func.clone();
        if promote {
            ssa_opt::ssa::construct(&mut func, self.pipeline.placement);
        }
        ssa_opt::ssa::rename_variables(&mut func, self.pipeline.placement);
        func.settle_names();
        func
    }

    pub fn read(&self, index: usize, func: &mut Function<'s>) {
        if !self.is_watching(index) {
            return;
        }
        self.input.name_variables(func);
        let args = self.args;
        let drawing = args.dot.map(|graph| match graph {
            Graph::Cfg => report::cfg_dot(func),
            Graph::Dom => report::dom_dot(func),
        });
        let promoted = LazyCell::new(|| self.in_ssa_form(func, true));
        let sections = [
            args.dump_dom.then(|| report::dominators(func)),
            args.dump_frontiers.then(|| report::frontiers(func)),
            args.dump_phis.then(|| {
                let splits = self.pipeline.pass_names().any(|name| name == "sroa");
                report::phis(func, self.pipeline.placement, splits)
            }),
            args.trace.then(|| report::sccp_steps(&promoted)),
            args.dump_sccp.then(|| report::sccp(&promoted)),
            args.dump_memory_ssa.then(|| report::memory_ssa(&promoted)),
            drawing.map(|text| Section { text, json: Vec::new() }),
        ];
        let input = self.is_on_page(index).then(|| func.clone());
        let (name, sections) = (func.name().to_owned(), sections.into_iter().flatten().collect());
        self.gather(index, |gathered| {
            *gathered = Gathered { name, sections, input, ..Gathered::default() }
        });
        self.print(None, index, func);
        self.reached(0, "input", index, func);
    }

    pub fn after(&self, pass: usize, index: usize, func: &Function<'s>) {
        if !self.is_watching(index) {
            return;
        }
        let name = self.pass_name(pass);
        self.print(Some(name), index, func);
        self.reached(pass + 1, name, index, func);
    }

    fn print(&self, pass: Option<&str>, index: usize, func: &Function<'s>) {
        if self.args.needs_text(pass) {
            let text = self.input.show(func);
            self.gather(index, |gathered| {
                gathered.printed.add(self.args, self.input, func.name(), pass, text)
            });
        }
    }

    /// `func` has been through so many passes, the last of them called `name`.
    fn reached(&self, passes: usize, name: &'static str, index: usize, func: &Function<'s>) {
        let is_result = self.args.dump_live_ranges && passes == self.ssa_passes;
        let ranges = is_result
            .then(|| report::live_ranges(&self.in_ssa_form(func, false), &self.description));
        let snapshot = self.is_on_page(index).then(|| Snapshot::new(name, func));
        self.gather(index, |gathered| {
            gathered.sections.extend(ranges);
            gathered.snapshots.extend(snapshot);
            if self.follows_ids() {
                gathered.remarks.follow(func);
            }
        });
    }

    pub fn finish(self) -> Finished {
        let gathered = std::mem::take(&mut *self.gathered.lock().expect("no thread panics"));
        let (mut page, mut left_out) = (Page::default(), 0);
        let (mut functions, mut diagnostics) = (Vec::new(), String::new());
        for mut function in gathered.into_values() {
            match &function.input {
                Some(input) => page.add(
                    input,
                    &function.snapshots,
                    &function.remarks,
                    self.sources(),
                    self.pipeline.placement,
                ),
                None => left_out += 1,
            }
            if !self.args.remarks.is_empty() {
                let is_wanted = |pass: &str| names_pass(&self.args.remarks, pass);
                let colour = io::stdout().is_terminal() && wants_colour();
                function.sections.push(function.remarks.section(is_wanted, self.sources(), colour));
            }
            diagnostics += &function.printed.text;
            functions.push((function.name, function.sections));
        }
        if self.args.report.is_some() && left_out > 0 {
            diagnostics += &format!(
                "note: the report on {} leaves out {left_out} of {} functions, to stay small; `--function NAME` shows any one of up to {} instructions\n",
                printable(self.source.name),
                functions.len(),
                5 * MOST_INSTRUCTIONS,
            );
        }
        let page = self.args.report.as_ref().map(|_| page.finish(self.source.name, left_out));
        Finished { text: report::document(functions, self.args.json), diagnostics, page }
    }
}
