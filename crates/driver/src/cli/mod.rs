//! The command line: a file for its grammar, one for each command, and what they share.

mod allocator;
mod analyze;
mod args;
mod check;
mod files;
mod kept_phis;
mod measures;
mod optimize;
mod output;
mod progress;
mod reports;
mod run;
mod threads;
mod uninlinable;

use std::io::{self, Write};

use args::{Args, Command, InputArgs};
use clap::CommandFactory;
use ssa_opt::Format;
use ssa_opt::internal::{Failure, Input, decode};
use ssa_opt::ir::internal::did_you_mean;
use ssa_opt::ir::{Error, ErrorKind};
use ssa_opt::report::internal::{printable, render_note, render_warning};
use ssa_opt::report::render_error;

#[global_allocator]
static ALLOCATOR: allocator::Recycling = allocator::Recycling;

/// Why a command did not succeed.
#[derive(Debug)]
enum Stop {
    /// The input is at fault. The message is complete.
    Rendered(String),
    /// Something could not be done to a file.
    File(String, io::Error),
    Usage(String),
}

/// Runs the command, and returns its exit status.
pub fn main() -> i32 {
    let args = Args::from_environment();
    let (status, message) = match dispatch(args) {
        Ok(()) => return 0,
        Err(Stop::File(_, error)) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
        Err(Stop::File(what, error)) => {
            (1, format!("error: cannot {}: {error}\n", printable(&what)))
        }
        Err(Stop::Rendered(message)) => (1, message),
        Err(Stop::Usage(message)) => {
            (2, format!("error: {}\n\nFor more information, try '--help'.\n", printable(&message)))
        }
    };
    diagnose(&message);
    status
}

fn dispatch(args: Args) -> Result<(), Stop> {
    threads::start(args.jobs);
    match args.command {
        None => optimize::main(&args.optimize),
        Some(Command::Run(args)) => run::main(&args),
        Some(Command::Analyze(args)) => analyze::main(&args),
        Some(Command::Check(args)) => check::main(&args),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Args::command(), "ssa-opt", &mut script);
            print(&script)
        }
        Some(Command::Man) => {
            clap_mangen::Man::new(Args::command()).render(&mut io::stdout()).map_err(stdout_failed)
        }
    }
}

fn print(bytes: impl AsRef<[u8]>) -> Result<(), Stop> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()).map_err(stdout_failed)
}

fn stdout_failed(error: io::Error) -> Stop {
    Stop::File("write to standard output".to_owned(), error)
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
fn diagnose(text: &str) {
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Whether diagnostics may have colour: on a terminal, unless `NO_COLOR` is set.
fn wants_colour() -> bool {
    anstream::AutoStream::choice(&io::stderr()) != anstream::ColorChoice::Never
}

/// The input file, as text.
struct Source<'s> {
    name: &'s str,
    text: &'s str,
    format: Format,
}

impl<'s> Source<'s> {
    fn input(&self) -> Result<Input<'s>, Stop> {
        Input::new(self.text, self.format).map_err(|error| self.blame(&error))
    }

    fn blame(&self, error: &Error) -> Stop {
        Stop::Rendered(render_error(error, self.name, self.text, wants_colour()))
    }

    /// Shows the warnings on what has been read of `input`, and returns their number.
    fn warn(&self, input: &Input) -> usize {
        let warnings = input.warnings();
        warnings.iter().for_each(|warning| {
            diagnose(&render_warning(warning, self.name, self.text, wants_colour()))
        });
        warnings.len()
    }

    fn note(&self, note: &Error) {
        diagnose(&render_note(note, self.name, self.text, wants_colour()));
    }

    /// `what` is the action that an output error stopped.
    fn stop(&self, failure: Failure, what: &str) -> Stop {
        match failure {
            Failure::Input(error) => self.blame(&error),
            Failure::Output(error) => Stop::File(what.to_owned(), error),
        }
    }

    /// The index of the function that `--function` names.
    fn find(&self, wanted: &str, names: &[&str]) -> Result<usize, Stop> {
        let position = |wanted: &str| names.iter().position(|&name| name == wanted);
        position(wanted).or_else(|| position(wanted.strip_prefix('@')?)).ok_or_else(|| {
            let error = Error::new(ErrorKind::Name, format!("there is no function `{wanted}`"));
            self.blame(&error.with_help(did_you_mean("", wanted, names.iter().copied())))
        })
    }
}

/// Reads and decodes the input, and lends it to `command`.
fn with_source(
    args: &InputArgs,
    command: impl FnOnce(&Source) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let path = args.path();
    let name = path.map_or("<stdin>".into(), |path| path.to_string_lossy());
    let bytes = files::read(path).map_err(|error| Stop::File(format!("read {name}"), error))?;
    let decoded = decode(&bytes, args.from.map(Format::from), path.and_then(Format::of_path));
    let (text, format) =
        decoded.map_err(|error| Stop::Rendered(render_error(&error, &name, "", wants_colour())))?;
    let outcome = command(&Source { name: &name, text: &text, format });
    // Unmapping a large file takes longer than exiting with it mapped.
    std::mem::forget(text);
    std::mem::forget(bytes);
    outcome
}
