//! `--report`: one self-contained page. All that it shows is worked out here and embedded as
//! JSON; its script only draws and selects, and puts names into the page as text.

mod code;
mod layout;

pub use code::Snapshot;
use ssa_opt_ir::internal::Printer;
use ssa_opt_ir::{Block, Function};
use ssa_opt_ssa::{PhiStory, Placement, VariableStory, construct_explained};

use crate::json::Json;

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
    pub fn add(&mut self, input: &Function, snapshots: &[Snapshot], placement: Placement) {
        let mut func = input.clone();
        let (_, stories) = construct_explained(&mut func, placement);
        let (cfg, printer) = (func.cfg(), Printer::new(&func));
        let solution = ssa_opt_sccp::analyze(&func).expect("it is in SSA form");
        let tree = cfg.dominators();

        let edges: Vec<_> = func
            .blocks()
            .iter()
            .flat_map(|&from| cfg.successors(from).iter().map(move |&to| (from, to)))
            .collect();
        let tree_edges: Vec<_> =
            tree.preorder().iter().filter_map(|&block| Some((tree.idom(block)?, block))).collect();
        let unreachable = func.blocks().iter().copied().filter(|&block| !tree.is_reachable(block));
        let order: Vec<_> = unreachable.chain(tree.reverse_postorder().iter().copied()).collect();
        let label = |block| printer.label(block);

        let block = |&block: &Block| {
            let executable = Json::Bool(solution.is_executable(block));
            Json::object([
                ("id", id(block)),
                ("name", label(block).into()),
                ("idom", tree.idom(block).map(id).into()),
                ("runs", executable),
            ])
        };
        let edge = |&(from, to): &(Block, Block)| {
            Json::list([id(from), id(to), Json::Bool(solution.is_edge_executable(from, to))])
        };
        let mut budget = MOST_PHIS;
        let fits = |story: &&VariableStory| {
            budget.checked_sub(story.phis.len()).inspect(|&left| budget = left).is_some()
        };
        self.functions.push(Json::object([
            ("name", func.name().into()),
            ("blocks", Json::list(func.blocks().iter().map(block))),
            ("edges", Json::list(edges.iter().map(edge))),
            ("cfg", layout::draw(func.block_count(), &order, &edges, &label)),
            ("tree", layout::draw(func.block_count(), tree.preorder(), &tree_edges, &label)),
            (
                "variables",
                Json::list(stories.iter().filter(fits).map(|story| variable(story, &printer))),
            ),
            ("stages", code::stages(snapshots)),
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
        include_str!("page.html")
            .replacen("/* style */", include_str!("page.css"), 1)
            .replacen(
                "/* script */",
                &[include_str!("graph.js"), include_str!("code.js"), include_str!("page.js")]
                    .concat(),
                1,
            )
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
