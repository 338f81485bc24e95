//! Shows what the analyses find: as text, JSON, DOT and HTML.
//!
//! The reports belong to the `ssa-opt` command line, whose flags and JSON are their stable
//! interface. For library users there is the rendering of errors:
//!
//! ```
//! let source = "func @f(count) {\n  print cuont\n}";
//! let error = ssa_opt_ir::parse(source).unwrap_err();
//! let text = ssa_opt_report::render_error(&error, "f.ir", source, false);
//! assert!(text.contains("f.ir:2:9") && text.contains("did you mean `count`?"));
//! ```

#[cfg(feature = "cli")]
mod analyze;
#[cfg(feature = "cli")]
mod demangle;
mod diagnostic;
#[cfg(feature = "cli")]
mod dot;
#[cfg(feature = "cli")]
mod dumps;
#[cfg(feature = "cli")]
mod html;
#[cfg(feature = "cli")]
mod json;
#[cfg(feature = "cli")]
mod places;
#[cfg(feature = "cli")]
mod remarks;
#[cfg(feature = "cli")]
mod text;
#[cfg(feature = "cli")]
mod warnings;

pub use diagnostic::render_error;

/// What the command line uses.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod internal {
    pub use crate::analyze::{AnalysisName, Request, analyze};
    pub use crate::demangle::{demangled, functions_called};
    pub use crate::diagnostic::{printable, render_note, render_warning};
    pub use crate::dot::{cfg_dot, dom_dot};
    pub use crate::dumps::{
        Section, Sections, document, document_of_files, dominators, frontiers, live_ranges,
        memory_ssa, phis, sccp, sccp_steps,
    };
    pub use crate::html::{MOST_INSTRUCTIONS, Page, Snapshot};
    pub use crate::json::Json;
    pub use crate::places::Sources;
    pub use crate::remarks::Remarks;
    pub use crate::warnings::warnings;
}
