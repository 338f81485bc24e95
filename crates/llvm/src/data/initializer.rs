//! The first contents of a global, flattened on first use so that a load is a binary search.

use std::sync::OnceLock;

use ssa_opt_ir::{Const, Type};

use super::layout::{Parts, Shape, Shapes};
use crate::outline::Outline;
use crate::syntax::{Cursor, Scalar, unescape};

#[derive(Debug)]
pub(crate) struct Initializer {
    /// The offset of the global's type in the source; its value follows.
    start: usize,
    size: OnceLock<Option<u64>>,
    cells: OnceLock<Vec<Cell>>,
}

/// A stretch of bytes whose contents are known.
#[derive(Debug)]
struct Cell {
    offset: u64,
    size: u64,
    content: Content,
}

#[derive(Debug)]
enum Content {
    Scalar(Const),
    Zeros,
    Bytes(Vec<u8>),
}

impl Initializer {
    pub fn at(start: usize) -> Self {
        Self { start, size: OnceLock::new(), cells: OnceLock::new() }
    }

    pub fn size(&self, outline: &Outline) -> Option<u64> {
        let shape = || Shapes::new(outline).parse(&mut Cursor::probe(outline.source, self.start));
        *self.size.get_or_init(|| shape().map(|shape| shape.size))
    }

    /// The global's type, if the IR has it.
    pub fn scalar_type(&self, outline: &Outline) -> Option<Type> {
        let mut cursor = Cursor::probe(outline.source, self.start);
        cursor
            .peek()
            .is_ascii_lowercase()
            .then(|| cursor.ty().ok())
            .flatten()
            .map(|spelled| spelled.ty)
            .filter(|ty| !ty.is_foreign())
    }

    /// The `ty` at `offset`, if it lies within one cell.
    pub fn read(&self, outline: &Outline, offset: u64, ty: Type) -> Option<Const> {
        let cells = self.cells.get_or_init(|| self.flatten(outline).unwrap_or_default());
        let (size, _) = outline.layout.scalar(ty)?;
        let cell = cells[..cells.partition_point(|cell| cell.offset <= offset)].last()?;
        let within = offset - cell.offset;
        if within + size > cell.size {
            return None;
        }
        match &cell.content {
            Content::Zeros => Some(if ty.is_pointer() { Const::Null } else { Const::Bits(0) }),
            Content::Bytes(bytes) if size == 1 => {
                Some(Const::Bits((*bytes.get(within as usize)?).into()))
            }
            &Content::Scalar(constant)
                if size == cell.size && constant.bits().is_none() == ty.is_pointer() =>
            {
                Some(constant)
            }
            _ => None,
        }
    }

    fn flatten(&self, outline: &Outline) -> Option<Vec<Cell>> {
        let mut cursor = Cursor::probe(outline.source, self.start);
        let shape = Shapes::new(outline).parse(&mut cursor)?;
        let mut cells = Vec::new();
        flatten(outline, &mut cursor, &shape, 0, &mut cells)?;
        Some(cells)
    }
}

/// Appends the cells of the value at the cursor. The depth of `shape` bounds the recursion.
fn flatten(
    outline: &Outline,
    cursor: &mut Cursor,
    shape: &Shape,
    offset: u64,
    cells: &mut Vec<Cell>,
) -> Option<()> {
    let mut size = shape.size;
    let content = match (&shape.parts, cursor.peek()) {
        _ if cursor.eat_word("zeroinitializer") => Content::Zeros,
        (Parts::Array(_), b'c') if cursor.eat_word("c") => {
            Content::Bytes(unescape(cursor.string().ok()?))
        }
        (Parts::Array(_) | Parts::Struct(_), b'[' | b'{' | b'<') => {
            cursor.eat(b'<');
            (cursor.eat(b'[') || cursor.eat(b'{')).then_some(())?;
            for index in 0.. {
                if cursor.eat(b']') || cursor.eat(b'}') {
                    break;
                }
                let (step, part) = shape.part(index)?;
                cursor.ty().ok()?;
                flatten(outline, cursor, part, offset.checked_add(step.try_into().ok()?)?, cells)?;
                cursor.eat(b',');
            }
            cursor.eat(b'>');
            return Some(());
        }
        (&Parts::Scalar(ty), _) => {
            size = outline.layout.scalar(ty)?.0;
            match cursor.constant(ty).ok()? {
                Scalar::Known(constant) if !constant.is_undefined() => Content::Scalar(constant),
                Scalar::Global(name) => {
                    Content::Scalar(Const::Symbol { name: outline.borrowed_name(name)?, offset: 0 })
                }
                _ => return Some(()),
            }
        }
        _ => return cursor.skip_constant(Type::UNKNOWN).ok(),
    };
    cells.push(Cell { offset, size, content });
    Some(())
}
