//! The `.ir` text format.
//!
//! Reading finds the functions and their signatures first ([`Outline`]), so that bodies can be
//! read in any order: into statements, then through type inference, then into a function.

mod body;
mod infer;
mod literal;
pub(crate) mod name_map;
mod outline;
mod print;
mod results;
mod scanner;
mod textbook;

pub use literal::{literal_text, printable_name, quoted};
pub use outline::Outline;
pub use print::Printer;

use crate::{Error, Module};

/// Reads and verifies `.ir` text.
pub fn parse(source: &str) -> Result<Module<'_>, Error> {
    let outline = Outline::new(source)?;
    let functions = (0..outline.sizes().len()).map(|index| outline.function(index));
    Ok(Module::new(functions.collect::<Result<_, _>>()?))
}

/// Writes `.ir` text that reads back as the same program.
/// It fails on what `.ir` cannot express, which only LLVM input holds.
pub fn print(module: &Module) -> Result<String, Error> {
    let mut text = String::new();
    for (index, func) in module.functions().iter().enumerate() {
        if index != 0 {
            text.push('\n');
        }
        Printer::checked(func)?.function(&mut text);
    }
    Ok(text)
}
