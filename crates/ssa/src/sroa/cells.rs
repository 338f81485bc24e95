//! In `.ir` and Bril: an `alloc` of fixed size that does not escape, and whose cells are picked by
//! constants, becomes a variable for each cell.
//!
//! Leaking memory, and touching it once it is freed, are errors there. An allocation that may do
//! either stays, so that the error does.

use hashbrown::HashMap;
use ssa_opt_ir::internal::{FunctionFlags, Name, Table, ValueKind, fold};
use ssa_opt_ir::{Block, Function, Inst, Op, Tally, Type, Value};

use super::marks::Budget;

struct Allocation {
    cells: i64,
    /// The `alloc` and all that uses it, block by block. Those of one block are in order.
    uses: Vec<(Block, Inst)>,
    /// The type that each cell holds.
    types: HashMap<i64, Type>,
    escapes: bool,
}

/// What is known of a value.
#[derive(Clone, Copy)]
enum Known {
    Nothing,
    /// Bril has no literal operands, so a size or an index is a value that was computed from constants.
    Bits(u128),
    Cell {
        allocation: usize,
        index: i64,
    },
}

/// If it splits any, the function is no longer in SSA form.
pub(super) fn split_allocations(func: &mut Function) -> Tally {
    if !func.may_have(|op| op == Op::Alloc) {
        return Tally::default();
    }
    let (mut allocations, known) = trace(func);
    let mut budget = Budget::new(func);
    allocations.retain_mut(|allocation| {
        !allocation.escapes && is_freed_once(func, allocation, &mut budget).is_some()
    });
    for allocation in &allocations {
        replace(func, allocation, &known);
    }
    if !allocations.is_empty() {
        func.sweep();
        func.flags -= FunctionFlags::SSA;
    }
    Tally::of([("allocations split", allocations.len())])
}

fn trace(func: &Function) -> (Vec<Allocation>, Table<Value, Known>) {
    let (mut allocations, mut known) = (Vec::<Allocation>::new(), func.value_table(Known::Nothing));
    for (value, constant) in func.constants() {
        known[value] = constant.bits().map_or(Known::Nothing, Known::Bits);
    }
    let cfg = func.cfg();
    for &block in cfg.dominators().preorder() {
        for (inst, data, args) in func.code(block) {
            let Some(result) = data.result.expand() else { continue };
            let operand = |index: usize| args.get(index).map_or(Known::Nothing, |&arg| known[arg]);
            known[result] = match (data.op, operand(0), operand(1)) {
                (Op::Copy, copied, _) => copied,
                (Op::Binary(_), Known::Bits(a), Known::Bits(b)) => {
                    fold(func, data.op, func.ty(result), func.ty(result), a, b)
                        .map_or(Known::Nothing, Known::Bits)
                }
                (Op::PtrAdd, Known::Cell { allocation, index }, Known::Bits(step)) => {
                    Known::Cell { allocation, index: index.wrapping_add(step as i64) }
                }
                (Op::Alloc, Known::Bits(cells), _) if cells as i64 > 0 => {
                    let (uses, types) = (vec![(block, inst)], HashMap::new());
                    allocations.push(Allocation {
                        cells: cells as i64,
                        uses,
                        types,
                        escapes: false,
                    });
                    Known::Cell { allocation: allocations.len() - 1, index: 0 }
                }
                _ => Known::Nothing,
            };
        }
    }
    for &block in func.blocks() {
        for (inst, _, args) in func.code(block) {
            for (operand, &arg) in args.iter().enumerate() {
                if let Known::Cell { allocation, index } = known[arg] {
                    let is_derived = func
                        .result(inst)
                        .is_some_and(|result| matches!(known[result], Known::Cell { .. }));
                    let allocation = &mut allocations[allocation];
                    allocation.escapes |=
                        !is_derived && (operand != 0 || !allocation.allows(func, inst, index));
                    allocation.uses.push((block, inst));
                }
            }
        }
    }
    (allocations, known)
}

impl Allocation {
    /// Whether `inst` may be given the address of the cell at `index`.
    fn allows(&mut self, func: &Function, inst: Inst, index: i64) -> bool {
        let ty = match (func.op(inst), func.result(inst)) {
            (Op::Load, Some(result)) => func.ty(result),
            (Op::Store, _) => func.ty(func.args(inst)[1]),
            (op, _) => return op == Op::Free && index == 0,
        };
        (0..self.cells).contains(&index) && *self.types.entry(index).or_insert(ty) == ty
    }
}

/// Walks the blocks where the allocation is live. Every path into one must have it live, every access
/// must be in one, and none may return.
fn is_freed_once(func: &Function, allocation: &mut Allocation, budget: &mut Budget) -> Option<()> {
    let (cfg, (home, _)) = (func.cfg(), allocation.uses[0]);
    allocation.uses.sort_by_key(|&(block, _)| block);
    let uses = &allocation.uses[..];
    let mut accesses = uses
        .iter()
        .filter(|&&(_, inst)| matches!(func.op(inst), Op::Load | Op::Store | Op::Free))
        .count();
    let (mut is_live_out, mut pending) = (HashMap::new(), vec![home]);
    while let Some(block) = pending.pop() {
        if is_live_out.contains_key(&block) {
            continue;
        }
        budget.spend(1 + cfg.successors(block).len() + cfg.predecessors(block).len())?;
        let here = uses[uses.partition_point(|&(own, _)| own < block)..]
            .iter()
            .take_while(|&&(own, _)| own == block);
        let mut is_live = true;
        for op in here
            .map(|&(_, inst)| func.op(inst))
            .filter(|op| matches!(op, Op::Load | Op::Store | Op::Free))
        {
            is_live.then_some(())?;
            (is_live, accesses) = (op != Op::Free, accesses - 1);
        }
        is_live_out.insert(block, is_live);
        if is_live {
            (func.op(func.terminator(block)) != Op::Return
                && !cfg.successors(block).contains(&home))
            .then_some(())?;
            pending.extend(cfg.successors(block));
        }
    }
    let arrives_live = |&block: &Block| {
        let is_fine = |pred: &Block| {
            is_live_out.get(pred) == Some(&true) || !cfg.dominators().is_reachable(*pred)
        };
        block == home || cfg.predecessors(block).iter().all(is_fine)
    };
    (accesses == 0 && is_live_out.keys().all(arrives_live)).then_some(())
}

fn replace(func: &mut Function, allocation: &Allocation, known: &Table<Value, Known>) {
    let alloc = allocation.uses.iter().find(|&&(_, inst)| func.op(inst) == Op::Alloc);
    let pointer =
        alloc.and_then(|&(_, alloc)| func.result(alloc)).expect("the `alloc` is among them");
    let stem = Some(func.text(func[pointer].name.stem))
        .filter(|stem| !stem.is_empty())
        .unwrap_or("cell")
        .to_owned();
    let mut variables = HashMap::new();
    for &(_, inst) in &allocation.uses {
        let (op, args) = (func.op(inst), func.args(inst).to_vec());
        let (Op::Load | Op::Store, Known::Cell { index, .. }) = (op, known[args[0]]) else {
            func.remove(inst);
            continue;
        };
        let variable = *variables.entry(index).or_insert_with(|| {
            let name = Name::plain(func.add_text(&format!("{stem}_{index}"))).invented();
            func.add_value(allocation.types[&index], ValueKind::Variable, name)
        });
        if op == Op::Load {
            func.morph(inst, Op::Copy, &[variable], &[]);
        } else {
            func.morph(inst, Op::Copy, &args[1..], &[]);
            func[inst].result = variable.into();
        }
    }
}
