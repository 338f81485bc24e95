//! What a pass is: a name, and something to run on each function or on a whole module.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use ssa_opt_analysis::Callees;
use ssa_opt_ir::internal::FunctionFlags;
use ssa_opt_ir::{Function, Tally};
use ssa_opt_ssa::Placement;

/// A named step of a [`Pipeline`](crate::Pipeline).
///
/// A pass gets functions in SSA form, changes them with [`Function::edit`], and returns a [`Tally`]
/// of what it did. It cannot change a function for which [`Function::can_optimize`] is false, nor
/// one that [`respect_optnone`](crate::Pipeline::respect_optnone) protects. It must change
/// functions in place: if it swaps two, or puts another in the place of one, the pipeline stops
/// with an error. So it does if a function from LLVM IR is given a new call, or an operation that
/// LLVM lacks.
///
/// ```
/// use ssa_opt::ir::{Op, Tally};
/// use ssa_opt::{Format, Pass, Pipeline, optimize};
///
/// let silence = Pass::function("silence", |func| {
///     let prints: Vec<_> = func.all_insts().filter(|&inst| func.op(inst) == Op::Print).collect();
///     let mut editor = func.edit();
///     prints.iter().for_each(|&print| editor.remove(print));
///     Tally::of([("prints removed", prints.len())])
/// });
/// let pipeline = Pipeline::parse_with("ssa,silence,dce", &[silence])?;
///
/// let source = "func @main(n) {\n x = mul n, 7\n print x\n}";
/// let output = optimize(source, Format::Ir, Format::Ir, &pipeline)?;
/// assert_eq!(output, "func @main(n: i64) {\nentry:\n}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Pass {
    pub(crate) name: &'static str,
    /// Whether the pipeline must put a function into SSA form first, if it is not.
    pub(crate) needs_ssa: bool,
    /// Whether it is in the pass table, so that a fault in it is ours and not the user's.
    pub(crate) is_built_in: bool,
    /// Whether it ends any walk of the call graph that is under way.
    pub(crate) ends_walk: bool,
    /// Whether it only tidies up, and so skips a function that the last pass which does more left as
    /// it was.
    pub(crate) is_follow_up: bool,
    pub(crate) run: Run,
}

#[derive(Clone)]
pub(crate) enum Run {
    Function(Arc<FunctionPass>),
    /// It is part of a walk of the call graph, callees first, with the function passes that follow it.
    Caller(fn(&mut Function, &Callees) -> Tally),
    Module(Arc<ModulePass>),
}

type FunctionPass = dyn Fn(&mut Function, Placement) -> Tally + Send + Sync + RefUnwindSafe;
type ModulePass = dyn Fn(&mut ModuleView) -> Tally + Send + Sync + RefUnwindSafe;

impl Pass {
    /// A pass that works on one function at a time. `run` is called on several threads at once, and
    /// in no set order.
    pub fn function(
        name: &'static str,
        run: impl Fn(&mut Function) -> Tally + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self::placing_phis(name, move |func, _| run(func))
    }

    /// A pass that sees all functions together. `run` is called once, when every function has been
    /// through the passes before it, so they are all in memory at that point.
    pub fn module(
        name: &'static str,
        run: impl Fn(&mut ModuleView) -> Tally + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self::new(name, Run::Module(Arc::new(run)))
    }

    /// A function pass that is told which phis the pipeline places.
    pub(crate) fn placing_phis(
        name: &'static str,
        run: impl Fn(&mut Function, Placement) -> Tally + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self::new(name, Run::Function(Arc::new(run)))
    }

    /// A pass that sees the finished callees of its function.
    pub(crate) fn caller(name: &'static str, run: fn(&mut Function, &Callees) -> Tally) -> Self {
        Self::new(name, Run::Caller(run))
    }

    fn new(name: &'static str, run: Run) -> Self {
        Self {
            name,
            needs_ssa: true,
            is_built_in: false,
            ends_walk: false,
            is_follow_up: false,
            run,
        }
    }

    pub(crate) fn ending_walk(self) -> Self {
        Self { ends_walk: true, ..self }
    }

    /// The same pass, given each function in whatever form it has.
    pub(crate) fn in_any_form(self) -> Self {
        Self { needs_ssa: false, ..self }
    }

    /// Whether the functions must all be in memory for it.
    pub(crate) fn needs_module(&self) -> bool {
        !matches!(self.run, Run::Function(_))
    }

    /// Whether the pass may change `func`. The runner has by now taken `optnone` off each function,
    /// unless the pipeline respects it.
    pub(crate) fn may_change(&self, func: &Function) -> bool {
        !func.flags.contains(FunctionFlags::OPTNONE) && (func.can_optimize() || !self.needs_ssa)
    }
}

impl fmt::Debug for Pass {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Pass").field("name", &self.name).finish_non_exhaustive()
    }
}

/// What a [module pass](Pass::module) gets: every function to read, and those that it may change.
///
/// It cannot add, remove or reorder functions. In LLVM IR, they are the definitions in one
/// file: code elsewhere may call them, and the linker may swap some of their bodies for others.
#[derive(Debug)]
pub struct ModuleView<'a, 's> {
    pub(crate) pass: &'a Pass,
    pub(crate) functions: &'a mut Vec<Function<'s>>,
}

impl<'s> ModuleView<'_, 's> {
    /// Every function that has a body, in text order, whether or not it may be changed.
    pub fn functions(&self) -> &[Function<'s>] {
        self.functions
    }

    /// The function at `index` of [`functions`](Self::functions), if there is one and it may be
    /// changed.
    pub fn function_mut(&mut self, index: usize) -> Option<&mut Function<'s>> {
        self.functions.get_mut(index).filter(|func| self.pass.may_change(func))
    }

    /// The functions that may be changed, in text order.
    pub fn functions_mut(&mut self) -> impl Iterator<Item = &mut Function<'s>> {
        self.functions.iter_mut().filter(|func| self.pass.may_change(func))
    }
}
