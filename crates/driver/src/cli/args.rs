//! The grammar of the command line. The doc comments here are its `--help`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::error::{ContextKind, ErrorKind};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use ssa_opt::ir::internal::did_you_mean;
use ssa_opt::{Format, Level, Pipeline};

use super::respell::{PASS_FLAG, respell};

const EXAMPLES: &str = "\
Examples:
  ssa-opt in.ir -o out.ir               build SSA form and optimise it
  ssa-opt in.ir --dump-phis             explain each phi
  ssa-opt in.ll -O2 -o out.ll           optimise LLVM IR from clang, rustc or elsewhere
  ssa-opt in.bril -O2 --out-of-ssa      optimise Bril, and leave SSA form again
  ssa-opt in.ir -o out.ll               make a file that clang builds into a program
  ssa-opt in.ir --report out.html       see graphs, phis and every pass in a browser
  make CC='ssa-opt cc clang'            build a project, with ssa-opt as its optimiser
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
    /// Run a clang command, with ssa-opt in the place of LLVM's optimiser
    #[cfg(unix)]
    Cc(CcArgs),
    /// Interpret a .ir or Bril program
    Run(RunArgs),
    /// Print the facts of a data-flow analysis
    Analyze(AnalyzeArgs),
    /// Verify programs, and warn of reads before assignment, dead assignments and unreachable code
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
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Debug, clap::Args)]
pub struct ReadingArgs {
    /// The input's format [default: from its content, else its extension]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<FormatName>,
    /// The program that reads bitcode [default: that of the input's version, on PATH]
    #[arg(long, value_name = "PROGRAM")]
    pub llvm_dis: Option<PathBuf>,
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
    /// Write text, even if the input is bitcode
    #[arg(short = 'S')]
    pub text: bool,
    /// The program that writes bitcode [default: that of the input's version, on PATH]
    #[arg(long, value_name = "PROGRAM")]
    pub llvm_as: Option<PathBuf>,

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
    /// What `opt`'s flags for passes, such as `-mem2reg`, are rewritten to
    #[arg(long = PASS_FLAG, hide = true)]
    pub pass_flags: Vec<String>,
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
    /// Number each run of a pass, and skip those after the Nth; -1 skips none
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = "Pipeline")]
    pub opt_bisect_limit: Option<i64>,

    #[command(flatten)]
    pub reports: ReportArgs,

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
    /// With --dump-sccp, show each step of the solver
    #[arg(long, requires = "dump_sccp")]
    pub trace: bool,
    /// The version of memory that each access sees, once variables are in SSA form
    #[arg(long)]
    pub dump_memory_ssa: bool,
    /// The live ranges of the pipeline's SSA result
    #[arg(long)]
    pub dump_live_ranges: bool,
    /// What each pass, or this one, did and did not do, and why
    #[arg(long, value_name = "PASS", num_args = 0..=1, require_equals = true, default_missing_value = "all", value_delimiter = ',')]
    pub remarks: Vec<String>,
    /// A graph of the input, for Graphviz
    #[arg(long, value_name = "GRAPH", conflicts_with = "json")]
    pub dot: Option<Graph>,
    /// Write a self-contained page of graphs, phis and the code after each pass
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Report on this function only, named by its symbol or as in the source
    #[arg(long, value_name = "NAME", alias = "filter-print-funcs")]
    pub function: Option<String>,
    /// Print the --dump reports and the remarks as one JSON document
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
    /// For users of `opt`: `--print-after all`
    #[arg(long, hide = true)]
    pub print_after_all: bool,
    /// Print each function as it is read, and after each pass that changes it
    #[arg(long, help_heading = "Measures (on standard error)")]
    pub print_changed: bool,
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

#[cfg(unix)]
#[derive(Debug, clap::Args)]
pub struct CcArgs {
    /// Say what is done with the command, and why [or set SSA_OPT_VERBOSE=1]
    #[arg(long)]
    pub verbose: bool,
    /// The compiler and its arguments; among them, `--ssa-opt=FLAG` is a flag for the optimiser
    #[arg(value_name = "COMMAND", required = true, trailing_var_arg = true)]
    pub command: Vec<OsString>,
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
    /// The files to read; `-` or none for standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub reading: ReadingArgs,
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

impl Args {
    /// Reads `args`, which start with the program's name, or exits with an error or the help.
    pub fn read(args: Vec<OsString>) -> Self {
        let first =
            args.get(1).map(|first| first.to_string_lossy().into_owned()).unwrap_or_default();
        let grammar = Self::command();
        let args = respell(args, &grammar);
        let parsed =
            grammar.try_get_matches_from(args).and_then(|matches| Self::from_arg_matches(&matches));
        parsed.unwrap_or_else(|error| explain(error, &first).exit())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum FormatName {
    /// ssa-opt's own text
    Ir,
    /// LLVM IR text
    #[value(alias = "llvm")]
    Ll,
    /// LLVM bitcode
    Bc,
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
            FormatName::Ll | FormatName::Bc => Self::Llvm,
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
    #[value(name = "s", alias = "z")]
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
