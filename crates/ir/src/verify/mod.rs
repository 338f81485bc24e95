//! Checks that a program is well formed. Readers run it on their input, and every pass must
//! leave it satisfied.

mod definitions;
mod structure;
mod typing;

use definitions::Definitions;

use crate::flags::Flags;
use crate::module::Signatures;
use crate::{Error, ErrorKind, Function, Inst, Module, Op, Type};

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
    walk(func, |_| true)
}

/// The same, for a reader that vouches for the layout, and for all instructions but the
/// `doubtful`, which are in text order. The rest must have the right types and be no phis, and
/// read only what the entry, or their own block before them, defines.
pub fn verify_partly(func: &Function, doubtful: &[Inst]) -> Result<(), Error> {
    if doubtful.is_empty() {
        return structure::check_phis(func, &[]);
    }
    let mut doubtful = doubtful.iter().peekable();
    walk(func, |inst| doubtful.next_if_eq(&&inst).is_some())
}

#[inline(always)]
fn walk(func: &Function, mut is_doubtful: impl FnMut(Inst) -> bool) -> Result<(), Error> {
    let (mut definitions, mut with_phis) = (Definitions::new(func)?, Vec::new());
    for &block in func.blocks() {
        let insts = func.insts(block);
        for (index, &inst) in insts.iter().enumerate() {
            if !is_doubtful(inst) {
                definitions.trust(func, inst, block);
                continue;
            }
            structure::check_place(func, insts, index)?;
            typing::check(func, inst)?;
            definitions.visit(func, inst, block)?;
            with_phis.extend((index == 0 && matches!(func.op(inst), Op::Phi)).then_some(block));
        }
    }
    structure::check_phis(func, &with_phis)?;
    definitions.check_far_reads(func)
}

/// Checks the calls in `func` against the functions that they name.
pub fn verify_calls(func: &Function, signatures: &Signatures) -> Result<(), Error> {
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
