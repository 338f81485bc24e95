//! The code after each pass. Instructions keep their ids through the passes, so what changed
//! is found by id, with no guessing.

use std::collections::HashMap;

use ssa_opt_ir::internal::{Printer, printable_name};
use ssa_opt_ir::{Block, Function, Inst};

use crate::dumps::{defined_values, describe};
use crate::json::Json;
use crate::text::title;

/// A function's text and values at one moment.
#[doc(hidden)]
#[derive(Debug)]
pub struct Snapshot {
    pass: String,
    /// Each line's identity, its block, and its text with names marked.
    lines: Vec<(Line, Block, String)>,
    values: Json,
    ranges: Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Line {
    Header,
    Label(Block),
    Inst(Inst),
}

impl Snapshot {
    pub fn new(pass: &str, func: &Function) -> Self {
        let printer = Printer::marking(func);
        let params: Vec<_> = func.params().iter().map(|&param| printer.operand(param)).collect();
        let mut lines = vec![(
            Line::Header,
            func.entry(),
            format!("func {}({})", title(func), params.join(", ")),
        )];
        for &block in func.blocks() {
            lines.push((Line::Label(block), block, printer.label(block) + ":"));
            let code = func.insts(block).iter().filter(|&&inst| !func.op(inst).is_debug());
            lines.extend(
                code.map(|&inst| (Line::Inst(inst), block, format!("  {}", printer.inst(inst)))),
            );
        }

        let (solution, ranges) = (ssa_opt_sccp::analyze(func), ssa_opt_ssa::live_ranges(func));
        let mut range_of = func.value_table(None);
        ranges.iter().enumerate().for_each(|(index, range)| {
            range.members.iter().for_each(|&member| range_of[member] = Some(index))
        });
        let value = |value: ssa_opt_ir::Value| {
            let fact =
                solution.as_ref().map(|solution| describe(func, value, solution.fact(value)));
            let (name, variable) = (
                printable_name(func, printer.names().value(value)),
                func.text(func[value].name.stem),
            );
            (
                value.index().to_string(),
                Json::list([
                    Json::from(&*name),
                    variable.into(),
                    Json::from(fact),
                    range_of[value].into(),
                ]),
            )
        };
        let range = |range: &ssa_opt_ssa::LiveRange| {
            Json::list([
                Json::list(range.members.iter().map(|member| member.index())),
                Json::Bool(range.overlaps),
            ])
        };
        let values = Json::object(defined_values(func).map(value));
        Self { pass: pass.to_owned(), lines, values, ranges: Json::list(ranges.iter().map(range)) }
    }

    fn texts(&self) -> HashMap<Line, String> {
        // Ids are left out, since renaming gives even an unchanged line new ones.
        let plain = |text: &str| {
            text.split(Printer::MARK)
                .enumerate()
                .filter(|(part, _)| part % 3 != 1)
                .map(|(_, text)| text)
                .collect()
        };
        self.lines.iter().map(|(line, _, text)| (*line, plain(text))).collect()
    }
}

/// Each line is `[block, text, marks]`. The marks are `+` if this pass added it, `~` if this
/// pass changed it, and `-` if the next removes it.
pub(super) fn stages(snapshots: &[Snapshot]) -> Json {
    let texts: Vec<_> = snapshots.iter().map(Snapshot::texts).collect();
    let stage = |(index, snapshot): (usize, &Snapshot)| {
        let line = |(line, block, text): &(Line, Block, String)| {
            let earlier = index.checked_sub(1).map(|before| texts[before].get(line));
            let arrival = earlier.map_or("", |earlier| {
                earlier.map_or("+", |earlier| if *earlier == texts[index][line] { "" } else { "~" })
            });
            let fate = if texts.get(index + 1).is_some_and(|later| !later.contains_key(line)) {
                "-"
            } else {
                ""
            };
            Json::list([
                Json::from(block.index()),
                text.replace(Printer::MARK, "\n").into(),
                format!("{arrival}{fate}").into(),
            ])
        };
        Json::object([
            ("pass", snapshot.pass.as_str().into()),
            ("lines", Json::list(snapshot.lines.iter().map(line))),
            ("values", snapshot.values.clone()),
            ("ranges", snapshot.ranges.clone()),
        ])
    };
    Json::list(snapshots.iter().enumerate().map(stage))
}
