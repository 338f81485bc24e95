//! `cargo xtask`: everything that needs tools other than Rust.

mod bench;
mod bril;
mod conformance;
mod counts;
mod fuzz;
mod programs;
mod tools;
mod workspace;

use std::ffi::OsString;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
enum Task {
    /// Check ssa-opt against clang, LLVM, rustc, gdb, Csmith, Bril's programs and a browser
    Conformance(conformance::Options),
    /// Measure ssa-opt beside LLVM's opt
    Bench(bench::Options),
    /// Measure how time and memory grow on hostile shapes of program
    Scale(bench::ScaleOptions),
    /// Print one such shape
    Shape { name: String, size: usize },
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
        Task::Scale(options) => bench::scale(&options),
        Task::Shape { name, size } => bench::print_shape(&name, size),
        Task::Fuzz(options) => fuzz::run(&options),
        Task::Measure { command } => bench::measure_here(&command),
    }
}
