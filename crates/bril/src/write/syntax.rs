//! Spells a listing as text or as JSON.

use std::fmt::Write;

use ssa_opt_ir::Type;

use super::listing::{Instruction, Line, Listing};
use crate::read::{POSITION_KEYS, Position};
use crate::vocabulary::{ESCAPES, type_text};

fn literal(instruction: &Instruction, character: fn(char) -> String) -> Option<String> {
    let bits = instruction.value?;
    Some(match instruction.dest.as_ref()?.1 {
        Type::BOOL => (bits != 0).to_string(),
        Type::F64 => format!("{:?}", f64::from_bits(bits)),
        Type::CHAR => character(char::from_u32(bits as u32)?),
        _ => (bits as i64).to_string(),
    })
}

pub(super) fn text(listing: &Listing) -> String {
    let typed =
        |(name, ty): &(String, Type)| format!("{name}: {}", type_text(*ty).unwrap_or_default());
    let mut out = format!("@{}", listing.name);
    if !listing.params.is_empty() {
        let _ =
            write!(out, "({})", listing.params.iter().map(typed).collect::<Vec<_>>().join(", "));
    }
    out.extend(type_text(listing.result).map(|result| format!(": {result}")));
    out.push_str(" {\n");
    for (line, _) in &listing.lines {
        match line {
            Line::Label(label) => out.extend([".", label, ":\n"]),
            Line::Instruction(instruction) => {
                out.push_str("  ");
                out.extend(instruction.dest.as_ref().map(|dest| typed(dest) + " = "));
                out.push_str(instruction.op);
                out.extend(instruction.func.iter().flat_map(|func| [" @", func]));
                out.extend(instruction.args.iter().flat_map(|arg| [" ", arg]));
                out.extend(instruction.labels.iter().flat_map(|label| [" .", label]));
                out.extend(literal(instruction, character_text).map(|value| format!(" {value}")));
                out.push_str(";\n");
            }
        }
    }
    out + "}\n"
}

fn character_text(c: char) -> String {
    match ESCAPES.iter().find(|&&(_, escaped)| escaped == c) {
        Some((letter, _)) => format!("'\\{letter}'"),
        None => format!("'{c}'"),
    }
}

pub(super) fn json(listing: &Listing) -> String {
    let mut out = format!("    {{\n      \"name\": {},\n", string(&listing.name));
    if !listing.params.is_empty() {
        let param = |(index, (name, ty)): (usize, &(String, Type))| {
            let position = listing.positions.params.get(index).copied().unwrap_or_default();
            let rest: String = members(position).map(|member| format!(", {member}")).collect();
            format!("{{\"name\": {}, \"type\": {}{rest}}}", string(name), type_json(*ty))
        };
        let _ = writeln!(
            out,
            "      \"args\": [{}],",
            listing.params.iter().enumerate().map(param).collect::<Vec<_>>().join(", ")
        );
    }
    if listing.result != Type::VOID {
        let _ = writeln!(out, "      \"type\": {},", type_json(listing.result));
    }
    out.extend(members(listing.positions.function).map(|member| format!("      {member},\n")));
    out.push_str("      \"instrs\": [");
    for (index, (line, position)) in listing.lines.iter().enumerate() {
        out.push_str(if index == 0 { "\n        {" } else { ",\n        {" });
        match line {
            Line::Label(label) => out.extend(["\"label\": ", &string(label)]),
            Line::Instruction(instruction) => instruction_json(&mut out, instruction),
        }
        out.extend(members(*position).map(|member| format!(", {member}")));
        out.push('}');
    }
    out + "\n      ]\n    }"
}

fn instruction_json(out: &mut String, instruction: &Instruction) {
    out.extend(["\"op\": \"", instruction.op, "\""]);
    if let Some((name, ty)) = &instruction.dest {
        out.extend([", \"dest\": ", &string(name), ", \"type\": ", &type_json(*ty)]);
    }
    for (key, names) in [
        ("funcs", instruction.func.as_slice()),
        ("args", &instruction.args),
        ("labels", &instruction.labels),
    ] {
        for (index, name) in names.iter().enumerate() {
            if index == 0 {
                out.extend([", \"", key, "\": ["])
            } else {
                out.push_str(", ")
            }
            out.push_str(&string(name));
        }
        out.push_str(if names.is_empty() { "" } else { "]" });
    }
    out.extend(
        literal(instruction, |c| string(&c.to_string()))
            .map(|value| format!(", \"value\": {value}")),
    );
}

/// The members of an object that give its position, each on one line.
fn members(position: Position) -> impl Iterator<Item = String> {
    POSITION_KEYS.into_iter().zip(position).filter_map(|(key, value)| {
        let mut member = format!("\"{key}\": ");
        // A JSON string cannot hold a line break, so this trims only between tokens.
        for line in value?.lines().map(str::trim_ascii) {
            member.extend([line, if line.ends_with(',') { " " } else { "" }]);
        }
        Some(member)
    })
}

/// `text` as a JSON string. U+FFFD is escaped, since it would read back as a decoding error.
fn string(text: &str) -> String {
    serde_json::to_string(text).expect("a string is valid JSON").replace('\u{fffd}', "\\ufffd")
}

fn type_json(ty: Type) -> String {
    match ty.pointee() {
        Some(pointee) => format!("{{\"ptr\": {}}}", type_json(pointee)),
        None => format!("\"{}\"", type_text(ty).unwrap_or_default()),
    }
}
