//! A file of any format, as functions that can be read one at a time, in any order.

use rayon::prelude::*;
use ssa_opt_ir::{Error, Function, Module};
use ssa_opt_llvm::internal::Part;

use crate::Format;
use crate::held::Held;

#[doc(hidden)]
#[derive(Debug)]
pub enum Input<'s> {
    Ir(ssa_opt_ir::internal::Outline<'s>),
    Llvm(Box<ssa_opt_llvm::internal::File<'s>>),
    /// Bril is read whole, since a function's signature may follow its body.
    Bril {
        functions: Held<'s>,
        sizes: Vec<usize>,
    },
}

impl<'s> Input<'s> {
    pub fn new(source: &'s str, format: Format) -> Result<Self, Error> {
        Ok(match format {
            Format::Ir => Self::Ir(ssa_opt_ir::internal::Outline::new(source)?),
            Format::Llvm => Self::Llvm(Box::new(ssa_opt_llvm::internal::File::new(source)?)),
            Format::Bril => Self::bril(ssa_opt_bril::parse_text(source)?),
            Format::BrilJson => Self::bril(ssa_opt_bril::parse_json(source)?),
        })
    }

    fn bril(module: Module<'s>) -> Self {
        let sizes = module.functions().iter().map(|func| 30 * func.inst_count()).collect();
        Self::Bril { functions: Held::new(module.into_functions()), sizes }
    }

    /// For each function, about how many bytes of text it is.
    pub fn sizes(&self) -> Vec<usize> {
        match self {
            Self::Ir(outline) => outline.sizes().to_vec(),
            Self::Llvm(outline) => outline.sizes(),
            Self::Bril { sizes, .. } => sizes.clone(),
        }
    }

    /// Reads and verifies one function.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        match self {
            Self::Ir(outline) => outline.function(index),
            Self::Llvm(outline) => outline.function(index),
            Self::Bril { functions, .. } => Ok(functions.copy(index)),
        }
    }

    /// The same, for the last time that the function is asked for.
    pub(crate) fn take_function(&self, index: usize) -> Result<Function<'s>, Error> {
        match self {
            Self::Bril { functions, .. } => Ok(functions.take(index)),
            _ => self.function(index),
        }
    }

    /// The functions, and any text between them that is to be checked and copied.
    pub(crate) fn parts(&self) -> Vec<Part> {
        match self {
            Self::Llvm(outline) => outline.parts().to_vec(),
            _ => (0..self.sizes().len()).map(Part::Function).collect(),
        }
    }

    /// Reads and verifies the whole file.
    pub fn functions(&self) -> Result<Vec<Function<'s>>, Error> {
        let read = |part: &Part| match (part, self) {
            (Part::Function(index), _) => self.function(*index).map(Some),
            (Part::Text(range), Self::Llvm(outline)) => {
                outline.check_text(range.clone()).map(|()| None)
            }
            (Part::Text(_), _) => Ok(None),
        };
        let parts: Vec<_> = self.parts().par_iter().map(read).collect();
        parts.into_iter().filter_map(Result::transpose).collect()
    }

    /// What is valid but suspect in all that has been read.
    pub fn warnings(&self) -> Vec<Error> {
        if let Self::Llvm(file) = self { file.warnings() } else { Vec::new() }
    }

    /// Gives LLVM's numbered stack slots their source names, for reports. The output is unaffected.
    pub fn name_variables(&self, func: &mut Function) {
        if let Self::Llvm(outline) = self {
            outline.name_variables(func);
        }
    }

    /// One function as text: LLVM's if it came from there, and otherwise `.ir`.
    pub fn show(&self, func: &Function) -> String {
        if let Self::Llvm(outline) = self {
            return outline.show(func);
        }
        let mut text = String::new();
        ssa_opt_ir::internal::Printer::new(func).function(&mut text);
        text
    }
}
