//! What a pass says of its decisions, for `--remarks`.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::function::flags::FunctionFlags;
use crate::module::metadata::Metadata;
use crate::semantics::facts::Role;
use crate::syntax::{literal_text, printable_name};
use crate::{Context, Function, Inst, Value};

/// Something that a pass did to an instruction, or did not do. The messages are for people.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Remark {
    #[doc(hidden)]
    pub is_done: bool,
    #[doc(hidden)]
    pub subject: Inst,
    #[doc(hidden)]
    pub message: String,
    #[doc(hidden)]
    pub spot: Spot,
    #[doc(hidden)]
    pub cause: Option<(Spot, String)>,
}

/// Where an instruction came from. It stays true after the instruction is gone.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Spot {
    /// Its offset in the input.
    pub position: u32,
    /// What debug info says.
    pub location: Option<Metadata>,
}

/// A place in the file that the input was compiled from.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLocation {
    /// The file's name, as the compiler was given it.
    pub file: String,
    /// Where to find that file.
    pub path: PathBuf,
    pub line: usize,
    /// The column, or 0 if it is unknown.
    pub column: usize,
}

/// The remarks of the pass that is running, if anyone wants them.
pub(crate) type Remarks = Option<Arc<Mutex<Vec<Remark>>>>;

impl Remark {
    /// Says what is done to `subject`.
    pub fn done(func: &Function, subject: Inst, message: impl Into<String>) -> Self {
        Self {
            is_done: true,
            subject,
            message: message.into(),
            spot: func.spot(subject),
            cause: None,
        }
    }

    /// Says what is not done to `subject`, and why. It is withdrawn if a later pass removes `subject`.
    pub fn missed(func: &Function, subject: Inst, message: impl Into<String>) -> Self {
        Self { is_done: false, ..Self::done(func, subject, message) }
    }

    /// Points at the instruction that is the reason, with a few words on it.
    #[must_use]
    pub fn because(self, func: &Function, cause: Inst, label: impl Into<String>) -> Self {
        Self { cause: Some((func.spot(cause), label.into())), ..self }
    }
}

impl Function<'_> {
    /// Whether anyone will read the remarks of the pass that is running.
    #[inline]
    pub fn wants_remarks(&self) -> bool {
        self.remarks.is_some()
    }

    /// Adds the remark that `make` returns, and calls that only if anyone will read it.
    #[inline]
    pub fn remark(&self, make: impl FnOnce() -> Remark) {
        if let Some(remarks) = &self.remarks {
            let remark = make();
            remarks.lock().expect("no thread panics").push(remark);
        }
    }

    /// What a remark calls `value`: its name or its literal, in backquotes.
    pub fn mention(&self, value: Value) -> String {
        match self.constant(value) {
            Some(constant) => format!("`{}`", literal_text(self, self.ty(value), constant)),
            None => format!("`{}`", printable_name(self, &self.display(self[value].name))),
        }
    }
}

#[doc(hidden)]
impl Function<'_> {
    pub fn start_remarks(&mut self) {
        self.remarks = Some(Arc::default());
    }

    pub fn take_remarks(&mut self) -> Vec<Remark> {
        let remarks = self.remarks.take();
        remarks
            .map(|remarks| std::mem::take(&mut *remarks.lock().expect("no thread panics")))
            .unwrap_or_default()
    }

    pub fn spot(&self, inst: Inst) -> Spot {
        let written = || {
            let is_debugged =
                self.flags.contains(FunctionFlags::DEBUG_INFO) && self.is_debug_record(inst);
            self.context().dialect().filter(|_| is_debugged)?.record_location(self, inst)
        };
        Spot {
            position: self[inst].position,
            location: self.metadata(inst, Role::Location).or_else(written),
        }
    }
}

#[doc(hidden)]
impl Context<'_> {
    pub fn source_location(&self, spot: Spot) -> Option<SourceLocation> {
        self.dialect()?.source_location(self, spot.location?)
    }
}
