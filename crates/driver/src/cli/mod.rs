//! The command line: a file for its grammar, one for each command, and what they share.

mod allocator;
mod analyze;
mod args;
mod bisect;
mod bitcode;
#[cfg(unix)]
mod cc;
mod check;
mod encoding;
mod files;
mod kept_phis;
mod measures;
mod optimize;
mod output;
mod printed;
mod programs;
mod progress;
mod reports;
mod respell;
mod run;
#[cfg(unix)]
mod signals;
mod source;
mod threads;
mod uninlinable;

use std::io::{self, Write};

use args::{Args, Command};
use clap::CommandFactory;
use source::{Source, with_source};
use ssa_opt::report::internal::printable;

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

impl Stop {
    /// Prints the message, and returns the exit status.
    fn report(self) -> i32 {
        let (status, message) = match self {
            Self::File(_, error) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
            Self::File(what, error) => (
                1,
                format!("error: cannot {}: {}\n", printable(&what), printable(&error.to_string())),
            ),
            Self::Rendered(message) => (1, message),
            Self::Usage(message) => (
                2,
                format!("error: {}\n\nFor more information, try '--help'.\n", printable(&message)),
            ),
        };
        diagnose(&message);
        status
    }
}

/// Runs the command, and returns its exit status.
pub fn main() -> i32 {
    let words: Vec<_> = std::env::args_os().collect();
    #[cfg(unix)]
    if let Some(alias) = words.first().and_then(|program| cc::Alias::of(program.as_ref())) {
        return alias.main(&words[1..]);
    }
    let args = Args::read(words);
    #[cfg(unix)]
    if let Some(Command::Cc(launch)) = &args.command {
        return cc::main(
            &launch.command[0],
            &launch.command[1..],
            cc::Options { is_verbose: launch.verbose, jobs: args.jobs },
        );
    }
    dispatch(args).map_or_else(Stop::report, |()| 0)
}

fn dispatch(args: Args) -> Result<(), Stop> {
    threads::start(args.jobs);
    match args.command {
        #[cfg(unix)]
        Some(Command::Cc(_)) => {
            unreachable!("the launcher needs no threads, and has its own exit status")
        }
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
