//! Builds the fuzz targets with coverage counters, and runs them side by side.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use ssa_opt::{Format, Pipeline, optimize};
use ssa_opt_testkit::{Style, generate};

use crate::tools::Run;
use crate::workspace::{Workspace, cargo, files};

/// Each reader, by the extension of its files.
const READERS: [(&str, Format); 4] =
    [("ir", Format::Ir), ("ll", Format::Llvm), ("bril", Format::Bril), ("json", Format::BrilJson)];

const COVERAGE: &str = "--cfg fuzzing -Cpasses=sancov-module \
    -Cllvm-args=-sanitizer-coverage-level=4 -Cllvm-args=-sanitizer-coverage-inline-8bit-counters \
    -Cllvm-args=-sanitizer-coverage-pc-table -Cllvm-args=-sanitizer-coverage-trace-compares";

#[derive(clap::Args)]
pub struct Options {
    /// Fuzz only these readers
    #[arg(value_parser = READERS.map(|(name, _)| name))]
    only: Vec<String>,
    /// For how long
    #[arg(long, default_value_t = 600)]
    seconds: u32,
}

pub fn run(options: &Options) -> Result<()> {
    let workspace = Workspace::unbuilt()?;
    // With a target named, the flags stay away from build scripts, which could not link with them.
    let host = Command::new("rustc").args(["--print", "host-tuple"]).text()?;
    cargo()
        .args(["build", "--package=ssa-opt-fuzz", "--features=libfuzzer", "--target", host.trim()])
        .env("RUSTFLAGS", COVERAGE)
        .succeed()?;

    let mut running = Vec::new();
    for (name, format) in READERS {
        if options.only.is_empty() || options.only.iter().any(|only| only == name) {
            let corpus = seed_corpus(&workspace, name, format)?;
            let log = corpus.with_extension("log");
            let child =
                Command::new(workspace.target.join(host.trim()).join(format!("debug/fuzz-{name}")))
                    .arg(&corpus)
                    .arg(format!("-max_total_time={}", options.seconds))
                    .arg(format!("-artifact_prefix={}-", corpus.display()))
                    .args(["-max_len=4096", "-timeout=10", "-rss_limit_mb=1024"])
                    .env("RAYON_NUM_THREADS", "1")
                    .stderr(File::create(&log)?)
                    .spawn()?;
            running.push((name, log, child));
        }
    }

    let mut all_passed = true;
    for (name, log, mut child) in running {
        all_passed &= child.wait()?.success();
        let text = fs::read(&log)?;
        let text = String::from_utf8_lossy(&text);
        let ending = text.lines().rfind(|line| line.starts_with("Done "));
        println!("{name}: {}", ending.map_or(format!("FAILED; see {}", log.display()), Into::into));
    }
    ensure!(all_passed, "a fuzzer found a fault");
    Ok(())
}

/// The golden tests' inputs, and a few generated programs. What earlier runs found stays.
fn seed_corpus(workspace: &Workspace, name: &str, format: Format) -> Result<PathBuf> {
    let corpus = workspace.target.join("fuzz").join(name);
    fs::create_dir_all(&corpus)?;
    let mut seeds = Vec::new();
    for file in files(&workspace.testdata(""), name)? {
        seeds.push(fs::read_to_string(file)?);
    }
    for seed in 0..20 {
        let text = generate(seed, Style { bril: true, errors: false, phis: true, depth: 1 }).text;
        seeds.push(optimize(&text, Format::Ir, format, &Pipeline::default())?);
    }
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), seed)?;
    }
    Ok(corpus)
}
