//! Bril's benchmark programs, with the reference interpreter's results.

use std::fs::read_to_string;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::tools::Run;
use crate::workspace::{Workspace, files};

pub struct Benchmark {
    pub name: String,
    pub file: PathBuf,
    pub args: Vec<String>,
    pub output: String,
    pub steps: u64,
}

fn steps(profile: &str) -> Result<u64> {
    Ok(profile.trim().strip_prefix("total_dyn_inst: ").context("there is no profile")?.parse()?)
}

impl Benchmark {
    pub fn all(workspace: &Workspace) -> Result<Vec<Self>> {
        let folder = workspace.outside("bril")?;
        let read = |file: PathBuf| {
            let text = read_to_string(&file)?;
            let args =
                text.lines().find_map(|line| Some(line.split_once("ARGS:")?.1)).unwrap_or_default();
            Ok(Self {
                name: file
                    .strip_prefix(&folder)?
                    .with_extension("")
                    .to_string_lossy()
                    .replace('/', "-"),
                args: args.split_whitespace().map(str::to_owned).collect(),
                output: read_to_string(file.with_extension("out"))?,
                steps: steps(&read_to_string(file.with_extension("prof"))?)?,
                file,
            })
        };
        let all: Vec<_> = files(&folder, "bril")?.into_iter().map(read).collect::<Result<_>>()?;
        ensure!(!all.is_empty(), "{} holds no Bril program", folder.display());
        Ok(all)
    }

    /// Writes the program with `flags`, in the format of `extension`.
    pub fn convert(
        &self,
        workspace: &Workspace,
        flags: &[&str],
        extension: &str,
    ) -> Result<PathBuf> {
        let file = workspace.scratch(format!("{}{}.{extension}", self.name, flags.concat()));
        workspace
            .ssa_opt()
            .arg(&self.file)
            .args(flags)
            .arg("--verify-each")
            .arg("-o")
            .arg(&file)
            .succeed()?;
        Ok(file)
    }

    /// Interprets a version of the program, checks its output, and returns its instruction count.
    pub fn run(&self, workspace: &Workspace, file: &Path) -> Result<u64> {
        let ran =
            workspace.ssa_opt().arg("run").arg(file).args(&self.args).arg("--profile").succeed()?;
        ensure!(ran.stdout == self.output.as_bytes(), "{} prints something else", file.display());
        steps(&String::from_utf8_lossy(&ran.stderr))
    }
}

/// How instruction counts compare with the originals'.
pub struct Ratios {
    pub mean: f64,
    pub worst: f64,
    pub worst_name: String,
}

impl Ratios {
    /// For the programs written as Bril with `flags`. The mean is geometric.
    pub fn of(workspace: &Workspace, flags: &[&str]) -> Result<Self> {
        use rayon::prelude::*;
        let ratio = |program: &Benchmark| {
            let steps = program.run(workspace, &program.convert(workspace, flags, "bril")?)?;
            // One program that executes nothing would make the mean zero.
            Ok((steps.max(1) as f64 / program.steps as f64, program.name.clone()))
        };
        let ratios: Vec<_> =
            Benchmark::all(workspace)?.par_iter().map(ratio).collect::<Result<_>>()?;
        let mean =
            (ratios.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let (worst, worst_name) = ratios
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .context("there are no programs")?;
        Ok(Self { mean, worst, worst_name })
    }
}

impl std::fmt::Display for Ratios {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{:.3}x the instructions executed (geometric mean); worst {:.3}x, {}",
            self.mean, self.worst, self.worst_name
        )
    }
}
