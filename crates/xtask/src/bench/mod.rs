//! Benchmarks. Every figure is a ratio between things measured in turn in one run, and the
//! tables are Markdown, for `docs/performance.md`.

pub mod builds;
mod measure;
mod native;
mod record;
mod scale;
mod shapes;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use measure::in_turn;
pub use measure::measure_here;
pub use record::{RecordOptions, record};
pub use scale::{ScaleOptions, scale};
pub use shapes::print_shape;
use ssa_opt_testkit::{Style, generate};

use crate::bril::Ratios;
use crate::counts::{Counts, LIKE_O1, LIKE_O2, LIKE_SROA};
use crate::programs::Program;
use crate::release::Release;
use crate::tools::{Run, llvm};
use crate::workspace::Workspace;

#[derive(clap::Args)]
pub struct Options {
    /// LLVM files to measure in place of everything else
    files: Vec<PathBuf>,
    /// How many times to run each command
    #[arg(long, default_value_t = 9)]
    rounds: usize,
}

struct Bench {
    workspace: Workspace,
    rounds: usize,
}

pub fn run(options: &Options) -> Result<()> {
    let bench = Bench { workspace: Workspace::new()?, rounds: options.rounds.max(1) };
    let workspace = &bench.workspace;
    if options.files.is_empty() {
        record::print(workspace, &Release::all(workspace)?, bench.rounds)?;
        builds::print(workspace, bench.rounds)?;
    }
    println!(
        "| Work | ssa-opt: wall, CPU, memory | opt | Wall | CPU | Memory | Instructions left | Slots left |\n{}|",
        "| --- ".repeat(8)
    );
    if !options.files.is_empty() {
        let both = |file: &PathBuf| {
            ["-O1", "-O2"]
                .into_iter()
                .try_for_each(|level| bench.beside_opt(&file.display().to_string(), file, level))
        };
        return options.files.iter().try_for_each(both);
    }

    let sqlite = Program::sqlite(workspace)?;
    let (plain, lua) =
        (sqlite.emit(workspace, 22, &[])?, Program::lua(workspace)?.emit(workspace, 22, &[])?);
    bench.beside_opt("SQLite", &plain, "-O1")?;
    bench.beside_opt("SQLite with `-g`", &sqlite.emit(workspace, 22, &["-g"])?, "-O1")?;
    bench.beside_opt("SQLite", &plain, "-O2")?;
    bench.beside_opt("Lua", &lua, "-O1")?;
    bench.beside_opt("Lua", &lua, "-O2")?;
    for Release { name, file, .. } in Release::all(workspace)? {
        bench.beside_passes(&format!("`{name}` in release form"), &file, "-O1", LIKE_SROA)?;
    }
    bench.analyses(&plain)?;
    bench.tenfold(&plain)?;
    bench.readers(&plain)?;
    println!("\n| Bril's programs | Result |\n| --- | --- |");
    ["-O0", "-O1", "-O2", "-O3"].into_iter().try_for_each(|level| {
        println!(
            "| `{level} --out-of-ssa` | {} |",
            Ratios::of(workspace, &[level, "--out-of-ssa"])?
        );
        Ok(())
    })
}

impl Bench {
    fn ours(&self, input: &Path, flags: &[&str], output: &str) -> Command {
        let mut command = self.workspace.ssa_opt();
        command.arg(input).args(flags).arg("-o").arg(self.workspace.scratch(output));
        command
    }

    fn theirs(&self, input: &Path, passes: &str) -> Result<Command> {
        let mut command = llvm("opt", 22)?;
        command
            .args(["-S", "-disable-verify", passes])
            .arg(input)
            .arg("-o")
            .arg(self.workspace.scratch("theirs.ll"));
        Ok(command)
    }

    fn beside_opt(&self, name: &str, input: &Path, level: &str) -> Result<()> {
        self.beside_passes(name, input, level, if level == "-O1" { LIKE_O1 } else { LIKE_O2 })
    }

