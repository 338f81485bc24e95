//! Takes functions and globals out of a module.

use std::sync::atomic::Ordering;

use hashbrown::HashSet;
use ssa_opt_text::Named;

use super::symbols::Symbol;
use crate::{Const, Function, Op, Value};

/// Removes the functions and globals with these `names` from the module of `functions`. Only debug
/// info and other symbols among `names` may still refer to them.
pub fn remove_symbols(functions: &mut Vec<Function>, names: &[String]) {
    let Some(context) =
        functions.first().filter(|_| !names.is_empty()).map(Function::shared_context)
    else {
        return;
    };
    let (count, names) =
        (functions.len(), names.iter().map(String::as_str).collect::<HashSet<_>>());
    functions.retain(|func| !names.contains(func.name()));
    if context.dialect().is_some() {
        for symbol in names.iter().filter_map(|name| context.symbol(name.as_bytes())) {
            symbol.is_removed.store(true, Ordering::Relaxed);
        }
        context.definitions.fetch_sub(count - functions.len(), Ordering::Relaxed);
        context.has_removed_symbols.store(true, Ordering::Relaxed);
        functions.iter_mut().for_each(Function::forget_removed_symbols);
    }
}

impl Function<'_> {
    /// Shows `visit` each symbol that the literal `value` names.
    #[doc(hidden)]
    pub fn symbols_in<'a>(&'a self, value: Value, mut visit: impl FnMut(&'a Symbol)) {
        match self.constant(value) {
            Some(Const::Symbol { name, .. }) => {
                self.context().symbol(self.bytes(name)).into_iter().for_each(visit)
            }
            Some(Const::Foreign(text)) => self.context().symbols_in(self.text(text), &mut visit),
            _ => {}
        }
    }

    /// Makes unavailable each debug record that names a removed symbol.
    fn forget_removed_symbols(&mut self) {
        if !self.may_have(Op::is_debug) {
            return;
        }
        let is_stale = |&record: &_| {
            let mut is_stale = false;
            for &arg in self.args(record) {
                self.symbols_in(arg, |symbol| is_stale |= symbol.is_removed());
            }
            is_stale
        };
        let records = self.all_insts().filter(|&inst| self.is_debug_record(inst));
        for record in records.filter(is_stale).collect::<Vec<_>>() {
            self.forget_operands(record);
        }
    }
}

impl Symbol {
    pub fn is_removed(&self) -> bool {
        self.is_removed.load(Ordering::Relaxed)
    }

    pub fn name_in<'a>(&'a self, source: &'a str) -> &'a str {
        self.name().get(source)
    }
}
