//! The editor's operations on calls, and on what is known of them.

use crate::function::calls::COPIED_FROM;
use crate::function::flags::{Flags, FunctionFlags};
use crate::module::dialect::CallForm;
use crate::semantics::facts::Role;
use crate::semantics::op::CallKind;
use crate::{Behaviour, Block, Change, Editor, Function, Inst, Op};

impl Editor<'_, '_> {
    /// Records more that is true of the function, in its attributes too if the format has them.
    pub fn add_behaviour(&mut self, more: Behaviour) {
        self.func.set_behaviour(self.behaviour() | more);
    }

    /// If the function [is imported](Function::is_imported), makes it a
    /// definition that is private to this module. Returns whether it did. No instruction may use
    /// the function's address, except to call it.
    pub fn make_private_copy(&mut self) -> bool {
        let context = self.shared_context();
        let is_done = !context.is_named_in_text(self.name())
            && context.dialect().is_some_and(|dialect| dialect.make_private_copy(self.func));
        if is_done {
            self.func.flags -= FunctionFlags::IMPORTED;
        }
        is_done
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

    /// Makes the call `copy` [copy from](Function::copied_from) where the call `other` does, and claim
    /// of that pointer what `other` does. The two pointers must have one type.
    pub fn copy_from_source_of(&mut self, copy: Inst, other: Inst) {
        self.set_arg(copy, COPIED_FROM, self.copied_from(other).expect("it is a copy"));
        let mut pieces = self.template(copy).to_vec();
        pieces[COPIED_FROM] = self.template(other)[COPIED_FROM];
        self.func.set_template(copy, &pieces);
        self.func.apply_change(copy, Change::Rewritten, copy);
        self.func.forget_stack_claim(copy);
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
        self.func.apply_change(call, Change::Rewritten, call);
        self.func.set_metadata(call, Role::Loop, None);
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
            func.apply_change(call, Change::Rewritten, call);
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

    /// Takes back any claim that `call` touches no stack slot of this function.
    #[inline]
    pub(super) fn forget_stack_claim(&mut self, call: Inst) {
        if self[call].flags.contains(Flags::TAIL) {
            self.respell_call(call, CallForm::Plain);
        }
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
