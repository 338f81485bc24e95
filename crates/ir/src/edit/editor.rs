//! The editor, and its operations on instructions. Its other operations are in the files beside
//! this one: `graph` for blocks, `edges`, `choices`, `calls`, `clone`, `import` and `inline`.

use std::cell::OnceCell;
use std::ops::Deref;

use hashbrown::HashMap;
use ssa_opt_dom::Groups;

use super::debug_records::Doubts;
use super::edge_index::EdgeIndex;
use super::graph::GraphEdits;
use super::inline::Inlining;
use super::substitution::Substitution;
use crate::function::flags::Flags;
use crate::semantics::facts::Role;
use crate::{Block, Change, Const, Function, Inst, Op, PoisonFlags, Table, Type, Value};

/// Changes a function, and keeps its phis, poison flags, metadata and debug records right.
///
/// There are no use lists. The editor collects replacements, insertions and removals, and applies
/// them in one walk when it is dropped, so a pass costs the same however many it makes. Until then
/// the function, which the editor dereferences to, lists its old instructions with their old
/// operands; [`resolve`](Self::resolve) and [`is_removed`](Self::is_removed) say what is to come.
///
/// Operations on blocks and edges take effect at once, so [`insts`](Function::insts) and
/// [`successors`](Function::successors) show them. These wait until the editor is dropped:
///
/// - Phis get their new operands, in the text order of their predecessors. Until then, ask
///   [`phi_args`](Self::phi_args).
/// - New blocks join [`blocks`](Function::blocks). In SSA form, unreachable ones leave it.
/// - The [`cfg`](Function::cfg) can be asked for again. One from before the edits stays as it was.
///
/// An operation that merges, bypasses or copies blocks first makes the insertions that are
/// waiting, which takes a walk of the function. So a pass should not take turns at the two.
///
/// The editor does not check that an edit keeps the program's meaning, and [`verify`](crate::verify)
/// only that the result is well formed.
///
/// ```
/// use ssa_opt_ir::{BinaryOp, Op};
///
/// let mut module = ssa_opt_ir::parse("func @f(a) -> i64 {\n b = mul a, 2\n return b\n}")?;
/// let func = &mut module.functions_mut()[0];
/// let (product, a) = (func.insts(func.entry())[0], func.params()[0]);
///
/// func.edit().rewrite(product, Op::Binary(BinaryOp::Add), &[a, a]);
/// assert!(func.to_string().contains("b = add a, a"));
/// # Ok::<(), ssa_opt_ir::Error>(())
/// ```
#[derive(Debug)]
pub struct Editor<'a, 's> {
    pub(super) func: &'a mut Function<'s>,
    pub(super) replaced: Substitution,
    /// Each new instruction, after the index of the one that it goes before.
    inserted: Vec<(u32, Inst)>,
    /// The splits that have been made while insertions were waiting.
    cuts: Vec<Cut>,
    has_removed: bool,
    /// Present once an edge has changed.
    pub(super) graph: Option<GraphEdits>,
    pub(super) index: OnceCell<EdgeIndex>,
    /// Present once a pass has asked for a count.
    pub(super) uses: Option<Table<Value, u32>>,
    pub(super) doubts: Doubts,
    pub(super) inlining: Inlining,
}

/// A block was split before `first`, and now ends in `jump`. What had been inserted before `first`
/// by then stays in that block.
#[derive(Debug)]
struct Cut {
    insertions: usize,
    first: Inst,
    jump: Inst,
}

impl<'s> Function<'s> {
    /// Starts to change the function. It should be [in SSA form](Self::can_optimize): outside it, a
    /// value may have many definitions, and only edits to blocks and edges are safe.
    pub fn edit(&mut self) -> Editor<'_, 's> {
        Editor {
            func: self,
            replaced: Substitution::default(),
            inserted: Vec::new(),
            cuts: Vec::new(),
            has_removed: false,
            graph: None,
            index: OnceCell::new(),
            uses: None,
            doubts: Doubts::default(),
            inlining: Inlining::default(),
        }
    }
}

impl<'s> Deref for Editor<'_, 's> {
    type Target = Function<'s>;

    #[inline]
    fn deref(&self) -> &Function<'s> {
        self.func
    }
}

impl Editor<'_, '_> {
    /// The literal `constant`, of type `ty`.
    pub fn literal(&mut self, ty: Type, constant: Const) -> Value {
        self.func.intern(ty, constant)
    }

    /// Makes every use of `old` a use of `new`, whose definition must dominate them all.
    #[inline]
    pub fn replace(&mut self, old: Value, new: Value) {
        let moved = if self.uses.is_some() { self.use_count(old) } else { 0 };
        if self.replaced.replace(old, new) {
            self.count_use(new, moved as i32);
        }
    }

    /// What `value` will be replaced by; itself, if by nothing.
    #[inline]
    pub fn resolve(&mut self, value: Value) -> Value {
        self.replaced.resolve(value)
    }

