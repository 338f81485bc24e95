//! What passes may learn about a file's globals: addresses within them, the contents of
//! the constant ones, and which are the file's own affair.

mod initializer;
mod layout;

use std::sync::atomic::Ordering;

pub(crate) use initializer::Initializer;
pub(crate) use layout::DataLayout;
use layout::Shapes;
use ssa_opt_ir::internal::{Environment, Text, signed};
use ssa_opt_ir::{Const, Function, Inst, Type};

use crate::outline::{Linkage, Outline, Symbol};
use crate::syntax::{Cursor, Scalar};

impl Environment for Outline<'_> {
    fn address(&self, func: &Function, inst: Inst, args: &[Const]) -> Option<Const> {
        let (name, offset) = self.resolve(func, *args.first()?)?;
        let operands = func.args(inst);
        if func.result(inst).map(|result| func.ty(result)) != Some(Type::PTR) {
            return None;
        }
        let index = |(&operand, arg): (_, &Const)| {
            i64::try_from(signed(func.ty(operand), arg.bits()?)).ok()
        };
        let indices: Vec<_> =
            operands.iter().zip(args).skip(1).map(index).collect::<Option<_>>()?;
        let mut cursor = Cursor::probe(self.source, func.template(inst).first()?.range().start);
        let step = Shapes::new(self).parse(&mut cursor)?.offset_of(&indices)?;
        Some(Const::Symbol { name, offset: offset.checked_add(step)? })
    }

    fn load(&self, func: &Function, address: Const, ty: Type) -> Option<Const> {
        let (name, offset) = self.resolve(func, address)?;
        let symbol = self
            .symbol(func.text(name))
            .filter(|symbol| symbol.linkage.contains(Linkage::CONSTANT))?;
        symbol.initializer.as_ref()?.read(self, offset.try_into().ok()?, ty)
    }

    fn is_nonnull(&self, func: &Function, address: Const) -> bool {
        let Some((symbol, offset)) = self.locate(func, address) else { return false };
        !symbol.linkage.contains(Linkage::MAYBE_NULL)
            && (offset == 0 || self.is_inside(symbol, offset))
    }

    /// Just past one variable may be the start of the next, so only addresses inside them differ.
    fn same_address(&self, func: &Function, a: Const, b: Const) -> Option<bool> {
        let ((a, i), (b, j)) = (self.locate(func, a)?, self.locate(func, b)?);
        let may_share = |symbol: &Symbol| {
            symbol.linkage.contains(Linkage::ONE_OF_EQUALS)
                || symbol.linkage.contains(Linkage::CONSTANT | Linkage::NO_IDENTITY)
        };
        match std::ptr::eq(a, b) {
            true if i == j => Some(true),
            false if may_share(a) || may_share(b) => None,
            _ => (self.is_inside(a, i) && self.is_inside(b, j)).then_some(false),
        }
    }

    fn private_variable(&self, func: &Function, address: Const) -> Option<(Type, Const)> {
        let Const::Symbol { name, offset: 0 } = address else { return None };
        let (name, symbol) = (func.text(name), self.symbol(func.text(name))?);
        let is_private = symbol.linkage.contains(Linkage::INTERNAL)
            && !symbol.linkage.intersects(Linkage::CONSTANT | Linkage::IN_SECTION);
        let initializer =
            symbol.initializer.as_ref().filter(|_| is_private && !self.is_named_in_text(name))?;
        let ty = initializer.scalar_type(self)?;
        Some((ty, initializer.read(self, 0, ty)?))
    }

    fn is_mentioned_elsewhere(&self, func: &Function) -> bool {
        self.is_named_in_text(func.name())
    }
}

impl Outline<'_> {
    /// Whether text that no pass sees may name a global.
    fn is_named_in_text(&self, name: &str) -> bool {
        self.symbol(name).is_none_or(|symbol| symbol.is_mentioned.load(Ordering::Relaxed))
            || self.assembly.iter().any(|text| text.contains(name))
    }

    fn is_inside(&self, symbol: &Symbol, offset: i64) -> bool {
        let size = symbol.initializer.as_ref().and_then(|initializer| initializer.size(self));
        size.zip(u64::try_from(offset).ok()).is_some_and(|(size, offset)| offset < size)
    }

    fn locate(&self, func: &Function, address: Const) -> Option<(&Symbol, i64)> {
        let (name, offset) = self.resolve(func, address)?;
        Some((self.symbol(func.text(name))?, offset))
    }

    /// The name of the global that a constant points into, and how far.
    fn resolve(&self, func: &Function, address: Const) -> Option<(Text, i64)> {
        match address {
            Const::Symbol { name, offset } => Some((name, offset)),
            Const::Foreign(text) if func.bytes(text).starts_with(b"getelementptr") => {
                self.constant_address(&mut Cursor::probe(self.source, text.range().start))
            }
            _ => None,
        }
    }

    /// `getelementptr inbounds (type, ptr @global, i64 0, i32 1)`
    fn constant_address(&self, cursor: &mut Cursor) -> Option<(Text, i64)> {
        while let word @ [_, ..] = cursor.peek_word().as_bytes() {
            cursor.advance(word.len());
        }
        cursor.expect(b'(').ok()?;
        let shape = Shapes::new(self).parse(cursor)?;
        let mut next = || {
            cursor.expect(b',').ok()?;
            let ty = cursor.ty().ok()?.ty;
            Some((ty, cursor.constant(ty).ok()?, cursor.peek() == b')'))
        };
        let (_, Scalar::Global(name), mut is_last) = next()? else { return None };
        let mut indices = Vec::new();
        while !is_last {
            let (ty, Scalar::Known(Const::Bits(bits)), last) = next()? else { return None };
            indices.push(i64::try_from(signed(ty, bits)).ok()?);
            is_last = last;
        }
        Some((self.borrowed_name(name)?, shape.offset_of(&indices)?))
    }

    /// A global's name as every function spells it, if it needs no text of its own.
    fn borrowed_name(&self, name: crate::syntax::Ident) -> Option<Text> {
        let name = self.global(name).ok()?.name;
        matches!(name.key(self.source), std::borrow::Cow::Borrowed(_)).then_some(name.text)
    }
}
