//! Checks that a program is well formed. Readers run it on their input, and every pass must
//! leave it satisfied.

mod definitions;
mod structure;
mod typing;

use definitions::Definitions;

use crate::function::flags::{Flags, FunctionFlags};
use crate::module::Signatures;
use crate::semantics::op::CallKind;
use crate::{Block, CastOp, Const, Error, ErrorKind, Function, Inst, Module, Op, Type};

/// Checks types, that phis match their predecessors, that calls match their callees, and, in
/// SSA form, that each value has one definition which dominates its uses.
pub fn verify(module: &Module) -> Result<(), Error> {
    let signatures = Signatures::of(module.functions())?;
    module.functions().iter().try_for_each(|func| {
        verify_function(func)?;
        verify_calls(func, &signatures)
    })
}

/// Checks everything that needs no other function.
pub fn verify_function(func: &Function) -> Result<(), Error> {
    structure::check_layout(func)?;
    let mut walk = Walk::new(func)?;
    for &block in func.blocks() {
        let insts = func.insts(block);
        (0..insts.len()).try_for_each(|index| walk.check(block, insts, index))?;
    }
    walk.finish()
}

/// Checks only the `doubtful` instructions, for a reader that has checked the layout and the others
/// itself. Those others must be well typed, must not be phis, and may read only what the entry or
/// their own block has defined before them. Ids must be in text order, and so must `doubtful`.
pub fn verify_partly(func: &Function, doubtful: &[Inst]) -> Result<(), Error> {
    if doubtful.is_empty() {
        return structure::check_phis(func, &[]);
    }
    let (mut walk, mut next, mut place) = (Walk::new(func)?, 0, 0);
    for &inst in doubtful {
        place = walk.definitions.trust(func, next..inst.index(), place);
        let block = func.blocks()[place];
        let insts = func.insts(block);
        walk.check(block, insts, inst.index() - insts[0].index())?;
        (next, place) = (inst.index() + 1, place + usize::from(func.op(inst).is_terminator()));
    }
    walk.definitions.trust(func, next..func.inst_count(), place);
    walk.finish()
}

/// The state of a walk over a function's instructions, in text order.
struct Walk<'a> {
    func: &'a Function<'a>,
    definitions: Definitions,
    with_phis: Vec<Block>,
}

impl<'a> Walk<'a> {
    fn new(func: &'a Function) -> Result<Self, Error> {
        Ok(Self { func, definitions: Definitions::new(func)?, with_phis: Vec::new() })
    }

    /// Checks the instruction at `index` of the `insts` of `block`.
    fn check(&mut self, block: Block, insts: &[Inst], index: usize) -> Result<(), Error> {
        let (func, inst) = (self.func, insts[index]);
        structure::check_place(func, insts, index)?;
        typing::check(func, inst)?;
        if matches!(func.op(inst), Op::Phi) && index == 0 {
            self.with_phis.push(block);
        }
        self.definitions.visit(func, inst, block)
    }

    fn finish(self) -> Result<(), Error> {
        structure::check_phis(self.func, &self.with_phis)?;
        self.definitions.check_far_reads(self.func)
    }
}

/// Checks the calls in `func` against the functions that they name.
pub fn verify_calls(func: &Function, signatures: &Signatures) -> Result<(), Error> {
    if !func.constants().any(|(_, constant)| matches!(constant, Const::Symbol { .. })) {
        return Ok(());
    }
    for &block in func.blocks() {
        let mut calls =
            func.insts(block).iter().filter(|&&inst| matches!(func.op(inst), Op::Call { .. }));
        calls.try_for_each(|&inst| verify_call(func, inst, signatures))?;
    }
    Ok(())
}

fn verify_call(func: &Function, inst: Inst, signatures: &Signatures) -> Result<(), Error> {
    let Some(name) = func.callee(inst) else { return Ok(()) };
    let fail = |kind, message| Err(func.error(Some(inst), kind, message));
    let Some(callee) = signatures.get(name) else {
        let error = func.error(Some(inst), ErrorKind::Name, format!("unknown function `@{name}`"));
        return Err(error.with_help(signatures.suggest(name)));
    };
    let (args, wanted) = (&func.args(inst)[1..], callee.params.len());
    if args.len() != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        let message = format!("`@{name}` takes {wanted} argument{plural}, not {}", args.len());
        return fail(ErrorKind::Type, message);
    }
    for (number, (&arg, &ty)) in (1..).zip(args.iter().zip(&callee.params)) {
        if func.ty(arg) != ty {
            let found = func.type_name(func.ty(arg));
            let message = format!("argument {number} of `@{name}` must be {ty}, not {found}");
            return fail(ErrorKind::Type, message);
        }
    }
    match func.result(inst).map(|result| func.ty(result)) {
        Some(_) if callee.result == Type::VOID => {
            return fail(ErrorKind::Type, format!("`@{name}` returns nothing to assign"));
        }
        Some(ty) if ty != callee.result => {
            return fail(ErrorKind::Type, format!("`@{name}` returns {}, not {ty}", callee.result));
        }
        _ => {}
    }
    Ok(())
}

#[doc(hidden)]
impl Function<'_> {
    /// Refuses a function from LLVM IR that has been given an operation which only `.ir` and Bril
    /// have, or a call that was not read from its source. Neither could be written.
    pub fn check_machine_operations(&self) -> Result<(), Error> {
        if !self.has_machine_semantics() {
            return Ok(());
        }
        let allows_copies = !self.is_ssa() || self.flags.contains(FunctionFlags::WAS_DESTRUCTED);
        let is_lacking = |&inst: &Inst| match self.op(inst) {
            _ if self[inst].has_template() => false,
            Op::Copy => !allows_copies,
            Op::Print | Op::Alloc | Op::Free | Op::PtrAdd => true,
            Op::Cast(CastOp::CharToInt | CastOp::IntToChar) => true,
            Op::Call { kind: CallKind::Plain | CallKind::Unwinding, .. } => true,
            _ => false,
        };
        let Some(inst) = self.all_insts().find(is_lacking) else { return Ok(()) };
        let message =
            format!("a function from LLVM IR cannot take a new `{}`", self.op(inst).name());
        Err(self.error(Some(inst), ErrorKind::Unsupported, message))
    }

    /// Refuses a function that has a result and can run off its end.
    pub(crate) fn check_returns(&self) -> Result<(), Error> {
        let last = self.layout[self.layout.len() - 1];
        let end = self.terminator(last);
        if matches!(self.op(end), Op::Unreachable)
            && self[end].flags.contains(Flags::IMPLICIT)
            && self.cfg().dominators().is_reachable(last)
        {
            let message = format!("`@{}` ends without returning its {}", self.name(), self.result);
            return Err(self.error(Some(end), ErrorKind::Type, message));
        }
        Ok(())
    }
}
