//! What passes may learn of a constant address: where it points, and what is there.

use ssa_opt_text::Text;

use super::data_layout::ByteOrder;
use super::symbols::{Initializer, Linkage, Symbol};
use crate::{Const, Context, Function, Type};

/// A constant address that is worked out from that of a symbol.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct GlobalAddress {
    pub name: Text,
    /// In bytes, if it is certain.
    pub offset: Option<i64>,
    /// Whether it is poison unless it stays inside the symbol.
    pub is_in_bounds: bool,
}

/// A stretch of a variable's bytes whose first contents are known.
#[derive(Debug)]
#[doc(hidden)]
pub struct Cell {
    pub offset: u64,
    pub size: u64,
    pub content: Content,
}

#[derive(Debug)]
#[doc(hidden)]
pub enum Content {
    Scalar(Const),
    Zeros,
    Bytes(Vec<u8>),
}

impl Function<'_> {
    /// Whether `address` is that of a byte of some global variable.
    pub fn is_inside_global(&self, address: Const) -> bool {
        self.locate(address)
            .is_some_and(|(symbol, offset)| self.context().is_inside(symbol, offset))
    }

    /// The number of bytes from `address` to the end of the global variable that it points into, if
    /// that is certain.
    pub fn bytes_left_in_global(&self, address: Const) -> Option<u64> {
        let (symbol, offset) = self.locate(address)?;
        self.context().variable_size(symbol)?.checked_sub(offset.try_into().ok()?)
    }

    fn global_address(&self, address: Const) -> Option<(&Symbol, GlobalAddress)> {
        let context = self.context();
        let address = match address {
            Const::Symbol { name, offset } => {
                GlobalAddress { name, offset: Some(offset), is_in_bounds: offset == 0 }
            }
            Const::Foreign(text) => context.dialect()?.address(context, text)?,
            _ => return None,
        };
        Some((context.symbol(self.bytes(address.name))?, address))
    }

    fn locate(&self, address: Const) -> Option<(&Symbol, i64)> {
        self.global_address(address).and_then(|(symbol, address)| Some((symbol, address.offset?)))
    }
}

#[doc(hidden)]
impl Function<'_> {
    /// `base`, moved by what `step` gives, if it points into memory that never changes. Only
    /// there is a constant address of any use, and so only there is `step` worked out.
    pub fn constant_address(
        &self,
        base: Const,
        step: impl FnOnce() -> Option<i64>,
    ) -> Option<Const> {
        let (symbol, GlobalAddress { name, offset, .. }) = self.global_address(base)?;
        constant_contents(symbol)?;
        Some(Const::Symbol { name, offset: offset?.checked_add(step()?)? })
    }

    /// The `ty` at `address`, if that is in memory that never changes.
    pub fn constant_load(&self, address: Const, ty: Type) -> Option<Const> {
        let (symbol, offset) = self.locate(address)?;
        self.context().read(constant_contents(symbol)?, offset.try_into().ok()?, ty)
    }

    /// Whether `address` is certainly not null.
    pub fn is_nonnull(&self, address: Const) -> bool {
        self.global_address(address).is_some_and(|(symbol, address)| {
            let is_inside = |offset| self.context().is_inside(symbol, offset);
            !symbol.linkage.contains(Linkage::MAYBE_NULL)
                && (address.is_in_bounds || address.offset.is_some_and(is_inside))
        })
    }

    /// Whether two constant addresses are equal, if that is certain. Just past one variable may be
    /// the start of the next, so only addresses inside them differ.
    pub fn same_address(&self, a: Const, b: Const) -> Option<bool> {
        let (context, (a, i), (b, j)) = (self.context(), self.locate(a)?, self.locate(b)?);
        let may_share = |symbol: &Symbol| {
            symbol.linkage.contains(Linkage::ONE_OF_EQUALS)
                || symbol.linkage.contains(Linkage::CONSTANT | Linkage::NO_IDENTITY)
        };
        match std::ptr::eq(a, b) {
            true if i == j => Some(true),
            false if may_share(a) || may_share(b) => None,
            _ => (context.is_inside(a, i) && context.is_inside(b, j)).then_some(false),
        }
    }

    /// The type and first value of the scalar variable at `address`, if nothing but the operands
    /// of this module's instructions can name it. Every function must have been read.
    pub fn private_variable(&self, address: Const) -> Option<(Type, Const)> {
        let Const::Symbol { name, offset: 0 } = address else { return None };
        let (context, name) = (self.context(), self.text(name));
        let symbol = context.symbol(name.as_bytes())?;
        let is_private = symbol.linkage.contains(Linkage::INTERNAL)
            && !symbol.linkage.intersects(Linkage::CONSTANT | Linkage::IN_SECTION);
        let initializer = symbol.initializer.as_ref().filter(|_| is_private)?;
        let ty = context.variable_type(initializer).filter(|ty| !ty.is_foreign())?;
        (!context.is_named_in_text(name)).then_some((ty, context.read(initializer, 0, ty)?))
    }
}

fn constant_contents(symbol: &Symbol) -> Option<&Initializer> {
    symbol.initializer.as_deref().filter(|_| symbol.linkage.contains(Linkage::CONSTANT))
}

impl Context<'_> {
    fn variable_type(&self, initializer: &Initializer) -> Option<Type> {
        *initializer.ty.get_or_init(|| self.dialect()?.variable_type(self, initializer.start))
    }

    fn variable_size(&self, symbol: &Symbol) -> Option<u64> {
        Some(self.layout(self.variable_type(symbol.initializer.as_ref()?)?)?.stride())
    }

    fn is_inside(&self, symbol: &Symbol, offset: i64) -> bool {
        let offset = u64::try_from(offset).ok();
        self.variable_size(symbol).zip(offset).is_some_and(|(size, offset)| offset < size)
    }

    /// The `ty` at `offset` of a variable's first contents, if it lies within one cell.
    fn read(&self, initializer: &Initializer, offset: u64, ty: Type) -> Option<Const> {
        let size = self.layout(ty)?.size();
        (ty == Type::PTR || ty.bits().map(u64::from) == Some(8 * size)).then_some(())?;
        let decode = || self.dialect()?.variable_contents(self, initializer.start);
        let cells = initializer.cells.get_or_init(|| decode().unwrap_or_default());
        let cell = cells[..cells.partition_point(|cell| cell.offset <= offset)].last()?;
        let within = offset - cell.offset;
        if within + size > cell.size {
            return None;
        }
        match cell.content {
            Content::Zeros => Some(if ty.is_pointer() { Const::Null } else { Const::Bits(0) }),
            Content::Bytes(ref bytes) => {
                let bytes = bytes.get(within as usize..(within + size) as usize)?.iter();
                let append = |bits: u128, &byte: &u8| bits << 8 | u128::from(byte);
                let bits = match self.data_layout.byte_order {
                    Some(ByteOrder::Little) => bytes.rev().fold(0, append),
                    order if order.is_some() || size == 1 => bytes.fold(0, append),
                    _ => return None,
                };
                if ty.is_pointer() {
                    (bits == 0).then_some(Const::Null)
                } else {
                    Some(Const::Bits(bits))
                }
            }
            Content::Scalar(constant)
                if size == cell.size && constant.bits().is_none() == ty.is_pointer() =>
            {
                Some(constant)
            }
            _ => None,
        }
    }
}
