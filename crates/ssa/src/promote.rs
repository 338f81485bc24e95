//! Turns a stack slot into a variable, and its loads and stores into copies, if its address is
//! used for nothing else. The conditions are those of LLVM's mem2reg.

use std::ops::Range;

use ssa_opt_ir::internal::{DebugNote, Flags, Table, Traits, ValueKind};
use ssa_opt_ir::{Block, CastOp, Const, Function, Inst, Op, Type, Value};

/// What a function does with a value.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// Nothing, or it only marks a lifetime.
    None,
    /// It is a slot of this type, and has only been loaded from and stored to as one.
    Holds(Type),
    Escapes,
}

/// What [`promote_slots`] did.
#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Promotion {
    pub slots: usize,
    /// Some slot's address was kept in a promoted one. Once that is renamed away, the first
    /// may be promotable too.
    pub try_again: bool,
    /// If the function was in SSA form, these are all the mentions of its variables.
    pub(crate) mentions: Option<Mentions>,
}

/// Where a function's slots are loaded, stored and declared. Slots that stayed may be listed too.
#[derive(Debug)]
pub(crate) struct Mentions {
    all: Vec<Mention>,
    by_block: Table<Block, Range<u32>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mention {
    pub inst: Inst,
    pub slot: Value,
    pub kind: MentionKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MentionKind {
    Load,
    Store,
    Declaration,
}

impl Mentions {
    #[inline]
    pub fn of(&self, block: Block) -> &[Mention] {
        let Range { start, end } = self.by_block[block];
        &self.all[start as usize..end as usize]
    }
}

/// Promotes the slots of the entry block that can be. If any can, `func` is no longer in SSA form.
pub fn promote_slots(func: &mut Function) -> Promotion {
    let entry = func.entry();
    let mut slots = Vec::with_capacity(func.insts(entry).len());
    slots.extend(func.code(entry).filter_map(|(inst, data, _)| match data.op {
        Op::Slot(ty) => Some((inst, data.result.expand()?, ty)),
        _ => None,
    }));
    if slots.is_empty() {
        return Promotion::default();
    }
    let Survey { usage, mentions, markers, aliases, kept_in } = Survey::of(func, &slots);
    slots.retain(|&(_, slot, _)| usage[slot] != Usage::Escapes);
    if slots.is_empty() {
        return Promotion::default();
    }

    let mut gone = func.value_table(false);
    for &(inst, slot, _) in &slots {
        gone[slot] = true;
        func.remove(inst);
    }
    let try_again = kept_in.iter().any(|&(_, holder)| gone[holder]);
    for &Mention { inst, slot, kind } in mentions.all.iter().filter(|mention| gone[mention.slot]) {
        if kind == MentionKind::Store {
            func.drop_first_arg(inst);
            func[inst].result = slot.into();
        }
        if kind != MentionKind::Declaration {
            func[inst].op = Op::Copy;
        }
    }
    if forget_addresses(func, &markers, &aliases, gone) {
        func.sweep();
    } else {
        func.sweep_block(entry);
    }
    for &(_, slot, ty) in &slots {
        (func[slot].kind, func[slot].ty) = (ValueKind::Promoted, ty);
    }
    let mentions = func.is_ssa().then_some(mentions);
    func.traits -= Traits::SSA;
    Promotion { slots: slots.len(), try_again, mentions }
}

/// Removes the aliases and lifetime markers of the slots that are `gone`, and takes their
/// addresses out of debug notes. Returns whether it removed anything.
fn forget_addresses(
    func: &mut Function,
    markers: &[Inst],
    aliases: &[Alias],
    mut gone: Table<Value, bool>,
) -> bool {
    let mut has_removed = false;
    for &Alias { inst, result, slot } in aliases {
        if gone[slot] {
            (gone[result], has_removed) = (true, true);
            func.remove(inst);
        }
    }
    for &marker in markers {
        for index in 0..func.args(marker).len() {
            let arg = func.args(marker)[index];
            match func.op(marker) {
                _ if !gone[arg] => {}
                Op::Debug(_) => {
                    func.args_mut(marker)[index] = func.intern(func.ty(arg), Const::Undef)
                }
                _ => {
                    has_removed = true;
                    func.remove(marker);
                }
            }
        }
    }
    has_removed
}

/// A cast that leaves a slot's address as it is. With typed pointers, lifetime markers reach a
/// slot through one.
struct Alias {
    inst: Inst,
    result: Value,
    slot: Value,
}

struct Survey {
    usage: Table<Value, Usage>,
    mentions: Mentions,
    /// The lifetime markers, and the debug notes other than declarations.
    markers: Vec<Inst>,
    aliases: Vec<Alias>,
    /// Each slot that escapes only by being stored in others, with one of those.
    kept_in: Vec<(Value, Value)>,
}

impl Survey {
    fn of(func: &Function, slots: &[(Inst, Value, Type)]) -> Self {
        let mut usage = func.value_table(Usage::None);
        slots.iter().for_each(|&(_, slot, ty)| usage[slot] = Usage::Holds(ty));
        let (mut all, mut by_block) =
            (Vec::with_capacity(func.inst_count() * 2 / 3), func.block_table(0..0));
        let (mut markers, mut aliases, mut kept_in) = (Vec::new(), Vec::new(), Vec::new());
        for &block in func.blocks() {
            let start = all.len() as u32;
            for (inst, data, args) in func.code(block) {
                let mut mention = |slot, kind| all.push(Mention { inst, slot, kind });
                let holds = |slot: Value, content| {
                    usage[slot] == Usage::Holds(func.ty(content))
                        && !data.flags.contains(Flags::VOLATILE)
                };
                match (data.op, args, data.result.expand()) {
                    (Op::Load, &[slot], Some(result)) if holds(slot, result) => {
                        mention(slot, MentionKind::Load)
                    }
                    (Op::Store, &[slot, value], _) if holds(slot, value) => {
                        mention(slot, MentionKind::Store);
                        match usage[value] {
                            Usage::Holds(_) => kept_in.push((value, slot)),
                            _ => usage[value] = Usage::Escapes,
                        }
                    }
                    (Op::Debug(DebugNote::Declare), &[slot], _) => {
                        mention(slot, MentionKind::Declaration)
                    }
                    (Op::Lifetime | Op::Debug(_), ..) => markers.push(inst),
                    (
                        Op::Cast(CastOp::Bitcast) | Op::Address,
                        &[slot, ref indices @ ..],
                        Some(result),
                    ) if matches!(usage[slot], Usage::Holds(_))
                        && indices.iter().all(|&index| func.bits(index) == Some(0)) =>
                    {
                        aliases.push(Alias { inst, result, slot });
                    }
                    _ => args.iter().for_each(|&arg| usage[arg] = Usage::Escapes),
                }
            }
            by_block[block] = start..all.len() as u32;
        }
        for alias in &aliases {
            if usage[alias.result] != Usage::None {
                usage[alias.slot] = Usage::Escapes;
            }
        }
        kept_in.retain(|&(slot, _)| usage[slot] != Usage::Escapes);
        kept_in.iter().for_each(|&(slot, _)| usage[slot] = Usage::Escapes);
        Self { usage, mentions: Mentions { all, by_block }, markers, aliases, kept_in }
    }
}
