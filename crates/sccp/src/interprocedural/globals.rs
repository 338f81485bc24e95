//! Finds the global variables whose every load and store can be seen.

use hashbrown::HashMap;
use rayon::prelude::*;
use ssa_opt_analysis::is_whole_module;
use ssa_opt_ir::internal::Flags;
use ssa_opt_ir::{Const, Function, Inst, Op, Type};

/// Variables are numbered in the order in which the module first mentions them.
pub(super) struct Globals {
    /// The type and first value of each.
    pub initial: Vec<(Type, Const)>,
    /// For each function, its loads and stores of them, sorted.
    pub accesses: Vec<Vec<(Inst, usize)>>,
}

/// A variable that nothing outside the module's instructions can reach.
#[derive(Clone, Copy)]
struct Private<'a> {
    name: &'a str,
    ty: Type,
    initial: Const,
}

/// One use of a private variable: a plain load or store, or else something that lets it escape.
type Use<'a> = (Private<'a>, Option<Inst>);

impl Globals {
    pub fn new(functions: &[Function]) -> Self {
        let is_whole = is_whole_module(functions);
        let uses: Vec<_> = functions
            .par_iter()
            .map(|func| if is_whole { uses_in(func) } else { Vec::new() })
            .collect();
        let escaped = uses.iter().flatten().filter(|(_, access)| access.is_none());
        let mut numbers: HashMap<_, _> =
            escaped.map(|(variable, _)| (variable.name, None)).collect();
        let mut initial = Vec::new();
        let mut accesses = vec![Vec::new(); uses.len()];
        for (uses, accesses) in uses.iter().zip(&mut accesses) {
            for &(variable, access) in uses {
                let number = *numbers.entry(variable.name).or_insert_with(|| {
                    initial.push((variable.ty, variable.initial));
                    Some(initial.len() - 1)
                });
                accesses.extend(access.zip(number));
            }
            accesses.sort_unstable();
        }
        Self { initial, accesses }
    }

    /// The variable that `access` loads or stores, if it is one of these.
    pub fn accessed_by(&self, function: usize, access: Inst) -> Option<usize> {
        let accesses = &self.accesses[function];
        accesses
            .binary_search_by_key(&access, |&(inst, _)| inst)
            .ok()
            .map(|found| accesses[found].1)
    }
}

fn uses_in<'a>(func: &'a Function) -> Vec<Use<'a>> {
    let private = |(value, address)| {
        let Const::Symbol { name, .. } = address else { return None };
        let (ty, initial) = func.private_variable(address)?;
        Some((value, Private { name: func.text(name), ty, initial }))
    };
    let (variables, mut uses): (Vec<_>, _) =
        (func.constants().filter_map(private).collect(), Vec::new());
    if variables.is_empty() {
        return uses;
    }

    let mut named = func.value_table(None);
    variables.iter().for_each(|(address, variable)| named[*address] = Some(variable));
    for (inst, data, args) in func.blocks().iter().flat_map(|&block| func.code(block)) {
        for (index, &arg) in args.iter().enumerate().filter(|_| !data.op.is_debug()) {
            let Some(&variable) = named[arg] else { continue };
            let content = match (data.op, index) {
                (Op::Load, 0) => data.result.expand(),
                (Op::Store, 0) => Some(args[1]),
                _ => None,
            };
            let is_plain = content.is_some_and(|content| func.ty(content) == variable.ty)
                && !data.flags.intersects(Flags::VOLATILE | Flags::ATOMIC);
            uses.push((variable, is_plain.then_some(inst)));
        }
    }
    uses
}
