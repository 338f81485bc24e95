//! The editor's operations that copy blocks, within a function or from another.

use hashbrown::HashMap;

use crate::function::attachments::Attachments;
use crate::function::flags::FunctionFlags;
use crate::function::make::Details;
use crate::function::names::Name;
use crate::function::{InstData, ValueKind};
use crate::semantics::facts::Role;
use crate::{Block, Change, Const, Editor, Function, Inst, Op, Value};

/// What a function must be taken to do, once it has code from one that does.
const INHERITED: FunctionFlags = FunctionFlags::STRICT_FLOAT
    .union(FunctionFlags::REENTERED)
    .union(FunctionFlags::TRAPPING_CONSTANTS)
    .union(FunctionFlags::NULL_IS_AN_ADDRESS);

/// The copy of each block that an [`Editor`] has cloned, and of each value that those define.
#[derive(Clone, Debug)]
pub struct Clones {
    blocks: HashMap<Block, Block>,
    values: HashMap<Value, Value>,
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

    /// Copies `blocks` of `source`, another function of the same module that is in SSA form, to
    /// follow `after` in the text. `inputs` pairs each value that they use but do not define, such as
    /// a parameter, with the value of this function that is to stand for it. Literals need no pair.
    ///
    /// Nothing leads to the copies until an edge is [redirected](Self::redirect), and a `return` is
    /// still a `return`. The copies take the source location of `site`, an instruction of this
    /// function, and debug records are left out, as they describe the variables of `source`.
    ///
    /// For LLVM IR this is only part of inlining a call. It does nothing about arguments that are
    /// passed by copy, variable arguments, exception handling, calls that must be in tail position,
    /// stack slots that end up in a loop, or a body that [is replaceable](Function::is_replaceable).
    ///
    /// # Panics
    ///
    /// If an edge leaves `blocks`, an input is missing, or the functions are of different modules.
    pub fn clone_blocks_from(
        &mut self,
        source: &Function,
        blocks: &[Block],
        inputs: &[(Value, Value)],
        site: Inst,
        after: Block,
    ) -> Clones {
        let is_shared = std::ptr::addr_eq(source.context(), self.context());
        assert!(is_shared, "types and metadata mean nothing in another module");
        self.func.flags |= source.flags & INHERITED;
        let mut clones = self.add_clones(blocks, after);
        clones.values.extend(inputs.iter().copied());
        let insts = blocks.iter().flat_map(|&block| source.insts(block));
        for old in insts.filter_map(|&inst| source.result(inst)) {
            let name = self.func.import_name(source, source[old].name).invented();
            let new = self.func.add_value(source.ty(old), ValueKind::Register, name);
            clones.values.insert(old, new);
        }
        for &block in blocks {
            let code = source.insts(block).iter().filter(|&&inst| !source.is_debug_record(inst));
            let body: Vec<_> =
                code.map(|&inst| self.func.import_inst(source, inst, site, &mut clones)).collect();
            let copy = clones.blocks[&block];
            self.func[copy].name = self.func.import_name(source, source[block].name).invented();
            self.fill_clone(copy, &body);
        }
        for copy in blocks.iter().map(|block| clones.blocks[block]) {
            self.phis(copy).to_vec().into_iter().for_each(|phi| self.index_phi(copy, phi));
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
    fn add_clones(&mut self, blocks: &[Block], mut after: Block) -> Clones {
        let mut clones = Clones { blocks: HashMap::new(), values: HashMap::new() };
        for &block in blocks {
            after = self.add_block(after);
            clones.blocks.insert(block, after);
        }
        clones
    }

    fn fill_clone(&mut self, block: Block, body: &[Inst]) {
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

    /// A copy of an instruction of `source`, with all that its function owns made anew.
    fn import_inst(
        &mut self,
        source: &Function,
        inst: Inst,
        site: Inst,
        clones: &mut Clones,
    ) -> Inst {
        let (mut args, mut targets) = (source.args(inst).to_vec(), source.targets(inst).to_vec());
        if source.op(inst) == Op::Phi {
            (targets, args) =
                source.incoming(inst).filter(|&(pred, _)| clones.block(pred).is_some()).unzip();
        }
        for arg in &mut args {
            *arg = *clones.values.entry(*arg).or_insert_with(|| self.import_literal(source, *arg));
        }
        for to in &mut targets {
            *to = clones.block(*to).expect("no edge leaves the cloned blocks");
        }

        let InstData { op, flags, align, .. } = source[inst];
        let mut attachments = Attachments::default();
        for &attachment in source.attached(&source[inst]) {
            self.push_attachment(&mut attachments, attachment);
        }
        let details = Details { flags, position: self[site].position, align, attachments };
        let result = source.result(inst).map(|old| clones.values[&old]);
        let copy = self.add_detailed_inst(op, result, &args, &targets, details);
        if source[inst].has_template() {
            let mut pieces: Vec<_> =
                source.template(inst).iter().map(|&piece| source.text(piece)).collect();
            if let (Op::Call { .. }, Some(dialect)) = (op, source.context().dialect()) {
                pieces[0] = dialect.without_stack_claim(pieces[0]);
            }
            let pieces: Vec<_> = pieces.into_iter().map(|piece| self.add_text(piece)).collect();
            self.set_template(copy, &pieces);
        }
        self.apply_change(copy, Change::Inlined, copy);
        self.set_metadata(copy, Role::Location, self.metadata(site, Role::Location));
        copy
    }

    fn import_literal(&mut self, source: &Function, literal: Value) -> Value {
        let constant = match source.constant(literal).expect("every input has a pair") {
            Const::Symbol { name, offset } => {
                Const::Symbol { name: self.add_text(source.text(name)), offset }
            }
            Const::Foreign(text) => Const::Foreign(self.add_text(source.text(text))),
            plain => plain,
        };
        let copy = self.intern(source.ty(literal), constant);
        if self[copy].name.stem.is_empty() {
            self[copy].name = self.import_name(source, source[literal].name);
        }
        copy
    }

    fn import_name(&mut self, source: &Function, name: Name) -> Name {
        Name { stem: self.add_text(source.text(name.stem)), ..name }
    }
}
