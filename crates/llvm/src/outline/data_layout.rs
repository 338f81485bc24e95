//! Reads `target datalayout`. If any entry cannot be parsed, no type has a layout.

use ssa_opt_ir::internal::{ByteOrder, DataLayout, Pointers};

/// The layout that a file gives, or else as much as its target's name makes certain.
pub(super) fn data_layout(text: &str, triple: &str) -> DataLayout {
    let mut layout = if text.is_empty() { guess(triple) } else { defaults() };
    allow_for_target(&mut layout, text, triple);
    let mut entries: Vec<_> = text.split('-').filter(|_| !text.is_empty()).collect();
    // An `ni` entry copies the pointers that it names, so those must be read first.
    entries.sort_by_key(|entry| entry.starts_with("ni"));
    let mut is_understood = true;
    for entry in entries {
        is_understood &= apply(&mut layout, entry).is_some();
    }
    if is_understood {
        layout
    } else {
        DataLayout { stack_space: layout.stack_space, ..DataLayout::unknown() }
    }
}

/// Later versions of LLVM amend the layouts of some targets as they read them. What they would
/// change depends on who reads the file, and so is not certain.
fn allow_for_target(layout: &mut DataLayout, text: &str, triple: &str) {
    let is_for = |machines: &[&str]| machines.iter().any(|machine| triple.starts_with(machine));
    let is_x86 = is_for(&["x86", "amd64", "i386", "i486", "i586", "i686"]);
    if is_for(&["amdgcn"]) {
        layout.stack_space = 5;
        layout.open_spaces = (2..=9).collect();
    } else if is_x86 || is_for(&["aarch64", "arm64"]) {
        layout.open_spaces = vec![270, 271, 272];
    }
    // The alignment of `x86_fp80` on Windows has risen, and that of `double` on AIX has fallen.
    layout.is_known &= !(is_x86 && triple.contains("-win") && text.contains("f80:32"));
    layout.is_guessed |= triple.contains("-aix") && !text.contains("f64:");
}

fn defaults() -> DataLayout {
    DataLayout {
        is_known: true,
        is_guessed: false,
        byte_order: Some(ByteOrder::Little),
        pointers: vec![Pointers { space: 0, size: 8, align: 8, is_integral: true }],
        open_spaces: Vec::new(),
        integers: vec![(1, 1), (8, 1), (16, 2), (32, 4), (64, 4)],
        floats: Vec::new(),
        vectors: Vec::new(),
        struct_align: 1,
        stack_space: 0,
    }
}

/// Guesses the layout of a file that gives none. Each of LLVM's tools would take that of the target
/// it is run for.
fn guess(triple: &str) -> DataLayout {
    let machine = triple.split('-').next().unwrap_or_default();
    let is_64_bit = machine.ends_with("64") && !triple.contains("32");
    let is_familiar = is_64_bit && matches!(machine, "x86_64" | "aarch64" | "arm64" | "riscv64");
    let mut layout = DataLayout { is_guessed: !is_familiar, ..defaults() };
    set(&mut layout.integers, 64, 8);
    if !triple.is_empty() {
        layout.pointers.retain(|_| is_64_bit);
        layout.byte_order = layout.byte_order.filter(|_| is_familiar);
    }
    layout
}

fn apply(layout: &mut DataLayout, entry: &str) -> Option<()> {
    let fields: Vec<_> = entry.split(':').collect();
    let (letter, first) = fields[0].split_at_checked(1)?;
    let alignment = || bytes(fields.get(1)?).filter(|align| align.is_power_of_two());
    match letter {
        "e" if entry == "e" => layout.byte_order = Some(ByteOrder::Little),
        "E" if entry == "E" => layout.byte_order = Some(ByteOrder::Big),
        "i" => set(&mut layout.integers, first.parse().ok()?, alignment()?),
        "f" => set(&mut layout.floats, first.parse().ok()?, alignment()?),
        "v" => set(&mut layout.vectors, first.parse().ok()?, alignment()?),
        "a" => layout.struct_align = bytes(fields.get(1)?)?.max(1),
        "A" => layout.stack_space = first.parse().ok()?,
        "p" => add_pointers(layout, first, &fields[1..])?,
        "n" if first == "i" => {
            for space in &fields[1..] {
                let space = space.parse().ok()?;
                if let Some(pointers) = layout.pointers(space) {
                    layout.pointers.insert(0, Pointers { space, is_integral: false, ..pointers });
                }
            }
        }
        // Mangling, native widths, and the placement of stacks, code and globals affect no type.
        "m" | "n" | "s" | "S" | "P" | "G" | "F" => {}
        _ => return None,
    }
    Some(())
}

/// Applies a `p` entry. `head` is flags, a number and a name, as in `e200(caps)`; each may be
/// missing.
fn add_pointers(layout: &mut DataLayout, head: &str, fields: &[&str]) -> Option<()> {
    let unflagged = head.trim_start_matches(['e', 'u']);
    let number = unflagged.split('(').next()?;
    let space = if number.is_empty() { 0 } else { number.parse().ok()? };
    let size = bytes(fields.first()?).filter(|&size| size > 0)?;
    let align = bytes(fields.get(1)?).filter(|align| align.is_power_of_two())?;
    let is_integral =
        unflagged == head && fields.get(3).is_none_or(|index| bytes(index) == Some(size));
    layout.pointers.insert(0, Pointers { space, size, align, is_integral });
    Some(())
}

fn bytes(bits: &str) -> Option<u64> {
    bits.parse::<u32>().ok().filter(|bits| bits % 8 == 0).map(|bits| u64::from(bits / 8))
}

fn set(alignments: &mut Vec<(u32, u64)>, bits: u32, align: u64) {
    match alignments.binary_search_by_key(&bits, |&(bits, _)| bits) {
        Ok(index) => alignments[index].1 = align,
        Err(index) => alignments.insert(index, (bits, align)),
    }
}
