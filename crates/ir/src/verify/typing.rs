//! The type rule of each operation. A foreign type satisfies every rule: only its own
//! format's reader can judge it.

use std::fmt::Display;

use crate::semantics::op::CallKind;
use crate::{BinaryOp, CastOp, Comparison, Error, ErrorKind, Function, Inst, Op, Type, UnaryOp};

pub(super) fn check(func: &Function, inst: Inst) -> Result<(), Error> {
    Rules { func, inst }.check()
}

#[derive(Clone, Copy)]
struct Rules<'a> {
    func: &'a Function<'a>,
    inst: Inst,
}

impl Rules<'_> {
    fn check(self) -> Result<(), Error> {
        let func = self.func;
        let (op, args) = (func.op(self.inst), func.args(self.inst));
        let result = func.result(self.inst).map(|result| func.ty(result));
        let ty = |index: usize| func.ty(args[index]);
        match (op, args.len(), result, func.targets(self.inst).len()) {
            (Op::Load, 1, Some(result), 0) => self.access(ty(0), result),
            (Op::Store, 2, None, 0) => self.access(ty(0), ty(1)),
            (Op::Copy, 1, Some(result), 0) => self.same(result, ty(0)),
            (Op::Phi, count, Some(result), preds) if count == preds => {
                (0..count).try_for_each(|index| self.same(result, ty(index)))
            }
            (Op::Unary(_), 1, Some(result), 0) | (Op::Binary(_), 2, Some(result), 0) => {
                self.operand_kind(op, ty(0))?;
                self.same(ty(0), ty(args.len() - 1))?;
                self.yields(ty(0), result)
            }
            (Op::Compare(_) | Op::FloatCompare(_), 2, Some(result), 0) => {
                self.operand_kind(op, ty(0))?;
                self.same(ty(0), ty(1))?;
                self.yields(Type::BOOL, result)
            }
            (Op::Cast(op), 1, Some(result), 0) => self.cast(op, ty(0), result),
            (Op::Select, 3, Some(result), 0) => {
                self.same(Type::BOOL, ty(0))?;
                self.same(ty(1), ty(2))?;
                self.yields(ty(1), result)
            }
            (Op::Alloc, 1, Some(result), 0) => {
                self.same(Type::I64, ty(0))?;
                self.require(result.is_pointer(), "a pointer as its result", result)
            }
            (Op::Free, 1, None, 0) => self.require(ty(0).is_pointer(), "a pointer", ty(0)),
            (Op::PtrAdd, 2, Some(result), 0) => {
                self.require(ty(0).is_pointer(), "a pointer", ty(0))?;
                self.same(Type::I64, ty(1))?;
                self.yields(ty(0), result)
            }
            (Op::Branch, 1, None, 2) => self.same(Type::BOOL, ty(0)),
            (Op::Switch, count @ 1.., None, targets) if count == targets => self.switch(),
            (Op::Return, 0, None, 0) => self.returns(Type::VOID),
            (Op::Return, 1, None, 0) => self.returns(ty(0)),
            (Op::Jump, 0, None, 1)
            | (Op::Nop | Op::Unreachable, 0, None, 0)
            | (Op::Print | Op::Lifetime | Op::Debug(_), _, None, 0)
            | (Op::Call { kind: CallKind::Unwinding, .. }, 1.., _, 2)
            | (Op::Call { .. } | Op::Address(_), 1.., _, 0)
            | (Op::PointerCast(_) | Op::Freeze, 1, Some(_), 0)
            | (Op::Extract, 2.., Some(_), 0)
            | (Op::Insert, 3.., Some(_), 0)
            | (Op::Slot(_) | Op::Opaque(_) | Op::Pad, _, _, 0)
            | (Op::OpaqueTerminator { .. }, ..) => Ok(()),
            _ => self.fail(format!("`{}` has the wrong operands or result", op.name())),
        }
    }

    #[cold]
    fn fail(self, message: String) -> Result<(), Error> {
        Err(self.func.error(Some(self.inst), ErrorKind::Type, message))
    }

    fn is_machine(self) -> bool {
        self.func.has_machine_semantics()
    }

    #[inline]
    fn require(self, holds: bool, wanted: &str, found: Type) -> Result<(), Error> {
        if holds || found.is_foreign() { Ok(()) } else { self.mismatch(wanted, found) }
    }

    #[cold]
    fn mismatch(self, wanted: impl Display, found: Type) -> Result<(), Error> {
        let (op, found) = (self.func.op(self.inst), self.func.type_name(found));
        match op {
            Op::Copy => self.fail(format!("cannot assign {found} to a variable of type {wanted}")),
            _ => self.fail(format!("`{}` needs {wanted}, not {found}", op.name())),
        }
    }

    #[inline]
    fn same(self, wanted: Type, found: Type) -> Result<(), Error> {
        if agree(wanted, found) { Ok(()) } else { self.mismatch(wanted, found) }
    }

    #[inline]
    fn yields(self, given: Type, result: Type) -> Result<(), Error> {
        if agree(given, result) {
            return Ok(());
        }
        let op = self.func.op(self.inst).name();
        self.fail(format!("`{op}` gives {given} here, but assigns a variable of type {result}"))
    }

    fn returns(self, found: Type) -> Result<(), Error> {
        let wanted = self.func.result_type();
        if agree(wanted, found) && (wanted == Type::VOID) == (found == Type::VOID) {
            return Ok(());
        }
        let name = |ty| if ty == Type::VOID { "nothing".into() } else { self.func.type_name(ty) };
        self.fail(format!("`@{}` returns {}, not {}", self.func.name(), name(wanted), name(found)))
    }

    #[inline]
    fn access(self, pointer: Type, cell: Type) -> Result<(), Error> {
        self.require(pointer.is_pointer(), "a pointer", pointer)?;
        pointer.pointee().map_or(Ok(()), |pointee| self.same(pointee, cell))
    }

    #[inline]
    fn operand_kind(self, op: Op, ty: Type) -> Result<(), Error> {
        // LLVM IR can do arithmetic on `bool` and order pointers, and `.ir` cannot.
        let is_number = ty.is_int() && (ty != Type::BOOL || self.is_machine());
        match op {
            Op::Unary(UnaryOp::FNeg) | Op::FloatCompare(_) => {
                self.require(ty.is_float(), "floats", ty)
            }
            Op::Binary(op) if op.is_float() => self.require(ty.is_float(), "floats", ty),
            Op::Unary(UnaryOp::Not) | Op::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Xor) => {
                self.require(ty.is_int(), "integers or bools", ty)
            }
            Op::Compare(Comparison::Eq | Comparison::Ne) if !ty.is_float() => Ok(()),
            Op::Compare(_) if ty == Type::CHAR || ty.is_pointer() && self.is_machine() => Ok(()),
            _ => self.require(is_number, "integers", ty).map_err(|error| {
                let twin = format!("f{}", op.name());
                let applies = ty.is_float() && !self.is_machine() && Op::from_name(&twin).is_some();
                error.with_help(applies.then(|| format!("use `{twin}` for floats")))
            }),
        }
    }

    fn cast(self, op: CastOp, from: Type, to: Type) -> Result<(), Error> {
        let (ints, floats) = (from.is_int() && to.is_int(), from.is_float() && to.is_float());
        let is_number = |ty: Type| ty.is_int() || ty.is_float();
        let fits = match op {
            CastOp::Trunc => ints && from.bits() > to.bits(),
            CastOp::ZExt | CastOp::SExt => ints && from.bits() < to.bits(),
            CastOp::FpTrunc => floats && from.bits() > to.bits(),
            CastOp::FpExt => floats && from.bits() < to.bits(),
            CastOp::FpToSi | CastOp::FpToUi => from.is_float() && to.is_int(),
            CastOp::SiToFp | CastOp::UiToFp => from.is_int() && to.is_float(),
            CastOp::Bitcast => {
                from == to || is_number(from) && is_number(to) && from.bits() == to.bits()
            }
            CastOp::CharToInt => from == Type::CHAR && to == Type::I64,
            CastOp::IntToChar => from == Type::I64 && to == Type::CHAR,
        };
        if fits || from.is_foreign() || to.is_foreign() {
            return Ok(());
        }
        let help = format!("give the result a type, as in `y: i32 = {} x`", op.name());
        let help = (!self.is_machine() && to == Type::I64).then_some(help);
        self.fail(format!("`{}` cannot convert {from} to {to}", op.name()))
            .map_err(|error| error.with_help(help))
    }

    fn switch(self) -> Result<(), Error> {
        let (func, args) = (self.func, self.func.args(self.inst));
        let ty = func.ty(args[0]);
        self.require(ty.is_int() || ty == Type::CHAR, "an integer", ty)?;
        for &case in &args[1..] {
            self.same(ty, func.ty(case))?;
            if func.constant(case).is_none_or(|case| case.is_undefined()) {
                return self.fail("each case of a `switch` must be a literal".to_owned());
            }
        }
        let mut cases = args[1..].to_vec();
        cases.sort_unstable();
        match cases.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => {
                let case =
                    crate::syntax::literal_text(func, ty, func.constant(pair[0]).expect("checked"));
                self.fail(format!("the `switch` has case {case} twice"))
            }
            None => Ok(()),
        }
    }
}

#[inline]
fn agree(a: Type, b: Type) -> bool {
    a == b || a.is_foreign() || b.is_foreign()
}
