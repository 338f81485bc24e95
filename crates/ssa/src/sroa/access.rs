//! The instructions that can be done to the pieces of a slot instead.

use ssa_opt_ir::internal::{CallKind, Flags, PointerCast};
use ssa_opt_ir::{CastOp, Function, Inst, Op, Type, Value};

/// The operands of a copy or a fill, after its callee.
pub(super) const TO: usize = 1;
pub(super) const FROM: usize = 2;
pub(super) const BYTE: usize = 2;
pub(super) const LENGTH: usize = 3;
const IS_VOLATILE: usize = 4;

/// An access to a known number of bytes. It may be atomic, as no other thread can see a slot that
/// does not escape.
#[derive(Clone, Copy)]
pub(super) struct Access {
    pub kind: AccessKind,
    pub size: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum AccessKind {
    Load(Type),
    Store(Type),
    /// `memcpy` or `memmove`.
    Copy,
    /// `memset`.
    Fill,
}

impl Access {
    pub fn of(func: &Function, inst: Inst) -> Option<Self> {
        let args = func.args(inst);
        let kind = match func.op(inst) {
            Op::Load => AccessKind::Load(func.ty(func.result(inst)?)),
            Op::Store => AccessKind::Store(func.ty(args[1])),
            Op::Call { kind: CallKind::MemCopy | CallKind::MemMove, .. } => AccessKind::Copy,
            Op::Call { kind: CallKind::MemSet, .. } => AccessKind::Fill,
            _ => return None,
        };
        let size = match kind {
            AccessKind::Load(ty) | AccessKind::Store(ty) => {
                func.context().likely_layout(ty)?.size()
            }
            _ if func.bits(args[IS_VOLATILE]) != Some(0) || func.result(inst).is_some() => {
                return None;
            }
            _ => func.bits(args[LENGTH])?.try_into().ok()?,
        };
        let is_plain = !func[inst].flags.intersects(Flags::VOLATILE | Flags::ANCHORED);
        is_plain.then_some(Self { kind, size })
    }

    /// The indices of the operands that say where it is.
    pub fn addresses(self) -> &'static [usize] {
        match self.kind {
            AccessKind::Load(_) | AccessKind::Store(_) => &[0],
            AccessKind::Copy => &[TO, FROM],
            AccessKind::Fill => &[TO],
        }
    }
}

/// If `inst` gives an address that is a known number of bytes from its first operand: that
/// operand, and the number.
pub(super) fn step(func: &Function, inst: Inst) -> Option<(Value, i64)> {
    let &base = func.args(inst).first()?;
    let bytes = match func.op(inst) {
        Op::Address(_) => func.likely_offset(inst)?,
        Op::Cast(CastOp::Bitcast) | Op::PointerCast(PointerCast::Space) => 0,
        _ => return None,
    };
    // An address that nothing uses has no type yet. Anything else is a vector of addresses.
    let result = func.ty(func.result(inst)?);
    (result.is_pointer() || result.is_unknown()).then_some((base, bytes))
}
