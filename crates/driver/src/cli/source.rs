//! The input file as text, and the diagnostics that point into it.

use std::borrow::Cow;
use std::path::Path;

use ssa_opt::Format;
use ssa_opt::internal::{Failure, Input, decode};
use ssa_opt::ir::internal::did_you_mean;
use ssa_opt::ir::{Error, ErrorKind};
use ssa_opt::report::internal::{demangled, functions_called, render_note, render_warning};
use ssa_opt::report::render_error;

use super::args::{InputArgs, ReadingArgs};
use super::bitcode::{self, Tool};
use super::{Stop, diagnose, files, wants_colour};

/// An error lists so many of the functions that a name may mean.
const MOST_CHOICES: usize = 8;

pub struct Source<'s> {
    pub name: &'s str,
    pub text: &'s str,
    pub format: Format,
    /// What made the text, if the file is bitcode.
    pub disassembler: Option<Tool>,
}

impl<'s> Source<'s> {
    pub fn is_empty(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    pub fn input(&self) -> Result<Input<'s>, Stop> {
        Input::new(self.text, self.format).map_err(|error| self.blame(&error))
    }

    pub fn blame(&self, error: &Error) -> Stop {
        Stop::Rendered(render_error(error, self.name, self.text, wants_colour()))
    }

    /// Shows the warnings on what has been read of `input`, and returns their number.
    pub fn warn(&self, input: &Input) -> usize {
        let warnings = input.warnings();
        warnings.iter().for_each(|warning| {
            diagnose(&render_warning(warning, self.name, self.text, wants_colour()))
        });
        warnings.len()
    }

    pub fn note(&self, note: &Error) {
        diagnose(&render_note(note, self.name, self.text, wants_colour()));
    }

    /// `what` is the action that an output error stopped.
    pub fn stop(&self, failure: Failure, what: &str) -> Stop {
        match failure {
            Failure::Input(error) => self.blame(&error),
            Failure::Output(error) => Stop::File(what.to_owned(), error),
        }
    }

    /// The index of the function that `--function` names.
    pub fn find(&self, wanted: &str, names: &[&str]) -> Result<usize, Stop> {
        let spelled = |name: &str| demangled(name).unwrap_or_else(|| name.to_owned());
        let error = match functions_called(wanted, names)[..] {
            [only] => return Ok(only),
            [] => {
                let known: Vec<_> = names.iter().map(|name| spelled(name)).collect();
                let short = known.iter().map(|name| name.split('(').next().unwrap_or(name));
                Error::new(ErrorKind::Name, format!("there is no function `{wanted}`"))
                    .with_help(did_you_mean("", wanted, short))
            }
            ref several => {
                let choice =
                    |&index: &usize| format!("`{}` (`{}`)", spelled(names[index]), names[index]);
                let choices: Vec<_> = several.iter().take(MOST_CHOICES).map(choice).collect();
                let more = if several.len() > MOST_CHOICES { ", …" } else { "" };
                Error::new(
                    ErrorKind::Name,
                    format!("{} functions are called `{wanted}`", several.len()),
                )
                .with_help(format!("choose from {}{more}", choices.join(", ")))
            }
        };
        Err(self.blame(&error))
    }

    /// Says how to get reports in the source's terms, if the input is compiled without them.
    pub fn advise_debug_info(&self, input: &Input) {
        let message = "there is no debug info; compile with `-g`, and reports will give the source's names and lines";
        if matches!(input, Input::Llvm(file) if file.lacks_debug_info()) {
            self.note(&Error::new(ErrorKind::Unsupported, message));
        }
    }
}

/// Reads and decodes the only input, and lends it to `command`.
pub fn with_source<T>(
    args: &InputArgs,
    command: impl FnOnce(&Source) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let bytes = read(args.path())?;
    let outcome = lend(&bytes, args.path(), &args.reading, command);
    // Unmapping a large file takes longer than exiting with it mapped.
    std::mem::forget(bytes);
    outcome
}

/// The same for one input among several. With no `path`, it is standard input.
pub fn with_file<T>(
    path: Option<&Path>,
    args: &ReadingArgs,
    command: impl FnOnce(&Source) -> Result<T, Stop>,
) -> Result<T, Stop> {
    lend(&read(path)?, path, args, command)
}

/// What messages call the input at `path`.
pub fn name_of(path: Option<&Path>) -> Cow<'_, str> {
    path.map_or("<stdin>".into(), Path::to_string_lossy)
}

fn read(path: Option<&Path>) -> Result<files::Bytes, Stop> {
    files::read(path).map_err(|error| Stop::File(format!("read {}", name_of(path)), error))
}

fn lend<T>(
    bytes: &[u8],
    path: Option<&Path>,
    args: &ReadingArgs,
    command: impl FnOnce(&Source) -> Result<T, Stop>,
) -> Result<T, Stop> {
    let (mut name, mut named) = (name_of(path), args.from.map(Format::from));
    let (mut bytes, mut disassembler) = (Cow::Borrowed(bytes), None);
    if bitcode::is_bitcode(&bytes) {
        let (tool, text) = bitcode::disassemble(&bytes, args.llvm_dis.as_deref())
            .map_err(|error| Stop::File(format!("read {name}"), error))?;
        (bytes, disassembler, named) = (text.into(), Some(tool), Some(Format::Llvm));
        name = format!("{name} (disassembled)").into();
    }
    let (text, format) = decode(&bytes, named, path.and_then(Format::of_path))
        .map_err(|error| Stop::Rendered(render_error(&error, &name, "", wants_colour())))?;
    let source = Source { name: &name, text: &text, format, disassembler };
    if source.is_empty() {
        let message = "the input is empty; did the command that makes it fail?";
        diagnose(&render_warning(
            &Error::new(ErrorKind::Syntax, message),
            &name,
            "",
            wants_colour(),
        ));
    }
    command(&source)
}
