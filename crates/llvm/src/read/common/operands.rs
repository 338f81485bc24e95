//! The operands of common lines. Numbered values and short constants take a few steps, and the
//! rest a call.

use ssa_opt_ir::internal::{EntityRef, Symbol, fit};
use ssa_opt_ir::{Block, Const, Type, Value};

use super::line::Line;
use crate::read::Reader;

const RECENT: usize = 64;

/// A direct-mapped cache of short constants, keyed by their text and type, which avoids parsing and
/// interning them again.
pub(in crate::read) struct RecentConstants([(u64, Type, Value); RECENT]);

impl Default for RecentConstants {
    fn default() -> Self {
        Self([(0, Type::VOID, Value::new(0)); RECENT])
    }
}

impl RecentConstants {
    #[inline]
    fn place(&mut self, text: u64, ty: Type) -> &mut (u64, Type, Value) {
        let hash = (text as u32 ^ (text >> 24) as u32 ^ (ty.code() as u32) << 16)
            .wrapping_mul(0x61c8_8647);
        &mut self.0[(hash >> (u32::BITS - RECENT.ilog2())) as usize]
    }
}

impl<'a> Reader<'a, '_> {
    #[inline(always)]
    pub(super) fn common_operand(&mut self, line: &mut Line, ty: Type) -> Option<Value> {
        let start = line.here();
        if line.eat(b"%") {
            if let Some(number) = line.number()
                && let Some(value) = self.numbered_value(number, ty)
            {
                return Some(value);
            }
            return line.after(self.other_value(start + 1, ty));
        }
        if let Some((text, len)) = line.short_token()
            && let &mut (known_text, known_ty, value) = self.recent_constants.place(text, ty)
            && (known_text, known_ty) == (text, ty)
        {
            line.skip(len);
            return Some(value);
        }
        line.after(self.new_constant(start, ty))
    }

    /// Reads `type value`.
    #[inline(always)]
    pub(super) fn common_typed_operand(&mut self, line: &mut Line) -> Option<(Type, Value)> {
        let ty = self.common_type(line)?;
        line.take(b" ")?;
        Some((ty, self.common_operand(line, ty)?))
    }

    /// Reads a value that has a name, or whose type this use is the first to spell, and says where
    /// it ends.
    #[inline(never)]
    fn other_value(&mut self, start: usize, ty: Type) -> Option<(Value, usize)> {
        let mut line = Line::new(self.outline.source, start)?;
        let name = line.name()?;
        line.at_delimiter().then_some(())?;
        Some((self.earlier_value(name, ty)?, line.here()))
    }

    /// Reads the constant at `start`, and says where it ends. It stays cached even if the line then
    /// fails to match, so it must be exactly what the full grammar would read.
    #[inline(never)]
    fn new_constant(&mut self, start: usize, ty: Type) -> Option<(Value, usize)> {
        let line = Line::new(self.outline.source, start)?;
        let (value, end) = self
            .plain_constant(line, ty)
            .or_else(|| self.by_full_grammar(start, |reader| reader.constant(ty)))?;
        if let Some((text, _)) = line.short_token().filter(|&(_, len)| start + len == end) {
            *self.recent_constants.place(text, ty) = (text, ty, value);
        }
        Some((value, end))
    }

    /// Reads a short integer, `null` or a global.
    #[inline]
    fn plain_constant(&mut self, mut line: Line, ty: Type) -> Option<(Value, usize)> {
        let constant = if ty.is_int() {
            let (is_negative, magnitude) = (line.eat(b"-"), line.number()?);
            Const::Bits(fit(ty, is_negative, magnitude.into())?)
        } else if ty != Type::PTR {
            return None;
        } else if line.eat(b"null") {
            Const::Null
        } else {
            return Some((self.common_global(&mut line)?.0, line.here()));
        };
        line.at_delimiter().then_some(())?;
        let value = self.func.intern(ty, constant);
        self.record_spelling(value, line.since(line.start()));
        Some((value, line.here()))
    }

    /// Reads `@name`.
    #[inline(always)]
    pub(super) fn common_global(&mut self, line: &mut Line) -> Option<(Value, &'a Symbol)> {
        let start = line.here();
        line.take(b"@")?;
        let name = line.token(b' ')?;
        line.at_delimiter().then_some(())?;
        let symbol = self.outline.context.symbol_at(name).filter(|symbol| symbol.is_plain)?;
        let value =
            self.func.intern(Type::PTR, Const::Symbol { name: symbol.shared_name()?, offset: 0 });
        self.record_spelling(value, line.since(start));
        Some((value, symbol))
    }

    /// Reads `label %7`.
    #[inline(always)]
    pub(super) fn common_target(&mut self, line: &mut Line) -> Option<Block> {
        line.take(b"label %")?;
        // A new block stays even if the line then fails to match, so the name must be whole.
        let name = line.name()?;
        line.at_delimiter().then_some(())?;
        self.use_block(name).ok()
    }
}
