//! The warnings of `ssa-opt check`.

use std::collections::HashMap;

use annotate_snippets::Level;
use ssa_opt_dataflow::{Warning, WarningKind, check};
use ssa_opt_ir::internal::{Printer, printable_name, quoted};
use ssa_opt_ir::{Function, Value};

use crate::diagnostic::render;
use crate::dumps::Section;
use crate::json::Json;
use crate::places::{self, Sources};

/// A path is shown by its ends if it has more blocks than this.
const LONGEST_PATH: usize = 16;

struct Source<'a> {
    sources: &'a Sources<'a>,
    /// What the programmer called each variable, if the function has debug info.
    names: Option<&'a HashMap<Value, String>>,
    colour: bool,
}

/// The warnings for `func`, and their number. With `names` from debug info, they speak of the source program,
/// and leave out the compiler's temporaries.
#[doc(hidden)]
pub fn warnings(
    func: &Function,
    sources: &Sources,
    names: Option<&HashMap<Value, String>>,
    colour: bool,
) -> (Section, usize) {
    let source = &Source { sources, names, colour };
    let printer = Printer::new(func);
    let shown =
        check(func).into_iter().filter_map(|warning| show(&warning, func, &printer, source));
    let (texts, entries): (Vec<_>, Vec<_>) = shown.unzip();
    (Section { text: texts.join("\n"), json: vec![("warnings", Json::List(entries))] }, texts.len())
}

fn show(
    warning: &Warning,
    func: &Function,
    printer: &Printer,
    source: &Source,
) -> Option<(String, Json)> {
    let variable = match (warning.variable, source.names) {
        (Some(variable), Some(names)) => Some(names.get(&variable)?.as_str()),
        (variable, _) => variable.map(|variable| printer.names().value(variable)),
    };
    let name = variable.unwrap_or_default();
    let name = if source.names.is_some() { quoted(name) } else { printable_name(func, name) };
    let (kind, message) = match warning.kind {
        WarningKind::Unassigned => {
            ("unassigned", format!("`{name}` is read before it is assigned"))
        }
        WarningKind::MaybeUnassigned => {
            ("maybe-unassigned", format!("`{name}` may be read before it is assigned"))
        }
        WarningKind::DeadAssignment => {
            ("dead-assignment", format!("the value assigned to `{name}` is never read"))
        }
        _ => ("unreachable", "this code is unreachable".to_owned()),
    };

    let place = match source.names {
        Some(_) => Sources::in_program(places::of_inst(func, warning.inst)?),
        None => source.sources.in_input(func[warning.inst].position)?,
    };

    let json = Json::object([
        ("kind", kind.into()),
        ("variable", variable.into()),
        ("file", place.file.as_str().into()),
        ("line", place.line.into()),
        ("column", place.column.into()),
        ("message", message.as_str().into()),
        ("path", Json::list(warning.path.iter().map(|&block| printer.names().block(block)))),
    ]);
    let note =
        (warning.kind == WarningKind::MaybeUnassigned && !warning.path.is_empty()).then(|| {
            format!("nothing assigns it on the path {}", path(warning, func, printer, source))
        });
    let note = note.as_deref().map(|note| (Level::NOTE, note));
    let text = source.sources.with_place(&place, |place| {
        render(Level::WARNING, &message, Some(place), note, source.colour)
    });
    Some((text, json))
}

/// By block, or by line of the original program.
fn path(warning: &Warning, func: &Function, printer: &Printer, source: &Source) -> String {
    let step = |&block| match source.names {
        Some(_) => {
            let end = if Some(&block) == warning.path.last() {
                warning.inst
            } else {
                func.terminator(block)
            };
            places::of_inst(func, end).map(|place| format!("line {}", place.line))
        }
        None => Some(printer.label(block)),
    };
    let mut steps: Vec<_> = warning.path.iter().filter_map(step).collect();
    steps.dedup();
    if steps.len() > LONGEST_PATH {
        steps.splice(LONGEST_PATH / 2..steps.len() - LONGEST_PATH / 2, ["…".to_owned()]);
    }
    steps.join(" -> ")
}
