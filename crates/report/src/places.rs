//! Where code came from: a line of the source program if debug info says so, or else one of the input.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use ssa_opt_ir::internal::{FunctionFlags, NO_POSITION, Printer, SourceLocation, Spot};
use ssa_opt_ir::{Block, Context, Function, Inst};
use ssa_opt_text::Lines;

use crate::diagnostic::{Place, printable};

/// A source file larger than this is not opened for its snippets.
const LARGEST_SOURCE: u64 = 64 << 20;

pub(crate) fn of_inst(func: &Function, inst: Inst) -> Option<SourceLocation> {
    func.context().source_location(func.spot(inst))
}

/// That of its first instruction that has one. A block of the compiler's own takes that of the code that
/// leads to it.
pub(crate) fn of_block(func: &Function, block: Block) -> Option<SourceLocation> {
    const MOST_STEPS_BACK: usize = 8;
    let cfg = func.flags.contains(FunctionFlags::DEBUG_INFO).then(|| func.cfg())?;
    let code = |block| func.insts(block).iter().filter(|&&inst| !func.is_debug_record(inst));
    let earlier =
        std::iter::successors(Some(block), |&block| cfg.predecessors(block).first().copied());
    let before = earlier.skip(1).take(MOST_STEPS_BACK).flat_map(|block| code(block).rev());
    code(block).chain(before).find_map(|&inst| of_inst(func, inst))
}

/// `file:line`, without the file's folder.
pub(crate) fn brief(location: &SourceLocation) -> String {
    format!("{}:{}", printable(location.file.rsplit('/').next().unwrap_or_default()), location.line)
}

/// A block's name, and its line in the source program: `%8 (walk.c:10)`.
pub(crate) fn heading(func: &Function, printer: &Printer, block: Block) -> String {
    let label = printer.label(block);
    of_block(func, block)
        .map_or(label.clone(), |location| format!("{label} ({})", brief(&location)))
}

/// The input, and the source files that its debug info names. Each of those is read once.
#[doc(hidden)]
pub struct Sources<'a> {
    pub(crate) name: &'a str,
    pub(crate) text: &'a str,
    pub(crate) lines: Lines<'a>,
    files: Mutex<HashMap<PathBuf, Arc<[String]>>>,
}

/// A place to show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Located {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub holder: Holder,
}

/// Where the text of a place is.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Holder {
    Input { offset: usize },
    File(PathBuf),
}

impl<'a> Sources<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        Self { name, text, lines: Lines::new(text), files: Mutex::default() }
    }

    pub(crate) fn in_program(location: SourceLocation) -> Located {
        let SourceLocation { file, path, line, column } = location;
        Located { file, line, column: column.max(1), holder: Holder::File(path) }
    }

    pub(crate) fn in_input(&self, position: u32) -> Option<Located> {
        (position != NO_POSITION).then(|| Located {
            file: self.name.to_owned(),
            line: self.lines.number(position),
            column: self.lines.column(position),
            holder: Holder::Input { offset: position as usize },
        })
    }

    pub(crate) fn locate(&self, context: &Context, spot: Spot) -> Option<Located> {
        context.source_location(spot).map(Self::in_program).or_else(|| self.in_input(spot.position))
    }

    /// The lines of a source file; none if it cannot be read. A relative path may start from the input's folder.
    pub(crate) fn file(&self, path: &Path) -> Arc<[String]> {
        let read = |path: &Path| {
            path.metadata()
                .ok()
                .filter(|about| about.is_file() && about.len() <= LARGEST_SOURCE)?;
            Some(
                String::from_utf8_lossy(&std::fs::read(path).ok()?)
                    .lines()
                    .map(str::to_owned)
                    .collect(),
            )
        };
        let mut files = self.files.lock().expect("no thread panics");
        let beside_input = || read(&Path::new(self.name).parent()?.join(path));
        let lines = || read(path).or_else(beside_input).unwrap_or_default();
        Arc::clone(files.entry(path.to_owned()).or_insert_with(lines))
    }

    /// Lends `show` the place with its excerpt: a statement of the input, or a token of a source file.
    pub(crate) fn with_place<T>(&self, located: &Located, show: impl FnOnce(Place) -> T) -> T {
        let Located { file, line, column, holder } = located;
        let lines;
        let excerpt = match holder {
            &Holder::Input { offset } => Some((self.text, offset..offset)),
            Holder::File(path) => {
                lines = self.file(path);
                let text = lines.get(line - 1).filter(|text| text.is_char_boundary(column - 1));
                text.map(|text| {
                    (text.as_str(), column - 1..column - 1 + token_length(&text[column - 1..]))
                })
            }
        };
        show(Place { file, line: *line, column: *column, excerpt })
    }
}

fn token_length(text: &str) -> usize {
    text.find(|c: char| !c.is_alphanumeric() && c != '_')
        .unwrap_or(text.len())
        .max(text.ceil_char_boundary(1))
}
