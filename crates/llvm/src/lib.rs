//! Reads and writes LLVM IR text, in any dialect from LLVM 14 to 22, with no LLVM library.
//!
//! Only function bodies are taken apart. Everything between them is checked and copied, and
//! an instruction that the IR has no operation for keeps its text, with holes for operands.
//! So the output is in the input's dialect, and unknown constructs pass through.
//!
//! ```
//! let text = "define i32 @f(i32 %0) {\n  %7 = add nsw i32 %0, 1\n  ret i32 %7\n}\n";
//! let unit = ssa_opt_llvm::Unit::parse(text)?;
//! assert_eq!(unit.functions()[0].name(), "f");
//! assert_eq!(unit.print(), text.replace("%7", "%2"));
//! # Ok::<(), ssa_opt_ir::Error>(())
//! ```

mod dialect;
mod file;
mod for_reports;
mod lower;
mod metadata_kinds;
mod mnemonics;
mod outline;
mod read;
mod syntax;
mod unfinished;
mod unit;
mod write;

pub use lower::lower;
pub use unit::Unit;

/// What the ssa-opt driver needs to read, optimise and write functions one at a time.
#[doc(hidden)]
pub mod internal {

    pub use crate::file::File;
    pub use crate::outline::Part;
    pub use crate::syntax::with_escapes;
    pub use crate::unfinished::{needs_llvm_passes, uninlined_function};
    pub use crate::write::{Assembler, Cuts, Draft};
}
