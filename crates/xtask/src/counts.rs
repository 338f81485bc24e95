//! Counts what an LLVM file holds, from its text alone, so that both tools are judged alike.

use std::path::Path;

use anyhow::Result;

/// The passes of `opt` that `-O1` and `-O2` are measured against.
pub const LIKE_O1: &str = "-passes=mem2reg,sccp,adce";
pub const LIKE_O2: &str = "-passes=function(mem2reg),ipsccp,function(early-cse,adce,simplifycfg)";
/// What `-O1` is measured against on input in release form.
pub const LIKE_SROA: &str = "-passes=sroa,sccp,adce";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub instructions: usize,
    pub phis: usize,
    pub slots: usize,
}

/// The lines of `text` that are instructions. Debug records are not.
pub fn instructions(text: &str) -> impl Iterator<Item = &str> {
    let is_instruction = |line: &&str| {
        line.starts_with(|c: char| c == '%' || c.is_ascii_lowercase())
            && !line.contains("@llvm.dbg.")
    };
    text.lines().filter_map(|line| line.strip_prefix("  ")).filter(is_instruction)
}

impl Counts {
    pub fn of(file: &Path) -> Result<Self> {
        let mut counts = Self::default();
        for line in instructions(&std::fs::read_to_string(file)?) {
            counts.instructions += 1;
            counts.phis += usize::from(line.contains(" = phi "));
            counts.slots += usize::from(line.contains(" = alloca "));
        }
        Ok(counts)
    }
}
