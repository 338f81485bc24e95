//! Copy propagation: removes copies, and the phis that are copies in disguise.
//!
//! Draw an edge from each operand to its phi, and from a root to every value that is no phi.
//! If a value dominates a phi in that graph, nothing else can flow into the phi, however the
//! phis between them are tangled. So one dominator tree finds every redundant phi cycle.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};
use ssa_opt_dom::{DomTree, FlowGraph};
use ssa_opt_ir::{Block, Cfg, Const, Editor, Function, Inst, Op, Table, Tally, Value};

/// Replaces the result of each copy by its operand, and each phi that can only ever be one
/// value, or that repeats another phi, by that.
pub fn copy_prop(func: &mut Function) -> Tally {
    if !func.can_optimize() {
        return Tally::default();
    }
    let cfg = func.cfg();
    let mut pass = Pass {
        has_unreachable_blocks: func.has_unreachable_blocks(),
        editor: func.edit(),
        cfg: &cfg,
        phis: Vec::new(),
        definitions: None,
    };
    let copies = pass.remove_copies_and_find_phis();
    let phis = pass.phis.len();
    // Removing local phis can expose more cycles, though hardly ever a third time.
    for _ in 0..2 {
        if pass.phis.is_empty() {
            break;
        }
        pass.remove_phi_cycles();
        if !pass.remove_local_phis() {
            break;
        }
    }
    let phis = phis - pass.phis.len();
    Tally::of([("copies removed", copies), ("phis removed", phis)])
}

#[derive(Clone, Copy)]
struct Phi {
    inst: Inst,
    result: Value,
    block: Block,
}

struct Pass<'a, 's> {
    editor: Editor<'a, 's>,
    cfg: &'a Cfg,
    has_unreachable_blocks: bool,
    /// The reachable phis that are left, in reverse postorder.
    phis: Vec<Phi>,
    definitions: Option<Table<Value, Option<(Inst, Block)>>>,
}

impl Pass<'_, '_> {
    /// Returns the number of copies.
    fn remove_copies_and_find_phis(&mut self) -> usize {
        let (func, mut copies) = (&*self.editor, Vec::new());
        for &block in self.cfg.dominators().reverse_postorder() {
            for &inst in func.insts(block) {
                let result = || func.result(inst).expect("a copy or a phi has a result");
                match func.op(inst) {
                    Op::Copy => copies.push((inst, result())),
                    Op::Phi => self.phis.push(Phi { inst, result: result(), block }),
                    _ => {}
                }
            }
        }
        for &(inst, result) in &copies {
            self.editor.replace(result, self.editor.args(inst)[0]);
            self.editor.remove(inst);
        }
        copies.len()
    }

    /// Fills `operands` with what `phi` gets along each edge that can be taken.
    #[inline]
    fn operands(&mut self, phi: Phi, operands: &mut Vec<(Block, Value)>) {
        operands.clear();
        operands.extend(self.editor.incoming(phi.inst));
        if self.has_unreachable_blocks {
            operands.retain(|&(pred, _)| self.cfg.dominators().is_reachable(pred));
        }
        operands.iter_mut().for_each(|(_, value)| *value = self.editor.resolve(*value));
    }

    fn replace(&mut self, phi: Phi, value: Value) {
        self.editor.replace(phi.result, value);
        self.editor.remove(phi.inst);
    }

    /// The phis that might be redundant. A phi is cleared if two different values flow into it, and
    /// neither is a suspect. That clears nearly all, for far less than a dominator tree costs.
    fn suspects(&mut self) -> Vec<Phi> {
        let (mut suspects, mut operands) = (self.phis.clone(), Vec::new());
        let mut is_suspect = self.editor.value_table(false);
        suspects.iter().for_each(|phi| is_suspect[phi.result] = true);
        // The second round sees what the first settled further down a loop.
        for _ in 0..2 {
            suspects.retain(|&phi| {
                self.operands(phi, &mut operands);
                let mut sources =
                    operands.iter().map(|&(_, value)| value).filter(|&value| !is_suspect[value]);
                is_suspect[phi.result] =
                    sources.next().is_none_or(|first| sources.all(|other| other == first));
                is_suspect[phi.result]
            });
        }
        suspects
    }