    /// Deletes `inst`, which is no terminator. Only debug records may still use its result.
    #[inline]
    pub fn remove(&mut self, inst: Inst) {
        self.count_operands(inst, -1);
        self.func.remove(inst);
        self.has_removed = true;
    }

    /// Whether `inst` has been deleted.
    #[inline]
    pub fn is_removed(&self, inst: Inst) -> bool {
        matches!(self.op(inst), Op::Removed)
    }

    /// Adds an instruction that yields a `ty`, before `next` and at its place in the source.
    /// Instructions that are put before the same one keep their order.
    pub fn compute(&mut self, next: Inst, op: Op, ty: Type, args: &[Value]) -> (Inst, Value) {
        let result = self.func.add_register(ty);
        (self.add(next, op, Some(result), args), result)
    }

    /// The same, for an instruction with no result.
    pub fn perform(&mut self, next: Inst, op: Op, args: &[Value]) -> Inst {
        self.add(next, op, None, args)
    }

    /// Makes `inst`, which is no terminator, another operation with the same result. A load or a
    /// store that stays one keeps its alignment, and stays volatile or atomic.
    ///
    /// # Panics
    ///
    /// If it is such a load or store, and the types of its operands change.
    pub fn rewrite(&mut self, inst: Inst, op: Op, args: &[Value]) {
        self.count_operands(inst, -1);
        if matches!(op, Op::Load | Op::Store) && op == self.op(inst) {
            self.assert_fit(inst, args);
            self.func.set_args(inst, args);
            self.func.apply_change(inst, Change::Rewritten, inst);
        } else {
            self.func.morph(inst, op, args, &[]);
        }
        self.count_operands(inst, 1);
    }

    /// Replaces one operand of `inst`, which is no phi, at once. The new one must equal the old
    /// whenever `inst` runs; otherwise, [`rewrite`](Self::rewrite) it.
    #[inline]
    pub fn set_arg(&mut self, inst: Inst, index: usize, value: Value) {
        let old = std::mem::replace(&mut self.func.args_mut(inst)[index], value);
        if self.uses.is_some() && !self.is_debug_record(inst) {
            self.count_use(old, -1);
            self.count_use(value, 1);
        }
    }

    /// Moves `inst`, which is no phi or terminator, to just before the terminator of `block`, at once.
    /// `change` is [`Moved`](Change::Moved) or [`Speculated`](Change::Speculated). The instruction
    /// keeps its result, but has a new id, which is returned.
    pub fn move_to_end(&mut self, inst: Inst, block: Block, change: Change) -> Inst {
        let args = self.args(inst).to_vec();
        let moved = self.func.clone_inst(inst, &args);
        self.apply_move(moved, change);
        self.func.insert_before_terminator(block, &[moved]);
        self.count_operands(moved, 1);
        self.remove(inst);
        moved
    }

    /// Moves `inst`, which is no phi or terminator, down to before `next`, which it dominates. It keeps its
    /// result, but has a new id, which is returned.
    pub fn move_before(&mut self, inst: Inst, next: Inst) -> Inst {
        let args = self.args(inst).to_vec();
        let moved = self.func.clone_inst(inst, &args);
        self.apply_move(moved, Change::Moved);
        self.doubts.duplicated.extend(self.func.result(inst));
        self.insert(next, moved);
        self.remove(inst);
        moved
    }

    pub(super) fn apply_move(&mut self, inst: Inst, change: Change) {
        if self.is_debug_record(inst) {
            self.func.make_unavailable(inst);
        } else {
            self.func.apply_change(inst, change, inst);
        }
    }

    /// Suggests that the new `value` be named after `like`.
    pub fn name_after(&mut self, value: Value, like: Value) {
        self.func[value].name = self.func[like].name.invented();
    }

    /// Deletes `gone`, and lets `keep`, which computes the same and dominates it, stand for both.
    pub fn merge(&mut self, keep: Inst, gone: Inst) {
        self.share_facts(keep, gone);
        if let (Some(old), Some(new)) = (self.result(gone), self.result(keep)) {
            self.replace(old, new);
        }
        self.remove(gone);
    }

    /// Leaves `keep` only the facts that `other` has too, so that its result may stand for that of `other`.
    pub fn share_facts(&mut self, keep: Inst, other: Inst) {
        self.func.apply_change(keep, Change::Merged, other);
    }

    /// Gives `inst` more poison flags, if the function can have any. The operation must allow them.
    pub fn add_poison_flags(&mut self, inst: Inst, flags: PoisonFlags) {
        if self.has_machine_semantics() {
            self.func[inst].flags |= Flags::from_bits_truncate(flags.bits());
        }
    }

