//! Keeps debug records true when the code around them changes.
//!
//! A record that can no longer be trusted is not deleted, as a debugger would then show the
//! variable's previous value. It is made to say that the value is unavailable.

use hashbrown::{HashMap, HashSet};

use crate::semantics::op::DebugRecord;
use crate::{Block, Const, Editor, Function, Inst, Op, Value};

/// The records of a block that branches are copied to each successor that an edge skips to. Along a
/// chain of such blocks the copies are copied again, so there is a limit.
const MOST_COPIES: usize = 256;

/// What is left to check when the editor is dropped.
#[derive(Debug, Default)]
pub(super) struct Doubts {
    /// Values that no longer mean what they did, such as the phis of a bypassed block.
    pub changed: Vec<Value>,
    /// Values whose definitions have been copied. A record keeps no phi alive, so only in the block
    /// of a definition is it sure to see the right one.
    pub duplicated: Vec<Value>,
    /// The blocks under removed branches, each with the join that has copies of its records.
    skipped: HashMap<Block, Block>,
    /// The records that have been copied past their own blocks, each with where to.
    carried: HashSet<(Inst, Block)>,
}

impl Function<'_> {
    /// After [`duplicate_target`](Editor::duplicate_target) has copied `original` to the end of `copy`, and
    /// SSA form is back, tells a debugger which phis hold the variables where the two meet again.
    pub fn rejoin_debug_records(&mut self, copy: Block, original: Block) {
        let records: Vec<_> = self.debug_records(original).collect();
        let copies: Vec<_> = self.debug_records(copy).collect();
        let Some(first) = copies.len().checked_sub(records.len()).filter(|_| !records.is_empty())
        else {
            return;
        };
        let cfg = self.cfg();
        for &join in cfg.successors(original) {
            if cfg.predecessors(join).len() != 2 || !cfg.predecessors(join).contains(&copy) {
                continue;
            }
            let from = |phi, block| {
                self.incoming(phi).find(|&(pred, _)| pred == block).map(|(_, value)| value)
            };
            let merged =
                |&phi: &Inst| Some(((from(phi, copy)?, from(phi, original)?), self.result(phi)?));
            let phis: HashMap<_, _> = self.phis(join).iter().filter_map(merged).collect();
            let mut rejoined = Vec::new();
            for (&copied, &record) in copies[first..].iter().zip(&records) {
                let pairs =
                    self.args(copied).iter().copied().zip(self.args(record).iter().copied());
                let joined = |(a, b)| if a == b { Some(a) } else { phis.get(&(a, b)).copied() };
                rejoined.push(match pairs.map(joined).collect::<Option<Vec<_>>>() {
                    _ if self.op(record) == Op::Debug(DebugRecord::Declare) => continue,
                    Some(args) => self.clone_inst(record, &args),
                    None => self.unavailable_copy(record),
                });
            }
            self.insert_insts(join, self.body_start(join), &rejoined);
        }
    }

    /// Makes `record` say that its variable's value is unavailable. A declaration gives an address,
    /// which holds wherever the record stands, so it stays as it is.
    pub(super) fn make_unavailable(&mut self, record: Inst) {
        if self.op(record) != Op::Debug(DebugRecord::Declare) {
            self.forget_operands(record);
        }
    }

    pub(crate) fn forget_operands(&mut self, record: Inst) {
        for index in 0..self.args(record).len() {
            let ty = self.ty(self.args(record)[index]);
            self.args_mut(record)[index] = self.intern(ty, Const::Undef);
        }
    }

    fn unavailable_copy(&mut self, record: Inst) -> Inst {
        let args = self.args(record).to_vec();
        let copy = self.clone_inst(record, &args);
        self.make_unavailable(copy);
        copy
    }

    fn debug_records(&self, block: Block) -> impl Iterator<Item = Inst> {
        self.insts(block).iter().copied().filter(|&inst| self.is_debug_record(inst))
    }
}

impl Editor<'_, '_> {
    /// An edge to `to` is about to skip `via`. The variables that `via` assigns become unavailable
    /// at the start of `to`.
    pub(super) fn carry_records_past(&mut self, via: Block, to: Block) {
        let func = &mut *self.func;
        self.doubts.changed.extend(func.remaining_phis(via).filter_map(|phi| func.result(phi)));
        if func.debug_records(via).next().is_none() {
            return;
        }
        let records: Vec<_> = if func.successors(via).len() == 1 {
            let records: Vec<_> = func.debug_records(via).collect();
            records.iter().for_each(|&record| func.make_unavailable(record));
            let others = func.insts(via).iter().copied().filter(|&i| !func.is_debug_record(i));
            func.set_insts(via, &others.collect::<Vec<_>>());
            records
        } else {
            let mut records: Vec<_> = func.debug_records(via).take(MOST_COPIES).collect();
            records.retain(|&record| self.doubts.carried.insert((record, to)));
            records.into_iter().map(|record| func.unavailable_copy(record)).collect()
        };
        func.insert_insts(to, func.body_start(to), &records);
    }

    /// Which way control would have gone from `branch` to `join` is about to be lost. The variables
    /// that any way assigns become unavailable at the start of `join`.
    pub(super) fn forget_records_between(&mut self, branch: Block, join: Block) {
        let (func, skipped) = (&mut *self.func, &mut self.doubts.skipped);
        if skipped.contains_key(&branch) {
            return;
        }
        let is_inner_join = skipped.contains_key(&join);

        let (mut pending, mut records) = (func.successors(branch).to_vec(), Vec::new());
        while let Some(block) = pending.pop() {
            match skipped.get(&block) {
                _ if block == join => {}
                // Another branch shares this block, and its join has the records. That join comes
                // either after ours, which is enough, or before it, and is then on our way.
                Some(&other_join) => pending.extend((!is_inner_join).then_some(other_join)),
                None => {
                    skipped.insert(block, join);
                    records.extend(func.debug_records(block));
                    pending.extend(func.successors(block));
                }
            }
        }
        for record in &mut records {
            func.make_unavailable(*record);
            *record = func.unavailable_copy(*record);
        }
        if !records.is_empty() {
            func.insert_insts(join, func.body_start(join), &records);
        }
    }

    /// Makes unavailable each record that speaks of a value in doubt.
    pub(super) fn settle_doubts(&mut self) {
        let Doubts { changed, duplicated, .. } = &self.doubts;
        if changed.is_empty() && duplicated.is_empty() || !self.may_have(Op::is_debug) {
            return;
        }
        let (mut is_changed, mut is_duplicated) =
            (self.value_table(false), self.value_table(false));
        changed.iter().for_each(|&value| is_changed[value] = true);
        for &(old, new) in self.replaced.history().iter().rev() {
            is_changed[old] |= is_changed[new];
        }
        duplicated.iter().for_each(|&value| is_duplicated[value] = true);

        let (mut defined_in, mut untrue) = (self.value_table(None), Vec::new());
        for &block in self.func.blocks() {
            for &inst in self.func.insts(block) {
                let is_in_doubt = |value: Value| {
                    is_changed[value] || is_duplicated[value] && defined_in[value] != Some(block)
                };
                let mut args = self.func.args(inst).iter();
                if self.func.is_debug_record(inst)
                    && args.any(|&arg| is_in_doubt(arg) || is_in_doubt(self.replaced.resolve(arg)))
                {
                    untrue.push(inst);
                } else if let Some(result) =
                    self.func.result(inst).filter(|_| self.func.op(inst) != Op::Removed)
                {
                    defined_in[result] = Some(block);
                }
            }
        }
        untrue.into_iter().for_each(|record| self.func.forget_operands(record));
    }
}
