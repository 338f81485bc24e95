//! Reports on the values of a function in SSA form: their constants and their live ranges.

use std::ops::RangeInclusive;

use ssa_opt_ir::internal::{Printer, literal_text, mask};
use ssa_opt_ir::{Function, Type, Value};
use ssa_opt_sccp::{Fact, Range};

use super::Section;
use crate::demangle::demangle_all;
use crate::json::Json;
use crate::places::{self, heading};
use crate::text::{counted, table, title, wrapped};

/// The parameters and results, in text order.
pub(crate) fn defined_values<'a>(func: &'a Function) -> impl Iterator<Item = Value> + use<'a> {
    func.params().iter().copied().chain(func.all_insts().filter_map(|inst| func.result(inst)))
}

/// What SCCP knows of `value`, in words.
pub(crate) fn describe(func: &Function, value: Value, fact: Fact) -> String {
    match fact {
        Fact::Unreached => "unreached".to_owned(),
        Fact::Const(constant) => literal_text(func, func.ty(value), constant),
        Fact::Range(range) => format!("varying, {}", describe_range(range, func.ty(value))),
        _ => "varying".to_owned(),
    }
}

/// Names the members of `range`, or the integers that it leaves out if those are few. Numbers are
/// signed, as constants are, unless only the unsigned reading makes them consecutive.
fn describe_range(range: Range, ty: Type) -> String {
    let all = mask(ty) as i128 + 1;
    let count = |bounds: &RangeInclusive<i128>| bounds.end() - bounds.start() + 1;
    let consecutive = |range: Range| {
        [range.signed(), range.unsigned()].into_iter().find(|bounds| count(bounds) < all)
    };
    match (consecutive(range), consecutive(range.complement())) {
        (_, Some(gap)) if count(&gap) == 1 => format!("not {}", gap.start()),
        (Some(members), _) if all - count(&members) > all / 16 => {
            format!("from {} to {}", members.start(), members.end())
        }
        (_, gap) => {
            let gap =
                gap.expect("a range and its complement do not both wrap around in both readings");
            format!("not from {} to {}", gap.start(), gap.end())
        }
    }
}

/// `func` must be in SSA form.
#[doc(hidden)]
pub fn sccp(func: &Function) -> Section {
    let solution = ssa_opt_sccp::analyze(func).expect("the function is in SSA form");
    let printer = Printer::new(func);
    let names = printer.names();
    let fact = |value| match solution.fact(value) {
        Fact::Unreached => "unreached".into(),
        Fact::Const(constant) => Json::constant(func, func.ty(value), constant),
        _ => "varying".into(),
    };
    let definitions = func.definitions();
    let row = |value| {
        let place = definitions[value].and_then(|(inst, block)| {
            places::of_inst(func, inst).or_else(|| places::of_block(func, block))
        });
        let fact = demangle_all(&describe(func, value, solution.fact(value))).into_owned();
        [format!("  {}", printer.operand(value)), fact]
            .into_iter()
            .chain(place.as_ref().map(places::brief))
            .collect()
    };
    let constants = defined_values(func)
        .filter(|&value| matches!(solution.fact(value), Fact::Const(c) if !c.is_undefined()));
    let dead: Vec<_> =
        func.blocks().iter().copied().filter(|&block| !solution.is_executable(block)).collect();

    let mut text = format!(
        "{}: {} of {}\n",
        title(func),
        counted(constants.count(), "constant"),
        counted(defined_values(func).count(), "value")
    );
    text += &table(&defined_values(func).map(row).collect::<Vec<_>>());
    if !dead.is_empty() {
        text += &wrapped(
            "  unreached blocks: ",
            dead.iter().map(|&block| heading(func, &printer, block)),
            "",
        );
    }
    let json = vec![
        ("sccp", Json::object(defined_values(func).map(|value| (names.value(value), fact(value))))),
        ("unreached_blocks", Json::list(dead.iter().map(|&block| names.block(block)))),
    ];
    Section { text, json }
}

/// `func` must be in SSA form, as the `pipeline` with this description has left it.
#[doc(hidden)]
pub fn live_ranges(func: &Function, pipeline: &str) -> Section {
    let (ranges, printer) = (ssa_opt_ssa::live_ranges(func), Printer::new(func));
    let mut text =
        format!("{}: {} after {pipeline}\n", title(func), counted(ranges.len(), "live range"));
    for range in ranges.iter().filter(|range| range.members.len() > 1) {
        let end = if range.overlaps { "}  overlap: these cannot share one name" } else { "}" };
        text += &wrapped("  {", range.members.iter().map(|&member| printer.operand(member)), end);
    }
    let alone: Vec<_> = ranges
        .iter()
        .filter(|range| range.members.len() == 1)
        .map(|range| printer.operand(range.members[0]))
        .collect();
    if !alone.is_empty() {
        text += &wrapped("  each on its own: ", alone, "");
    }

    let members = |range: &ssa_opt_ssa::LiveRange| {
        Json::list(range.members.iter().map(|&member| printer.names().value(member)))
    };
    let json = vec![
        ("live_ranges", Json::list(ranges.iter().map(members))),
        (
            "overlapping_live_ranges",
            Json::list(ranges.iter().filter(|range| range.overlaps).map(members)),
        ),
    ];
    Section { text, json }
}
