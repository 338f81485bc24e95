//! Bril has no literal operands, so each becomes a `const` instruction, which costs a step
//! whenever it runs. They go where that should be least often: out of loops, but not above the
//! branches that may never need them.

use ssa_opt_analysis::Frequencies;
use ssa_opt_ir::internal::{EntityRef, Groups, Name, PhiInputs, Table, ValueKind};
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

use super::literals::Literals;

/// One operand that is a literal.
#[derive(Clone, Copy)]
struct Use {
    /// The block that needs the literal. For a phi, that is the predecessor.
    block: Block,
    /// The index in `block` of the instruction that it must come before.
    before: usize,
    inst: Inst,
    operand: usize,
}

pub(super) fn materialise(func: &mut Function, literals: &Literals) {
    borrow_variables(func);
    let (cfg, frequencies) = (func.cfg(), Frequencies::new(func));
    let dominators = cfg.dominators();
    // For each block, this is the dominator that runs least often. The nearest wins a tie.
    let mut cheapest: Table<Block, Block> = (0..func.block_count()).map(Block::new).collect();
    for &block in dominators.preorder() {
        let above = dominators.idom(block).map(|idom| cheapest[idom]);
        cheapest[block] = above
            .filter(|&above| frequencies.block(above) < 0.99 * frequencies.block(block))
            .unwrap_or(block);
    }

    let uses = Groups::new(func.value_count(), &literal_uses(func, literals, &cheapest));
    let name = Name::plain(func.add_text("c")).invented();
    let mut placed = Vec::new();
    for literal in func.values() {
        let mut uses: Vec<_> =
            uses.get(literal.index()).iter().map(|&at| (cheapest[at.block], at)).collect();
        uses.sort_by_key(|&(home, _)| (dominators.subtree(home).next(), home));
        for next in 1..uses.len() {
            if dominators.dominates(uses[next - 1].0, uses[next].0) {
                uses[next].0 = uses[next - 1].0;
            }
        }
        if let Some(shared) = common_home(func, &uses, &frequencies, &cheapest) {
            uses.iter_mut().for_each(|(home, _)| *home = shared);
        }

        for group in uses.chunk_by(|a, b| a.0 == b.0) {
            let home = group[0].0;
            let variable = func.add_value(func.ty(literal), ValueKind::Register, name);
            let definition = func.add_inst(Op::Copy, Some(variable), &[literal], &[]);
            func[definition].position = func[group[0].1.inst].position;
            let first =
                group.iter().filter(|(_, at)| at.block == home).map(|(_, at)| at.before).min();
            placed.push((home, first.unwrap_or(func.insts(home).len() - 1), definition));
            group.iter().for_each(|(_, at)| func.args_mut(at.inst)[at.operand] = variable);
        }
    }

    placed.sort_unstable();
    for group in placed.chunk_by(|a, b| a.0 == b.0) {
        let (block, mut definitions, mut body) = (group[0].0, group.iter().peekable(), Vec::new());
        for (index, &inst) in func.insts(block).iter().enumerate() {
            body.extend(
                std::iter::from_fn(|| definitions.next_if(|placed| placed.1 == index))
                    .map(|placed| placed.2),
            );
            body.push(inst);
        }
        func.set_insts(block, &body);
    }
}

/// A block that assigns a literal to a variable anyway, as before a loop, can read it from there.
fn borrow_variables(func: &mut Function) {
    // For a variable, the index after its last mention; for a literal, its last copy and the
    // index from which that could stand. Each holds for one block.
    let (mut free_from, mut holders) = (func.value_table(None), func.value_table(None));
    let mut last_write = func.value_table(None);
    for block in func.blocks().to_vec() {
        let insts = func.insts(block).to_vec();
        for (index, &inst) in insts.iter().enumerate() {
            if let (Op::Copy, &[literal], Some(variable)) =
                (func.op(inst), func.args(inst), func.result(inst))
            {
                let earliest = free_from[variable]
                    .filter(|&(home, _)| home == block)
                    .map_or(0, |(_, from)| from);
                let is_plain = func.bits(literal).is_some() && func[inst].flags.is_empty();
                holders[literal] = is_plain.then_some((block, inst, index, earliest));
            }
            func.args(inst)
                .iter()
                .chain(&func.result(inst))
                .for_each(|&value| free_from[value] = Some((block, index + 1)));
            func.result(inst).into_iter().for_each(|variable| last_write[variable] = Some(inst));
        }

        let mut order: Vec<_> = (0..insts.len()).map(|index| (index, true)).collect();
        for (index, &inst) in insts.iter().enumerate() {
            for operand in 0..literal_operands(func, inst) {
                if let Some((home, copy, at, earliest)) = holders[func.args(inst)[operand]]
                    && let Some(variable) =
                        func.result(copy).filter(|&variable| last_write[variable] == Some(copy))
                    && home == block
                    && earliest <= index
                {
                    func.args_mut(inst)[operand] = variable;
                    order[at] = order[at].min((index, false));
                }
            }
        }
        let mut placed: Vec<_> = order.into_iter().zip(insts).collect();
        placed.sort_unstable();
        func.set_insts(block, &placed.into_iter().map(|(_, inst)| inst).collect::<Vec<_>>());
    }
}

/// How many of the first operands of `inst` would need a `const`, were they literals. A copy of
/// one is a `const` already, and a case is no operand in Bril.
fn literal_operands(func: &Function, inst: Inst) -> usize {
    match func.op(inst) {
        Op::Copy | Op::Phi | Op::Debug(_) => 0,
        Op::Switch => 1,
        _ => func.args(inst).len(),
    }
}

/// One block for all of a literal's uses, if that runs no more often than their own together.
fn common_home(
    func: &Function,
    uses: &[(Block, Use)],
    frequencies: &Frequencies,
    cheapest: &Table<Block, Block>,
) -> Option<Block> {
    let shared = cheapest[func.cfg().nearby_common_dominator(uses.first()?.0, uses.last()?.0)?];
    let apart: f32 =
        uses.chunk_by(|a, b| a.0 == b.0).map(|group| frequencies.block(group[0].0)).sum();
    (frequencies.block(shared) < 0.99 * apart).then_some(shared)
}

/// Finds the literal operands. An undefined one is left for the listing, which knows the
/// type that it must have.
fn literal_uses(
    func: &Function,
    literals: &Literals,
    cheapest: &Table<Block, Block>,
) -> Vec<(u32, Use)> {
    let (inputs, mut uses) = (PhiInputs::new(func), Vec::new());
    for &block in func.blocks() {
        let mut consider = |before, inst, operand: usize| {
            let value: Value = func.args(inst)[operand];
            if func.bits(value).is_some() {
                uses.push((value.as_u32(), Use { block, before, inst, operand }));
            }
        };
        for (index, &inst) in func.insts(block).iter().enumerate() {
            (0..literal_operands(func, inst)).for_each(|operand| consider(index, inst, operand));
            // A literal that takes several instructions is computed outside a loop, and copied in it.
            if let (Op::Copy, &[source]) = (func.op(inst), func.args(inst))
                && cheapest[block] != block
                && func
                    .bits(source)
                    .is_some_and(|bits| literals.is_computed(func.ty(source), bits as u64))
            {
                consider(index, inst, 0);
            }
        }
        let end = func.insts(block).len() - 1;
        inputs.from(block).iter().for_each(|input| consider(end, input.phi, input.index as usize));
    }
    uses
}
