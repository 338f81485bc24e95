//! A whole run: read, passes, write.
//!
//! A function goes through all three on one thread while it is in that core's cache, and is then
//! dropped. Only a module pass, or a writer that needs every function, makes them wait for each other.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use ssa_opt_ir::internal::{Printer, Traits};
use ssa_opt_ir::{Error, Function, Module, Tally};
use ssa_opt_llvm::internal::{Draft, File, Part};

use crate::held::Held;
use crate::input::Input;
use crate::passes::{Context, Run};
use crate::schedule::in_order;
use crate::{Format, Pipeline};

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

/// Watches a job, from any thread. Functions and passes are named by their indices.
#[doc(hidden)]
pub trait Observer<'s>: Sync {
    /// Whether it is worth reading the clock around each pass.
    fn wants_times(&self) -> bool {
        false
    }
    /// Whether it compares the ids of instructions from one pass to the next.
    fn follows_ids(&self) -> bool {
        false
    }
    fn read(&self, _index: usize, _func: &mut Function<'s>, _time: Duration) {}
    fn ran(&self, _pass: usize, _tally: &Tally, _time: Duration) {}
    fn after(&self, _pass: usize, _index: usize, _func: &Function<'s>) {}
    fn written(&self, _time: Duration) {}
    /// So many more bytes of the input have been through one of so many stages.
    fn advanced(&self, _bytes: usize, _stages: usize) {}
}

impl Observer<'_> for () {}

#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Job<'a, 's> {
    pub input: &'a Input<'s>,
    pub pipeline: &'a Pipeline,
    pub to: Format,
    pub observer: &'a dyn Observer<'s>,
}

/// The passes that a function goes through in one go, and where it comes from.
struct Stage<'s> {
    passes: Range<usize>,
    /// What the last stage left; absent if the functions have yet to be read.
    held: Option<Held<'s>>,
    parts: Vec<Part>,
    sizes: Vec<usize>,
}

