//! A function at one moment, as the page needs it: its code, its graph, and what is known of its values.

use std::collections::HashMap;

use ssa_opt_ir::internal::{Printer, Spot};
use ssa_opt_ir::{Block, Function, Value};
use ssa_opt_sccp::Solution;

use super::listing::Listing;
use crate::demangle::demangle_all;
use crate::dot::edge_label;
use crate::dumps::{defined_values, describe};
use crate::json::Json;
use crate::text::title;

#[doc(hidden)]
#[derive(Debug)]
pub struct Snapshot {
    pub(super) pass: &'static str,
    lines: Vec<Line>,
    blocks: Vec<Json>,
    values: Vec<Json>,
    ranges: Vec<Json>,
}

#[derive(Debug, PartialEq)]
struct Line {
    /// Instructions and blocks keep their ids through the passes, so what changed is found with no guessing.
    key: String,
    block: Block,
    /// With its names marked.
    text: String,
    spot: Option<Spot>,
}

/// The rows of all of a function's snapshots. Most are the same in several, and are kept once.
#[derive(Default)]
pub(super) struct Rows {
    pub all: Vec<Json>,
    numbers: HashMap<String, usize>,
}

impl Snapshot {
    pub fn new(pass: &'static str, func: &Function) -> Self {
        let (printer, solution) = (Printer::new(func), ssa_opt_sccp::analyze(func));
        let value = |value: Value| {
            let fact =
                solution.as_ref().map(|solution| describe(func, value, solution.fact(value)));
            let variable = func.text(func[value].name.stem);
            Json::list([
                Json::from(value.index()),
                printer.operand(value).into(),
                variable.into(),
                fact.into(),
            ])
        };
        let ranges =
            ssa_opt_ssa::live_ranges(func).into_iter().filter(|range| range.members.len() > 1);
        let ranges = ranges.map(|range| {
            Json::list([
                Json::list(range.members.iter().map(|member| member.index())),
                Json::Bool(range.overlaps),
            ])
        });
        Self {
            pass,
            lines: lines(func),
            blocks: blocks(func, &printer, solution.as_ref()),
            values: defined_values(func).map(value).collect(),
            ranges: ranges.collect(),
        }
    }

    /// Whether it reads the same as `other`. Renaming gives even an unchanged line new ids.
    pub(super) fn reads_as(&self, other: &Self) -> bool {
        fn plain(line: &Line) -> impl Iterator<Item = &str> {
            line.text
                .split(Printer::MARK)
                .enumerate()
                .filter(|(part, _)| part % 3 != 1)
                .map(|(_, text)| text)
        }
        self.lines.len() == other.lines.len()
            && self.lines.iter().zip(&other.lines).all(|(a, b)| plain(a).eq(plain(b)))
    }

    pub(super) fn json(&self, rows: &mut Rows, listing: &mut Listing) -> Json {
        let line = |Line { key, block, text, spot }: &Line| {
            let (text, place) = (
                text.replace(Printer::MARK, "\n"),
                spot.and_then(|spot| listing.key_of_spot(spot)),
            );
            Json::list([Json::from(key.as_str()), block.index().into(), text.into(), place.into()])
        };
        let lines: Vec<_> = self.lines.iter().map(line).collect();
        let parts = [
            ("lines", &lines),
            ("blocks", &self.blocks),
            ("values", &self.values),
            ("ranges", &self.ranges),
        ];
        let numbered =
            parts.map(|(key, part)| (key, Json::list(part.iter().map(|row| rows.number(row)))));
        Json::object([("pass", self.pass.into())].into_iter().chain(numbered))
    }
}

impl Rows {
    fn number(&mut self, row: &Json) -> usize {
        *self.numbers.entry(row.to_string()).or_insert_with(|| {
            self.all.push(row.clone());
            self.all.len() - 1
        })
    }
}

fn lines(func: &Function) -> Vec<Line> {
    let printer = Printer::marking(func);
    let params: Vec<_> = func.params().iter().map(|&param| printer.operand(param)).collect();
    let text = format!("func {}({})", title(func), params.join(", "));
    let mut lines = vec![Line { key: "header".to_owned(), block: func.entry(), text, spot: None }];
    for &block in func.blocks() {
        lines.push(Line {
            key: format!("b{}", block.index()),
            block,
            text: printer.label(block) + ":",
            spot: None,
        });
        let code = func.insts(block).iter().filter(|&&inst| !func.is_debug_record(inst));
        lines.extend(code.map(|&inst| Line {
            key: format!("i{}", inst.index()),
            block,
            text: format!("  {}", demangle_all(&printer.inst(inst))),
            spot: Some(func.spot(inst)),
        }));
    }
    lines
}

/// In reverse postorder, and then the unreachable ones.
fn blocks(func: &Function, printer: &Printer, solution: Option<&Solution>) -> Vec<Json> {
    let (cfg, id) = (func.cfg(), |block: Block| Json::from(block.index()));
    let (tree, loops) = (cfg.dominators(), cfg.loops());
    let block = |&block: &Block| {
        let edge = |(index, &to): (usize, &Block)| {
            let runs = solution.is_none_or(|solution| solution.is_edge_executable(block, to));
            Json::list([id(to), edge_label(func, printer, block, index).into(), Json::Bool(runs)])
        };
        let header = loops.innermost(block);
        Json::list([
            id(block),
            printer.label(block).into(),
            tree.idom(block).map(id).into(),
            Json::Bool(solution.is_none_or(|solution| solution.is_executable(block))),
            header.map(id).into(),
            header.and_then(|header| loops.parent(header)).map(id).into(),
            Json::list(func.successors(block).iter().enumerate().map(edge)),
        ])
    };
    let unreachable = func.blocks().iter().filter(|&&block| !tree.is_reachable(block));
    tree.reverse_postorder().iter().chain(unreachable).map(block).collect()
}
