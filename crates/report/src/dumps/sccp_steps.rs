//! `--dump-sccp --trace`: each step of the solver.

use std::fmt::Write;

use ssa_opt_ir::Function;
use ssa_opt_ir::internal::Printer;
use ssa_opt_sccp::internal::{Step, Taken, steps};

use super::{Section, describe};
use crate::json::Json;
use crate::places::heading;
use crate::text::{counted, title};

/// `func` must be in SSA form.
#[doc(hidden)]
pub fn sccp_steps(func: &Function) -> Section {
    let (steps, printer) = (steps(func), Printer::new(func));
    let mut text = format!("{}: SCCP in {}\n", title(func), counted(steps.len(), "step"));
    for (step, number) in steps.iter().zip(1..) {
        let _ = writeln!(text, "{number:4}. {}", action(func, &printer, step));
        for &(value, old, new) in &step.falls {
            let [old, new] = [old, new].map(|fact| describe(func, value, fact));
            let _ = writeln!(text, "        {}: {old} -> {new}", printer.operand(value));
        }
        for &(from, to) in &step.edges {
            let _ = writeln!(
                text,
                "        edge {} -> {} is executable",
                printer.label(from),
                printer.label(to)
            );
        }
        let [blocks, values] = worklists(&printer, step);
        let _ = writeln!(text, "        flow worklist [{blocks}], SSA worklist [{values}]");
    }
    Section {
        text,
        json: vec![("sccp_trace", Json::list(steps.iter().map(|step| json(func, &printer, step))))],
    }
}

pub(crate) fn action(func: &Function, printer: &Printer, step: &Step) -> String {
    match step.taken {
        Taken::Block(block) => format!("visit {}", heading(func, printer, block)),
        Taken::Value(value) => format!("visit the uses of {}", printer.operand(value)),
    }
}

/// The entries of the flow worklist, and those of the SSA worklist.
pub(crate) fn worklists(printer: &Printer, step: &Step) -> [String; 2] {
    let list = |mut names: Vec<String>, len: usize| {
        names.extend((len > names.len()).then(|| format!("and {} more", len - names.len())));
        names.join(", ")
    };
    let ((blocks, block_count), (values, value_count)) = (&step.flow_worklist, &step.ssa_worklist);
    [
        list(blocks.iter().map(|&block| printer.label(block)).collect(), *block_count),
        list(values.iter().map(|&value| printer.operand(value)).collect(), *value_count),
    ]
}

fn json(func: &Function, printer: &Printer, step: &Step) -> Json {
    let names = printer.names();
    let taken = match step.taken {
        Taken::Block(block) => ("block", names.block(block).into()),
        Taken::Value(value) => ("value", names.value(value).into()),
    };
    let falls = step
        .falls
        .iter()
        .map(|&(value, _, new)| (names.value(value), describe(func, value, new).into()));
    let edges =
        step.edges.iter().map(|&(from, to)| Json::list([names.block(from), names.block(to)]));
    Json::object([
        taken,
        ("facts", Json::object(falls)),
        ("edges", Json::list(edges)),
        ("flow_worklist", Json::list(step.flow_worklist.0.iter().map(|&block| names.block(block)))),
        ("ssa_worklist", Json::list(step.ssa_worklist.0.iter().map(|&value| names.value(value)))),
    ])
}
