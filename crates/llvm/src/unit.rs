//! A whole file at once, for library users.

use ssa_opt_ir::{Error, Function};

use crate::outline::{Outline, Part};
use crate::write::BlockNumbers;

/// An LLVM file: its function definitions, and the text around them.
#[derive(Debug)]
pub struct Unit<'s> {
    outline: Outline<'s>,
    functions: Vec<Function<'s>>,
}

impl<'s> Unit<'s> {
    /// Reads and verifies `source`.
    pub fn parse(source: &'s str) -> Result<Self, Error> {
        let outline = Outline::new(source)?;
        let mut functions = Vec::new();
        for part in outline.parts() {
            match part {
                Part::Text(range) => outline.check_text(range.clone())?,
                Part::Function(index) => functions.push(outline.function(*index)?),
            }
        }
        Ok(Self { outline, functions })
    }

    /// The functions that have bodies, in text order.
    pub fn functions(&self) -> &[Function<'s>] {
        &self.functions
    }

    /// The functions, for single passes to change. For a whole pipeline use `ssa_opt::optimize`,
    /// which also knows the file's globals.
    pub fn functions_mut(&mut self) -> &mut [Function<'s>] {
        &mut self.functions
    }

    /// Writes the file again. Variables, if any are left, become stack slots.
    pub fn print(&self) -> String {
        let (mut out, mut numbers) = (Vec::new(), BlockNumbers::default());
        for part in self.outline.parts() {
            match part {
                Part::Text(range) => out.extend(self.outline.source()[range.clone()].as_bytes()),
                Part::Function(index) => {
                    self.outline.write(&self.functions[*index], &mut out, &mut numbers)
                }
            }
        }
        out.extend(self.outline.epilogue().as_bytes());
        String::from_utf8(numbers.patch(out)).expect("the pieces are UTF-8")
    }
}
