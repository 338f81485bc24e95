//! Errors, and the places in the source that they point to.

use std::fmt;
use std::ops::Range;

/// The offset of something that was not read from a file.
pub const NO_POSITION: u32 = u32::MAX;

/// The largest source, in bytes. Offsets are 32 bits, and new text takes the upper half.
pub const MAX_SOURCE: usize = 1 << 31;

/// Something wrong with a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    span: Option<Range<usize>>,
    position: Option<Position>,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text does not follow its format's grammar.
    Syntax,
    /// A name is unknown, or defined twice.
    Name,
    /// A value has the wrong type, or a literal does not fit its type.
    Type,
    /// Blocks, phis or definitions break the IR's rules.
    Structure,
    /// The program is valid, but this format or command cannot take it.
    Unsupported,
    /// A stated limit was passed.
    Limit,
    /// The program failed while running.
    Runtime,
}

/// A place in a source text. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The column.
    pub column: usize,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What might mend it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The bytes of the source at fault. An empty range marks where a statement starts.
    pub fn span(&self) -> Option<Range<usize>> {
        self.0.span.clone()
    }

    /// Where [`span`](Self::span) starts.
    pub fn position(&self) -> Option<Position> {
        self.0.position
    }
}

#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details { kind, message, help: None, span: None, position: None }))
    }

    /// Points the error at `span` of `source`, if it lies there.
    #[cold]
    pub fn at(mut self, source: &str, span: Range<usize>) -> Self {
        if span.start <= source.len() {
            let start = source.floor_char_boundary(span.start);
            let before = &source[..start];
            let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
            let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
            self.0.position = Some(Position { line, column });
            self.0.span = Some(start..source.ceil_char_boundary(span.end.max(start)));
        }
        self
    }

    pub fn reworded(mut self, message: String) -> Self {
        self.0.message = message;
        self
    }

    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(Position { line, column }) = self.0.position {
            write!(f, "{line}:{column}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

/// Refuses a source of `bytes` bytes if offsets into it would not fit.
pub fn check_size(bytes: usize) -> Result<(), Error> {
    if bytes > MAX_SOURCE {
        let message = format!("the input is larger than the limit of {} GiB", MAX_SOURCE >> 30);
        return Err(Error::new(ErrorKind::Limit, message));
    }
    Ok(())
}

/// Suggests the candidate nearest to the unknown `name`, written after `sigil`.
pub fn did_you_mean<'a>(
    sigil: &str,
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    // Edit distance is quadratic in the length, and nobody mistypes a name this long.
    const LONGEST: usize = 200;
    let tolerance = (name.chars().count() / 3).max(1);
    let lower = name.to_lowercase();
    let near = |other: &&str| {
        name.len() <= LONGEST && *other != name && other.len().abs_diff(name.len()) <= 4 * tolerance
    };
    let distance = |other: &str| strsim::osa_distance(&lower, &other.to_lowercase());
    let (distance, nearest) =
        candidates.into_iter().filter(near).map(|other| (distance(other), other)).min()?;
    (distance <= tolerance).then(|| format!("did you mean `{sigil}{nearest}`?"))
}
