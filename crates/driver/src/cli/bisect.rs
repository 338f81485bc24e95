//! `--opt-bisect-limit`: numbers each run of a pass on a function, and allows only the first so many.
//!
//! The numbers go pass by pass, and within a pass by the functions' order in the file. That is not the
//! order in which threads get to them, but it is the same in every run, and a limit that is higher by one
//! adds exactly one run.

use std::collections::BTreeMap;
use std::sync::Mutex;

use ssa_opt::Pipeline;
use ssa_opt::report::internal::printable;

pub struct Bisect {
    /// The last number that is allowed. A negative one allows all.
    limit: i64,
    /// Each pass's name, and whether it runs once for the whole module.
    passes: Vec<(&'static str, bool)>,
    state: Mutex<State>,
}

struct State {
    /// The indices of the functions that are left, from the pass with each key onwards.
    functions: BTreeMap<usize, Vec<usize>>,
    lines: BTreeMap<usize, String>,
}

/// Whether a pass is needed for the output to have the form that was asked for.
fn is_required(name: &str) -> bool {
    name == "out-of-ssa"
}

impl Bisect {
    pub fn new(limit: i64, pipeline: &Pipeline, functions: usize) -> Self {
        let passes = pipeline.pass_names().zip(pipeline.module_passes()).collect();
        let functions = BTreeMap::from([(0, (0..functions).collect())]);
        Self { limit, passes, state: Mutex::new(State { functions, lines: BTreeMap::new() }) }
    }

    /// The module pass `pass` has left the functions with these `indices`.
    pub fn left(&self, pass: usize, indices: &[usize]) {
        self.state.lock().expect("no thread panics").functions.insert(pass + 1, indices.to_vec());
    }

    /// Whether `pass` may run on the function with this index and name, or else on the module.
    pub fn allows(&self, pass: usize, function: Option<(usize, &str)>) -> bool {
        let name = self.passes[pass].0;
        if is_required(name) {
            return true;
        }
        let mut state = self.state.lock().expect("no thread panics");
        let functions =
            |pass| state.functions.range(..=pass).next_back().map_or(&[][..], |(_, left)| left);
        let runs = |(pass, &(name, is_module_pass)): (usize, &(&str, bool))| match is_module_pass {
            _ if is_required(name) => 0,
            true => 1,
            false => functions(pass).len(),
        };
        let earlier: usize = self.passes[..pass].iter().enumerate().map(runs).sum();
        let (rank, subject) = function.map_or((0, "[module]"), |(index, name)| {
            (functions(pass).partition_point(|&other| other < index), name)
        });
        let number = earlier + rank + 1;
        let is_allowed = usize::try_from(self.limit).map_or(true, |limit| number <= limit);
        let verb = if is_allowed { "running" } else { "NOT running" };
        let line = format!("BISECT: {verb} pass ({number}) {name} on {}\n", printable(subject));
        state.lines.insert(number, line);
        is_allowed
    }

    pub fn log(self) -> String {
        self.state.into_inner().expect("no thread panics").lines.into_values().collect()
    }
}
