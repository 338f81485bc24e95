//! A file of any format, as functions that can be read one at a time, in any order.

use std::ops::Range;

use rayon::prelude::*;
use ssa_opt_ir::internal::Signatures;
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
        signatures: Signatures,
    },
}

/// A piece of a file that one thread deals with.
#[derive(Debug)]
pub(crate) enum Item {
    /// The function with this index, which is about `size` bytes of text.
    Function { index: usize, size: usize },
    /// These bytes of the source lie between functions. They are checked and copied.
    Verbatim(Range<usize>),
}

impl Item {
    pub fn size(&self) -> usize {
        match self {
            Self::Function { size, .. } => *size,
            Self::Verbatim(range) => range.len(),
        }
    }
}

/// About how many bytes of text one Bril instruction is.
const BRIL_INSTRUCTION_SIZE: usize = 30;

impl<'s> Input<'s> {
    pub fn new(source: &'s str, format: Format) -> Result<Self, Error> {
        Ok(match format {
            Format::Ir => Self::Ir(ssa_opt_ir::internal::Outline::new(source)?),
            Format::Llvm => Self::Llvm(Box::new(ssa_opt_llvm::internal::File::new(source)?)),
            Format::Bril => Self::bril(ssa_opt_bril::parse_text(source)?)?,
            Format::BrilJson => Self::bril(ssa_opt_bril::parse_json(source)?)?,
        })
    }

    fn bril(module: Module<'s>) -> Result<Self, Error> {
        let functions = module.into_functions();
        let sizes =
            functions.iter().map(|func| BRIL_INSTRUCTION_SIZE * func.inst_count()).collect();
        let signatures = Signatures::of(&functions)?;
        Ok(Self::Bril { functions: Held::new(functions), sizes, signatures })
    }

    /// The whole file, in order.
    pub(crate) fn items(&self) -> Vec<Item> {
        let functions = |sizes: &[usize]| {
            sizes.iter().enumerate().map(|(index, &size)| Item::Function { index, size }).collect()
        };
        match self {
            Self::Ir(outline) => functions(outline.sizes()),
            Self::Bril { sizes, .. } => functions(sizes),
            Self::Llvm(file) => {
                let sizes = file.sizes();
                let item = |part: &Part| match *part {
                    Part::Function(index) => Item::Function { index, size: sizes[index] },
                    Part::Text(ref range) => Item::Verbatim(range.clone()),
                };
                file.parts().iter().map(item).collect()
            }
        }
    }

    pub fn function_count(&self) -> usize {
        self.items().iter().filter(|item| matches!(item, Item::Function { .. })).count()
    }

    /// The signatures of its functions, in the formats where nothing else can be called.
    pub(crate) fn signatures(&self) -> Option<&Signatures> {
        match self {
            Self::Ir(outline) => Some(outline.signatures()),
            Self::Bril { signatures, .. } => Some(signatures),
            Self::Llvm(_) => None,
        }
    }

    /// Reads and verifies one function.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        match self {
            Self::Ir(outline) => outline.function(index),
            Self::Llvm(file) => file.function(index),
            Self::Bril { functions, .. } => Ok(functions.copy(index)),
        }
    }

    /// Like [`function`](Self::function), but avoids a copy. The function cannot be asked for
    /// again.
    pub(crate) fn take_function(&self, index: usize) -> Result<Function<'s>, Error> {
        match self {
            Self::Bril { functions, .. } => {
                Ok(functions.take(index).expect("each function is taken once"))
            }
            _ => self.function(index),
        }
    }

    /// Checks an [`Item::Verbatim`].
    pub(crate) fn check_verbatim(&self, range: Range<usize>) -> Result<(), Error> {
        if let Self::Llvm(file) = self { file.check_text(range) } else { Ok(()) }
    }

    /// Reads and verifies the whole file.
    pub fn functions(&self) -> Result<Vec<Function<'s>>, Error> {
        let read = |item| match item {
            Item::Function { index, .. } => self.function(index).map(Some),
            Item::Verbatim(range) => self.check_verbatim(range).map(|()| None),
        };
        let items: Vec<_> = self.items().into_par_iter().map(read).collect();
        items.into_iter().filter_map(Result::transpose).collect()
    }

    /// What is valid but suspect in all that has been read.
    pub fn warnings(&self) -> Vec<Error> {
        if let Self::Llvm(file) = self { file.warnings() } else { Vec::new() }
    }

    /// Gives LLVM's numbered stack slots their source names, for reports. The output is unaffected.
    pub fn name_variables(&self, func: &mut Function) {
        if let Self::Llvm(file) = self {
            file.name_variables(func);
        }
    }

    /// One function as text: LLVM's if it came from there, and otherwise `.ir`.
    pub fn show(&self, func: &Function) -> String {
        if let Self::Llvm(file) = self {
            return file.show(func);
        }
        let mut text = String::new();
        ssa_opt_ir::internal::Printer::new(func).function(&mut text);
        text
    }
}
