//! A whole file at once, for library users.

use ssa_opt_ir::{Error, Function};

use crate::file::File;
use crate::outline::Part;
use crate::write::{Cuts, Draft};

/// An LLVM file: its function definitions, and the text around them.
#[derive(Debug)]
pub struct Unit<'s> {
    file: File<'s>,
    functions: Vec<Function<'s>>,
}

impl<'s> Unit<'s> {
    /// Reads and verifies `source`.
    pub fn parse(source: &'s str) -> Result<Self, Error> {
        let file = File::new(source)?;
        let mut functions = Vec::new();
        for part in file.parts() {
            match part {
                Part::Text(range) => file.check_text(range.clone())?,
                Part::Function(index) => functions.push(file.function(*index)?),
            }
        }
        Ok(Self { file, functions })
    }

    /// The functions that have bodies, in text order.
    pub fn functions(&self) -> &[Function<'s>] {
        &self.functions
    }

    /// The functions, for single passes to change. For a whole pipeline use `ssa_opt::optimize`.
    pub fn functions_mut(&mut self) -> &mut [Function<'s>] {
        &mut self.functions
    }

    /// Writes the file again. Variables, if any are left, become stack slots.
    pub fn print(&self) -> String {
        let (mut draft, mut assembler) = (Draft::default(), self.file.assembler());
        for part in self.file.parts() {
            match *part {
                Part::Text(ref range) => {
                    self.file.write_text(range.clone(), &Cuts::default(), &mut draft)
                }
                Part::Function(index) => {
                    self.file.write_function(index, &self.functions[index], &mut draft)
                }
            }
        }
        String::from_utf8(assembler.add(draft).concat()).expect("the pieces are UTF-8")
            + &assembler.finish()
    }
}
