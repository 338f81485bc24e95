//! The pipeline runner: the one place where passes are called.
//!
//! A function goes through consecutive function passes on one thread, while it is in that core's
//! cache. Only a module pass makes all functions wait for each other. From a pass such as `inline`
//! up to the next module pass, each function waits for its callees. Passes are named here by their
//! indices in the pipeline, and functions by theirs in the input.

use std::ops::Range;

use rayon::prelude::*;
use ssa_opt_analysis::{Callees, callees_first};
use ssa_opt_ir::internal::{FunctionFlags, Signatures, verify_calls, verify_function};
use ssa_opt_ir::{Error, ErrorKind, Function, Tally, Type};

use crate::observer::Observer;
use crate::pass::Run;
use crate::{ModuleView, Pass, Pipeline};

#[derive(Clone, Copy)]
pub(crate) struct Runner<'a, 's> {
    pub pipeline: &'a Pipeline,
    pub observer: &'a dyn Observer<'s>,
    /// What `verify_each` checks calls against, if every callee is a function of the module.
    pub signatures: Option<&'a Signatures>,
}

impl<'s> Runner<'_, 's> {
    /// Runs any `passes` on all the functions of a module. Returns the index of each that is left.
    pub fn run_on_module(
        self,
        mut passes: Range<usize>,
        functions: &mut Vec<Function<'s>>,
    ) -> Result<Vec<usize>, Error> {
        let mut indices: Vec<_> = (0..functions.len()).collect();
        while !passes.is_empty() {
            let stage = self.pipeline.stage(passes.clone());
            passes.start = stage.end;
            let run = |index: usize, func: &mut Function<'s>, callees: Option<&Callees>| {
                self.run_on_function(stage.clone(), indices[index], func, callees)?;
                self.compact(func);
                Ok(())
            };
            // Every function is run even if another fails, so the error does not depend on threads.
            let outcomes: Vec<_> = match &self.pipeline.passes[stage.start].run {
                Run::Function(_) => functions
                    .par_iter_mut()
                    .enumerate()
                    .map(|(index, func)| run(index, func, None))
                    .collect(),
                Run::Caller(_) => {
                    callees_first(functions, |index, func, callees| run(index, func, Some(callees)))
                }
                Run::Module(run) => {
                    vec![self.run_module_pass(stage.start, &**run, functions, &mut indices)]
                }
            };
            outcomes.into_iter().collect::<Result<(), _>>()?;
        }
        Ok(indices)
    }

    /// Runs `passes`, which are one [stage](Pipeline::stage), on the function with this `index`.
    pub fn run_on_function(
        self,
        passes: Range<usize>,
        index: usize,
        func: &mut Function<'s>,
        callees: Option<&Callees>,
    ) -> Result<(), Error> {
        let mut has_changed = true;
        for number in passes {
            let pass = &self.pipeline.passes[number];
            if !self.observer.allows(number, Some((index, func.name()))) {
                self.observer.after(number, index, func);
                continue;
            }
            let identity = Identity::before(pass, func);
            self.before(number, index, func);
            let (tally, time) = self.observer.timed(|| {
                self.prepare(pass, func);
                match (&pass.run, callees) {
                    _ if !pass.may_change(func) || pass.is_follow_up && !has_changed => {
                        Tally::default()
                    }
                    (Run::Function(run), _) => run(func, self.pipeline.placement),
                    (Run::Caller(run), Some(callees)) => run(func, callees),
                    _ => unreachable!("{pass:?} needs a module"),
                }
            });
            has_changed = !tally.is_empty() || pass.is_follow_up && has_changed;
            self.check(pass, func, identity)?;
            self.observer.ran(number, &tally, time);
            self.after(number, index, func, Some(&tally));
        }
        Ok(())
    }

    fn before(self, pass: usize, index: usize, func: &mut Function<'s>) {
        if self.observer.wants_remarks(pass, index) {
            func.start_remarks();
        }
    }

    fn after(self, pass: usize, index: usize, func: &mut Function<'s>, tally: Option<&Tally>) {
        if func.wants_remarks() {
            let remarks = func.take_remarks();
            self.observer.remarked(pass, index, func, remarks, tally);
        }
        func.settle_names();
        self.observer.after(pass, index, func);
    }

    /// Frees what `func` no longer needs, before it waits in memory for the other functions.
    pub fn compact(self, func: &mut Function) {
        if !self.observer.follows_ids() {
            func.compact();
        }
    }

    fn run_module_pass(
        self,
        number: usize,
        run: impl Fn(&mut ModuleView) -> Tally,
        functions: &mut Vec<Function<'s>>,
        indices: &mut Vec<usize>,
    ) -> Result<(), Error> {
        let pass = &self.pipeline.passes[number];
        let key = |func: &Function| {
            (func.position, (!func.has_machine_semantics()).then(|| func.name().to_owned()))
        };
        let keys: Vec<_> = functions.iter().map(key).collect();
        let identities: Vec<_> =
            functions.iter().map(|func| Identity::before(pass, func)).collect();
        functions
            .iter_mut()
            .zip(&*indices)
            .for_each(|(func, &index)| self.before(number, index, func));
        let (tally, time) = self.observer.timed(|| {
            if !self.observer.allows(number, None) {
                return Tally::default();
            }
            functions.par_iter_mut().for_each(|func| self.prepare(pass, func));
            run(&mut ModuleView { pass, functions })
        });
        self.observer.ran(number, &tally, time);
        if functions.len() < indices.len() {
            let (mut keys, mut left) = (keys.into_iter(), functions.iter().peekable());
            indices.retain(|_| {
                keys.next().is_some_and(|old| left.next_if(|func| key(func) == old).is_some())
            });
            self.observer.left(number, indices);
        }
        for ((func, identity), &index) in functions.iter_mut().zip(identities).zip(&*indices) {
            self.check(pass, func, identity)?;
            self.after(number, index, func, None);
        }
        Ok(())
    }

    /// Drops `optnone` unless the pipeline respects it, and builds SSA form if `pass` needs it.
    fn prepare(self, pass: &Pass, func: &mut Function) {
        if !self.pipeline.respect_optnone {
            func.flags -= FunctionFlags::OPTNONE;
        }
        if pass.needs_ssa && !func.flags.contains(FunctionFlags::OPTNONE) {
            ssa_opt_ssa::rename_variables(func, self.pipeline.placement);
        }
    }

    /// Checks what `pass` has made of a function. A user's pass must have kept its `identity`.
    fn check(self, pass: &Pass, func: &Function, identity: Option<Identity>) -> Result<(), Error> {
        if let Some(identity) = identity {
            if !identity.matches(func) {
                let message = format!("another function is in the place of `@{}`", identity.name);
                let help = "a pass must change functions in place, with `Function::edit`";
                let error = blame(pass, func, &Error::new(ErrorKind::Structure, message));
                return Err(error.with_help(help.to_owned()));
            }
            func.check_machine_operations().map_err(|error| blame(pass, func, &error))?;
        }
        if self.pipeline.verify_each {
            self.verify(func).map_err(|error| blame(pass, func, &error))?;
        }
        Ok(())
    }

    fn verify(self, func: &Function) -> Result<(), Error> {
        verify_function(func)?;
        self.signatures.map_or(Ok(()), |signatures| verify_calls(func, signatures))
    }
}

