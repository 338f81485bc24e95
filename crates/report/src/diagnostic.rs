//! Errors and warnings, with the source line that they point at.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use ssa_opt_ir::Error;

/// How much of a long line is shown on each side of the fault, in bytes.
const CONTEXT: usize = 70;

/// Shows `error` with its place in `source`, which is called `file`. With `colour`, the text
/// has ANSI escapes. Control characters from the input are escaped.
pub fn render_error(error: &Error, file: &str, source: &str, colour: bool) -> String {
    render_as(Level::ERROR, error, file, source, colour)
}

/// The same, for something that is suspect but stops nothing.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn render_warning(warning: &Error, file: &str, source: &str, colour: bool) -> String {
    render_as(Level::WARNING, warning, file, source, colour)
}

/// The same, for something that is only worth knowing.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn render_note(note: &Error, file: &str, source: &str, colour: bool) -> String {
    render_as(Level::NOTE, note, file, source, colour)
}

fn render_as(level: Level, error: &Error, file: &str, source: &str, colour: bool) -> String {
    let excerpt =
        error.span().zip(error.position()).filter(|(span, _)| source.get(span.clone()).is_some());
    let place = excerpt.map(|(span, position)| Place {
        file,
        line: position.line,
        column: position.column,
        excerpt: Some((source, span)),
    });
    let message = if place.is_some() {
        error.message().to_owned()
    } else {
        format!("{file}: {}", error.message())
    };
    let help = error.help().map(|help| (Level::HELP, help));
    render(level, &message, place, help, colour)
}

/// `text`, with what a terminal would obey or hide spelled out.
#[doc(hidden)]
pub fn printable(text: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

pub(crate) struct Place<'a> {
    pub file: &'a str,
    pub line: usize,
    pub column: usize,
    /// Some text that holds the line, and the bytes to underline. An empty range stands for
    /// the statement that starts there.
    pub excerpt: Option<(&'a str, Range<usize>)>,
}

pub(crate) fn render(
    level: Level,
    message: &str,
    place: Option<Place>,
    note: Option<(Level, &str)>,
    colour: bool,
) -> String {
    render_places(
        level,
        message,
        place.map(|place| (place, None)).into_iter().collect(),
        note,
        colour,
    )
}

/// The same, with a second place that is the reason for the first, and a few words on it.
#[cfg(feature = "cli")]
pub(crate) fn render_with_cause(
    level: Level,
    message: &str,
    place: Option<Place>,
    cause: Option<(Place, &str)>,
    colour: bool,
) -> String {
    let places = place
        .map(|place| (place, None))
        .into_iter()
        .chain(cause.map(|(place, label)| (place, Some(label))));
    render_places(level, message, places.collect(), None, colour)
}

fn render_places(
    level: Level,
    message: &str,
    places: Vec<(Place, Option<&str>)>,
    note: Option<(Level, &str)>,
    colour: bool,
) -> String {
    let message = &message[..message.floor_char_boundary(10 * CONTEXT)];
    let mut group = Group::with_title(level.primary_title(printable(message)));
    let mut columns = Vec::new();
    for (Place { file, line, column, excerpt }, label) in places {
        let file = printable(file);
        group = match excerpt.map(|(source, span)| shorten(source, span)) {
            Some((text, span)) => {
                let shown = text[..span.start].chars().count() + 1;
                columns.push([shown, column].map(|column| format!("{file}:{line}:{column}")));
                let kind =
                    if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
                group.element(
                    Snippet::source(text)
                        .path(file)
                        .line_start(line)
                        .annotation(kind.span(span).label(label)),
                )
            }
            None => group.element(Origin::path(file).line(line).char_column(column)),
        };
    }
    if let Some((level, note)) = note {
        group = group.element(level.message(printable(note)));
    }
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let text = renderer.term_width(4 * CONTEXT).render(&[group]) + "\n";
    // The renderer has counted each column in the shortened line.
    columns.iter().fold(text, |text, [shown, real]| text.replacen(shown, real, 1))
}

/// The part of the line around `span`, made printable, and where `span` is in that.
fn shorten(source: &str, span: Range<usize>) -> (String, Range<usize>) {
    let before = &source[source.ceil_char_boundary(span.start.saturating_sub(CONTEXT))..span.start];
    let after = &source[span.start..source.floor_char_boundary(span.start + 2 * CONTEXT)];
    let (before, after) =
        (before.rsplit('\n').next().unwrap_or(before), after.lines().next().unwrap_or(""));
    let len = match span.len() {
        0 => after.split(" #").next().unwrap_or(after).trim_end().len(),
        len => len.min(after.len()),
    };
    let [before, marked, rest] =
        [before, &after[..len], &after[len..]].map(|part| printable(&part.replace('\t', "    ")));
    let marked = if marked.is_empty() && rest.is_empty() { " ".to_owned() } else { marked };
    (format!("{before}{marked}{rest}"), before.len()..before.len() + marked.len())
}
