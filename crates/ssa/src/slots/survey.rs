//! One walk of a function, which finds what it does with the address of each slot.

use std::ops::Range;

use ssa_opt_ir::internal::{DebugRecord, Flags, InstData, Table};
use ssa_opt_ir::{Block, CastOp, Function, Inst, Op, Type, Value};

use super::{Mention, MentionKind, Slot};

/// What a function does with a value. For a slot that has only been loaded from and stored to at
/// its own type, it is that type.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Usage(Option<Type>);

impl Usage {
    /// Nothing, or it only marks a lifetime.
    const NONE: Self = Self(None);
    /// Anything else. Values that are no slots get this too, which shows whether an alias is used.
    pub const ESCAPES: Self = Self(Some(Type::VOID));

    #[inline]
    fn is_slot(self) -> bool {
        self != Self::NONE && self != Self::ESCAPES
    }
}

/// A cast that leaves a slot's address as it is. With typed pointers, lifetime markers reach a
/// slot through one.
pub(super) struct Alias {
    pub inst: Inst,
    pub result: Value,
    pub address: Value,
}

pub(super) struct Survey {
    pub usage: Table<Value, Usage>,
    /// In text order. Those of slots that escape are among them.
    mentions: Vec<Mention>,
    by_block: Table<Block, Range<u32>>,
    /// The lifetime markers, and the debug records other than declarations.
    pub markers: Vec<Inst>,
    pub aliases: Vec<Alias>,
    /// The slots that hold the address of one that escapes in no other way.
    pub holders: Vec<Value>,
}

impl Survey {
    pub fn of(func: &Function, slots: &[Slot]) -> Self {
        let mut usage = func.value_table(Usage::NONE);
        slots.iter().for_each(|slot| usage[slot.address] = Usage(Some(slot.ty)));
        let mut mentions = Vec::with_capacity(func.inst_count() * 2 / 3);
        let mut by_block = func.block_table(0..0);
        let (mut markers, mut aliases, mut kept_in) = (Vec::new(), Vec::new(), Vec::new());
        for &block in func.blocks() {
            let start = mentions.len() as u32;
            for (inst, data, args) in func.code(block) {
                let Some(&address) = args.first() else { continue };
                let mut mention = |kind| mentions.push(Mention { inst, address, kind });
                let holds = |content| {
                    usage[address] == Usage(Some(func.ty(content)))
                        && !data.flags.contains(Flags::VOLATILE)
                };
                match (data.op, args, data.result.expand()) {
                    // Most instructions have nothing to do with a slot, and one test shows it.
                    _ if !usage[address].is_slot() && !is_marker(data) => {
                        args.iter().for_each(|&arg| usage[arg] = Usage::ESCAPES)
                    }
                    (Op::Load, _, Some(result)) if holds(result) => {
                        mention(MentionKind::Load(result))
                    }
                    (Op::Store, &[_, value], _) if holds(value) => {
                        mention(MentionKind::Store(value));
                        match usage[value].is_slot() {
                            true => kept_in.push((value, address)),
                            false => usage[value] = Usage::ESCAPES,
                        }
                    }
                    (Op::Debug(DebugRecord::Declare), [_], _) => mention(MentionKind::Declaration),
                    _ if is_marker(data) => markers.push(inst),
                    (
                        Op::Cast(CastOp::Bitcast) | Op::Address(_),
                        [_, indices @ ..],
                        Some(result),
                    ) if indices.iter().all(|&index| func.bits(index) == Some(0)) => {
                        aliases.push(Alias { inst, result, address });
                    }
                    _ => args.iter().for_each(|&arg| usage[arg] = Usage::ESCAPES),
                }
            }
            by_block[block] = start..mentions.len() as u32;
        }
        for alias in &aliases {
            if usage[alias.result] != Usage::NONE {
                usage[alias.address] = Usage::ESCAPES;
            }
        }
        kept_in.retain(|&(kept, _)| usage[kept] != Usage::ESCAPES);
        kept_in.iter().for_each(|&(kept, _)| usage[kept] = Usage::ESCAPES);
        let holders = kept_in.into_iter().map(|(_, holder)| holder).collect();
        Self { usage, mentions, by_block, markers, aliases, holders }
    }

    #[inline]
    pub fn mentions(&self, block: Block) -> &[Mention] {
        let Range { start, end } = self.by_block[block];
        &self.mentions[start as usize..end as usize]
    }
}

/// Whether an instruction's operands are no real uses.
fn is_marker(data: &InstData) -> bool {
    matches!(data.op, Op::Lifetime | Op::Debug(_))
}