    fn beside_passes(&self, name: &str, input: &Path, level: &str, passes: &str) -> Result<()> {
        let [ours, theirs] = in_turn(
            [&self.ours(input, &[level], "ours.ll"), &self.theirs(input, passes)?],
            self.rounds,
        )?;
        let left = |file| Counts::of(&self.workspace.scratch(file));
        let (wall, cpu, memory) =
            (theirs.wall / ours.wall, theirs.cpu / ours.cpu, ours.memory / theirs.memory);
        let (kept, reference) = (left("ours.ll")?, left("theirs.ll")?);
        let [size, slots] =
            [(kept.instructions, reference.instructions), (kept.slots, reference.slots)].map(
                |(ours, theirs)| {
                    format!("{ours} of opt's {theirs}: {:.3}x", ours as f64 / theirs as f64)
                },
            );
        println!(
            "| {name}, `{level}` | {ours} | {theirs} | **{wall:.1}x** | {cpu:.1}x | {memory:.2} | {size} | {slots} |"
        );
        Ok(())
    }

    fn analyses(&self, input: &Path) -> Result<()> {
        let [live, reaching] = ["live", "reaching"].map(|name| {
            let mut command = self.workspace.ssa_opt();
            command.args(["analyze", name, "--quiet"]).arg(input);
            command
        });
        let [live, reaching, theirs] =
            in_turn([&live, &reaching, &self.theirs(input, LIKE_O1)?], self.rounds)?;
        println!(
            "\n| Reading SQLite and solving | Wall, CPU, memory | Share of opt's time at `-O1` |\n| --- | --- | --- |"
        );
        for (name, cost) in [("live", live), ("reaching", reaching)] {
            println!("| `{name}` | {cost} | {:.2} |", cost.wall / theirs.wall);
        }
        Ok(())
    }

    /// The same file with each function ten times over, under new names.
    fn tenfold(&self, input: &Path) -> Result<()> {
        let (text, large) = (std::fs::read_to_string(input)?, self.workspace.scratch("tenfold.ll"));
        let bodies =
            text.split("\ndefine ").skip(1).filter_map(|rest| Some(rest.split_once("\n}\n")?.0));
        let copies = (1..10).flat_map(|copy| {
            bodies.clone().map(move |body| {
                format!("define {}\n}}\n", body.replacen(" @", &format!(" @copy{copy}."), 1))
            })
        });
        std::fs::write(
            &large,
            copies.fold(text.clone(), |all, copy| all + &copy).replace("define internal", "define"),
        )?;
        let small = self.workspace.scratch("onefold.ll");
        std::fs::write(&small, text.replace("define internal", "define"))?;
        println!(
            "\n| Ten times SQLite's functions | Wall, CPU, memory | Times as long |\n| --- | --- | --- |"
        );
        for level in ["-O1", "-O2"] {
            let [one, ten] = in_turn(
                [&self.ours(&small, &[level], "one.ll"), &self.ours(&large, &[level], "ten.ll")],
                self.rounds,
            )?;
            println!("| `{level}` | {ten} | {:.1} |", ten.wall / one.wall);
        }
        Ok(())
    }

    fn readers(&self, llvm: &Path) -> Result<()> {
        let style = Style { bril: true, errors: false, phis: false, depth: 3 };
        let program = |seed| generate(seed, style).text.replace('@', &format!("@p{seed}_"));
        let [ir, json] = ["large.ir", "large.json"].map(|name| self.workspace.scratch(name));
        std::fs::write(&ir, (0..3000).map(program).collect::<String>())?;
        self.ours(&ir, &["--passes=none"], "large.json").succeed()?;
        println!("\n| Reading and verifying | MB | MB/s |\n| --- | --- | --- |");
        for (name, file) in [("LLVM IR", llvm), ("`.ir`", &ir), ("Bril JSON", &json)] {
            let [cost] = in_turn(
                [self.workspace.ssa_opt().arg(file).args(["--passes=none", "--disable-output"])],
                self.rounds,
            )?;
            let size = file.metadata()?.len() as f64 / 1e6;
            println!("| {name} | {size:.1} | {:.0} |", size / cost.wall);
        }
        Ok(())
    }
}