    fn remove_phi_cycles(&mut self) {
        let suspects = self.suspects();
        let Some(first) = suspects.first() else { return };
        // Node 0 is the root, and the suspects come next.
        let mut values: Vec<_> =
            [first].into_iter().chain(&suspects).map(|phi| phi.result).collect();
        let mut nodes = self.editor.value_table(0u32);
        (1..).zip(&suspects).for_each(|(node, phi)| nodes[phi.result] = node);
        let (mut edges, mut operands) = (Vec::with_capacity(4 * suspects.len()), Vec::new());
        for &phi in &suspects {
            self.operands(phi, &mut operands);
            for &(_, value) in &operands {
                if nodes[value] == 0 {
                    nodes[value] = values.len() as u32;
                    values.push(value);
                    edges.push((0, nodes[value]));
                }
                edges.push((nodes[value], nodes[phi.result]));
            }
        }

        let tree = DomTree::new(&FlowGraph::from_edges(values.len(), 0, &edges));
        for phi in suspects {
            if let Some(source) = tree.idom(nodes[phi.result]).filter(|&node| node != 0) {
                self.replace(phi, values[source as usize]);
            }
        }
        self.phis.retain(|phi| !self.editor.is_removed(phi.inst));
    }

    /// Removes the phis that have one defined operand, and those that repeat another.
    fn remove_local_phis(&mut self) -> bool {
        let mut phis = std::mem::take(&mut self.phis);
        let (before, hasher) = (phis.len(), DefaultHashBuilder::default());
        let (mut operands, mut others, mut seen) =
            (Vec::new(), Vec::new(), HashTable::<(u64, Phi)>::with_capacity(before / 2));
        phis.retain(|&phi| {
            self.operands(phi, &mut operands);
            if let Some(value) = self.only_defined(phi, &operands) {
                self.replace(phi, value);
                return false;
            }
            let second = self.editor.insts(phi.block)[1];
            let is_alone = self.editor.op(second) != Op::Phi && !self.editor.is_removed(second);
            if is_alone {
                return true;
            }
            // The hash is a sum, so that the order of the operands does not matter.
            let entries = operands.iter().filter(|&&(_, value)| value != phi.result);
            let hash =
                entries.map(|entry| hasher.hash_one((phi.block, entry))).fold(0, u64::wrapping_add);
            let twin = seen.find(hash, |&(other_hash, other)| {
                other_hash == hash && other.block == phi.block && {
                    self.operands(other, &mut others);
                    normalise(other, &mut others);
                    normalise(phi, &mut operands);
                    others == operands
                }
            });
            let Some(&(_, twin)) = twin else {
                seen.insert_unique(hash, (hash, phi), |&(hash, _)| hash);
                return true;
            };
            self.editor.merge(twin.inst, phi.inst);
            false
        });
        self.phis = phis;
        self.phis.len() < before
    }

    /// The one operand that is not undefined, if it can stand for the phi on the other edges too.
    fn only_defined(&mut self, phi: Phi, operands: &[(Block, Value)]) -> Option<Value> {
        let func = &*self.editor;
        let others =
            || operands.iter().map(|&(_, value)| value).filter(|&value| value != phi.result);
        let mut defined =
            others().filter(|&value| !func.constant(value).is_some_and(Const::is_undefined));
        let only = defined.next()?;
        if defined.any(|value| value != only) {
            return None;
        }
        // LLVM's `undef` may not be replaced by something that might be poison.
        if others().any(|value| func.constant(value) == Some(Const::Arbitrary))
            && !func.constant(only).is_some_and(Const::can_replace_arbitrary)
        {
            return None;
        }
        let home = self.definitions.get_or_insert_with(|| func.definitions())[only];
        let is_available = |(inst, block)| {
            !func.op(inst).is_terminator()
                && self.cfg.dominators().strictly_dominates(block, phi.block)
        };
        home.is_none_or(is_available).then_some(only)
    }
}

/// Sorts the operands, and gives a phi's mentions of itself a form that its twin's share.
fn normalise(phi: Phi, operands: &mut Vec<(Block, Value)>) {
    operands.retain(|&(_, value)| value != phi.result);
    operands.sort_unstable();
}
