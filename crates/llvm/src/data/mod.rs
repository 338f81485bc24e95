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

/// How deeply constant addresses may nest.
const DEEPEST: usize = 16;

impl Environment for Outline<'_> {
    fn address(&self, func: &Function, inst: Inst, args: &[Const]) -> Option<Const> {
        // Working out a layout is slow, and pays only where a load may be folded.
        self.constant_global(func, *args.first()?)?;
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
        let initializer = self.constant_global(func, address)?;
        initializer.read(self, self.resolve(func, address)?.1.try_into().ok()?, ty)
    }

    fn is_nonnull(&self, func: &Function, address: Const) -> bool {
        self.base(func, address).is_some_and(|(symbol, stays_inside)| {
            !symbol.linkage.contains(Linkage::MAYBE_NULL)
                && (stays_inside || self.is_inside_global(func, address))
        })
    }

    fn is_inside_global(&self, func: &Function, address: Const) -> bool {
        self.locate(func, address).is_some_and(|(symbol, offset)| self.is_inside(symbol, offset))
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
        let symbol = self.symbols.get(func.bytes(name))?;
        let is_private = symbol.linkage.contains(Linkage::INTERNAL)
            && !symbol.linkage.intersects(Linkage::CONSTANT | Linkage::IN_SECTION);
        let initializer = symbol
            .initializer
            .as_ref()
            .filter(|_| is_private && !self.is_named_in_text(func.text(name)))?;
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

    /// The global that an address is worked out from, and whether it promises to stay inside.
    fn base(&self, func: &Function, address: Const) -> Option<(&Symbol, bool)> {
        let (mut cursor, mut stays_inside) = match address {
            Const::Symbol { name, offset } => {
                return Some((self.symbols.get(func.bytes(name))?, offset == 0));
            }
            Const::Foreign(text) => (Cursor::probe(self.source, text.range().start), true),
            _ => return None,
        };
        while cursor.eat_word("getelementptr") {
            stays_inside &= cursor.eat_word("inbounds");
            cursor.eat_word("nuw");
            cursor.expect(b'(').and_then(|()| cursor.ty()).ok()?;
            cursor.expect(b',').and_then(|()| cursor.ty()).ok()?;
        }
        Some((self.symbol(&cursor.expect_ident(b'@', "").ok()?.key(self.source))?, stays_inside))
    }

    /// The contents of the global that `address` points into, if they never change.
    fn constant_global(&self, func: &Function, address: Const) -> Option<&Initializer> {
        let (symbol, _) = self.base(func, address)?;
        symbol.initializer.as_deref().filter(|_| symbol.linkage.contains(Linkage::CONSTANT))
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
                self.constant_address(&mut Cursor::probe(self.source, text.range().start), DEEPEST)
            }
            _ => None,
        }
    }

    /// `getelementptr inbounds (type, ptr @global, i64 0, i32 1)`, whose base may be another.
    fn constant_address(&self, cursor: &mut Cursor, depth: usize) -> Option<(Text, i64)> {
        if cursor.peek() == b'@' {
            return Some((self.borrowed_name(cursor.ident().ok()?)?, 0));
        }
        cursor.expect_word("getelementptr").ok()?;
        while let word @ [_, ..] = cursor.peek_word().as_bytes() {
            cursor.advance(word.len());
        }
        cursor.expect(b'(').ok()?;
        let shape = Shapes::new(self).parse(cursor)?;
        let next_type = |cursor: &mut Cursor| {
            cursor.expect(b',').and_then(|()| cursor.ty()).ok().map(|spelled| spelled.ty)
        };
        next_type(cursor)?;
        let (name, base) = self.constant_address(cursor, depth.checked_sub(1)?)?;
        let mut indices = Vec::new();
        while !cursor.eat(b')') {
            let ty = next_type(cursor)?;
            let Scalar::Known(Const::Bits(bits)) = cursor.constant(ty).ok()? else { return None };
            indices.push(i64::try_from(signed(ty, bits)).ok()?);
        }
        Some((name, base.checked_add(shape.offset_of(&indices)?)?))
    }

    /// A global's name as every function spells it, if it needs no text of its own.
    fn borrowed_name(&self, name: crate::syntax::Ident) -> Option<Text> {
        let name = self.global(name).ok()?.name;
        matches!(name.key(self.source), std::borrow::Cow::Borrowed(_)).then_some(name.text)
    }
}
