//! Why each phi is where it is, and which were spared.

use ssa_opt_ir::internal::{Printer, printable_name};
use ssa_opt_ir::{Block, Function};
use ssa_opt_ssa::{PhiStory, Placement, VariableStory, construct_explained, sroa_explained};

use super::Section;
use crate::json::Json;
use crate::text::{counted, table, title, wrapped};

/// Puts a copy of `func` into SSA form, and tells how that went. With `splits`, it goes on to the
/// variables that `sroa` makes.
#[doc(hidden)]
pub fn phis(func: &Function, placement: Placement, splits: bool) -> Section {
    let (mut func, mut told) = (func.clone(), Told::default());
    let (_, stories) = construct_explained(&mut func, placement);
    told.add(stories, &func, placement);
    if splits {
        let (_, stories) = sroa_explained(&mut func, placement);
        told.add(stories, &func, placement);
    }

    let Told { placed, spared, stories, quiet } = told;
    let mut text = format!(
        "{}: {} placed, {} spared by pruning\n{stories}",
        title(&func),
        counted(placed.len(), "phi"),
        spared.len()
    );
    if !quiet.is_empty() {
        text += "\n";
        text += &wrapped("  no phi to consider: ", quiet, "");
    }
    Section { text, json: vec![("phis", Json::List(placed)), ("spared_phis", Json::List(spared))] }
}

#[derive(Default)]
struct Told {
    placed: Vec<Json>,
    spared: Vec<Json>,
    stories: String,
    /// The variables that have no frontier.
    quiet: Vec<String>,
}

impl Told {
    fn add(&mut self, stories: Vec<VariableStory>, func: &Function, placement: Placement) {
        let (printer, mut order) = (Printer::new(func), func.block_table(0));
        func.blocks().iter().enumerate().for_each(|(index, &block)| order[block] = index);
        let name = |block: Block| Json::from(printer.names().block(block));
        for mut story in stories {
            story.assigned_in.sort_unstable_by_key(|&block| order[block]);
            story.phis.sort_unstable_by_key(|phi| (phi.phi.is_none(), phi.round, order[phi.block]));
            for phi in &story.phis {
                let list = if phi.phi.is_some() { &mut self.placed } else { &mut self.spared };
                list.push(Json::object([
                    ("variable", story.name.as_str().into()),
                    ("block", name(phi.block)),
                    ("round", (phi.round as usize).into()),
                    ("because", name(phi.because)),
                ]));
            }
            if story.phis.is_empty() {
                self.quiet.push(printable_name(func, &story.name).into_owned());
            } else {
                self.stories += &tell(&story, func, &printer, placement);
            }
        }
    }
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