impl Pipeline {
    /// The first of `passes`, with those after it that a function goes through without waiting.
    pub(crate) fn stage(&self, passes: Range<usize>) -> Range<usize> {
        let goes_on = |next: &&Pass| match (&self.passes[passes.start].run, &next.run) {
            (Run::Function(_), Run::Function(_)) => true,
            (Run::Caller(_), Run::Function(_) | Run::Caller(_)) => !next.ends_walk,
            _ => false,
        };
        let second = passes.start + 1;
        passes.start..second + self.passes[second..passes.end].iter().take_while(goes_on).count()
    }
}

/// The signatures of `functions`, if all their calls match them. If one calls a function that is
/// not there, as LLVM's may, no pass is to be blamed for that.
pub(crate) fn checkable_calls(functions: &[Function]) -> Option<Signatures> {
    let signatures = Signatures::of(functions).ok()?;
    functions.iter().all(|func| verify_calls(func, &signatures).is_ok()).then_some(signatures)
}

/// The same `error` about `func`, as the fault of `pass`.
fn blame(pass: &Pass, func: &Function, error: &Error) -> Error {
    let prefix = if pass.is_built_in { "internal error: " } else { "" };
    let message =
        format!("{prefix}after `{}` on `@{}`, {}", pass.name, func.name(), error.message());
    let blamed = Error::new(ErrorKind::Structure, message);
    match error.span() {
        Some(span) => blamed.at(func.source(), span),
        None => blamed,
    }
}

/// What no pass may change about a function. Its callers rely on its name and signature, and the
/// writers on its place in the source, since they copy the text around it.
struct Identity<'s> {
    name: String,
    params: Vec<Type>,
    result: Type,
    source: &'s str,
    position: u32,
}

impl<'s> Identity<'s> {
    /// The identity that `func` must keep through `pass`. Built-in passes are spared the check.
    fn before(pass: &Pass, func: &Function<'s>) -> Option<Self> {
        (!pass.is_built_in).then(|| Self {
            name: func.name().to_owned(),
            params: func.params().iter().map(|&param| func.ty(param)).collect(),
            result: func.result_type(),
            source: func.source(),
            position: func.position,
        })
    }

    fn matches(&self, func: &Function) -> bool {
        std::ptr::eq(self.source, func.source())
            && self.position == func.position
            && self.name == func.name()
            && self.result == func.result_type()
            && func.params().iter().map(|&param| func.ty(param)).eq(self.params.iter().copied())
    }
}
