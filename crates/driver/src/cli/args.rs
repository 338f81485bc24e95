//! The grammar of the command line. The doc comments here are its `--help`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};
use ssa_opt::ir::internal::did_you_mean;
use ssa_opt::{Format, Level, Pipeline};

const EXAMPLES: &str = "\
Examples:
  ssa-opt in.ir -o out.ir               build SSA form and optimise it
  ssa-opt in.ir --dump-phis             explain each phi
  ssa-opt in.ll -O2 -o out.ll           optimise LLVM IR from clang, rustc or elsewhere
  ssa-opt in.bril -O2 --out-of-ssa      optimise Bril, and leave SSA form again
  ssa-opt in.ir -o out.ll               make a file that clang builds into a program
  ssa-opt in.ir --report out.html       see graphs, phis and every pass in a browser
  ssa-opt run prog.bril 4 20 --profile  run a program, and count its instructions
  ssa-opt analyze live in.ir            print a data-flow table
  ssa-opt check in.ir                   warn of likely mistakes

Exit status: 0 success, 1 bad input or a failed run, 2 bad usage.";

/// SSA construction and optimisation for .ir, LLVM IR and Bril
#[derive(Debug, Parser)]
#[command(name = "ssa-opt", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, args_override_self = true)]
pub struct Args {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Use N threads [default: one for each core]
    #[arg(short, long, value_name = "N", global = true)]
    pub jobs: Option<usize>,
    #[command(flatten)]
    pub optimize: OptimizeArgs,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Interpret a .ir or Bril program
    Run(RunArgs),
    /// Print the facts of a data-flow analysis
    Analyze(AnalyzeArgs),
    /// Verify a program, and warn of reads before assignment, dead assignments and unreachable code
    Check(CheckArgs),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Debug, clap::Args)]
pub struct InputArgs {
    /// The file to read; `-` or none for standard input
    #[arg(value_name = "FILE")]
    file: Option<PathBuf>,
    /// The input's format [default: from its content, else its extension]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<FormatName>,
}

impl InputArgs {
    pub fn path(&self) -> Option<&Path> {
        self.file.as_deref().filter(|&path| path != "-")
    }

    pub fn is_given(&self) -> bool {
        self.file.is_some()
    }
}

#[derive(Debug, clap::Args)]
pub struct OptimizeArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// The file to write; `-` or none for standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The output's format [default: from its extension, else the input's]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<FormatName>,

    /// 0: SSA form alone; 1: also sroa, sccp, copy-prop and dce; 2: also the scalar passes; 3: also inlining; s: as 3, without growing the code [default: 1]
    #[arg(
        short = 'O',
        value_name = "LEVEL",
        hide_possible_values = true,
        help_heading = "Pipeline"
    )]
    pub level: Option<LevelName>,
    /// Run these passes, such as `ssa,gvn,dce`; `none` only reads and writes
    #[arg(short, long, value_name = "LIST", conflicts_with = "level", help_heading = "Pipeline")]
    pub passes: Option<Pipeline>,
    /// Describe each pass
    #[arg(long, help_heading = "Pipeline")]
    pub list_passes: bool,
    /// Which phis to place
    #[arg(long, value_name = "KIND", default_value = "pruned", help_heading = "Pipeline")]
    pub phis: Phis,
    /// End by leaving SSA form
    #[arg(long, help_heading = "Pipeline")]
    pub out_of_ssa: bool,
    /// Leave LLVM functions that are marked `optnone` alone, as `opt` does
    #[arg(long, help_heading = "Pipeline")]
    pub respect_optnone: bool,
    /// Run the verifier after each pass
    #[arg(long, help_heading = "Pipeline")]
    pub verify_each: bool,

    #[command(flatten)]
    pub reports: ReportArgs,

    /// Accepted for users of `opt`: output is always text
    #[arg(short = 'S', hide = true)]
    _text: bool,
    /// Accepted for users of `opt`: input is always verified
    #[arg(long = "disable-verify", hide = true)]
    _disable_verify: bool,
    /// For users of `opt`: write no IR
    #[arg(long, hide = true)]
    pub disable_output: bool,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reports (with one and no -o, the IR is not printed)")]
pub struct ReportArgs {
    /// The dominator tree
    #[arg(long)]
    pub dump_dom: bool,
    /// Each block's dominance frontier
    #[arg(long)]
    pub dump_frontiers: bool,
    /// Each phi with its round and its cause, and those that pruning spared
    #[arg(long)]
    pub dump_phis: bool,
    /// What constant propagation knows of each value, before any rewriting
    #[arg(long)]
    pub dump_sccp: bool,
    /// The version of memory that each access sees, once variables are in SSA form
    #[arg(long)]
    pub dump_memory_ssa: bool,
    /// The live ranges of the pipeline's SSA result
    #[arg(long)]
    pub dump_live_ranges: bool,
    /// A graph of the input, for Graphviz
    #[arg(long, value_name = "GRAPH", conflicts_with = "json")]
    pub dot: Option<Graph>,
    /// Write a self-contained page of graphs, phis and the code after each pass
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Report on this function only
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Print the --dump reports as one JSON document
    #[arg(long)]
    pub json: bool,

