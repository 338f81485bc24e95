//! The common operands: numbered values, short integers, truth values, `null` and globals.

use ssa_opt_ir::internal::{PackedOption, Spelling, Text, fit};
use ssa_opt_ir::{Block, Const, Type, Value};

use super::line::Line;
use crate::outline::Symbol;
use crate::read::Reader;

/// The `i32`s and `i64`s below this are found without hashing. Most literals are.
const SMALL: usize = 100;

pub(in crate::read) struct SmallLiterals([[PackedOption<Value>; SMALL]; 2]);

impl Default for SmallLiterals {
    fn default() -> Self {
        Self([[None.into(); SMALL]; 2])
    }
}

impl SmallLiterals {
    #[inline(always)]
    fn entry(&mut self, ty: Type, number: u32) -> Option<&mut PackedOption<Value>> {
        let row = [Type::I32, Type::I64].iter().position(|&own| own == ty)?;
        self.0[row].get_mut(number as usize)
    }
}

impl<'a> Reader<'a, '_> {
    #[inline(always)]
    pub(super) fn common_operand(&mut self, line: &mut Line, ty: Type) -> Option<Value> {
        if line.eat(b"%") {
            let value = self.numbered_value(line.number()?)?;
            let known = &mut self.func[value].ty;
            if *known != ty {
                // The first use of a slot spells the type of its address.
                let is_slot = *known == Type::UNKNOWN_POINTER && ty == Type::PTR;
                *known = (is_slot && matches!(line.peek()?, [b',' | b')' | b' ' | b'\n']))
                    .then_some(ty)?;
            }
            return Some(value);
        }
        let small = match line.peek()? {
            [ones @ b'0'..=b'9', ..b'0', _] => Some((ones - b'0', 1)),
            [tens @ b'1'..=b'9', ones @ b'0'..=b'9', ..b'0'] => {
                Some((10 * (tens - b'0') + (ones - b'0'), 2))
            }
            _ => None,
        };
        let known = small.and_then(|(number, len)| {
            Some((self.small_literals.entry(ty, number.into())?.expand()?, line.here() + len))
        });
        let (value, end) = known.or_else(|| self.common_constant(line.here(), ty))?;
        line.skip(end - line.here());
        Some(value)
    }

    /// `type value`
    #[inline(always)]
    pub(super) fn common_typed_operand(&mut self, line: &mut Line) -> Option<(Type, Value)> {
        let ty = line.ty()?;
        line.take(b" ")?;
        Some((ty, self.common_operand(line, ty)?))
    }

    /// The constant at `start`, and where it ends.
    #[inline(never)]
    fn common_constant(&mut self, start: usize, ty: Type) -> Option<(Value, usize)> {
        let mut line = Line::new(self.outline.source, start)?;
        let value = if ty == Type::BOOL {
            let truth = line.eat(b"true") || line.take(b"false").map(|()| false)?;
            self.func.intern(ty, Const::bool(truth))
        } else if ty != Type::PTR {
            let (is_negative, magnitude) = (line.eat(b"-"), line.number()?);
            // Unlike the line's other parts, a constant is remembered even if the match fails.
            (ty.is_int() && matches!(line.peek()?, [b',' | b')' | b' ' | b'\n'])).then_some(())?;
            let value = self.func.intern(ty, Const::Bits(fit(ty, is_negative, magnitude.into())?));
            if let Some(entry) = self.small_literals.entry(ty, magnitude).filter(|_| !is_negative) {
                *entry = value.into();
            }
            value
        } else if line.eat(b"null") {
            self.func.intern(ty, Const::Null)
        } else {
            return Some((self.common_global(&mut line)?.0, line.here()));
        };
        self.func[value].name.stem = line.since(start);
        Some((value, line.here()))
    }

    /// `@name`
    #[inline(always)]
    pub(super) fn common_global(&mut self, line: &mut Line) -> Option<(Value, &'a Symbol)> {
        let start = line.here();
        line.take(b"@")?;
        let name = line.word()?;
        let symbol = self.outline.symbols.get(self.outline.source.as_bytes().get(name.range())?)?;
        (symbol.name.spelling == Spelling::Plain).then_some(())?;
        let value = self.func.intern_global(symbol.name.text, name);
        self.func[value].name.stem = line.since(start);
        Some((value, symbol))
    }

    /// `label %7`
    #[inline(always)]
    pub(super) fn common_target(&mut self, line: &mut Line) -> Option<Block> {
        line.take(b"label %")?;
        let name = line.numbered_name()?;
        // A new block is remembered even if the match fails.
        matches!(line.peek()?, [b',' | b' ' | b'\n']).then(|| self.use_block(name).ok())?
    }

    /// A simple type, a named one, or arrays of either.
    #[inline(always)]
    pub(super) fn skip_common_type(&self, line: &mut Line) -> Option<()> {
        let mut depth = 0;
        while line.eat(b"[") {
            line.number()?;
            line.take(b" x ")?;
            depth += 1;
        }
        if line.eat(b"%") {
            // Brackets do not end a word.
            let name = self.outline.source.as_bytes().get(line.word()?.range())?;
            let name = if depth == 0 { name } else { name.strip_suffix(b"]]]]".get(..depth)?)? };
            return (self.outline.types.get(name)?.spelling == Spelling::Plain).then_some(());
        }
        line.ty()?;
        (0..depth).try_for_each(|_| line.take(b"]"))
    }

    #[inline(always)]
    pub(super) fn spelled(&self, text: Text) -> Option<&'a str> {
        self.outline.source.get(text.range())
    }
}
