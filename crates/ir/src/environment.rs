//! What a pass may ask about the world outside a function, without knowing its file format.

use crate::flags::Traits;
use crate::{Const, Function, Inst, Type};

/// Facts that only a format's reader or writer has. The defaults are those of `.ir`.
pub trait Environment: Sync {
    /// The result of the [`Address`](crate::Op::Address) instruction `inst` on constant operands.
    fn address(&self, _func: &Function, _inst: Inst, _args: &[Const]) -> Option<Const> {
        None
    }

    /// The `ty` at `address`, if that is in memory that never changes.
    fn load(&self, _func: &Function, _address: Const, _ty: Type) -> Option<Const> {
        None
    }

    /// Whether `address` is certainly not null.
    fn is_nonnull(&self, _func: &Function, _address: Const) -> bool {
        false
    }

    /// Whether two constant addresses are equal, if that is certain.
    fn same_address(&self, _func: &Function, _a: Const, _b: Const) -> Option<bool> {
        None
    }

    /// Whether `address` is that of a byte of some global variable.
    fn is_inside_global(&self, _func: &Function, _address: Const) -> bool {
        false
    }

    /// The type and first value of the scalar variable at `address`, if nothing but the operands
    /// of this module's instructions can name it. Every function must have been read.
    fn private_variable(&self, _func: &Function, _address: Const) -> Option<(Type, Const)> {
        None
    }

    /// Whether `func` may be mentioned somewhere other than as an operand. A machine's function
    /// that is away from its file may be.
    fn is_mentioned_elsewhere(&self, func: &Function) -> bool {
        func.traits.contains(Traits::MACHINE)
    }

    /// Whether the output format has `select`, `switch` and literal operands. Without them,
    /// each would cost instructions that it was meant to save.
    fn has_rich_output(&self) -> bool {
        true
    }
}

/// The environment of `.ir`, which has nothing outside its functions.
#[derive(Clone, Copy, Debug)]
pub struct Native;

impl Environment for Native {}
