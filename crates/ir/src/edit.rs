//! Ways to change a function. Deletions and replacements are batched, so that a pass costs one
//! walk of the function however many it makes.

use cranelift_entity::EntityRef;

use crate::error::NO_POSITION;
use crate::flags::Flags;
use crate::function::{BlockData, InstData, ValueData, ValueKind};
use crate::lists::List;
use crate::names::Name;
use crate::text::Text;
use crate::{Block, Const, Function, Inst, Op, Type, Value};

/// Values to be replaced by others, which may be replaced in turn.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Substitution {
    /// Grown on demand; a value that stays maps to itself.
    replacements: Vec<Value>,
}

impl Substitution {
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    /// Arranges for `new` to replace `old`, unless that would close a cycle, which only
    /// unreachable code can ask for. Returns whether it did.
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value) -> bool {
        let new = self.resolve(new);
        let len = self.replacements.len();
        if old.index() >= len {
            self.replacements.extend((len..old.index() + 1 + len).map(Value::new));
        }
        self.replacements[old.index()] = new;
        old != new
    }

    /// What `value` ends up as.
    #[inline]
    pub fn resolve(&mut self, mut value: Value) -> Value {
        while let Some(&next) = self.replacements.get(value.index())
            && next != value
        {
            let after = self.replacements.get(next.index()).copied().unwrap_or(next);
            self.replacements[value.index()] = after;
            value = after;
        }
        value
    }
}

/// Making things.
#[doc(hidden)]
impl Function<'_> {
    pub fn add_text(&mut self, text: &str) -> Text {
        self.texts.add(text)
    }

    #[inline]
    pub fn add_value(&mut self, ty: Type, kind: ValueKind, name: Name) -> Value {
        self.values.push(ValueData { ty, kind, name })
    }

    /// A nameless register.
    pub fn add_register(&mut self, ty: Type) -> Value {
        self.add_value(ty, ValueKind::Register, Name::default())
    }

    pub fn add_param(&mut self, param: Value) {
        self.params.push(param);
    }

    pub fn params_mut(&mut self) -> &mut [Value] {
        &mut self.params
    }

    pub fn set_result_type(&mut self, ty: Type) {
        self.result = ty;
    }

    /// The one value that stands for `constant` at type `ty`.
    #[inline]
    pub fn intern(&mut self, ty: Type, constant: Const) -> Value {
        self.constants.intern(&self.texts, ty, constant, |slot| {
            self.values.push(ValueData { ty, kind: ValueKind::Const(slot), name: Name::default() })
        })
    }

    /// The address of the function called `name`.
    pub fn intern_symbol(&mut self, name: &str) -> Value {
        let name = self.add_text(name);
        self.intern(Type::PTR, Const::Symbol { name, offset: 0 })
    }

    /// An empty block, not yet in the layout.
    #[inline]
    pub fn add_block(&mut self, name: Name) -> Block {
        self.cfg.take();
        self.blocks.push(BlockData { name, ..BlockData::default() })
    }

    /// An instruction, not yet in a block.
    #[inline(always)]
    pub fn add_inst(
        &mut self,
        op: Op,
        result: Option<Value>,
        args: &[Value],
        targets: &[Block],
    ) -> Inst {
        self.insts.push(InstData {
            op,
            flags: Flags::empty(),
            result: result.into(),
            position: NO_POSITION,
            annotations: Text::EMPTY,
            template: None.into(),
            args: self.operands.add(args),
            targets: self.edges.add(targets),
        })
    }

    /// An instruction that computes a new register, and reports errors at `like`.
    pub fn add_computation(
        &mut self,
        like: Inst,
        op: Op,
        ty: Type,
        args: &[Value],
    ) -> (Inst, Value) {
        let result = self.add_register(ty);
        let inst = self.add_inst(op, Some(result), args, &[]);
        self.insts[inst].position = self.insts[like].position;
        (inst, result)
    }

    /// A jump that a writer may leave out where control falls through.
    pub fn add_jump(&mut self, target: Block) -> Inst {
        let jump = self.add_inst(Op::Jump, None, &[], &[target]);
        self.insts[jump].flags = Flags::IMPLICIT;
        jump
    }

    /// A copy of `inst`, which has no targets, with other operands.
    pub fn clone_inst(&mut self, inst: Inst, args: &[Value]) -> Inst {
        let args = self.operands.add(args);
        self.insts.push(InstData { args, targets: List::default(), ..self.insts[inst] })
    }
}

