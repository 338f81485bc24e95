//! Decodes the initialisers of global variables, and constant addresses within them.

use ssa_opt_ir::internal::{Cell, Content, GlobalAddress, signed};
use ssa_opt_ir::{Const, Type, TypeKind};
use ssa_opt_text::Text;

use super::Decoder;
use crate::syntax::{Cursor, Ident, Scalar, unescape};

/// How deeply constant addresses may nest.
const DEEPEST: usize = 16;

impl Decoder<'_> {
    /// The contents of the variable whose type is at `start`, flattened so that a load is a search.
    pub(super) fn contents(self, start: usize) -> Option<Vec<Cell>> {
        let (mut cursor, mut cells) = (self.at(start), Vec::new());
        let ty = self.ty(&mut cursor)?;
        self.flatten(&mut cursor, ty, 0, &mut cells).map(|()| cells)
    }

    /// Appends the cells of the `ty` at the cursor. Only a shallow type has a layout, which bounds
    /// the recursion.
    fn flatten(
        self,
        cursor: &mut Cursor,
        ty: Type,
        offset: u64,
        cells: &mut Vec<Cell>,
    ) -> Option<()> {
        let size = self.context.layout(ty)?.size();
        let content = match (self.context.kind(ty), cursor.peek()) {
            (&TypeKind::Pointer { space, .. }, _) if space != 0 => {
                return cursor.skip_constant(ty).ok();
            }
            // Bytes that may be anything may be zero, and in an object file they are.
            _ if ["zeroinitializer", "undef", "poison"]
                .iter()
                .any(|word| cursor.eat_word(word)) =>
            {
                Content::Zeros
            }
            (TypeKind::Array(..), b'c') if cursor.eat_word("c") => {
                Content::Bytes(unescape(cursor.string().ok()?))
            }
            (TypeKind::Array(..) | TypeKind::Struct { .. }, b'[' | b'{' | b'<') => {
                return self.flatten_parts(cursor, ty, offset, cells);
            }
            _ if ty.is_pointer() || ty.bits().map(u64::from) == Some(8 * size) => {
                match cursor.constant(ty).ok()? {
                    Scalar::Known(constant) if !constant.is_undefined() => {
                        Content::Scalar(constant)
                    }
                    Scalar::Global(name) => {
                        Content::Scalar(Const::Symbol { name: self.shared_name(name)?, offset: 0 })
                    }
                    _ => return Some(()),
                }
            }
            _ => return cursor.skip_constant(Type::UNKNOWN).ok(),
        };
        cells.push(Cell { offset, size, content });
        Some(())
    }

    fn flatten_parts(
        self,
        cursor: &mut Cursor,
        ty: Type,
        offset: u64,
        cells: &mut Vec<Cell>,
    ) -> Option<()> {
        let is_packed = cursor.eat(b'<');
        (cursor.eat(b'[') || cursor.eat(b'{')).then_some(())?;
        for index in 0.. {
            if cursor.eat(b']') || cursor.eat(b'}') {
                break;
            }
            let (step, part) = self.context.locate_part(ty, index)?;
            cursor.ty().ok()?;
            self.flatten(cursor, part, offset.checked_add(step.try_into().ok()?)?, cells)?;
            cursor.eat(b',');
        }
        (!is_packed || cursor.eat(b'>')).then_some(())
    }

    pub(super) fn address(self, constant: Text) -> Option<GlobalAddress> {
        self.nested_address(&mut self.at(constant.range().start), DEEPEST)
    }

    /// Reads `@global`, or `getelementptr inbounds (type, ptr base, i64 0, i32 1)`.
    fn nested_address(self, cursor: &mut Cursor, depth: usize) -> Option<GlobalAddress> {
        if cursor.peek() == b'@' {
            let name = self.shared_name(cursor.ident().ok()?)?;
            return Some(GlobalAddress { name, offset: Some(0), is_in_bounds: true });
        }
        cursor.eat_word("getelementptr").then_some(())?;
        let is_in_bounds = cursor.eat_word("inbounds");
        while let word @ ("nusw" | "nuw" | "inrange") = cursor.peek_word() {
            cursor.skip_attribute(word).ok()?;
        }
        cursor.eat(b'(').then_some(())?;
        let ty = self.ty(cursor)?;
        let next_type = |cursor: &mut Cursor| Some(cursor.eat(b',').then(|| cursor.ty().ok())??.ty);
        next_type(cursor)?;
        let base = self.nested_address(cursor, depth.checked_sub(1)?)?;
        let mut indices = Vec::new();
        while !cursor.eat(b')') {
            let ty = next_type(cursor)?;
            indices.push(match cursor.constant(ty).ok()? {
                Scalar::Known(Const::Bits(bits)) => i64::try_from(signed(ty, bits)).ok(),
                _ => None,
            });
        }
        let step = self.context.layout(ty).and_then(|_| self.context.offset_of(ty, indices));
        let offset = base.offset.zip(step).and_then(|(offset, step)| offset.checked_add(step));
        Some(GlobalAddress { offset, is_in_bounds: is_in_bounds && base.is_in_bounds, ..base })
    }

    fn shared_name(self, name: Ident) -> Option<Text> {
        self.context.symbol(name.key(self.context.source()).as_bytes())?.shared_name()
    }
}
