//! Leads the exceptions that would have left the callee to the landing pad of the call.
//!
//! - A call that may unwind gets an edge to that pad.
//! - The callee's own pads get its clauses too, so that they stop the search wherever it would have.
//! - A `resume` becomes a jump to the code after that pad, since a pad can only be unwound to.

use crate::{Block, Editor, Inst, Op};

impl Editor<'_, '_> {
    /// `copies` are the callee's blocks, and `block` still ends in the call that unwinds to `pad`.
    pub(super) fn unwind_to(&mut self, block: Block, pad: Inst, copies: &[Block]) {
        let (context, landing) = (self.shared_context(), self.successors(block)[1]);
        let dialect = context.dialect().expect("only a foreign format has landing pads");
        let args = self.phi_args(block, landing);
        for &copy in copies {
            let end = self.terminator(copy);
            if self.is_resume(end) {
                let (handler, exception) = (self.handler(landing, pad), self.args(end)[0]);
                self.set_terminator(copy, Op::Jump, &[], &[handler]);
                self.set_phi_args(copy, handler, &[&args[..], &[exception]].concat());
            }
            for index in (0..self.insts(copy).len() - 1).rev() {
                let inst = self.insts(copy)[index];
                if self.may_unwind(inst) {
                    self.add_unwind_edge(copy, inst, landing);
                    self.set_phi_args(copy, landing, &args);
                } else if self.is_landing_pad(inst) && !self.catches_all(inst) {
                    self.count_operands(inst, -1);
                    dialect.add_clauses(self.func, inst, pad);
                    self.count_operands(inst, 1);
                }
            }
        }
    }

    /// The code after `pad`, split off from `landing` as a block of its own. It has a phi for each
    /// phi of `landing`, and a last one for the exception. Those take over the old values, and so all
    /// their uses.
    fn handler(&mut self, landing: Block, pad: Inst) -> Block {
        if let Some(&handler) = self.inlining.handlers.get(&landing) {
            return handler;
        }
        let after = self.insts(landing).iter().skip_while(|&&inst| inst != pad).nth(1);
        let handler = self.split_block(landing, *after.expect("a pad does not end its block"));
        let mut phis = Vec::new();
        for inst in self.remaining_phis(landing).chain([pad]).collect::<Vec<_>>() {
            let old = self.result(inst).expect("a phi or a pad has a result");
            let new = self.func.add_register(self.ty(old));
            self.func[inst].result = new.into();
            phis.push(self.func.add_inst(Op::Phi, Some(old), &[new], &[landing]));
        }
        self.func.insert_insts(handler, 0, &phis);
        phis.into_iter().for_each(|phi| self.index_phi(handler, phi));
        self.inlining.handlers.insert(landing, handler);
        handler
    }
}
