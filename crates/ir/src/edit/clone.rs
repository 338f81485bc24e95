//! The editor's operations that copy blocks within a function.

use hashbrown::HashMap;

use crate::function::ValueKind;
use crate::function::flags::FunctionFlags;
use crate::{Block, Change, Editor, Function, Inst, Op, Value};

/// The copy of each block that an [`Editor`] has cloned, and of each value that those define.
#[derive(Clone, Debug)]
pub struct Clones {
    pub(super) blocks: HashMap<Block, Block>,
    pub(super) values: HashMap<Value, Value>,
}

impl Clones {
    /// The copy of `original`, if it was cloned.
    pub fn block(&self, original: Block) -> Option<Block> {
        self.blocks.get(&original).copied()
    }

    /// What stands for `original` in the copies, unless it stands for itself or they do not use it.
    pub fn value(&self, original: Value) -> Option<Value> {
        self.values.get(&original).copied()
    }
}

impl Editor<'_, '_> {
    /// Copies `blocks`, to follow `after` in the text. Edges and values among them are copied too,
    /// and an edge that leaves them gives its target's phis the copied values.
    ///
    /// Nothing leads to the copies until an edge is [redirected](Self::redirect). Outside `blocks`,
    /// only the phis on those leaving edges may use what they define.
    pub fn clone_blocks(&mut self, blocks: &[Block], after: Block) -> Clones {
        self.place_insertions();
        // The index must be built while every block is whole.
        self.edge_index();
        let mut clones = self.add_clones(blocks, after);
        for &block in blocks {
            for inst in self.remaining_insts(block) {
                if let Some(old) = self.result(inst) {
                    let new = self.func.add_register(self.ty(old));
                    self.name_after(new, old);
                    clones.values.insert(old, new);
                    self.doubts.duplicated.push(old);
                }
            }
        }
        let copied = |editor: &mut Self, value| {
            let value = editor.resolve(value);
            clones.value(value).unwrap_or(value)
        };
        for &block in blocks {
            let mut body = self.remaining_insts(block);
            for inst in &mut body {
                let (mut args, mut targets) = (Vec::new(), Vec::new());
                if self.op(*inst) != Op::Phi {
                    (args, targets) = (self.args(*inst).to_vec(), self.targets(*inst).to_vec());
                }
                args.iter_mut().for_each(|arg| *arg = copied(self, *arg));
                targets.iter_mut().for_each(|to| *to = clones.block(*to).unwrap_or(*to));
                *inst = self.func.clone_with_targets(*inst, &args, &targets);
                self.func[*inst].result = self.result(*inst).map(|old| clones.values[&old]).into();
            }
            self.func[clones.blocks[&block]].name = self.func[block].name.invented();
            self.fill_clone(clones.blocks[&block], &body);
        }
        for &block in blocks {
            for to in self.successors(block).to_vec() {
                let mut args = self.phi_args(block, to);
                args.iter_mut().for_each(|arg| *arg = copied(self, *arg));
                self.set_phi_args(clones.blocks[&block], clones.block(to).unwrap_or(to), &args);
            }
        }
        clones
    }

    /// Replaces the jump that ends `block` by a copy of its target, whose terminator must not have
    /// [fixed edges](Op::has_fixed_edges).
    ///
    /// The target's values then have two definitions, so they become variables and the function
    /// leaves SSA form. SSA construction finds the phis that bring it back.
    pub fn duplicate_target(&mut self, block: Block) {
        self.place_insertions();
        self.graph_edits();
        let (jump, target) = (self.terminator(block), self.successors(block)[0]);
        let mut body = self.copies_for_phis(block, target);
        for inst in self.remaining_insts(target) {
            if let Some(result) = self.result(inst) {
                self.func[result].kind = ValueKind::Variable;
                self.doubts.duplicated.push(result);
            }
            if self.op(inst) != Op::Phi {
                let (args, targets) = (self.args(inst).to_vec(), self.targets(inst).to_vec());
                body.push(self.func.clone_with_targets(inst, &args, &targets));
                // If the target heads a loop, it now ends one trip where it used to start the next.
                self.func.forget_alias_scopes(inst);
            }
        }
        self.func.flags -= FunctionFlags::SSA;

        let end = body.pop().expect("every block has a terminator");
        body.iter().for_each(|&inst| self.count_operands(inst, 1));
        self.func.insert_before_terminator(block, &body);
        for to in self.successors(target).to_vec() {
            let args = self.phi_args(target, to);
            self.set_phi_args(block, to, &args);
        }
        self.note_shortcuts(block, target);
        self.change_terminator(block, |func| {
            func.forget_cfg();
            func[jump] = func[end];
        });
    }

    /// Instructions that assign to the phis of `to` what they get from `from`.
    fn copies_for_phis(&mut self, from: Block, to: Block) -> Vec<Inst> {
        let results: Vec<_> = self.remaining_phis(to).filter_map(|phi| self.result(phi)).collect();
        let (mut args, mut copies) = (self.phi_args(from, to), Vec::new());
        // Phis read all their operands before any is assigned.
        let mut assigned = results.clone();
        assigned.sort_unstable();
        for arg in args.iter_mut().filter(|arg| assigned.binary_search(arg).is_ok()) {
            let saved = self.func.add_register(self.ty(*arg));
            copies.push(self.func.add_inst(Op::Copy, Some(saved), &[*arg], &[]));
            *arg = saved;
        }
        for (result, arg) in results.into_iter().zip(args) {
            copies.push(self.func.add_inst(Op::Copy, Some(result), &[arg], &[]));
        }
        copies
    }

    fn remaining_insts(&self, block: Block) -> Vec<Inst> {
        self.insts(block).iter().copied().filter(|&inst| !self.is_removed(inst)).collect()
    }

    /// An empty block for each of `blocks`, in order.
    pub(super) fn add_clones(&mut self, blocks: &[Block], mut after: Block) -> Clones {
        let mut clones =
            Clones { blocks: HashMap::with_capacity(blocks.len()), values: HashMap::new() };
        for &block in blocks {
            after = self.add_block(after);
            clones.blocks.insert(block, after);
        }
        clones
    }

    pub(super) fn fill_clone(&mut self, block: Block, body: &[Inst]) {
        self.func.set_insts(block, body);
        body.iter().for_each(|&inst| self.count_operands(inst, 1));
        if let Some(index) = self.index.get_mut() {
            index.count_repeats(self.func, block, 1);
        }
    }
}

impl Function<'_> {
    fn clone_with_targets(&mut self, inst: Inst, args: &[Value], targets: &[Block]) -> Inst {
        let copy = self.clone_inst(inst, args);
        self.set_targets(copy, targets);
        self.apply_change(copy, Change::Cloned, inst);
        copy
    }
}
