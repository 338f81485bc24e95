//! Finds the functions and globals that nothing can reach, by marking from the others.

use std::sync::atomic::Ordering;

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Linkage, Symbol};
use ssa_opt_ir::{Const, Context, Function};
use ssa_opt_text::Text;

use crate::function_index::FunctionIndex;
use crate::is_whole_module;

/// The names of the functions and globals that the module of `functions` can do without.
///
/// In `.ir` and Bril, a module with `@main` needs what that calls, and any other needs everything.
/// In LLVM IR, linkage says what other modules may need. A mention in debug info is no use.
pub fn unreferenced_symbols(functions: &[Function]) -> Vec<String> {
    match functions.first() {
        Some(first) if !first.has_machine_semantics() => uncalled(functions),
        Some(first) if is_whole_module(functions) => unlinked(first.context(), functions),
        _ => Vec::new(),
    }
}

fn uncalled(functions: &[Function]) -> Vec<String> {
    let by_name: HashMap<_, _> = functions.iter().map(|func| (func.name(), func)).collect();
    let Some(&main) = by_name.get("main") else { return Vec::new() };
    let (mut live, mut pending) = (HashSet::<_>::from_iter([main.name()]), vec![main]);
    while let Some(func) = pending.pop() {
        for name in func.all_insts().filter_map(|inst| func.callee(inst)) {
            pending.extend(by_name.get(name).filter(|_| live.insert(name)));
        }
    }
    functions
        .iter()
        .map(Function::name)
        .filter(|name| !live.contains(name))
        .map(str::to_owned)
        .collect()
}

fn unlinked<'a>(context: &'a Context, functions: &'a [Function]) -> Vec<String> {
    let index = FunctionIndex::new(functions);
    let mut seen = HashSet::new();
    let source = context.source();
    let symbols = || context.symbols().filter(|symbol| !symbol.is_removed());
    let comdat = |symbol: &'a Symbol| symbol.comdat.as_ref().map(|name| name.get(source));
    let mut comdats = HashMap::<_, Vec<_>>::new();
    for (symbol, name) in symbols().filter_map(|symbol| Some((symbol, comdat(symbol)?))) {
        comdats.entry(name).or_default().push(symbol);
    }

    let is_root = |symbol: &&Symbol| {
        !symbol.linkage.contains(Linkage::DISCARDABLE)
            || symbol.linkage.contains(Linkage::IN_SECTION)
            || symbol.is_pinned.load(Ordering::Relaxed)
    };
    let (mut live, mut pending) = (HashSet::new(), symbols().filter(is_root).collect::<Vec<_>>());
    context.pinned_symbols(&mut |symbol| pending.push(symbol));
    while let Some(symbol) = pending.pop() {
        if live.insert(symbol.position) {
            pending
                .extend(comdat(symbol).and_then(|name| comdats.remove(name)).into_iter().flatten());
            match index.defined_by(symbol, source) {
                Some(number) => {
                    used_by(&functions[number], &mut seen, &mut |symbol| pending.push(symbol))
                }
                None => context
                    .symbols_in(&source[symbol.extent.range()], &mut |symbol| pending.push(symbol)),
            }
        }
    }
    let dead = symbols().filter(|symbol| !live.contains(&symbol.position));
    dead.map(|symbol| symbol.name_in(source).to_owned()).collect()
}

/// Shows `visit` each symbol that the header or the code of `func` names, unless its name is among
/// those `seen`.
fn used_by<'a>(func: &'a Function, seen: &mut HashSet<Text>, visit: &mut dyn FnMut(&'a Symbol)) {
    let mut is_used = func.value_table(false);
    for (_, data, args) in func.blocks().iter().flat_map(|&block| func.code(block)) {
        if !data.op.is_debug() {
            args.iter().for_each(|&arg| is_used[arg] = true);
        }
    }
    for (value, constant) in func.constants().filter(|&(value, _)| is_used[value]) {
        let shared =
            if let Const::Symbol { name, .. } = constant { func.shared_name(name) } else { None };
        if shared.is_none_or(|name| seen.insert(name)) {
            func.symbols_in(value, &mut *visit);
        }
    }
    func.header_text
        .last()
        .into_iter()
        .for_each(|&ending| func.context().symbols_in(func.text(ending), visit));
}