impl<'s> Job<'_, 's> {
    /// Without `output`, the passes run for the observer's sake alone. It uses the input up.
    pub fn run(self, output: Option<&mut (dyn Write + Send)>) -> Result<(), Failure> {
        let (passes, parts, sizes) =
            (&self.pipeline.passes, self.input.parts(), self.input.sizes());
        let size = |part: &Part| match part {
            Part::Text(range) => range.len(),
            Part::Function(index) => sizes[*index],
        };
        let mut stage =
            Stage { passes: 0..0, held: None, sizes: parts.iter().map(size).collect(), parts };
        for (index, pass) in passes.iter().enumerate() {
            if let Run::Module(run) = pass.run {
                stage.passes.end = index + 1;
                let mut functions = self.collect(&stage)?;
                let (tally, time) = self.timed(|| run(&mut functions, &self.context()));
                self.observer.ran(index, &tally, time);
                for (function, func) in functions.iter().enumerate() {
                    self.pipeline.verify(pass, func)?;
                    self.observer.after(index, function, func);
                }
                stage.held = Some(Held::new(functions));
                stage.passes.start = index + 1;
            }
        }
        stage.passes.end = passes.len();

        match (output, self.input, self.to) {
            (None, ..) => self.each_batch(&stage, |(): &mut (), _| Ok(()), |()| Ok(())),
            (Some(output), Input::Llvm(outline), Format::Llvm) => {
                self.write_llvm(&stage, outline, output)
            }
            (Some(output), _, Format::Ir) => self.write_ir(&stage, output),
            (Some(output), ..) => self.write_whole(&stage, output),
        }
    }

    fn context(&self) -> Context {
        Context { placement: self.pipeline.placement }
    }

    fn timed<T>(&self, work: impl FnOnce() -> T) -> (T, Duration) {
        let start = self.observer.wants_times().then(Instant::now);
        (work(), start.map_or(Duration::ZERO, |start| start.elapsed()))
    }

    /// One function, through the passes of `stage`.
    fn function(&self, stage: &Stage<'s>, index: usize) -> Result<Function<'s>, Error> {
        let mut func = match &stage.held {
            Some(held) => held.take(index),
            None => {
                let (func, time) = self.timed(|| self.input.take_function(index));
                let mut func = func?;
                func.traits
                    .set(Traits::PLAIN_OUTPUT, matches!(self.to, Format::Bril | Format::BrilJson));
                self.observer.read(index, &mut func, time);
                func
            }
        };
        let context = self.context();
        for (number, pass) in
            stage.passes.clone().map(|number| (number, self.pipeline.passes[number]))
        {
            let (tally, time) = self.timed(|| self.pipeline.apply(pass, &mut func, &context));
            self.observer.ran(number, &tally?, time);
            if matches!(pass.run, Run::Function(_)) {
                self.observer.after(number, index, &func);
            }
        }
        Ok(func)
    }

    /// Shows `add` each part of a batch, as text to copy or as a finished function with its index.
    fn each_batch<T: Default + Send>(
        &self,
        stage: &Stage<'s>,
        add: impl Fn(&mut T, Piece<'s>) -> Result<(), Error> + Sync,
        consume: impl FnMut(T) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        let stages = 1 + self
            .pipeline
            .passes
            .iter()
            .filter(|pass| matches!(pass.run, Run::Module(_)))
            .count();
        let work = |items: Range<usize>| {
            let mut batch = T::default();
            for item in items {
                let piece = match (&stage.parts[item], self.input) {
                    (Part::Function(index), _) => {
                        Piece::Function(*index, Box::new(self.function(stage, *index)?))
                    }
                    (Part::Text(range), Input::Llvm(outline)) => {
                        if stage.held.is_none() {
                            outline.check_text(range.clone())?;
                        }
                        Piece::Text(range.clone())
                    }
                    (Part::Text(_), _) => continue,
                };
                let (added, time) = self.timed(|| add(&mut batch, piece));
                added?;
                self.observer.written(time);
                self.observer.advanced(stage.sizes[item], stages);
            }
            Ok(batch)
        };
        in_order(&stage.sizes, work, consume)
    }

    fn collect(&self, stage: &Stage<'s>) -> Result<Vec<Function<'s>>, Failure> {
        let mut functions = Vec::with_capacity(stage.parts.len());
        let add = |batch: &mut Vec<_>, piece| {
            if let Piece::Function(_, mut func) = piece {
                if !self.observer.follows_ids() {
                    func.compact();
                }
                batch.push(*func);
            }
            Ok(())
        };
        self.each_batch(stage, add, |batch| {
            functions.extend(batch);
            Ok(())
        })?;
        Ok(functions)
    }

    fn write_llvm(
        &self,
        stage: &Stage<'s>,
        file: &File,
        output: &mut (dyn Write + Send),
    ) -> Result<(), Failure> {
        // Buffers go round, since fresh memory costs a page fault for each 4 KiB.
        let spare = Mutex::new(Vec::new());
        let add = |draft: &mut Option<Draft>, piece| {
            let draft = draft.get_or_insert_with(|| {
                let buffer = spare.lock().expect("no thread panics").pop();
                Draft::in_buffer(buffer.unwrap_or_else(|| Vec::with_capacity(256 << 10)))
            });
            match piece {
                Piece::Text(range) => file.write_text(range, draft),
                Piece::Function(index, func) => file.write_function(index, &func, draft),
            }
            Ok(())
        };
        let mut assembler = file.assembler();
        self.each_batch(stage, add, |draft| {
            for bytes in assembler.add(draft.unwrap_or_default()) {
                output.write_all(&bytes)?;
                spare.lock().expect("no thread panics").push(bytes);
            }
            Ok(())
        })?;
        Ok(output.write_all(assembler.finish().as_bytes())?)
    }

    fn write_ir(&self, stage: &Stage<'s>, output: &mut (dyn Write + Send)) -> Result<(), Failure> {
        if matches!(self.input, Input::Llvm(_)) {
            return self.write_whole(stage, output);
        }
        let add = |text: &mut String, piece| {
            if let Piece::Function(index, func) = piece {
                text.push_str(if index == 0 { "" } else { "\n" });
                Printer::checked(&func)?.function(text);
            }
            Ok(())
        };
        self.each_batch(stage, add, |text| Ok(output.write_all(text.as_bytes())?))
    }

    /// For the conversions that look across functions.
    fn write_whole(&self, stage: &Stage<'s>, output: &mut dyn Write) -> Result<(), Failure> {
        let mut module = Module::new(self.collect(stage)?);
        if !self.pipeline.passes.is_empty() && matches!(self.to, Format::Bril | Format::BrilJson) {
            module.functions_mut().iter_mut().for_each(Function::prefer_falling_through);
        }
        let (text, time) = self.timed(|| match self.to {
            Format::Ir => ssa_opt_ir::print(&module)
                .and_then(|text| ssa_opt_ir::verify(&module).map(|()| text)),
            Format::Llvm => ssa_opt_llvm::lower(&module),
            Format::Bril => ssa_opt_bril::print_text(&module),
            Format::BrilJson => ssa_opt_bril::print_json(&module),
        });
        self.observer.written(time);
        Ok(output.write_all(text?.as_bytes())?)
    }
}

enum Piece<'s> {
    Text(Range<usize>),
    Function(usize, Box<Function<'s>>),
}
