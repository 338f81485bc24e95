//! The `--dump-…` reports. Each gives one function's section, as text and as JSON.

mod graph;
mod memory;
mod phis;
mod sccp_steps;
mod values;

pub use graph::{dominators, frontiers};
pub use memory::memory_ssa;
pub use phis::phis;
pub(crate) use phis::tell_stories;
pub use sccp_steps::sccp_steps;
pub(crate) use sccp_steps::{action, worklists};
pub(crate) use values::{defined_values, describe};
pub use values::{live_ranges, sccp};

use crate::demangle::demangled;
use crate::json::Json;

/// One report on one function.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Section {
    pub text: String,
    /// The keys that it adds to the function's object.
    pub json: Vec<(&'static str, Json)>,
}

/// The reports on some functions, each a name and its sections.
#[doc(hidden)]
pub type Sections = Vec<(String, Vec<Section>)>;

/// The whole output for these functions.
#[doc(hidden)]
pub fn document(functions: Sections, as_json: bool) -> String {
    if !as_json {
        let sections =
            functions.into_iter().flat_map(|(_, sections)| sections).map(|section| section.text);
        return sections.filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n");
    }
    format!("{:#}\n", Json::object([("functions", listed(functions))]))
}

/// The same as JSON, for several files, each a name and its functions.
#[doc(hidden)]
pub fn document_of_files(files: Vec<(String, Sections)>) -> String {
    let file = |(name, functions): (String, _)| {
        Json::object([("file", name.into()), ("functions", listed(functions))])
    };
    format!("{:#}\n", Json::object([("files", Json::list(files.into_iter().map(file)))]))
}

fn listed(functions: Sections) -> Json {
    let function = |(name, sections): (String, Vec<Section>)| {
        let source_name = demangled(&name).map(|name| ("demangled", name.into()));
        Json::object(
            [("name", name.into())]
                .into_iter()
                .chain(source_name)
                .chain(sections.into_iter().flat_map(|section| section.json)),
        )
    };
    Json::list(functions.into_iter().map(function))
}
