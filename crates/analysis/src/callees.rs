//! Visits a module's functions, callees first, and shows each the ones that are finished.

use std::sync::OnceLock;

use hashbrown::HashMap;
use rayon::prelude::*;
use ssa_opt_ir::{Behaviour, Function, Inlinee, Inst};

use crate::CallGraph;
use crate::call_order::CallOrder;

/// The functions that [`callees_first`] has finished with, as one of their callers sees them.
#[derive(Clone, Copy, Debug)]
pub struct Callees<'a, 'f, 's> {
    finished: &'a HashMap<&'f str, Finished<'f, 's>>,
    caller: usize,
    is_caller_recursive: bool,
}

#[derive(Debug)]
struct Finished<'a, 's> {
    function: &'a Function<'s>,
    size: usize,
    only_caller: Option<usize>,
    calls_itself: bool,
    inlinee: OnceLock<Result<Inlinee<'a, 's>, &'static str>>,
}

/// The function that a call goes to.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Callee<'a, 'f, 's> {
    /// The function, which will not change any more.
    pub function: &'f Function<'s>,
    /// Its [`code_size`](Function::code_size).
    pub size: usize,
    /// Whether nothing but one call in this caller used it when the walk began.
    pub has_one_use: bool,
    /// Whether it has a direct call to itself.
    pub calls_itself: bool,
    inlinee: &'a OnceLock<Result<Inlinee<'f, 's>, &'static str>>,
}

impl<'a, 'f, 's> Callee<'a, 'f, 's> {
    /// What [`Inlinee::new`] makes of the function. That is worked out once for all its callers.
    pub fn inlinee(&self) -> Result<&'a Inlinee<'f, 's>, &'static str> {
        self.inlinee.get_or_init(|| Inlinee::new(self.function)).as_ref().map_err(|&reason| reason)
    }
}

impl<'a, 'f, 's> Callees<'a, 'f, 's> {
    /// The callee of `call`, if that is finished and has the call's type. It is not finished if it
    /// is in another module, and may not be if it leads back to `caller`.
    pub fn of(&self, caller: &Function, call: Inst) -> Option<Callee<'a, 'f, 's>> {
        let &Finished { function, size, only_caller, calls_itself, ref inlinee } =
            self.finished.get(caller.callee(call)?)?;
        let has_one_use = only_caller == Some(self.caller);
        caller.call_fits(call, function).then_some(Callee {
            function,
            size,
            has_one_use, calls_itself, inlinee })
    }

    /// Whether the caller may call itself, directly or through others.
    pub fn is_caller_recursive(&self) -> bool {
        self.is_caller_recursive
    }
}

/// Calls `visit` on each function of a whole module, with its index, after the functions that it
/// calls. Returns the results in the module's order.
///
/// Functions that do not depend on each other are visited in parallel, in waves. Each sees just the
/// waves before its own, so the outcome does not depend on the threads.
pub fn callees_first<'s, T: Send>(
    functions: &mut [Function<'s>],
    visit: impl Fn(usize, &mut Function<'s>, &Callees<'_, '_, 's>) -> T + Sync,
) -> Vec<T> {
    let graph = CallGraph::new(functions);
    let (order, only_callers) = (order(functions, &graph), graph.only_callers());
    let mut waiting: Vec<_> = functions.iter_mut().map(Some).collect();
    let mut finished = HashMap::with_capacity(waiting.len());
    let mut results = Vec::with_capacity(waiting.len());
    for wave in &order.waves {
        let take = |&index: &usize| (index, waiting[index].take().expect("it is in one wave"));
        let finish = |(index, function)| {
            let is_caller_recursive = order.is_recursive[index];
            finish(function, only_callers[index], |function| {
                (
                    index,
                    visit(
                        index,
                        function,
                        &Callees { finished: &finished, caller: index, is_caller_recursive },
                    ),
                )
            })
        };
        let done: Vec<_> =
            wave.iter().map(take).collect::<Vec<_>>().into_par_iter().map(finish).collect();
        for (result, callee) in done {
            finished.insert(callee.function.name(), callee);
            results.push(result);
        }
    }
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

fn finish<'a, 's, T>(
    function: &'a mut Function<'s>,
    only_caller: Option<usize>,
    visit: impl FnOnce(&mut Function<'s>) -> T,
) -> (T, Finished<'a, 's>) {
    let result = visit(function);
    let calls_itself =
        function.all_insts().any(|inst| function.callee(inst) == Some(function.name()));
    (
        result,
        Finished {
            size: function.code_size(),
            function,
            only_caller,
            calls_itself,
            inlinee: OnceLock::new(),
        },
    )
}

fn order(functions: &[Function], graph: &CallGraph) -> CallOrder {
    let calls = (0..functions.len()).flat_map(|caller| {
        graph.sites(caller).iter().map(move |&(_, callee)| (caller as u32, callee as u32))
    });
    let size = |func: &Function| match func.behaviour() {
        known if known.contains(Behaviour::NO_INLINE) => usize::MAX,
        known if known.contains(Behaviour::ALWAYS_INLINE) => 0,
        _ => func.code_size(),
    };
    CallOrder::new(calls.collect(), &functions.par_iter().map(size).collect::<Vec<_>>())
}