    /// Print each function after this pass, or after `all`
    #[arg(
        long,
        value_name = "PASS",
        value_delimiter = ',',
        help_heading = "Measures (on standard error)"
    )]
    pub print_after: Vec<String>,
    /// Say how long each pass took
    #[arg(long, help_heading = "Measures (on standard error)")]
    pub time_passes: bool,
    /// Say what each pass did
    #[arg(long, help_heading = "Measures (on standard error)")]
    pub stats: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Phis {
    Minimal,
    SemiPruned,
    Pruned,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Graph {
    Cfg,
    Dom,
}

#[derive(Debug, clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// The arguments of @main
    #[arg(value_name = "ARGS")]
    pub args: Vec<String>,
    /// Print `total_dyn_inst: N`, the number of instructions executed, on standard error
    #[arg(short, long)]
    pub profile: bool,
    /// Fail after N instructions [default: no limit]
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
}

#[derive(Debug, clap::Args)]
pub struct AnalyzeArgs {
    /// What to find
    pub analysis: Analysis,
    #[command(flatten)]
    pub input: InputArgs,
    /// How to find it; `mop` is the exact meet over all paths
    #[arg(long, default_value = "worklist")]
    pub solver: Solver,
    /// Follow calls, telling them apart by the last K; 0 merges all callers
    #[arg(long, value_name = "K")]
    pub context: Option<usize>,
    /// Give a row to each block, not to each statement
    #[arg(long, alias = "by-block")]
    pub blocks: bool,
    /// Show each step of the solver
    #[arg(long)]
    pub trace: bool,
    /// Solve, and print only the number of transfers
    #[arg(long)]
    pub quiet: bool,
    /// Show this function only
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Print one JSON document
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Analysis {
    Reaching,
    Live,
    Available,
    VeryBusy,
    Constants,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Solver {
    Worklist,
    RoundRobin,
    Structural,
    Mop,
}

#[derive(Debug, clap::Args)]
pub struct CheckArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// Exit with status 1 if there is any warning
    #[arg(long)]
    pub deny_warnings: bool,
    /// Check this function only
    #[arg(long, value_name = "NAME")]
    pub function: Option<String>,
    /// Print the warnings on standard output, as one JSON document
    #[arg(long)]
    pub json: bool,
}

/// Put before a negative number, which would otherwise be taken for a flag.
pub const NOT_A_FLAG: char = '\0';

impl Args {
    pub fn from_environment() -> Self {
        let args: Vec<_> = std::env::args_os().collect();
        let is_run = args.get(1).is_some_and(|command| command == "run");
        let first =
            args.get(1).map(|first| first.to_string_lossy().into_owned()).unwrap_or_default();
        let parsed = Self::try_parse_from(args.into_iter().map(|arg| respell(arg, is_run)));
        parsed.unwrap_or_else(|error| explain(error, &first).exit())
    }
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum FormatName {
    /// ssa-opt's own text
    Ir,
    /// LLVM IR text
    #[value(alias = "llvm")]
    Ll,
    /// Bril's text form
    Bril,
    /// Bril's JSON form
    #[value(alias = "json")]
    BrilJson,
}

impl From<FormatName> for Format {
    fn from(name: FormatName) -> Self {
        match name {
            FormatName::Ir => Self::Ir,
            FormatName::Ll => Self::Llvm,
            FormatName::Bril => Self::Bril,
            FormatName::BrilJson => Self::BrilJson,
        }
    }
}

/// To clap, any word after the input file is a subcommand that conflicts with it.
fn explain(error: clap::Error, first: &str) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand);
    let Some(word) = word.filter(|_| error.kind() == ErrorKind::ArgumentConflict) else {
        return error;
    };
    let mut command = Args::command();
    let message = match did_you_mean(
        "",
        first,
        command.get_subcommands().map(clap::Command::get_name),
    ) {
        Some(advice) => format!("unknown command '{first}'; {advice}"),
        None => format!(
            "unexpected argument '{word}': a command comes first, there is one input file, and the output follows `-o`"
        ),
    };
    command.error(ErrorKind::UnknownArgument, message)
}

/// Gives `opt`'s long flags their second dash, and shields a program's negative arguments.
fn respell(arg: OsString, is_run: bool) -> OsString {
    const LONG: &[&str] = &[
        "-passes",
        "-disable-verify",
        "-disable-output",
        "-verify-each",
        "-time-passes",
        "-stats",
        "-print-after",
    ];
    match arg.to_str() {
        Some(text) if is_run && text.starts_with('-') && text.parse::<f64>().is_ok() => {
            format!("{NOT_A_FLAG}{text}").into()
        }
        Some(text) if text.split('=').next().is_some_and(|flag| LONG.contains(&flag)) => {
            format!("-{text}").into()
        }
        _ => arg,
    }
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum LevelName {
    #[value(name = "0")]
    O0,
    #[value(name = "1")]
    O1,
    #[value(name = "2")]
    O2,
    #[value(name = "3")]
    O3,
    #[value(name = "s")]
    Os,
}

impl From<LevelName> for Level {
    fn from(name: LevelName) -> Self {
        match name {
            LevelName::O0 => Self::O0,
            LevelName::O1 => Self::O1,
            LevelName::O2 => Self::O2,
            LevelName::O3 => Self::O3,
            LevelName::Os => Self::Os,
        }
    }
}