/// Changing things.
#[doc(hidden)]
impl Function<'_> {
    #[inline]
    pub fn layout_mut(&mut self) -> &mut Vec<Block> {
        self.cfg.take();
        &mut self.layout
    }

    /// Replaces the contents of `block`.
    #[inline]
    pub fn set_insts(&mut self, block: Block, insts: &[Inst]) {
        if self.insts(block).last() != insts.last() {
            self.cfg.take();
        }
        self.bodies.set(&mut self.blocks[block].body, insts);
    }

    /// Puts `insts` before the instruction at `index` of `block`.
    pub fn insert_insts(&mut self, block: Block, index: usize, insts: &[Inst]) {
        if index == self.insts(block).len() {
            self.cfg.take();
        }
        self.bodies.insert(&mut self.blocks[block].body, index, insts);
    }

    pub fn insert_before_terminator(&mut self, block: Block, insts: &[Inst]) {
        self.insert_insts(block, self.insts(block).len() - 1, insts);
    }

    #[inline]
    pub fn args_mut(&mut self, inst: Inst) -> &mut [Value] {
        &mut self.operands[self.insts[inst].args]
    }

    pub fn targets_mut(&mut self, inst: Inst) -> &mut [Block] {
        if self.op(inst).is_terminator() {
            self.cfg.take();
        }
        &mut self.edges[self.insts[inst].targets]
    }

    #[inline]
    pub fn set_args(&mut self, inst: Inst, args: &[Value]) {
        self.operands.set(&mut self.insts[inst].args, args);
    }

    pub fn set_targets(&mut self, inst: Inst, targets: &[Block]) {
        self.targets_mut(inst);
        self.edges.set(&mut self.insts[inst].targets, targets);
    }

    /// Gives `phi` an operand for one more predecessor.
    pub fn add_incoming(&mut self, phi: Inst, pred: Block, value: Value) {
        let end = self.args(phi).len();
        self.operands.insert(&mut self.insts[phi].args, end, &[value]);
        self.edges.insert(&mut self.insts[phi].targets, end, &[pred]);
    }

    /// Turns `inst` into another operation with the same result and source location.
    pub fn morph(&mut self, inst: Inst, op: Op, args: &[Value], targets: &[Block]) {
        self.set_args(inst, args);
        self.set_targets(inst, targets);
        self.keep_location_only(inst);
        let data = &mut self.insts[inst];
        (data.op, data.flags, data.template) = (op, Flags::empty(), None.into());
    }

    /// Marks `inst` for the next [`sweep`](Self::sweep).
    #[inline]
    pub fn remove(&mut self, inst: Inst) {
        self.insts[inst].op = Op::Removed;
    }

    /// Takes the [removed](Self::remove) instructions out of their blocks.
    pub fn sweep(&mut self) {
        self.retain_insts(|_, _| true);
    }

    /// Sweeps, and removes the instructions for which `keep` says no as well.
    #[inline]
    pub fn retain_insts(&mut self, mut keep: impl FnMut(Inst, &InstData) -> bool) {
        for &block in &self.layout {
            let body = &mut self.blocks[block].body;
            let insts = &mut self.bodies[*body];
            let mut kept = 0;
            for index in 0..insts.len() {
                let (inst, data) = (insts[index], &self.insts[insts[index]]);
                insts[kept] = inst;
                kept += usize::from(!matches!(data.op, Op::Removed) & keep(inst, data));
            }
            self.bodies.resize(body, kept);
        }
    }

    /// Applies `substitution` to every operand, and sweeps.
    pub fn substitute(&mut self, substitution: &mut Substitution) {
        self.sweep();
        if substitution.is_empty() {
            return;
        }
        for &block in &self.layout {
            for &inst in &self.bodies[self.blocks[block].body] {
                for arg in &mut self.operands[self.insts[inst].args] {
                    *arg = substitution.resolve(*arg);
                }
            }
        }
    }

    /// Removes the blocks that the entry no longer reaches, and the phi operands of every edge
    /// that is gone. Returns the number of blocks removed.
    pub fn prune_blocks(&mut self) -> usize {
        let mut reached = self.block_table(false);
        let mut pending = vec![self.entry()];
        reached[self.entry()] = true;
        while let Some(block) = pending.pop() {
            let fresh = |to: &&Block| !std::mem::replace(&mut reached[**to], true);
            pending.extend(self.successors(block).iter().filter(fresh));
        }

        let before = self.layout.len();
        if self.layout.iter().any(|&block| !reached[block]) {
            let mut layout = std::mem::take(self.layout_mut());
            layout.retain(|&block| {
                if !reached[block] {
                    let end = self.blocks[block]
                        .pinned
                        .then(|| self.add_inst(Op::Unreachable, None, &[], &[]));
                    self.set_insts(block, end.as_slice());
                }
                reached[block] || self.blocks[block].pinned
            });
            self.layout = layout;
        }
        self.drop_stale_phi_operands();
        before - self.layout.len()
    }

    fn drop_stale_phi_operands(&mut self) {
        let cfg = self.cfg();
        let mut precedes = self.block_table(None);
        for index in 0..self.layout.len() {
            let block = self.layout[index];
            let preds = cfg.predecessors(block);
            let phis = self.phis(block);
            if phis.iter().all(|&phi| self.args(phi).len() == preds.len()) {
                continue;
            }
            preds.iter().for_each(|&pred| precedes[pred] = Some(block));
            for index in 0..phis.len() {
                let phi = self.insts(block)[index];
                self.retain_incoming(phi, |pred| precedes[pred] == Some(block));
            }
        }
    }

    /// Keeps the operands of `phi` whose predecessor satisfies `keep`.
    pub fn retain_incoming(&mut self, phi: Inst, mut keep: impl FnMut(Block) -> bool) {
        let InstData { args, targets, .. } = &mut self.insts[phi];
        let values = &mut self.operands[*args];
        let preds = &mut self.edges[*targets];
        let mut kept = 0;
        for index in 0..preds.len() {
            if keep(preds[index]) {
                (preds[kept], values[kept]) = (preds[index], values[index]);
                kept += 1;
            }
        }
        self.operands.resize(args, kept);
        self.edges.resize(targets, kept);
    }

    /// Lets writers leave out every jump and return that falling through would serve for.
    pub fn prefer_falling_through(&mut self) {
        for index in 0..self.layout.len() {
            let end = self.terminator(self.layout[index]);
            if matches!((self.op(end), self.args(end)), (Op::Jump | Op::Return, [])) {
                self.insts[end].flags |= Flags::IMPLICIT;
            }
        }
    }

    /// Gives the function a new entry block, if anything branches to the present one.
    pub fn isolate_entry(&mut self) {
        let entry = self.entry();
        if !self.cfg().predecessors(entry).is_empty() {
            let name = Name::plain(self.add_text("start"));
            let (start, jump) = (self.add_block(name.invented()), self.add_jump(entry));
            self.set_insts(start, &[jump]);
            self.layout_mut().insert(0, start);
        }
    }

    /// Puts each new block of `placed` right after its `(anchor, _)`, in the order given.
    pub fn place_blocks_after(&mut self, placed: &[(Block, Block)]) {
        if placed.is_empty() {
            return;
        }
        let pairs: Vec<_> = placed.iter().map(|&(anchor, new)| (anchor.as_u32(), new)).collect();
        let followers = ssa_opt_dom::Groups::new(self.blocks.len(), &pairs);
        let mut pending = std::mem::take(self.layout_mut());
        pending.reverse();
        while let Some(block) = pending.pop() {
            self.layout.push(block);
            pending.extend(followers.get(block.index()).iter().rev());
        }
    }
}
