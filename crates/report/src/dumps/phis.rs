//! Why each phi is where it is, and which were spared.

use ssa_opt_ir::internal::{Printer, printable_name};
use ssa_opt_ir::{Block, Function};
use ssa_opt_ssa::{PhiStory, Placement, VariableStory, construct_explained};

use super::Section;
use crate::json::Json;
use crate::text::{counted, table, title, wrapped};

/// Puts a copy of `func` into SSA form, and tells how that went.
#[doc(hidden)]
pub fn phis(func: &Function, placement: Placement) -> Section {
    let mut func = func.clone();
    let (_, mut stories) = construct_explained(&mut func, placement);
    let mut order = func.block_table(0);
    func.blocks().iter().enumerate().for_each(|(index, &block)| order[block] = index);
    for story in &mut stories {
        story.assigned_in.sort_unstable_by_key(|&block| order[block]);
        story.phis.sort_unstable_by_key(|phi| (phi.phi.is_none(), phi.round, order[phi.block]));
    }

    let printer = Printer::new(&func);
    let entries = |placed: bool| {
        let phis = stories.iter().flat_map(|story| story.phis.iter().map(move |phi| (story, phi)));
        let name = |block: Block| Json::from(printer.names().block(block));
        let entry = |(story, phi): (&VariableStory, &PhiStory)| {
            let round = (phi.round as usize).into();
            Json::object([
                ("variable", story.name.as_str().into()),
                ("block", name(phi.block)),
                ("round", round),
                ("because", name(phi.because)),
            ])
        };
        phis.filter(|(_, phi)| phi.phi.is_some() == placed).map(entry).collect::<Vec<_>>()
    };
    let (placed, spared) = (entries(true), entries(false));

    let mut text = format!(
        "{}: {} placed, {} spared by pruning\n",
        title(&func),
        counted(placed.len(), "phi"),
        spared.len()
    );
    for story in stories.iter().filter(|story| !story.phis.is_empty()) {
        text += &tell(story, &func, &printer, placement);
    }
    let quiet: Vec<_> = stories
        .iter()
        .filter(|story| story.phis.is_empty())
        .map(|story| printable_name(&func, &story.name))
        .collect();
    if !quiet.is_empty() {
        text += "\n";
        text += &wrapped("  no phi to consider: ", quiet, "");
    }
    Section { text, json: vec![("phis", Json::List(placed)), ("spared_phis", Json::List(spared))] }
}

fn tell(story: &VariableStory, func: &Function, printer: &Printer, placement: Placement) -> String {
    let name = printable_name(func, &story.name);
    let spared = match placement {
        Placement::SemiPruned => format!("spared: no block reads {name} before assigning it"),
        _ => format!("spared: {name} is not live there"),
    };
    let row = |phi: &PhiStory| {
        vec![
            format!("    round {}", phi.round),
            format!("at {},", printer.label(phi.block)),
            format!("in the frontier of {}", printer.label(phi.because)),
            phi.phi.map_or_else(|| spared.clone(), |inst| printer.inst(inst)),
        ]
    };
    let assigned = wrapped(
        &format!("  {name}, assigned in "),
        story.assigned_in.iter().map(|&block| printer.label(block)),
        "",
    );
    format!("\n{assigned}{}", table(&story.phis.iter().map(row).collect::<Vec<_>>()))
}
