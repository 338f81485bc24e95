//! Finds likely mistakes: reads before assignment, dead assignments and unreachable code.
//!
//! These are reaching definitions and liveness, asked of SSA form, where they take linear time:
//! a read is early if `undef` flows to it through phis, and an assignment dead if no read does.

use std::collections::VecDeque;

use ssa_opt_ir::internal::{Flags, Groups, Table, ValueKind};
use ssa_opt_ir::{Block, Const, Function, Inst, Op, Value};

/// Finding a path takes a search, so only so many warnings in a function get one.
const MOST_PATHS: usize = 100;

/// Something in a function that is probably not what was meant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Warning {
    /// What it is.
    pub kind: WarningKind,
    /// Where it is.
    pub inst: Inst,
    /// The variable that it concerns, if any.
    pub variable: Option<Value>,
    /// For a read, blocks from the entry to it that never assign the variable. It is empty
    /// if the function has a great many warnings, or a phi in the source is the cause.
    pub path: Vec<Block>,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WarningKind {
    /// No path assigns the variable before this reads it.
    Unassigned,
    /// Some path does not.
    MaybeUnassigned,
    /// No path reads what this assigns.
    DeadAssignment,
    /// No path leads here. It is the first instruction of a stretch.
    Unreachable,
}

/// The warnings for `func`, in text order. Each variable is said to be read early only once.
pub fn check(func: &Function) -> Vec<Warning> {
    let flows = Flows::new(func);
    let cfg = func.cfg();
    let (mut warnings, mut paths) = (Vec::new(), 0);
    let (mut reported, mut in_dead_stretch) = (func.value_table(false), false);
    for &block in func.blocks() {
        let warning = |kind, inst, variable| Warning { kind, inst, variable, path: Vec::new() };
        if !cfg.dominators().is_reachable(block) {
            if let Some(&first) =
                func.insts(block).iter().find(|&&inst| is_written_code(func, inst))
                && !std::mem::replace(&mut in_dead_stretch, true)
            {
                warnings.push(warning(WarningKind::Unreachable, first, None));
            }
            continue;
        }
        in_dead_stretch = false;
        for &inst in func.insts(block) {
            for (variable, kind) in flows.early_reads(func, inst) {
                if !std::mem::replace(&mut reported[variable], true) {
                    paths += 1;
                    let path = if paths <= MOST_PATHS {
                        path_without(func, variable, block)
                    } else {
                        Vec::new()
                    };
                    warnings.push(Warning { path, ..warning(kind, inst, Some(variable)) });
                }
            }
            if flows.is_dead(func, inst) && !is_compilers_store(func, inst) {
                warnings.push(warning(WarningKind::DeadAssignment, inst, func.result(inst)));
            }
        }
    }
    warnings
}

fn is_written_code(func: &Function, inst: Inst) -> bool {
    !func[inst].flags.contains(Flags::IMPLICIT)
        && !matches!(func.op(inst), Op::Unreachable | Op::Debug(_))
}

/// Clang copies each parameter to a slot, and gives `main` a result of 0 before it starts.
fn is_compilers_store(func: &Function, inst: Inst) -> bool {
    let is_first = || func.name() == "main" && func.insts(func.entry()).first() == Some(&inst);
    func.has_machine_semantics()
        && func.args(inst).first().is_some_and(|arg| func.params().contains(arg) || is_first())
}

/// The function in SSA form, with the same instructions, and what flows through its new phis.
struct Flows<'s> {
    ssa: Function<'s>,
    maybe_undefined: Table<Value, bool>,
    is_read: Table<Value, bool>,
}

impl<'s> Flows<'s> {
    fn new(func: &Function<'s>) -> Self {
        let mut ssa = func.clone();
        // As plain variables, promoted slots keep their copies.
        for value in func.values().filter(|&value| func.is_variable(value)) {
            ssa[value].kind = ValueKind::Variable;
        }
        ssa_opt_ssa::rename_variables(&mut ssa, Default::default());

        let cfg = ssa.cfg();
        let is_reachable = |block| cfg.dominators().is_reachable(block);
        let (mut forward, mut backward, mut undefined, mut read) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &inst in cfg.dominators().preorder().iter().flat_map(|&block| ssa.insts(block)) {
            let is_new = inst.index() >= func.inst_count();
            if !is_new && !ssa.op(inst).is_debug() {
                read.extend(ssa.args(inst));
            }
            let Some(phi) = ssa.result(inst).filter(|_| ssa.op(inst) == Op::Phi) else { continue };
            // In LLVM's own phis, `undef` is the compiler's word and not the programmer's slip.
            if is_new || !func.has_machine_semantics() {
                for (_, operand) in ssa.incoming(inst).filter(|&(pred, _)| is_reachable(pred)) {
                    undefined.extend(
                        ssa.constant(operand).is_some_and(Const::is_undefined).then_some(phi),
                    );
                    forward.push((operand.as_u32(), phi));
                    backward.push((phi.as_u32(), operand));
                }
            }
        }
        Self {
            maybe_undefined: spread(&ssa, undefined, &forward),
            is_read: spread(&ssa, read, &backward),
            ssa,
        }
    }

    fn early_reads(
        &self,
        func: &Function,
        inst: Inst,
    ) -> impl Iterator<Item = (Value, WarningKind)> {
        let args =
            if matches!(func.op(inst), Op::Phi | Op::Debug(_)) { &[] } else { func.args(inst) };
        let variables = args
            .iter()
            .zip(self.ssa.args(inst))
            .filter(|&(&variable, _)| func.is_variable(variable));
        variables.filter_map(|(&variable, &version)| match self.ssa.is_const(version) {
            true => Some((variable, WarningKind::Unassigned)),
            false => {
                self.maybe_undefined[version].then_some((variable, WarningKind::MaybeUnassigned))
            }
        })
    }

    fn is_dead(&self, func: &Function, inst: Inst) -> bool {
        func.result(inst)
            .zip(self.ssa.result(inst))
            .is_some_and(|(variable, version)| func.is_variable(variable) && !self.is_read[version])
    }
}

/// The values that `edges` lead to from `pending`.
fn spread(func: &Function, mut pending: Vec<Value>, edges: &[(u32, Value)]) -> Table<Value, bool> {
    let (edges, mut reached) = (Groups::new(func.value_count(), edges), func.value_table(false));
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut reached[value], true) {
            pending.extend(edges.get(value.index()));
        }
    }
    reached
}

/// A shortest path from the entry to `end` on which no block before `end` assigns `variable`.
/// There is none to show if a phi in the source is what leaves it undefined.
fn path_without(func: &Function, variable: Value, end: Block) -> Vec<Block> {
    if func.all_insts().any(|inst| func.op(inst) == Op::Phi && func.result(inst) == Some(variable))
    {
        return Vec::new();
    }
    let cfg = func.cfg();
    let assigns = |block| func.insts(block).iter().any(|&inst| func.result(inst) == Some(variable));
    let (mut next, mut pending) = (func.block_table(None), VecDeque::from([end]));
    while let Some(block) = pending.pop_front().filter(|&block| block != func.entry()) {
        for &pred in cfg.predecessors(block) {
            if pred != end && next[pred].is_none() && !assigns(pred) {
                next[pred] = Some(block);
                pending.push_back(pred);
            }
        }
    }
    std::iter::successors(Some(func.entry()), |&block| next[block]).collect()
}
