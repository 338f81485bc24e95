//! What passes may learn about a file's globals: addresses within them, and the contents of
//! the constant ones.

mod initializer;
mod layout;

use std::sync::atomic::Ordering;

pub(crate) use initializer::Initializer;
pub(crate) use layout::DataLayout;
use layout::Shapes;
use ssa_opt_ir::internal::{Environment, Text, signed};
use ssa_opt_ir::{Const, Function, Inst, Type};

use crate::outline::{Linkage, Outline};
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
        self.symbol(func.text(name))?.initializer.as_ref()?.read(self, offset.try_into().ok()?, ty)
    }

    fn is_nonnull(&self, func: &Function, address: Const) -> bool {
        let Const::Symbol { name, offset: 0 } = address else { return false };
        self.symbol(func.text(name))
            .is_some_and(|symbol| !symbol.linkage.contains(Linkage::MAYBE_NULL))
    }

    fn is_mentioned_elsewhere(&self, func: &Function) -> bool {
        let name = func.name();
        self.symbol(name).is_none_or(|symbol| symbol.is_mentioned.load(Ordering::Relaxed))
            || self.assembly.iter().any(|text| text.contains(name))
    }
}

impl Outline<'_> {
    /// The global that a constant points into, and how far.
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
