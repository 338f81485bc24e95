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
//! `obstacles` says which calls cannot be inlined, `frame` moves the callee's stack slots, and
//! `unwinding` leads its exceptions to the call's landing pad.

mod frame;
mod obstacles;
mod unwinding;

use hashbrown::HashMap;

use crate::module::metadata::Metadata;
use crate::{Behaviour, Block, Const, Editor, Function, Inst, Op, Value};

/// What the editor remembers from one inlined call to the next.
#[derive(Debug, Default)]
pub(super) struct Inlining {
    /// Some source location in the function, once one has been looked for.
    pub any_location: Option<Option<Metadata>>,
    /// For the block of a landing pad that has been split after the pad, the second half.
    handlers: HashMap<Block, Block>,
}

impl Editor<'_, '_> {
    /// Replaces `call`, which is in `block`, by a copy of `callee`. There must be no
    /// [obstacle](Function::inlining_obstacle).
    ///
    /// What follows the call moves to a new block, so take the calls of a block from last to first.
    ///
    /// # Panics
    ///
    /// If the functions are of different modules.
    pub fn inline_call(&mut self, block: Block, call: Inst, callee: &Function) {
        self.place_insertions();
        let block = self.inlining.handlers.get(&block).copied().unwrap_or(block);
        let (result, mut args) = (self.result(call), self.args(call)[1..].to_vec());
        let may_unwind =
            !(self.call_behaviour(call) | callee.behaviour()).contains(Behaviour::NO_UNWIND);
        let pad = self.landing_pad(call).filter(|_| may_unwind);

        self.adopt_settings(callee);
        let rest = self.split_after_call(block, call);
        let mut slots = self.copy_arguments(block, call, callee, &mut args);
        let inputs: Vec<_> = callee.params().iter().copied().zip(args).collect();
        let clones = self.clone_blocks_from(callee, callee.blocks(), &inputs, call, block);
        let copies: Vec<_> = callee.blocks().iter().map(|block| clones.blocks[block]).collect();

        slots.extend(self.adopt_slots(block, call, callee, &clones));
        self.end_lifetimes(rest, call, &slots);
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
            self.move_slots_to_entry(rest);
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

    /// Makes the function's attributes true of it with the code of `callee` inside.
    fn adopt_settings(&mut self, callee: &Function) {
        if let Some(dialect) = callee.context().dialect() {
            dialect.adopt_settings(self.func, callee, callee.has_pads());
        }
        if self.behaviour().contains(Behaviour::MUST_PROGRESS)
            && !callee.behaviour().intersects(Behaviour::MUST_PROGRESS | Behaviour::WILL_RETURN)
            && callee.has_cycle()
        {
            self.func.set_behaviour(self.behaviour() - Behaviour::MUST_PROGRESS);
        }
    }
}
