//! Visits a module's functions, callees first, and shows each the ones that are finished.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use rayon::Scope;
use ssa_opt_ir::internal::Groups;
use ssa_opt_ir::{Behaviour, Function, Inlinee, Inst, Op};

use crate::CallGraph;
use crate::call_order::CallOrder;
use crate::function_index::FunctionIndex;

/// The functions that [`callees_first`] has finished with, as one of their callers sees them.
#[derive(Clone, Copy, Debug)]
pub struct Callees<'a, 'f, 's> {
    index: &'a FunctionIndex,
    finished: &'a [OnceLock<Finished<'f, 's>>],
    /// Those that the caller has waited for, sorted. Whether any other is finished is up to the threads.
    awaited: &'a [u32],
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
    /// The callee of `call`, if that is finished and has the call's type. It is finished if `caller`
    /// called it directly when the walk began, unless it leads back to `caller`.
    pub fn of(&self, caller: &Function, call: Inst) -> Option<Callee<'a, 'f, 's>> {
        let Op::Call { .. } = caller.op(call) else { return None };
        let callee = self.index.get(caller, caller.args(call)[0])?;
        self.awaited.binary_search(&(callee as u32)).ok()?;
        let &Finished { function, size, only_caller, calls_itself, ref inlinee } =
            self.finished[callee].get()?;
        let has_one_use = only_caller == Some(self.caller);
        caller.call_fits(call, function).then_some(Callee {
            function,
            size,
            has_one_use,
            calls_itself,
            inlinee,
        })
    }

    /// Whether the caller may call itself, directly or through others.
    pub fn is_caller_recursive(&self) -> bool {
        self.is_caller_recursive
    }
}

/// Calls `visit` on each function of a whole module, with its index, after the functions that it
/// calls. Returns the results in the module's order.
///
/// Functions that do not depend on each other are visited in parallel. Each sees just the ones that it
/// has waited for, so the outcome does not depend on the threads.
pub fn callees_first<'s, T: Send>(
    functions: &mut [Function<'s>],
    visit: impl Fn(usize, &mut Function<'s>, &Callees<'_, '_, 's>) -> T + Sync,
) -> Vec<T> {
    let graph = CallGraph::new(functions);
    let (CallOrder { calls, is_recursive }, count) = (order(functions, &graph), functions.len());
    let callees = Groups::new(count, &calls);
    let callers =
        Groups::new(count, &calls.iter().map(|&(from, to)| (to, from)).collect::<Vec<_>>());

    let only_callers = graph.only_callers();
    let waiting: Vec<_> = functions.iter_mut().map(|function| Mutex::new(Some(function))).collect();
    let finished: Vec<_> = (0..count).map(|_| OnceLock::new()).collect();
    let results: Vec<_> = (0..count).map(|_| Mutex::new(None)).collect();
    let run = |caller: usize| {
        let function =
            waiting[caller].lock().expect("no thread panics").take().expect("it is run once");
        let callees = Callees {
            index: &graph.index,
            finished: &finished,
            awaited: callees.get(caller),
            caller,
            is_caller_recursive: is_recursive[caller],
        };
        *results[caller].lock().expect("no thread panics") =
            Some(visit(caller, function, &callees));
        finished[caller].get_or_init(|| Finished::new(function, only_callers[caller]));
    };

    let unfinished = (0..count).map(|caller| callees.get(caller).len().into()).collect();
    let schedule = Schedule { callers, unfinished, run };
    rayon::in_place_scope(|scope| {
        let leaves = (0..count).rev().filter(|&function| callees.get(function).is_empty());
        leaves.for_each(|leaf| schedule.start(scope, leaf));
    });
    results
        .into_iter()
        .filter_map(|result| result.into_inner().expect("no thread panics"))
        .collect()
}

/// Starts each function when its last callee is finished. That is most often on the same thread, and at
/// once, while the callee is still in that core's cache.
struct Schedule<F> {
    callers: Groups<u32>,
    /// For each function, how many of its callees are not finished.
    unfinished: Vec<AtomicUsize>,
    run: F,
}

impl<F: Fn(usize) + Sync> Schedule<F> {
    fn start<'a>(&'a self, scope: &Scope<'a>, function: usize) {
        scope.spawn(move |scope| {
            let mut next = Some(function);
            while let Some(function) = next {
                (self.run)(function);
                let callers = self.callers.get(function).iter().map(|&caller| caller as usize);
                let mut ready = callers
                    .filter(|&caller| self.unfinished[caller].fetch_sub(1, Ordering::AcqRel) == 1);
                next = ready.next();
                ready.for_each(|other| self.start(scope, other));
            }
        });
    }
}

impl<'f, 's> Finished<'f, 's> {
    fn new(function: &'f Function<'s>, only_caller: Option<usize>) -> Self {
        let calls_itself = function.all_insts().any(|inst| function.is_self_call(inst));
        Self {
            function,
            size: function.code_size(),
            only_caller,
            calls_itself,
            inlinee: OnceLock::new(),
        }
    }
}

fn order(functions: &[Function], graph: &CallGraph) -> CallOrder {
    let calls = (0..functions.len()).flat_map(|caller| {
        graph.sites(caller).iter().map(move |&(_, callee)| (caller as u32, callee as u32))
    });
    let size = |(index, func): (usize, &Function)| match func.behaviour() {
        known if known.contains(Behaviour::NO_INLINE) => usize::MAX,
        known if known.contains(Behaviour::ALWAYS_INLINE) => 0,
        _ => graph.size(index),
    };
    CallOrder::new(calls.collect(), &functions.iter().enumerate().map(size).collect::<Vec<_>>())
}
