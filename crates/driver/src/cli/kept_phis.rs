//! Notes on the phis that `out-of-ssa` had to leave, so that nobody takes the output to have none.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ssa_opt::Pipeline;
use ssa_opt::ir::internal::FunctionFlags;
use ssa_opt::ir::{Error, ErrorKind, Function};

/// Only this many functions get a note each, since finding a note's line takes a scan of the
/// source.
const MOST_NOTES: usize = 20;

pub struct KeptPhis {
    /// The index of the last `out-of-ssa` in the pipeline.
    pass: Option<usize>,
    /// By the function's index: where it starts in the source, and what to say.
    found: Mutex<BTreeMap<usize, (usize, String)>>,
}

impl KeptPhis {
    pub fn new(pipeline: &Pipeline) -> Self {
        let passes = pipeline.pass_names().enumerate().filter(|&(_, name)| name == "out-of-ssa");
        Self { pass: passes.map(|(index, _)| index).last(), found: Mutex::default() }
    }

    /// Looks at the function with this `index`, which has just been through `pass`.
    pub fn look(&self, pass: usize, index: usize, func: &Function) {
        if self.pass != Some(pass) {
            return;
        }
        let phis = || func.blocks().iter().flat_map(|&block| func.phis(block));
        let mut results = phis().filter_map(|&phi| func.result(phi));
        let reason = if func.flags.contains(FunctionFlags::OPTNONE) {
            "it is marked `optnone`".to_owned()
        } else if func.flags.contains(FunctionFlags::FROZEN) {
            "it is a coroutine, or another function that no pass may change".to_owned()
        } else if let Some(value) =
            results.find(|&value| !func.context().is_ordinary(func.ty(value)))
        {
            format!("no stack slot can hold a `{}`", func.type_name(func.ty(value)))
        } else {
            "a block that ends in `catchswitch` has no room for a load or a store".to_owned()
        };
        let kept = match phis().count() {
            0 => return,
            1 => "1 phi".to_owned(),
            count => format!("{count} phis"),
        };
        let note =
            (func.position as usize, format!("`@{}` keeps {kept}, because {reason}", func.name()));
        self.found.lock().expect("no thread panics").insert(index, note);
    }

    pub fn notes(self, source: &str) -> Vec<Error> {
        let found = self.found.into_inner().expect("no thread panics");
        let rest = found.len().saturating_sub(MOST_NOTES);
        let note = |(at, message)| Error::new(ErrorKind::Unsupported, message).at(source, at..at);
        let last = (rest > 0).then(|| {
            Error::new(ErrorKind::Unsupported, format!("{rest} more functions keep phis"))
        });
        found.into_values().take(MOST_NOTES).map(note).chain(last).collect()
    }
}
