//! One sweep over the items of a file, on all threads: each function is fetched, goes through some
//! function passes, and is handed on in order.

use std::ops::Range;

use ssa_opt_ir::internal::FunctionFlags;
use ssa_opt_ir::{Error, Function};

use crate::Format;
use crate::held::Held;
use crate::input::{Input, Item};
use crate::job::Failure;
use crate::runner::Runner;
use crate::schedule::in_order;

pub(crate) struct Sweep<'a, 's> {
    pub input: &'a Input<'s>,
    pub items: &'a [Item],
    /// The format that the functions will be written in.
    pub to: Format,
    pub runner: Runner<'a, 's>,
    /// The indices of the passes to run, none of which needs the whole module.
    pub passes: Range<usize>,
    /// What an earlier sweep left; absent if the functions have yet to be read.
    pub held: Option<Held<'s>>,
    /// The number of sweeps in the whole run, for showing progress.
    pub sweeps: usize,
}

/// An [`Item`] that is ready to be written.
pub(crate) enum Finished<'s> {
    Function(usize, Box<Function<'s>>),
    /// The function with this index, which a pass has removed.
    Removed(usize),
    Verbatim(Range<usize>),
}

impl<'s> Sweep<'_, 's> {
    /// Threads `add` consecutive finished items to a batch, and `consume` gets the batches in
    /// order.
    pub fn in_batches<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, Finished<'s>) -> Result<(), Error> + Sync,
        consume: impl FnMut(T) -> Result<(), Failure> + Send,
    ) -> Result<(), Failure> {
        let observer = self.runner.observer;
        let work = |items: Range<usize>| {
            let mut batch = T::default();
            for item in &self.items[items] {
                let finished = self.finish(item)?;
                let (added, time) = observer.timed(|| add(&mut batch, finished));
                added?;
                observer.written(time);
                observer.advanced(item.size(), self.sweeps);
            }
            Ok(batch)
        };
        in_order(&self.items.iter().map(Item::size).collect::<Vec<_>>(), work, consume)
    }

    /// All the finished functions, in order.
    pub fn collect(&self) -> Result<Vec<Function<'s>>, Failure> {
        let mut functions = Vec::with_capacity(self.items.len());
        let add = |batch: &mut Vec<_>, item| {
            if let Finished::Function(_, mut func) = item {
                self.runner.compact(&mut func);
                batch.push(*func);
            }
            Ok(())
        };
        self.in_batches(add, |batch| {
            functions.extend(batch);
            Ok(())
        })?;
        Ok(functions)
    }

    fn finish(&self, item: &Item) -> Result<Finished<'s>, Error> {
        match *item {
            Item::Function { index, .. } => {
                let mut func = match self.held.as_ref().map(|held| held.take(index)) {
                    Some(Some(func)) => func,
                    Some(None) => return Ok(Finished::Removed(index)),
                    None => self.read(index)?,
                };
                self.runner.run_on_function(self.passes.clone(), index, &mut func, None)?;
                Ok(Finished::Function(index, Box::new(func)))
            }
            Item::Verbatim(ref range) => {
                if self.held.is_none() {
                    self.input.check_verbatim(range.clone())?;
                }
                Ok(Finished::Verbatim(range.clone()))
            }
        }
    }

    fn read(&self, index: usize) -> Result<Function<'s>, Error> {
        let (func, time) = self.runner.observer.timed(|| self.input.take_function(index));
        let mut func = func?;
        func.flags.set(FunctionFlags::PLAIN_OUTPUT, self.to.is_bril());
        self.runner.observer.read(index, &mut func, time);
        Ok(func)
    }
}
