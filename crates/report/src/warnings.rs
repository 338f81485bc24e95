//! The warnings of `ssa-opt check`.

use annotate_snippets::Level;
use ssa_opt_dataflow::{Warning, WarningKind, check};
use ssa_opt_ir::internal::{Printer, printable_name};
use ssa_opt_ir::{Function, Inst, Value};
use ssa_opt_text::Lines;

use crate::diagnostic::{Place, render};
use crate::dumps::Section;
use crate::json::Json;

/// A path is shown by its ends if it has more blocks than this.
const LONGEST_PATH: usize = 16;

/// The file that was read.
#[doc(hidden)]
pub struct Source<'a> {
    pub file: &'a str,
    pub lines: &'a Lines<'a>,
    pub colour: bool,
    /// What debug info says, if the function has any.
    pub origin: Option<&'a dyn Origin>,
}

/// The program that the input was compiled from.
#[doc(hidden)]
pub trait Origin {
    /// The name that the programmer gave `variable`; none for a compiler's temporary.
    fn name(&self, variable: Value) -> Option<&str>;
    /// The file, line and column of `inst`, and that line's text if the file can be read.
    fn place(&self, inst: Inst) -> Option<(String, usize, usize, Option<String>)>;
}

/// The warnings for `func`, and their number.
#[doc(hidden)]
pub fn warnings(func: &Function, source: &Source) -> (Section, usize) {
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
    let variable = match (warning.variable, source.origin) {
        (Some(variable), Some(origin)) => Some(origin.name(variable)?),
        (variable, _) => variable.map(|variable| printer.names().value(variable)),
    };
    let name = printable_name(func, variable.unwrap_or_default());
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

    let original = source.origin.map(|origin| origin.place(warning.inst));
    let place = match &original {
        Some(None) => return None,
        Some(Some((file, line, column, text))) => {
            let start = column.saturating_sub(1);
            let excerpt = text
                .as_deref()
                .filter(|text| text.is_char_boundary(start))
                .map(|text| (text, start..start + token_length(&text[start..])));
            Place { file, line: *line, column: (*column).max(1), excerpt }
        }
        None => {
            let at = func[warning.inst].position;
            let excerpt = Some((func.source(), at as usize..at as usize));
            Place {
                file: source.file,
                line: source.lines.number(at),
                column: source.lines.column(at),
                excerpt,
            }
        }
    };

    let json = Json::object([
        ("kind", kind.into()),
        ("variable", variable.into()),
        ("file", place.file.into()),
        ("line", place.line.into()),
        ("column", place.column.into()),
        ("message", message.as_str().into()),
        ("path", Json::list(warning.path.iter().map(|&block| printer.names().block(block)))),
    ]);
    let note =
        (warning.kind == WarningKind::MaybeUnassigned && !warning.path.is_empty()).then(|| {
            format!("nothing assigns it on the path {}", path(warning, func, printer, source))
        });
    Some((
        render(
            Level::WARNING,
            &message,
            Some(place),
            note.as_deref().map(|note| (Level::NOTE, note)),
            source.colour,
        ),
        json,
    ))
}

fn token_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len())
        .max(text.ceil_char_boundary(1))
}

/// By block, or by line of the original program.
fn path(warning: &Warning, func: &Function, printer: &Printer, source: &Source) -> String {
    let step = |&block| match source.origin {
        Some(origin) => {
            let end = if Some(&block) == warning.path.last() {
                warning.inst
            } else {
                func.terminator(block)
            };
            origin.place(end).map(|(_, line, ..)| format!("line {line}"))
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
