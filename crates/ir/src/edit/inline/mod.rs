//! Replaces a call by a copy of its callee.
//!
//! ```text
//!   block:  before                 block:  before
//!           r = call @f(a)                 jump entry'
//!           after           =>     entry': …the body of @f, with a for its parameter…
//!                                          jump rest          for each return
//!                                  rest:   r = phi            of what they returned
//!                                          after
//! ```
//!
//! `inlinee` and `agreement` say which calls cannot be inlined, `frame` moves the callee's stack
//! slots, and `unwinding` leads its exceptions to the call's landing pad.

mod agreement;
mod frame;
mod inlinee;
mod unwinding;

use hashbrown::HashMap;
pub use inlinee::Inlinee;

use super::import::Import;
use crate::{Behaviour, Block, Const, Editor, Inst, Op, Value};

/// What the editor remembers from one inlined call to the next.
#[derive(Debug, Default)]
pub(super) struct Inlining {
    /// The dialect's number for the settings that the function is compiled with.
    settings: Option<u32>,
    /// For the block of a landing pad that has been split after the pad, the second half.
    handlers: HashMap<Block, Block>,
}

impl Editor<'_, '_> {
    /// Replaces `call`, which is in `block`, by a copy of `callee`. If it cannot, it changes nothing
    /// and says why. The reason is for people, and may change.
    ///
    /// What follows the call may move to a new block, so take the calls of a block from last to first.
    ///
    /// # Panics
    ///
    /// If the functions are of different modules.
    pub fn inline_call(
        &mut self,
        block: Block,
        call: Inst,
        callee: &Inlinee,
    ) -> Result<(), &'static str> {
        self.check_call(call, callee)?;
        self.adopt_settings(callee)?;
        if callee.is_straight() && !self.op(call).is_terminator() {
            self.inline_in_place(call, callee);
        } else {
            self.place_insertions();
            self.inline_blocks(
                self.inlining.handlers.get(&block).copied().unwrap_or(block),
                call,
                callee,
            );
        }
        Ok(())
    }

    /// Most callees are one block, and their code can simply go before the call.
    fn inline_in_place(&mut self, call: Inst, callee: &Inlinee) {
        let source = callee.function;
        let mut import = Import::new(self.func, source, source.blocks(), call);
        let markers = self.enter_frame(call, callee, &mut import);
        let mut body = Vec::new();
        import.body(self.func, source.entry(), &mut body);
        let end = body.pop().expect("every block has a terminator");
        self.move_slots_to_entry(&mut body);
        for inst in [markers.before, body, markers.after].into_iter().flatten() {
            self.insert(call, inst);
        }
        if let (Some(result), Some(&returned)) = (self.result(call), self.args(end).first()) {
            self.replace(result, returned);
        }
        self.remove(call);
    }

    fn inline_blocks(&mut self, block: Block, call: Inst, callee: &Inlinee) {
        let (source, result) = (callee.function, self.result(call));
        let may_unwind =
            !(self.call_behaviour(call) | source.behaviour()).contains(Behaviour::NO_UNWIND);
        let pad = self.landing_pad(call).filter(|_| may_unwind);

        let rest = self.split_after_call(block, call);
        let mut import = Import::new(self.func, source, source.blocks(), call);
        let markers = self.enter_frame(call, callee, &mut import);
        markers.before.iter().chain(&markers.after).for_each(|&inst| self.count_operands(inst, 1));
        self.func.insert_before_terminator(block, &markers.before);
        self.func.insert_insts(rest, 0, &markers.after);
        let copies = self.import_blocks(&mut import, source.blocks(), block);
        self.move_slots_out_of(copies[0]);

        self.join_returns(&copies, rest, result);
        if let Some(pad) = pad {
            self.unwind_to(block, pad, &copies);
        }
        // The old edges go last, so that no block seems unreachable in between.
        self.func[call].result = None.into();
        self.set_terminator(block, Op::Jump, &[], &copies[..1]);
    }

    /// Makes the block to which `call` returns. A call that ends `block` stays there for now, and
    /// any other is taken out.
    fn split_after_call(&mut self, block: Block, call: Inst) -> Block {
        if call == self.terminator(block) {
            return self.split_edges(&[(block, 0)], block, "");
        }
        let rest = self.split_block(block, call);
        self.func.drop_first_insts(rest, 1);
        self.count_operands(call, -1);
        if block == self.entry() {
            self.move_slots_out_of(rest);
        }
        rest
    }

    /// Turns each return among `copies` into a jump to `rest`, where `result` is what it returned.
    fn join_returns(&mut self, copies: &[Block], rest: Block, result: Option<Value>) {
        let mut returned = Vec::new();
        for &block in copies {
            let end = self.terminator(block);
            if self.op(end) == Op::Return {
                returned.extend(self.args(end).first().map(|&value| (block, value)));
                self.set_terminator(block, Op::Jump, &[], &[rest]);
            }
        }
        let Some(result) = result else { return };
        let value = match returned[..] {
            [] => self.literal(self.ty(result), Const::Undef),
            [(_, only)] => only,
            _ => {
                let (_, value) = self.add_phi(rest, self.ty(result), &returned);
                self.name_after(value, result);
                value
            }
        };
        self.replace(result, value);
    }
}
