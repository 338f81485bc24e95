//! Whether a function can be inlined at all, and what each of its calls must then check.

use super::frame::Frame;
use crate::function::flags::{Flags, FunctionFlags};
use crate::{Behaviour, Const, Function, Inst, Intrinsic, Op};

/// A function that has been found fit for [inlining](crate::Editor::inline_call).
#[derive(Debug)]
pub struct Inlinee<'a, 's> {
    pub(super) function: &'a Function<'s>,
    pub(super) frame: Frame,
    /// The dialect's number for the settings that it is compiled with.
    pub(super) settings: u32,
    pub(super) has_pads: bool,
    /// Whether it has a loop that may never end, and that its own attributes allow not to.
    pub(super) may_spin: bool,
    /// Whether it has an intrinsic or assembly that may unwind, which cannot be given an unwind edge.
    pub(super) unwinds_without_call: bool,
    /// Whether it passes or gets more than integers and pointers. Which registers those others take
    /// depends on the processor features of the function that the call is in.
    pub(super) depends_on_features: bool,
}

impl<'a, 's> Inlinee<'a, 's> {
    /// Looks `function` over, which takes a walk of it. The error says why no call to it can be
    /// inlined. It is for people, and may change.
    pub fn new(function: &'a Function<'s>) -> Result<Self, &'static str> {
        function.check_header()?;
        let settings =
            function.context().dialect().map_or(Some(0), |dialect| dialect.settings(function));
        let ends = Behaviour::MUST_PROGRESS | Behaviour::WILL_RETURN;
        let mut inlinee = Self {
            function,
            frame: Frame::of(function)?,
            settings: settings.ok_or("the callee's header has something that we do not know")?,
            has_pads: false,
            may_spin: !function.behaviour().intersects(ends) && function.has_cycle(),
            unwinds_without_call: false,
            depends_on_features: false,
        };
        function.all_insts().try_for_each(|inst| inlinee.note(inst))?;
        Ok(inlinee)
    }

    /// Whether it is one block, so that inlining it in place of a plain call changes no edge. A pass
    /// should inline all such calls before any other: see [`Editor`](crate::Editor) on insertions.
    pub fn is_straight(&self) -> bool {
        matches!(*self.function.blocks(), [only] if self.function.op(self.function.terminator(only)) == Op::Return)
    }

    fn note(&mut self, inst: Inst) -> Result<(), &'static str> {
        let func = self.function;
        match func.op(inst) {
            Op::Pad | Op::OpaqueTerminator { .. } if func[inst].flags.contains(Flags::LANDING) => {
                self.has_pads = true
            }
            Op::Pad | Op::OpaqueTerminator { .. } => {
                return Err("the callee has funclets, or jumps that only it can make");
            }
            Op::Call { behaviour, .. } => return self.note_call(inst, behaviour),
            _ => {}
        }
        Ok(())
    }

    fn note_call(&mut self, call: Inst, behaviour: Behaviour) -> Result<(), &'static str> {
        let func = self.function;
        let intrinsic = func.intrinsic(call);
        if func[call].flags.contains(Flags::MUST_TAIL) {
            return Err("the callee has a call that must be a tail call");
        } else if behaviour.contains(Behaviour::NO_DUPLICATE) {
            return Err("the callee has a call that must not be copied");
        } else if intrinsic == Some(Intrinsic::OfFrame) {
            return Err("the callee looks at its own frame");
        }
        let is_simple = |value| func.ty(value).is_int() || func.ty(value).is_pointer();
        let mut values = func.args(call).iter().copied().chain(func.result(call));
        self.depends_on_features |= intrinsic.is_none() && !values.all(is_simple);
        self.unwinds_without_call |= (intrinsic.is_some() || func.is_assembly(call))
            && !func.op(call).is_terminator()
            && func.may_unwind(call);
        Ok(())
    }
}

impl Function<'_> {
    fn check_header(&self) -> Result<(), &'static str> {
        let has = |flags| self.flags.intersects(flags);
        Err(if has(FunctionFlags::VARIADIC) {
            "the callee takes variable arguments"
        } else if has(FunctionFlags::INTERPOSABLE) {
            "the linker may replace the callee"
        } else if !self.can_optimize() || has(FunctionFlags::OPTNONE) {
            "the callee is not to be optimised"
        } else if self.is_reentered() || self.behaviour().contains(Behaviour::RETURNS_TWICE) {
            "the callee returns twice, or calls a function that does"
        } else if has(FunctionFlags::FIXED_ENTRY) {
            "the callee has code that must stay at the start of its block"
        } else if self.blocks().iter().any(|&block| self.is_address_taken(block)) {
            "the address of one of the callee's blocks is taken"
        } else if !self.context().is_ordinary(self.result_type()) {
            "no phi can hold the callee's result"
        } else {
            return Ok(());
        })
    }

    fn is_assembly(&self, call: Inst) -> bool {
        match (self.constant(self.args(call)[0]), self.context().dialect()) {
            (Some(Const::Foreign(text)), Some(dialect)) => dialect.is_assembly(self.text(text)),
            _ => false,
        }
    }
}
