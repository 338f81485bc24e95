//! An operation on a phi is a phi of operations, which pays if they simplify. So a test of what a function
//! has returned moves to where the function chose its result.

use ssa_opt_ir::{Editor, Function, Inst, Intrinsic, Op, Type, Value};

use super::{Combiner, Simpler};

/// The most operands of a phi, and the most phis in a row, that an operation is moved past.
const WIDEST: usize = 8;
const DEEPEST: usize = 2;

/// The most instructions in the block of such a phi. Adding a phi takes time in proportion.
const LONGEST_BLOCK: usize = 64;

impl Combiner<'_> {
    /// `inst` is a cast, or a comparison with a literal.
    pub(super) fn through_phi(
        &mut self,
        editor: &mut Editor,
        inst: Inst,
        ty: Type,
    ) -> Option<Simpler> {
        let (op, args) = (editor.op(inst), editor.args(inst));
        let is_unary = matches!(op, Op::Cast(_))
            || matches!(op, Op::Compare(_)) && editor.bits(args[1]).is_some();
        let (value, literal) = (args[0], args.get(1).copied());
        let phi = self.definition(value).filter(|&phi| is_unary && editor.op(phi) == Op::Phi)?;
        // Where a phi costs copies, one more is no gain.
        (editor.has_machine_semantics() && ty.is_int() && editor.ty(value).is_int())
            .then_some(())?;
        // A phi of literals that stays beside the new one would cost a register.
        let is_worthwhile =
            self.all_simplify(editor, op, phi, DEEPEST)? || editor.use_count(value) == 1;
        is_worthwhile.then_some(())?;

        let mut incoming: Vec<_> = editor.incoming(phi).collect();
        for (pred, value) in &mut incoming {
            let args: Vec<_> = [editor.resolve(*value)].into_iter().chain(literal).collect();
            let (copy, result) = editor.compute(editor.terminator(*pred), op, ty, &args);
            self.note_added(editor, copy);
            *value = result;
        }
        let (_, joined) = editor.add_phi(self.aliases.home(value)?, ty, &incoming);
        Some(Simpler::Value(joined))
    }

    /// Nothing, unless `op` is likely to simplify on every operand of `phi`. Otherwise, whether it then takes the
    /// place of dearer work, so that it pays even if `phi` stays.
    fn all_simplify(&self, editor: &mut Editor, op: Op, phi: Inst, depth: usize) -> Option<bool> {
        let block = self.aliases.home(editor.result(phi)?)?;
        let is_forward = |&pred| {
            self.dominators.is_reachable(pred) && !self.dominators.is_retreating(pred, block)
        };
        let code = editor.insts(block).iter().filter(|&&inst| !editor.is_debug_record(inst));
        (editor.args(phi).len() <= WIDEST
            && editor.targets(phi).iter().all(is_forward)
            && code.take(LONGEST_BLOCK).count() < LONGEST_BLOCK)
            .then_some(())?;
        let mut saves_work = false;
        for index in 0..editor.args(phi).len() {
            let value = editor.resolve(editor.args(phi)[index]);
            // Nothing may stand before a terminator that is a pad.
            if editor.op(editor.terminator(editor.targets(phi)[index])).has_fixed_edges()
                && editor.bits(value).is_none()
            {
                return None;
            }
            saves_work |= match self.definition(value) {
                None => editor.bits(value).map(|_| false)?,
                Some(inner) if editor.op(inner) == Op::Phi && depth > 1 => {
                    self.all_simplify(editor, op, inner, depth - 1)?
                }
                Some(inner) => simplifies_on(editor, op, inner)
                    .then(|| matches!(editor.op(inner), Op::Call { .. }))?,
            };
        }
        Some(saves_work)
    }
}

/// Whether `op` on the result of `inner` is likely to be one instruction at most, in place of both.
fn simplifies_on(func: &Function, op: Op, inner: Inst) -> bool {
    let is_literal = |&value: &Value| func.bits(value).is_some();
    match func.op(inner) {
        Op::Cast(_) => func.ty(func.args(inner)[0]) == Type::BOOL,
        Op::Select => func.args(inner)[1..].iter().all(is_literal),
        _ => matches!((op, func.intrinsic(inner)), (Op::Compare(_), Some(Intrinsic::Order { .. }))),
    }
}
