//! The editor's operations on conditions, and on the branches and `select`s that test them.

use crate::semantics::facts::Role;
use crate::{Block, Editor, Inst, Op, Value};

impl Editor<'_, '_> {
    /// Says how often each target of a branch or switch is taken, or each value of a `select`
    /// chosen, relative to the others. A format that has no branch weights ignores them.
    pub fn set_weights(&mut self, inst: Inst, weights: &[u64]) {
        self.func.set_weights(inst, Some(weights));
    }

    /// Swaps the two sides of a branch or a `select`, and makes it test `opposite`, which must be
    /// the opposite of its condition.
    pub fn swap_sides(&mut self, inst: Inst, opposite: Value) {
        self.set_arg(inst, 0, opposite);
        match self.op(inst) {
            Op::Select => self.func.args_mut(inst).swap(1, 2),
            Op::Branch => self.func.targets_mut(inst).swap(0, 1),
            op => panic!("`{}` does not have two sides", op.name()),
        }
        self.func.swap_weights(inst);
    }

    /// Makes the integer comparison `inst` yield the opposite. Its uses are the caller's to mend.
    pub fn negate_comparison(&mut self, inst: Inst) {
        let Op::Compare(comparison) = self.op(inst) else { panic!("it is no comparison") };
        self.func[inst].op = Op::Compare(comparison.negated());
        self.doubts.changed.extend(self.func.result(inst));
    }

    /// Adds a `select` to the end of `block`, at once. It chooses as the block's branch does, and
    /// has the same weights and source location.
    pub fn add_select(&mut self, block: Block, if_true: Value, if_false: Value) -> Value {
        let func = &mut *self.func;
        let branch = func.terminator(block);
        let args = [func.args(branch)[0], if_true, if_false];
        let (select, result) = func.add_computation(branch, Op::Select, func.ty(if_true), &args);
        for role in [Role::Location, Role::Unpredictable] {
            func.set_metadata(select, role, func.metadata(branch, role));
        }
        func.set_weights(select, func.weights(branch).as_deref());
        func.insert_before_terminator(block, &[select]);
        self.count_operands(select, 1);
        result
    }
}
