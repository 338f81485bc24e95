//! Which functions call which, and which might be called by code that we cannot see.

use rayon::prelude::*;

use ssa_opt_ir::internal::{FunctionFlags, Table};
use ssa_opt_ir::{Function, Inst, Op, Value};

use crate::function_index::FunctionIndex;

/// Functions are named by their index in the module.
#[doc(hidden)]
#[derive(Debug)]
pub struct CallGraph {
    pub(crate) index: FunctionIndex,
    callers: Vec<Calls>,
    open: Vec<bool>,
    has_plain_params: Vec<bool>,
    has_known_body: Vec<bool>,
}

/// The calls that one function makes.
#[derive(Debug)]
struct Calls {
    /// Each direct call whose types match its callee, sorted.
    sites: Vec<(Inst, usize)>,
    /// The functions that it uses in any other way.
    escaped: Vec<usize>,
    /// Its number of instructions, which is counted on the way.
    size: usize,
}

impl CallGraph {
    pub fn new(functions: &[Function]) -> Self {
        let index = FunctionIndex::new(functions);
        let callers: Vec<_> =
            functions.par_iter().map(|func| find_calls(func, functions, &index)).collect();
        // Without linkage, a module with `main` is a whole program, and any other exports everything.
        let is_program =
            functions.iter().any(|func| !func.has_machine_semantics() && func.name() == "main");
        let is_whole = is_whole_module(functions);
        let is_open = |func: &Function| {
            let fixed = FunctionFlags::OPTNONE | FunctionFlags::FROZEN;
            if func.flags.intersects(FunctionFlags::EXPORTED | fixed) {
                true
            } else if func.has_machine_semantics() {
                !is_whole || func.context().is_named_in_text(func.name())
            } else {
                !is_program || func.name() == "main"
            }
        };
        let mut open: Vec<_> = functions.iter().map(is_open).collect();
        callers.iter().flat_map(|calls| &calls.escaped).for_each(|&callee| open[callee] = true);
        let has_known_body = functions.iter().map(|func| {
            !func.flags.intersects(
                FunctionFlags::REPLACEABLE | FunctionFlags::OPTNONE | FunctionFlags::FROZEN,
            )
        });
        let has_plain_params = functions.iter().map(Function::has_plain_params).collect();
        Self { index, callers, open, has_plain_params, has_known_body: has_known_body.collect() }
    }

    /// Whether the parameters of `function` may get anything but the arguments at its
    /// [`sites`](Self::sites).
    pub fn is_open(&self, function: usize) -> bool {
        self.open[function] || !self.has_plain_params[function]
    }

    /// Whether a call to `function` is certain to run the body that we have.
    pub fn has_known_body(&self, function: usize) -> bool {
        self.has_known_body[function]
    }

    /// The direct calls in `caller`, each with its callee.
    pub fn sites(&self, caller: usize) -> &[(Inst, usize)] {
        &self.callers[caller].sites
    }

    pub fn callee(&self, caller: usize, call: Inst) -> Option<usize> {
        let sites = self.sites(caller);
        sites.binary_search_by_key(&call, |&(site, _)| site).ok().map(|found| sites[found].1)
    }

    /// The callee, if its body is known.
    pub fn followed(&self, caller: usize, call: Inst) -> Option<usize> {
        self.callee(caller, call).filter(|&callee| self.has_known_body(callee))
    }

    pub(crate) fn size(&self, function: usize) -> usize {
        self.callers[function].size
    }

    /// For each function that nothing uses but one call, the function that makes that call.
    pub(crate) fn only_callers(&self) -> Vec<Option<usize>> {
        let (mut only, mut is_used) = (vec![None; self.open.len()], self.open.clone());
        for (caller, calls) in self.callers.iter().enumerate() {
            for &(_, callee) in &calls.sites {
                only[callee] = (!is_used[callee]).then_some(caller);
                is_used[callee] = true;
            }
        }
        only
    }

    /// For each function, whether any calls it directly.
    pub fn called(&self) -> Vec<bool> {
        let mut called = vec![false; self.callers.len()];
        self.callers
            .iter()
            .flat_map(|calls| &calls.sites)
            .for_each(|&(_, callee)| called[callee] = true);
        called
    }
}

/// Whether `functions` are all that their context has, and no others.
pub fn is_whole_module(functions: &[Function]) -> bool {
    functions.iter().all(|func| {
        std::ptr::eq(func.context(), functions[0].context())
            && func.context().definition_count() == functions.len()
    })
}

fn find_calls(func: &Function, functions: &[Function], index: &FunctionIndex) -> Calls {
    let mut named: Table<Value, Option<u32>> = func.value_table(None);
    for (value, _) in func.constants() {
        named[value] = index.get(func, value).map(|function| function as u32);
    }
    let named = |value: Value| named[value].map(|function| function as usize);
    let mut calls = Calls { sites: Vec::new(), escaped: Vec::new(), size: 0 };
    for &block in func.blocks() {
        for (inst, data, mut args) in func.code(block) {
            match data.op {
                Op::Debug(_) => continue,
                Op::Call { .. }
                    if let Some(callee) =
                        named(args[0]).filter(|&f| func.call_fits(inst, &functions[f])) =>
                {
                    calls.sites.push((inst, callee));
                    args = &args[1..];
                }
                _ => {}
            }
            calls.size += 1;
            args.iter()
                .filter_map(|&arg| named(arg))
                .for_each(|function| calls.escaped.push(function));
        }
    }
    calls.sites.sort_unstable();
    calls
}
