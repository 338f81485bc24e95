//! The editor's operations on calls, and on what is known of them.

use crate::module::dialect::CallForm;
use crate::semantics::facts::Role;
use crate::semantics::op::CallKind;
use crate::{Behaviour, Block, Editor, Function, Inst, Op};

impl Editor<'_, '_> {
    /// Records more that is true of the function, in its attributes too if the format has them.
    pub fn add_behaviour(&mut self, more: Behaviour) {
        self.func.set_behaviour(self.behaviour() | more);
    }

    /// Records more that is true of `call`, which may lessen its [effect](Function::effect).
    pub fn add_call_behaviour(&mut self, call: Inst, more: Behaviour) {
        self.func.change_call_behaviour(call, |known| known | more);
    }

    /// Claims that the callee of `call` touches no stack slot of this function, so that a back end
    /// may jump to it. Returns whether the claim is new, and the format and the call allow it.
    pub fn mark_tail_call(&mut self, call: Inst) -> bool {
        let is_plain = matches!(self.op(call), Op::Call { kind: CallKind::Plain, .. });
        is_plain && self.is_ordinary_call(call) && self.func.respell_call(call, CallForm::Tail)
    }

    /// Makes the call that ends `block` one with no unwind edge, followed by a jump to where it
    /// returned. Returns the new call.
    ///
    /// # Panics
    ///
    /// If `block` does not end in a call.
    pub fn remove_unwind_edge(&mut self, block: Block) -> Inst {
        let end = self.terminator(block);
        let Op::Call { behaviour, .. } = self.op(end) else { panic!("the block ends in no call") };
        let (args, targets) = (self.args(end).to_vec(), self.targets(end).to_vec());
        let call = self.func.clone_inst(end, &args);
        self.func.set_targets(call, &targets);
        self.func.respell_call(call, CallForm::Plain);
        self.func[call].op = Op::call(behaviour, CallKind::Plain);
        for role in [Role::Weights, Role::Loop] {
            self.func.set_metadata(call, role, None);
        }
        self.count_operands(call, 1);

        self.func[end].result = None.into();
        self.set_terminator(block, Op::Jump, &[], &targets[..1]);
        self.func.insert_before_terminator(block, &[call]);
        call
    }

    /// Splits `block` after the plain `call`, which then ends it and unwinds to `pad`. The phis of
    /// `pad` need [values](Self::set_phi_args).
    pub(super) fn add_unwind_edge(&mut self, block: Block, call: Inst, pad: Block) {
        let Op::Call { behaviour, .. } = self.op(call) else { panic!("it is no call") };
        let rest = self.split_block(block, call);
        self.func.drop_first_insts(rest, 1);
        let end = self.terminator(block);
        self.count_operands(call, -1);
        self.change_terminator(block, |func| {
            func.set_targets(call, &[]);
            func.respell_call(call, CallForm::Unwinding([rest, pad]));
            func[call].op = Op::call(behaviour, CallKind::Unwinding);
            func.set_metadata(call, Role::Weights, None);
            func.forget_cfg();
            func[end] = func[call];
        });
    }
}

impl Function<'_> {
    /// Gives `call` the text and the targets of `form`. Returns whether it could.
    fn respell_call(&mut self, call: Inst, form: CallForm) -> bool {
        let context = self.shared_context();
        context.dialect().is_some_and(|dialect| dialect.respell_call(self, call, form))
    }

    pub(super) fn set_behaviour(&mut self, new: Behaviour) {
        if new != self.behaviour {
            if let Some(dialect) = self.shared_context().dialect() {
                dialect.respell_behaviour(self, new);
            }
            self.behaviour = new;
        }
    }
}
