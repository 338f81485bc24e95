//! The report on memory SSA: which version of memory each access sees, and which it makes.

use ssa_opt_ir::Function;
use ssa_opt_ir::internal::Printer;
use ssa_opt_ssa::{MemoryDefinition, MemorySsa, MemoryVersion};

use super::Section;
use crate::demangle::demangle_all;
use crate::json::Json;
use crate::places::heading;
use crate::text::{counted, table, title};

/// `func` must be in SSA form.
#[doc(hidden)]
pub fn memory_ssa(func: &Function) -> Section {
    let (memory, printer) = (MemorySsa::new(func), Printer::new(func));
    let phi_of = |block| {
        Some(memory.at_start(block))
            .filter(|&start| memory.definition(start) == MemoryDefinition::Phi(block))
    };
    let made_by = |inst| Some(memory.after(inst)).filter(|&after| after != memory.before(inst));

    // Versions are numbered in text order, as those of any variable are.
    let mut numbers = vec![0; memory.version_count()];
    let made = func.blocks().iter().flat_map(|&block| {
        phi_of(block)
            .into_iter()
            .chain(memory.accesses(block).iter().filter_map(|&inst| made_by(inst)))
    });
    made.zip(1..).for_each(|(version, number)| numbers[version.index()] = number);
    let name = |version: MemoryVersion| format!("mem.{}", numbers[version.index()]);

    let (mut rows, mut phis, mut accesses) = (Vec::new(), Vec::new(), Vec::new());
    for &block in func.blocks() {
        let label = || ("block", Json::from(printer.names().block(block)));
        if phi_of(block).is_some() || !memory.accesses(block).is_empty() {
            rows.push(vec![format!("  {}:", heading(func, &printer, block))]);
        }
        if let Some(phi) = phi_of(block) {
            let operands = memory
                .incoming(block)
                .map(|(pred, version)| format!("[{}: {}]", printer.label(pred), name(version)));
            rows.push(vec![format!(
                "    {} = phi {}",
                name(phi),
                operands.collect::<Vec<_>>().join(", ")
            )]);
            let operands = memory
                .incoming(block)
                .map(|(pred, version)| (printer.names().block(pred), name(version).into()));
            phis.push(Json::object([
                label(),
                ("defines", name(phi).into()),
                ("operands", Json::object(operands)),
            ]));
        }
        for &inst in memory.accesses(block) {
            let (used, made) = (name(memory.before(inst)), made_by(inst).map(name));
            let role = made
                .as_ref()
                .map_or(format!("read {used}"), |made| format!("{made} = write {used}"));
            rows.push(vec![format!("    {role}"), demangle_all(&printer.inst(inst)).into_owned()]);
            let code = ("instruction", printer.inst(inst).into());
            accesses.push(Json::object([
                label(),
                code,
                ("uses", used.into()),
                ("defines", made.into()),
            ]));
        }
    }
    let (versions, joins) =
        (counted(memory.version_count(), "version"), counted(phis.len(), "phi"));
    let text = format!("{}: {versions} of memory, {joins}\n{}", title(func), table(&rows));
    Section {
        text,
        json: vec![("memory_phis", Json::list(phis)), ("memory_accesses", Json::list(accesses))],
    }
}
