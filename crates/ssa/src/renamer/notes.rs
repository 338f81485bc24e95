//! If a promoted slot had a debug note, each value that it takes gets one.

use ssa_opt_ir::internal::{DebugNote, Groups};
use ssa_opt_ir::{Block, Function, Inst, Op, Value};

#[derive(Default)]
pub(super) struct Notes {
    /// `(variable, note)` for each note that declares a variable.
    declarations: Vec<(u32, Inst)>,
    by_variable: Groups<Inst>,
    /// The notes that the block in hand needs, in order.
    pending: Vec<Pending>,
}

struct Pending {
    /// The number of instructions before it.
    place: usize,
    declaration: Inst,
    value: Value,
}

impl Notes {
    pub fn declare(&mut self, variable: u32, note: Inst) {
        self.declarations.push((variable, note));
    }

    /// Call this once all declarations are known.
    pub fn index(&mut self, variable_count: usize) {
        self.by_variable = Groups::new(variable_count, &self.declarations);
    }

    /// After `place` instructions of the block in hand, `variable` has `value`.
    #[inline]
    pub fn assign(&mut self, place: usize, variable: u32, value: Value) {
        for &declaration in self.by_variable.get(variable as usize) {
            self.pending.push(Pending { place, declaration, value });
        }
    }

    pub fn add(&mut self, place: usize, declaration: Inst, value: Value) {
        self.pending.push(Pending { place, declaration, value });
    }

    #[inline]
    pub fn insert_into(&mut self, func: &mut Function, block: Block) {
        if !self.pending.is_empty() {
            self.merge_pending(func, block);
        }
    }

    /// The notes for phis go after the last of them, and after a landing pad.
    fn merge_pending(&mut self, func: &mut Function, block: Block) {
        let pending = self.pending.drain(..);
        let Some(first_place) = func.first_insertion_point(block) else { return };
        let mut body = Vec::with_capacity(func.insts(block).len() + pending.len());
        let mut copied = 0;
        for Pending { place, declaration, value } in pending {
            let place = place.max(first_place);
            body.extend(&func.insts(block)[copied..place]);
            let note = func.clone_inst(declaration, &[value]);
            func[note].op = Op::Debug(DebugNote::Assign);
            body.push(note);
            copied = place;
        }
        body.extend(&func.insts(block)[copied..]);
        func.set_insts(block, &body);
    }
}
