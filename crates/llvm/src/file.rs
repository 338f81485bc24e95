//! A file whose functions are read and written one at a time, in any order and on any thread.

use std::ops::Range;

use ssa_opt_ir::{Error, Function};

use crate::outline::{Outline, Part};
use crate::write::{Assembler, Cuts, Draft};
use crate::{read, write};

#[doc(hidden)]
#[derive(Debug)]
pub struct File<'s>(pub(crate) Outline<'s>);

impl<'s> File<'s> {
    /// Scans the top level of `source`.
    pub fn new(source: &'s str) -> Result<Self, Error> {
        Outline::new(source).map(Self)
    }

    /// The whole file, in order.
    pub fn parts(&self) -> &[Part] {
        &self.0.parts
    }

    /// The length of each function definition's text.
    pub fn sizes(&self) -> Vec<usize> {
        self.0.definitions.iter().map(|definition| definition.end - definition.start).collect()
    }

    /// Reads and verifies one function definition.
    pub fn function(&self, index: usize) -> Result<Function<'s>, Error> {
        read::function(&self.0, &self.0.definitions[index])
    }

    /// Checks a [`Part::Text`].
    pub fn check_text(&self, range: Range<usize>) -> Result<(), Error> {
        self.0.check_text(range)
    }

    /// What is valid but suspect in all that has been read, in text order.
    pub fn warnings(&self) -> Vec<Error> {
        self.0.warnings()
    }

    /// What to leave out of the text between functions, once all passes that remove symbols have run.
    pub fn cuts(&self, drops_optnone: bool) -> Cuts {
        Cuts::new(&self.0, drops_optnone)
    }

    /// Appends a [`Part::Text`].
    pub fn write_text(&self, range: Range<usize>, cuts: &Cuts, draft: &mut Draft) {
        cuts.copy(self.0.source, range, &mut draft.bytes);
    }

    /// Passes over the function with this index, which has been removed.
    pub fn skip_function(&self, index: usize, draft: &mut Draft) {
        draft.last = Some(index);
    }

    /// Appends `func`, which was read as the function with this index.
    pub fn write_function(&self, index: usize, func: &Function, draft: &mut Draft) {
        write::function(&self.0, func, draft);
        draft.last = Some(index);
    }

    pub fn assembler(&self) -> Assembler<'_> {
        Assembler::new(&self.0)
    }
}
