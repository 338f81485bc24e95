//! `--report`: one self-contained page. All that it shows is worked out here and embedded as
//! JSON; its script only lays out, draws and selects, and puts names into the page as text.

mod listing;
mod snapshot;

use listing::Listing;
use snapshot::Rows;
pub use snapshot::Snapshot;
use ssa_opt_ir::internal::{FunctionFlags, Printer};
use ssa_opt_ir::{Block, Function};
use ssa_opt_sccp::internal::{Step, Taken, steps};
use ssa_opt_ssa::{PhiStory, Placement, VariableStory, construct};

use crate::dumps::{action, describe, tell_stories, worklists};
use crate::json::Json;
use crate::places::Sources;
use crate::remarks::{Entry, Remarks};
use crate::text::title;

/// The most instructions on a page, as the functions were read, and the most steps of phi placement.
#[doc(hidden)]
pub const MOST_INSTRUCTIONS: usize = 40_000;
const MOST_PHIS: usize = 200_000;

/// A page being put together.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Page {
    functions: Vec<Json>,
}

impl Page {
    /// Adds a function as it was read, with a snapshot of it then and after each pass.
    pub fn add(
        &mut self,
        input: &Function,
        snapshots: &[Snapshot],
        remarks: &Remarks,
        sources: &Sources,
        placement: Placement,
    ) {
        let (mut rows, mut listing) = (Rows::default(), Listing::new(input, sources));
        let mut stage = |snapshot: &Snapshot| snapshot.json(&mut rows, &mut listing);
        let passes =
            snapshots.iter().enumerate().map(|(index, snapshot)| match index.checked_sub(1) {
                Some(before) if snapshot.reads_as(&snapshots[before]) => Json::from(snapshot.pass),
                _ => stage(snapshot),
            });
        let stages = Json::list(passes);

        let (mut variables, mut budget) = (Vec::new(), MOST_PHIS);
        let with_phis = tell_stories(input, placement, true, |stories, func| {
            let printer = Printer::new(func);
            let fits = |story: &&VariableStory| {
                budget.checked_sub(story.phis.len()).inspect(|&left| budget = left).is_some()
            };
            variables.extend(stories.iter().filter(fits).map(|story| variable(story, &printer)));
        });
        let mut promoted = input.clone();
        construct(&mut promoted, placement);
        promoted.settle_names();
        let printer = Printer::new(&promoted);
        let steps = Json::list(steps(&promoted).iter().map(|each| step(&promoted, &printer, each)));
        let [phi_stage, sccp_stage] = [("phis", &with_phis), ("SCCP", &promoted)]
            .map(|(name, func)| stage(&Snapshot::new(name, func)));

        let remarks = Json::list(
            remarks.entries().into_iter().filter_map(|entry| remark(entry, &mut listing)),
        );
        self.functions.push(Json::object([
            ("name", title(input).into()),
            ("isCompiled", Json::Bool(input.flags.contains(FunctionFlags::DEBUG_INFO))),
            ("stages", stages),
            ("variables", Json::List(variables)),
            ("phiStage", phi_stage),
            ("steps", steps),
            ("sccpStage", sccp_stage),
            ("remarks", remarks),
            ("files", listing.finish()),
            ("rows", Json::List(rows.all)),
        ]));
    }

    /// The page, for the file `title`. `left_out` functions did not fit.
    pub fn finish(self, title: &str, left_out: usize) -> String {
        let data = Json::object([
            ("title", title.into()),
            ("leftOut", left_out.into()),
            ("functions", Json::List(self.functions)),
        ]);
        // Nothing in the data may end its script element, or open a comment.
        let data = data.to_string().replace('<', "\\u003c");
        let scripts = [
            include_str!("model.js"),
            include_str!("layout.js"),
            include_str!("graph.js"),
            include_str!("picture.js"),
            include_str!("code.js"),
            include_str!("source.js"),
            include_str!("details.js"),
            include_str!("panes.js"),
            include_str!("view.js"),
            include_str!("lessons.js"),
            include_str!("page.js"),
        ];
        include_str!("page.html")
            .replacen("/* style */", include_str!("page.css"), 1)
            .replacen("/* script */", &scripts.concat(), 1)
            .replacen("/* data */", &data, 1)
    }
}

fn id(block: Block) -> Json {
    block.index().into()
}

fn variable(story: &VariableStory, printer: &Printer) -> Json {
    let phi = |phi: &PhiStory| {
        let text = phi.phi.map(|inst| printer.inst(inst));
        Json::object([
            ("block", id(phi.block)),
            ("round", (phi.round as usize).into()),
            ("because", id(phi.because)),
            ("text", text.into()),
        ])
    };
    Json::object([
        ("name", story.name.as_str().into()),
        ("assigned", Json::list(story.assigned_in.iter().copied().map(id))),
        ("phis", Json::list(story.phis.iter().map(phi))),
    ])
}

fn step(func: &Function, printer: &Printer, step: &Step) -> Json {
    let taken = match step.taken {
        Taken::Block(block) => format!("b{}", block.index()),
        Taken::Value(value) => format!("v{}", value.index()),
    };
    let falls = step.falls.iter().map(|&(value, old, new)| {
        Json::list([
            Json::from(value.index()),
            describe(func, value, old).into(),
            describe(func, value, new).into(),
        ])
    });
    Json::list([
        Json::from(action(func, printer, step)),
        taken.into(),
        Json::list(falls),
        Json::list(step.edges.iter().map(|&(from, to)| Json::list([id(from), id(to)]))),
        Json::list(worklists(printer, step)),
    ])
}

fn remark(entry: &Entry, listing: &mut Listing) -> Option<Json> {
    Some(Json::object([
        ("place", listing.key(entry.place.as_ref()?)?.into()),
        ("pass", entry.pass.into()),
        ("done", Json::Bool(entry.is_done)),
        ("message", entry.message.as_str().into()),
        ("cause", entry.cause.as_ref().and_then(|(place, _)| listing.key(place)).into()),
    ]))
}
