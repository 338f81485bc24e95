//! A whole run: read, passes, write.
//!
//! Without a pass that needs the whole module, each function is read, optimised, written and dropped in one sweep over
//! the file. With one, a first sweep reads the functions and runs the passes before it. They then
//! stay in memory until the last such pass is done, and a second sweep runs the rest and writes.

use std::io::{self, Write};

use ssa_opt_ir::Error;

use crate::held::Held;
use crate::input::Input;
use crate::observer::Observer;
use crate::output::write;
use crate::runner::Runner;
use crate::sweep::Sweep;
use crate::{Format, Pass, Pipeline};

/// Reads `source` as `from`, runs `pipeline` on its functions in parallel, and writes them as `to`.
/// The result is the same for any number of threads.
pub fn optimize(
    source: &str,
    from: Format,
    to: Format,
    pipeline: &Pipeline,
) -> Result<String, Error> {
    let mut output = Vec::new();
    match (Job { input: &Input::new(source, from)?, pipeline, to, observer: &() })
        .run(Some(&mut output))
    {
        Ok(()) => Ok(String::from_utf8(output).expect("every writer's output is UTF-8")),
        Err(Failure::Input(error)) => Err(error),
        Err(Failure::Output(error)) => unreachable!("writing to memory failed: {error}"),
    }
}

#[doc(hidden)]
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Input(#[from] Error),
    #[error(transparent)]
    Output(#[from] io::Error),
}

#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Job<'a, 's> {
    pub input: &'a Input<'s>,
    pub pipeline: &'a Pipeline,
    pub to: Format,
    pub observer: &'a dyn Observer<'s>,
}

impl Job<'_, '_> {
    /// Without `output`, the passes run for the observer's sake alone. It uses the input up.
    pub fn run(self, output: Option<&mut (dyn Write + Send)>) -> Result<(), Failure> {
        let Self { input, pipeline, to, observer } = self;
        let (passes, items) = (&pipeline.passes, &input.items());
        let runner = Runner { pipeline, observer, signatures: input.signatures() };
        let mut sweep =
            Sweep { input, items, to, runner, passes: 0..passes.len(), held: None, sweeps: 1 };
        if let Some(first) = passes.iter().position(Pass::needs_module)
            && let Some(last) = passes.iter().rposition(Pass::needs_module)
        {
            (sweep.passes, sweep.sweeps) = (0..first, 2);
            let mut functions = sweep.collect()?;
            let (count, end) = (functions.len(), pipeline.stage(last..passes.len()).end);
            let indices = runner.run_on_module(first..end, &mut functions)?;
            (sweep.passes, sweep.held) =
                (end..passes.len(), Some(Held::at(count, indices.into_iter().zip(functions))));
        }
        match output {
            Some(output) => write(&sweep, output),
            None => sweep.in_batches(|(): &mut (), _| Ok(()), |()| Ok(())),
        }
    }
}
