//! LLVM bitcode, read and written through LLVM's own `llvm-dis` and `llvm-as`.
//!
//! A version of LLVM reads the bitcode of older ones, but not of newer ones. So the tools are of the
//! version that made the input where there is one, and the output suits whatever reads the input.

mod producer;

use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

pub use producer::is_bitcode;

use super::programs;

/// The text of `bitcode`, with the tool that made it. The user may have `chosen` one.
pub fn disassemble(bitcode: &[u8], chosen: Option<&Path>) -> io::Result<(Tool, Vec<u8>)> {
    let tool = Tool::find("llvm-dis", chosen, producer::version_of_bitcode(bitcode))?;
    tool.convert(bitcode).map(|text| (tool, text))
}

/// The bitcode of `text`, whose input may have come from a `disassembler`.
pub fn assemble(
    text: &str,
    disassembler: Option<&Tool>,
    chosen: Option<&Path>,
) -> io::Result<Vec<u8>> {
    let convert = |version| Tool::find("llvm-as", chosen, version)?.convert(text.as_bytes());
    match disassembler {
        Some(tool)
            if chosen.is_none()
                && let Some(path) = tool.sibling("llvm-dis", "llvm-as") =>
        {
            Tool { path, version: tool.version }.convert(text.as_bytes())
        }
        Some(tool) => convert(tool.version),
        // A newer LLVM may have rewritten the text since the clang that it names made it.
        None => convert(producer::version_of_text(text))
            .or_else(|error| convert(None).map_err(|_| error)),
    }
}

/// `llvm-dis` or `llvm-as`.
#[derive(Debug)]
pub struct Tool {
    path: PathBuf,
    /// The major version of its LLVM, if it says.
    version: Option<u32>,
}

impl Tool {
    /// The tool called `name`: the one that the user has `chosen`, or else the best on `PATH` for the
    /// `wanted` version. That is the oldest one that is new enough, or with no wish the newest.
    fn find(name: &str, chosen: Option<&Path>, wanted: Option<u32>) -> io::Result<Self> {
        if let Some(path) = chosen {
            return Ok(Self::at(path.to_owned()));
        } else if let Some(path) =
            wanted.and_then(|version| programs::find(&format!("{name}-{version}")))
        {
            return Ok(Self { path, version: wanted });
        }
        let versioned = programs::versions(name).into_iter();
        let tools = versioned
            .map(|(version, path)| Self { path, version: Some(version) })
            .chain(programs::find(name).map(Self::at));
        let best = match wanted {
            Some(wanted) => tools
                .filter(|tool| tool.version.is_none_or(|version| version >= wanted))
                .min_by_key(|tool| tool.version.unwrap_or(u32::MAX)),
            None => tools.max_by_key(|tool| tool.version),
        };
        best.ok_or_else(|| {
            let (needed, package) = match wanted {
                Some(version) => (format!(" of LLVM {version} or later"), format!("llvm-{version}")),
                None => (String::new(), "llvm".to_owned()),
            };
            io::Error::other(format!(
                "bitcode needs `{name}`{needed}, and there is none on `PATH`; install LLVM's tools (on \
                 Debian and Ubuntu, the package `{package}`), or name the program with `--{name}`"
            ))
        })
    }

    fn at(path: PathBuf) -> Self {
        let printed = Command::new(&path).arg("--version").output().map(|output| output.stdout);
        let text = String::from_utf8_lossy(printed.as_deref().unwrap_or_default());
        Self { version: producer::number_after(&text, "LLVM version "), path }
    }

    /// The tool that was installed with this one, and has `other` in its name where this has `own`.
    fn sibling(&self, own: &str, other: &str) -> Option<PathBuf> {
        let name = self.path.file_name()?.to_str()?;
        let path = self.path.with_file_name(name.replace(own, other));
        (path != self.path && path.is_file()).then_some(path)
    }

    /// What the tool makes of `input`.
    fn convert(&self, input: &[u8]) -> io::Result<Vec<u8>> {
        let failed =
            |cause: &str| io::Error::other(format!("{} failed: {cause}", self.path.display()));
        let output = programs::start(Command::new(&self.path).args(["-", "-o", "-"]))
            .and_then(|child| programs::communicate(child, input))
            .map_err(|error| failed(&error.to_string()))?;
        if output.status.success() {
            return Ok(output.stdout);
        }
        let printed = String::from_utf8_lossy(&output.stderr);
        Err(failed(printed.lines().next().unwrap_or(&output.status.to_string())))
    }
}
