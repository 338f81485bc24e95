//! The benchmark of record. A program in release form goes through one optimiser or another,
//! then through the same back end, and runs its workload.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::measure::{Cost, in_turn_within};
use super::native::Native;
use crate::release::Release;
use crate::tools::{llvm, tool};
use crate::workspace::Workspace;

#[derive(clap::Args)]
pub struct RecordOptions {
    /// Measure only these programs
    only: Vec<String>,
    /// How many times to run each command, unless it is slow
    #[arg(long, default_value_t = 9)]
    rounds: usize,
}

/// A command gets no more rounds once it has taken this many seconds in all.
const PATIENCE: f64 = 5.0;

/// Workloads are short, so each round runs them this many times.
const WORKLOAD_RUNS: usize = 5;

#[derive(Clone, Copy)]
enum Optimiser {
    OptO2,
    O3,
    OptO1,
    Os,
}

use Optimiser::{O3, OptO1, OptO2, Os};

/// In the order of their declaration, so that an optimiser indexes its figures.
const OPTIMISERS: [Optimiser; 4] = [OptO2, O3, OptO1, Os];

/// What one optimiser makes of one program.
struct Figures {
    instructions: u64,
    code_bytes: u64,
    running: Cost,
    optimising: Cost,
}

struct Row {
    program: &'static str,
    figures: Vec<Figures>,
}

struct Table {
    title: &'static str,
    figure: fn(&Figures) -> f64,
    /// Those that are set against `opt -O2`.
    columns: &'static [Optimiser],
}

const TABLES: [Table; 6] = [
    Table {
        title: "Instructions executed, millions",
        figure: |figures| figures.instructions as f64 / 1e6,
        columns: &[O3, OptO1, Os],
    },
    Table {
        title: "Run time, ms",
        figure: |figures| 1e3 * figures.running.best_wall,
        columns: &[O3, OptO1],
    },
    Table {
        title: "Code size, KiB",
        figure: |figures| figures.code_bytes as f64 / 1024.0,
        columns: &[O3, OptO1, Os],
    },
    Table {
        title: "Optimiser's CPU time, ms",
        figure: |figures| 1e3 * figures.optimising.cpu,
        columns: &[O3, OptO1],
    },
    Table {
        title: "Optimiser's wall time, ms",
        figure: |figures| 1e3 * figures.optimising.wall,
        columns: &[O3, OptO1],
    },
    Table {
        title: "Optimiser's peak memory, MiB",
        figure: |figures| figures.optimising.memory,
        columns: &[O3, OptO1],
    },
];

pub fn record(options: &RecordOptions) -> Result<()> {
    let workspace = Workspace::new()?;
    print(&workspace, &Release::named(&workspace, &options.only)?, options.rounds.max(1))
}

pub fn print(workspace: &Workspace, programs: &[Release], rounds: usize) -> Result<()> {
    // Its absence would otherwise show only after minutes of compiling.
    tool("valgrind", "valgrind")?;
    let row = |program: &Release| {
        eprintln!("measuring {}", program.name);
        measure(workspace, program, rounds).context(program.name)
    };
    let rows: Vec<_> = programs.iter().map(row).collect::<Result<_>>()?;
    TABLES.iter().for_each(|table| table.print(&rows));
    Ok(())
}

/// Whatever is timed runs alone. Only the builds and the counts share the machine.
fn measure(workspace: &Workspace, program: &Release, rounds: usize) -> Result<Row> {
    let command = |optimiser: &Optimiser| {
        optimiser.command(workspace, &program.file, &optimiser.output(program))
    };
    let commands: Vec<_> = OPTIMISERS.iter().map(command).collect::<Result<_>>()?;
    let optimising = in_turn_within(&Vec::from_iter(&commands), rounds, PATIENCE)?;

    let build = |optimiser: &Optimiser| {
        Native::build(&optimiser.output(program), &program.harness).context(optimiser.name())
    };
    let built: Vec<_> = OPTIMISERS.par_iter().map(build).collect::<Result<_>>()?;
    let expected = built[OptO2 as usize].output()?;
    ensure!(expected.ends_with("done\n"), "it did not run to its end");
    for (optimiser, native) in OPTIMISERS.iter().zip(&built) {
        let name = optimiser.name();
        ensure!(native.output().context(name)? == expected, "{name} changes what it prints");
    }

    let instructions: Vec<_> = built.par_iter().map(Native::instructions).collect::<Result<_>>()?;
    let workloads: Vec<_> = built.iter().map(Native::command).collect();
    let running = in_turn_within(&Vec::from_iter(&workloads), WORKLOAD_RUNS * rounds, PATIENCE)?;
    let figures = (0..OPTIMISERS.len()).map(|index| {
        Ok(Figures {
            instructions: instructions[index],
            code_bytes: built[index].code_bytes()?,
            running: running[index],
            optimising: optimising[index],
        })
    });
    Ok(Row { program: program.name, figures: figures.collect::<Result<_>>()? })
}

impl Optimiser {
    fn name(self) -> &'static str {
        match self {
            OptO2 => "`opt -O2`",
            O3 => "`ssa-opt -O3`",
            OptO1 => "`opt -O1`",
            Os => "`ssa-opt -Os`",
        }
    }

    fn command(self, workspace: &Workspace, input: &Path, output: &Path) -> Result<Command> {
        let (mut command, flags): (_, &[&str]) = match self {
            OptO2 => (llvm("opt", 22)?, &["-O2", "-S", "-disable-verify"]),
            O3 => (workspace.ssa_opt(), &["-O3"]),
            OptO1 => (llvm("opt", 22)?, &["-O1", "-S", "-disable-verify"]),
            Os => (workspace.ssa_opt(), &["-Os"]),
        };
        command.args(flags).arg(input).arg("-o").arg(output);
        Ok(command)
    }

    fn output(self, program: &Release) -> PathBuf {
        program.file.with_extension(format!("record{}.ll", self as usize))
    }
}

impl Table {
    fn print(&self, rows: &[Row]) {
        let figure = |row: &Row, column: Optimiser| (self.figure)(&row.figures[column as usize]);
        let ratio = |row: &Row, column| figure(row, column) / figure(row, OptO2);
        let line = |title: &str, reference: &str, cell: &dyn Fn(Optimiser) -> String| {
            let cells: Vec<_> = self.columns.iter().copied().map(cell).collect();
            println!("| {title} | {reference} | {} |", cells.join(" | "));
        };
        line(self.title, OptO2.name(), &|column| column.name().to_owned());
        line("---", "---", &|_| "---".to_owned());
        for row in rows {
            line(&format!("`{}`", row.program), &format!("{:.1}", figure(row, OptO2)), &|column| {
                format!("{:.1} ({:.3}x)", figure(row, column), ratio(row, column))
            });
        }
        line("Geometric mean", "", &|column| {
            let logarithms: f64 = rows.iter().map(|row| ratio(row, column).ln()).sum();
            format!("**{:.3}x**", (logarithms / rows.len() as f64).exp())
        });
        line("Worst", "", &|column| {
            format!("{:.3}x", rows.iter().map(|row| ratio(row, column)).fold(0.0, f64::max))
        });
        println!();
    }
}
