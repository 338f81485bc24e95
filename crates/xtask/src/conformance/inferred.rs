//! Lets LLVM infer attributes for a file, so that there is more that a pass could make false.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::tools::{Run, llvm};

/// `file` after LLVM's `function-attrs`. That sees through no slot, so two seeds in three have
/// theirs promoted first.
pub fn with_attributes(file: &Path, version: u32, seed: u64) -> Result<PathBuf> {
    let first = ["", "function(mem2reg),", "function(sroa),"][seed as usize % 3];
    let output = file.with_extension("attrs.ll");
    let passes = format!("-passes={first}cgscc(function-attrs)");
    llvm("opt", version)?.args(["-S", &passes]).arg(file).arg("-o").arg(&output).succeed()?;
    Ok(output)
}
