//! Finds the functions and globals that nothing can reach, by marking from the others.

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Linkage, Origin, Symbol};
use ssa_opt_ir::{Context, Function, Op};

use crate::is_whole_module;

/// The names of the functions and globals that the module of `functions` can do without.
///
/// In `.ir` and Bril, a module with `@main` needs what that calls, and any other needs everything.
/// In LLVM IR, linkage says what other modules may need. A mention in debug info is no use.
pub fn unreferenced_symbols(functions: &[Function]) -> Vec<String> {
    let by_name: HashMap<_, _> = functions.iter().map(|func| (func.name(), func)).collect();
    match functions.first() {
        Some(first) if !first.has_machine_semantics() => uncalled(functions, &by_name),
        Some(first) if is_whole_module(functions) => unlinked(first.context(), &by_name),
        _ => Vec::new(),
    }
}

type Functions<'a> = HashMap<&'a str, &'a Function<'a>>;

fn uncalled(functions: &[Function], by_name: &Functions) -> Vec<String> {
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

fn unlinked<'a>(context: &'a Context, by_name: &Functions<'a>) -> Vec<String> {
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
    };
    let (mut live, mut pending) = (HashSet::new(), symbols().filter(is_root).collect::<Vec<_>>());
    context.pinned_symbols(&mut |symbol| pending.push(symbol));
    while let Some(symbol) = pending.pop() {
        if live.insert(symbol.position) {
            pending
                .extend(comdat(symbol).and_then(|name| comdats.remove(name)).into_iter().flatten());
            match by_name.get(symbol.name_in(source)) {
                Some(func) => used_by(func, &mut |symbol| pending.push(symbol)),
                None => context
                    .symbols_in(&source[symbol.extent.range()], &mut |symbol| pending.push(symbol)),
            }
        }
    }
    let dead = symbols().filter(|symbol| !live.contains(&symbol.position));
    dead.map(|symbol| symbol.name_in(source).to_owned()).collect()
}

/// Shows `visit` each symbol that the header or the code of `func` names.
fn used_by<'a>(func: &'a Function, visit: &mut dyn FnMut(&'a Symbol)) {
    let (context, mut is_used) = (func.context(), func.value_table(false));
    func.header.iter().for_each(|&piece| context.symbols_in(func.text(piece), visit));
    for (_, data, args) in func.blocks().iter().flat_map(|&block| func.code(block)) {
        if !data.op.is_debug() {
            args.iter().for_each(|&arg| is_used[arg] = true);
        }
        // Metadata that is spelled out in the code may name a global too.
        if matches!(data.op, Op::Call { .. } | Op::Opaque(_)) {
            let pieces =
                func.pieces(data).iter().filter(|&&piece| func.bytes(piece).contains(&b'@'));
            pieces.for_each(|&piece| context.symbols_in(func.text(piece), visit));
        }
        for attachment in func.attached(data) {
            if let Origin::Inline(text) = context.origin(attachment.node) {
                context.symbols_in(text, visit);
            }
        }
    }
    for (value, _) in func.constants().filter(|&(value, _)| is_used[value]) {
        func.symbols_in(value, &mut *visit);
    }
}
