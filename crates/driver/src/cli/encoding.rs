//! Decides what the main job writes: which format, and for LLVM IR whether text or bitcode.

use std::io::{self, IsTerminal};
use std::path::Path;

use ssa_opt::Format;

use super::args::{FormatName, OptimizeArgs};
use super::{Source, Stop};

pub struct Encoding {
    pub format: Format,
    pub is_bitcode: bool,
}

impl Encoding {
    /// `path` is the output's, unless that is standard output.
    pub fn choose(args: &OptimizeArgs, path: Option<&Path>, source: &Source) -> Self {
        if let Some(name) = args.to {
            return Self { format: name.into(), is_bitcode: name == FormatName::Bc };
        } else if path.is_some_and(|path| extension(path) == "bc") {
            return Self { format: Format::Llvm, is_bitcode: !args.text };
        }
        let by_extension = path.and_then(Format::of_path);
        // An output with the input's extension gets the input's format, even if the extension names
        // another.
        let named = by_extension
            .filter(|&format| Some(format) != args.input.path().and_then(Format::of_path));
        let wants_text =
            args.text || by_extension.is_some() || path.is_none() && io::stdout().is_terminal();
        Self {
            format: named.unwrap_or(source.format),
            is_bitcode: source.disassembler.is_some() && !wants_text,
        }
    }
}

/// Refuses an output whose name promises machine code, unless `--to` says what to write.
pub fn check_extension(args: &OptimizeArgs) -> Result<(), Stop> {
    let Some(path) = &args.output else { return Ok(()) };
    if args.to.is_some() || args.disable_output {
        return Ok(());
    }
    let (promised, tool) = match extension(path).as_str() {
        "s" | "asm" | "ptx" => ("assembly code", "llc"),
        "o" | "obj" => ("an object file", "llc -filetype=obj"),
        "a" | "lib" | "so" | "dylib" | "dll" => ("a library", "clang"),
        "exe" | "elf" | "wasm" => ("an executable", "clang"),
        _ => return Ok(()),
    };
    Err(Stop::Usage(format!(
        "`{}` names {promised}, but ssa-opt writes only IR; write a `.ll` file and pass that \
         to `{tool}`, or give `--to` to write IR under this name",
        path.display()
    )))
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}
