//! Small programs that an optimiser can easily get wrong. Each says in its header what is right.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rayon::prelude::*;

use super::compiled::optimized;
use super::execute::{BOTH, Executable, TIMED_OUT};
use crate::workspace::{Workspace, files};

pub fn programs(workspace: &Workspace) -> Result<String> {
    let programs = files(&workspace.testdata("programs"), "ll")?;
    ensure!(!programs.is_empty(), "testdata/programs holds no program");
    let failures: Vec<_> = programs
        .par_iter()
        .with_max_len(1)
        .filter_map(|file| {
            let error = check(workspace, file).err()?;
            Some(format!("\n        {}: {error:#}", file.display()))
        })
        .collect();
    ensure!(failures.is_empty(), "{} programs fail:{}", failures.len(), failures.concat());
    Ok(format!("{} programs do what their headers say", programs.len()))
}

/// What a program's leading comments say.
#[derive(Default)]
struct Header<'a> {
    /// Every line of its output, if there are any.
    prints: Vec<&'a str>,
    status: Option<i32>,
    pipelines: Vec<Vec<&'a str>>,
}

impl<'a> Header<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let mut header = Self::default();
        for line in text.lines().map_while(|line| line.strip_prefix(';')).map(str::trim) {
            match line.split_once(':') {
                Some(("prints", text)) => header.prints.push(text.trim()),
                Some(("exits", status)) => header.status = Some(status.trim().parse()?),
                Some(("args", flags)) => header.pipelines.push(flags.split_whitespace().collect()),
                _ if line == "never ends" => header.status = Some(TIMED_OUT),
                _ => {}
            }
        }
        if header.prints.is_empty() && header.status.is_none() {
            bail!("its header needs `; prints: TEXT`, `; exits: N` or `; never ends`");
        }
        Ok(header)
    }

    fn judge(&self, file: &Path) -> Result<()> {
        let status = self.status.unwrap_or(0);
        let seconds = if status == TIMED_OUT { 0.5 } else { 60.0 };
        for &build in BOTH {
            let executable = Executable::build(file, 22, build, &["-lstdc++".to_owned()])?;
            let ended = executable.command(seconds)?.output()?;
            let printed = String::from_utf8_lossy(&ended.stdout);
            let prints_right = self.prints.is_empty()
                || printed.lines().map(str::trim).eq(self.prints.iter().copied());
            ensure!(
                prints_right && ended.status.code() == Some(status),
                "built at -{build:?}, it prints {printed:?} and ends with {}",
                ended.status
            );
        }
        Ok(())
    }
}

fn check(workspace: &Workspace, file: &Path) -> Result<()> {
    let text = std::fs::read_to_string(file)?;
    let header = Header::parse(&text)?;
    let input = workspace.scratch(file.file_name().context("the file has no name")?);
    std::fs::write(&input, &text)?;
    header.judge(&input).context("the header is not true of the input")?;

    let usual: [&[&str]; _] = [&["-O1"], &["-O2"], &["-O2", "--out-of-ssa"], &["-O3"], &["-Os"]];
    let mut judged = vec![text.clone()];
    for flags in usual.into_iter().chain(header.pipelines.iter().map(Vec::as_slice)) {
        let output = optimized(workspace, &input, 22, flags)?;
        let written = std::fs::read_to_string(&output)?;
        if !judged.contains(&written) {
            header.judge(&output).with_context(|| format!("after `{}`", flags.join(" ")))?;
            judged.push(written);
        }
    }
    Ok(())
}
