//! Why each phi is where it is, and which were spared.

use ssa_opt_ir::internal::{Printer, printable_name};
use ssa_opt_ir::{Block, Function};
use ssa_opt_ssa::{PhiStory, Placement, VariableStory, construct_explained, sroa_explained};

use super::Section;
use crate::demangle::demangle_all;
use crate::json::Json;
use crate::places::{self, heading};
use crate::text::{counted, table, title, wrapped};

/// Puts a copy of `func` into SSA form, and tells how that went. With `splits`, it goes on to the
/// variables that `sroa` makes.
#[doc(hidden)]
pub fn phis(func: &Function, placement: Placement, splits: bool) -> Section {
    let mut told = Told::default();
    tell_stories(func, placement, splits, |stories, func| told.add(stories, func, placement));

    let Told { placed, spared, stories, quiet } = told;
    let mut text = format!(
        "{}: {} placed, {} spared by pruning\n{stories}",
        title(func),
        counted(placed.len(), "phi"),
        spared.len()
    );
    if !quiet.is_empty() {
        text += "\n";
        text += &wrapped("  no phi to consider: ", quiet, "");
    }
    Section { text, json: vec![("phis", Json::List(placed)), ("spared_phis", Json::List(spared))] }
}

/// Gives `tell` the stories of each step into SSA form, with the function after it. Returns the last of those.
pub(crate) fn tell_stories<'s>(
    func: &Function<'s>,
    placement: Placement,
    splits: bool,
    mut tell: impl FnMut(Vec<VariableStory>, &Function),
) -> Function<'s> {
    let mut func = func.clone();
    for step in [construct_explained, sroa_explained].into_iter().take(if splits { 2 } else { 1 }) {
        let (_, stories) = step(&mut func, placement);
        func.settle_names();
        tell(stories, &func);
    }
    func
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
                let place = places::of_block(func, phi.block)
                    .map(|place| [("file", place.file.into()), ("line", place.line.into())]);
                list.push(Json::object(
                    [
                        ("variable", story.name.as_str().into()),
                        ("block", name(phi.block)),
                        ("round", (phi.round as usize).into()),
                        ("because", name(phi.because)),
                    ]
                    .into_iter()
                    .chain(place.into_iter().flatten()),
                ));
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
            format!("at {},", heading(func, printer, phi.block)),
            format!("in the frontier of {}", printer.label(phi.because)),
            phi.phi.map_or_else(
                || spared.clone(),
                |inst| demangle_all(&printer.inst(inst)).into_owned(),
            ),
        ]
    };
    let assigned = wrapped(
        &format!("  {name}, assigned in "),
        story.assigned_in.iter().map(|&block| heading(func, printer, block)),
        "",
    );
    format!("\n{assigned}{}", table(&story.phis.iter().map(row).collect::<Vec<_>>()))
}