    /// Adds a copy of `inst`, which is no phi or terminator, before `next`. It has these operands,
    /// and a result of its own.
    ///
    /// # Panics
    ///
    /// If the operands differ in number or type from those of `inst`.
    pub fn copy(&mut self, inst: Inst, next: Inst, args: &[Value]) -> Inst {
        self.assert_fit(inst, args);
        let copy = self.func.clone_inst(inst, args);
        self.func[copy].result =
            self.result(inst).map(|result| self.func.add_register(self.func.ty(result))).into();
        self.func.apply_change(copy, Change::Cloned, inst);
        self.insert(next, copy);
        copy
    }

    /// The same, where `inst` is [moved](Change::Moved) to `next`, and perhaps to other places too.
    pub fn copy_elsewhere(&mut self, inst: Inst, next: Inst, args: &[Value]) -> Inst {
        let copy = self.copy(inst, next, args);
        self.apply_move(copy, Change::Moved);
        copy
    }

    /// A value with no definition, to stand for one that is not made yet. It must be [replaced](Self::replace).
    pub fn placeholder(&mut self, ty: Type) -> Value {
        self.func.add_register(ty)
    }

    /// The source text of `inst` may spell its operands' types, so `args` must have the same ones.
    fn assert_fit(&self, inst: Inst, args: &[Value]) {
        let old = self.args(inst);
        let fits = |(&old, &new): (&Value, &Value)| {
            let (old, new) = (self.ty(old), self.ty(new));
            // A pointer has no type of its own until it is used.
            old == new
                || old.is_pointer() && new.is_pointer() && (old.is_unknown() || new.is_unknown())
        };
        assert!(
            old.len() == args.len()
                && (self.is_debug_record(inst) || old.iter().zip(args).all(fits)),
            "the new operands of this `{}` must have the number and the types of the old",
            self.op(inst).name()
        );
    }

    fn add(&mut self, next: Inst, op: Op, result: Option<Value>, args: &[Value]) -> Inst {
        let (inst, location) =
            (self.func.add_inst(op, result, args, &[]), self.metadata(next, Role::Location));
        self.func[inst].position = self.func[next].position;
        self.func.set_metadata(inst, Role::Location, location);
        self.insert(next, inst);
        inst
    }

    pub(super) fn insert(&mut self, next: Inst, inst: Inst) {
        self.inserted.push((next.as_u32(), inst));
        self.count_operands(inst, 1);
    }

    /// Puts each new instruction in its block. One may be to go before another that is new.
    #[inline]
    pub(super) fn place_insertions(&mut self) {
        if !self.inserted.is_empty() {
            self.rebuild_bodies();
        }
    }

    /// Records that a block has been split before `first`, and now ends in `jump`.
    pub(super) fn record_cut(&mut self, first: Inst, jump: Inst) {
        if !self.inserted.is_empty() {
            self.cuts.push(Cut { insertions: self.inserted.len(), first, jump });
        }
    }

    /// Makes each insertion that came before a cut at its place go before that cut's jump.
    fn apply_cuts(&mut self) {
        let mut jumps = HashMap::new();
        for (index, (next, _)) in self.inserted.iter_mut().enumerate().rev() {
            while let Some(cut) = self.cuts.pop_if(|cut| cut.insertions > index) {
                // A later cut may have been made before the jump itself.
                let jump = cut.jump.as_u32();
                jumps.insert(cut.first.as_u32(), jumps.get(&jump).copied().unwrap_or(jump));
            }
            *next = jumps.get(next).copied().unwrap_or(*next);
        }
    }

    fn rebuild_bodies(&mut self) {
        if !self.cuts.is_empty() {
            self.apply_cuts();
        }
        let before = Groups::new(self.inst_count(), &std::mem::take(&mut self.inserted));
        let (mut body, mut pending) = (Vec::new(), Vec::<Inst>::new());
        for block in self.all_blocks().collect::<Vec<_>>() {
            if self.insts(block).iter().all(|inst| before.get(inst.index()).is_empty()) {
                continue;
            }
            pending.extend(self.insts(block));
            while let Some(inst) = pending.pop() {
                body.push(inst);
                pending.extend(before.get(inst.index()));
            }
            body.reverse();
            self.func.set_insts(block, &body);
            body.clear();
        }
    }
}

#[doc(hidden)]
impl<'s> Editor<'_, 's> {
    /// The function, for setting details that have no bearing on the editor's own work.
    pub fn details(&mut self) -> &mut Function<'s> {
        self.func
    }
}

impl Drop for Editor<'_, '_> {
    fn drop(&mut self) {
        // A pass that panicked may have left the function in any state.
        if std::thread::panicking() {
            return;
        }
        if let Some(graph) = &mut self.graph {
            graph.place_blocks(self.func);
        }
        self.place_insertions();
        if let (Some(graph), Some(index)) = (&self.graph, self.index.get()) {
            graph.write_phis(self.func, index);
        }
        self.settle_doubts();
        if self.has_removed {
            self.func.sweep();
        }
        self.func.apply_replacements(&mut self.replaced);
        if let Some(graph) = self.graph.take() {
            graph.finish(self.func);
        }
    }
}
