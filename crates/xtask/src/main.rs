//! `cargo xtask`: everything that needs tools other than Rust.

mod bench;
mod bril;
mod conformance;
mod counts;
mod fuzz;
mod programs;
mod projects;
mod release;
mod rustc;
mod tools;
mod workspace;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use ssa_opt_testkit::generate_llvm;

#[derive(Parser)]
enum Task {
    /// Check ssa-opt against clang, LLVM, rustc, gdb, Csmith, Bril's programs and a browser
    Conformance(conformance::Options),
    /// Measure ssa-opt beside LLVM's opt
    Bench(bench::Options),
    /// Run only the benchmark of record: how fast programs run after -O3, beside LLVM's opt
    Record(bench::RecordOptions),
    /// Measure only what whole builds cost through the launcher, beside clang alone
    Builds {
        /// How many times to build each project, unless it is slow
        #[arg(long, default_value_t = 9)]
        rounds: usize,
    },
    /// Measure how time and memory grow on hostile shapes of program
    Scale(bench::ScaleOptions),
    /// Print one such shape
    Shape { name: String, size: usize },
    /// Print the generated LLVM program for a seed
    Generate {
        seed: u64,
        /// Put the programs of this many seeds in the module
        #[arg(long, default_value_t = 1)]
        count: u64,
    },
    /// Write the programs in release form to a folder, with what links and runs them
    ReleaseInputs { folder: PathBuf },
    /// Fuzz the readers, with libFuzzer
    Fuzz(fuzz::Options),
    /// Run a command, and print its wall time, CPU time and peak memory
    #[command(hide = true)]
    Measure {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        command: Vec<OsString>,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Conformance(options) => conformance::run(&options),
        Task::Bench(options) => bench::run(&options),
        Task::Record(options) => bench::record(&options),
        Task::Builds { rounds } => {
            bench::builds::print(&workspace::Workspace::new()?, rounds.max(1))
        }
        Task::Scale(options) => bench::scale(&options),
        Task::Shape { name, size } => bench::print_shape(&name, size),
        Task::Generate { seed, count } => {
            Ok(std::io::stdout().write_all(generate_llvm(seed..seed + count).as_bytes())?)
        }
        Task::ReleaseInputs { folder } => release::write_all(&folder),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Measure { command } => bench::measure_here(&command),
    }
}
