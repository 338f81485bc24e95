//! Sizes and offsets of types, as the file's `target datalayout` defines them.
//! Whatever is in doubt has no shape, and then nothing is folded.

use std::borrow::Cow;
use std::rc::Rc;

use hashbrown::HashMap;
use ssa_opt_ir::Type;

use crate::outline::Outline;
use crate::syntax::Cursor;

/// Types nested deeper than this get no shape, which bounds the recursion here.
const DEEPEST: usize = 32;

#[derive(Debug)]
pub(crate) struct DataLayout {
    /// Without a layout, only types that need no padding have a certain shape.
    is_given: bool,
    pointer_bytes: Option<u64>,
    /// ABI alignments in bytes, by the specification's letter and the width in bits.
    alignments: HashMap<(u8, u32), u64>,
    pub stack_space: u32,
}

impl Default for DataLayout {
    fn default() -> Self {
        Self { is_given: false, pointer_bytes: Some(8), alignments: HashMap::new(), stack_space: 0 }
    }
}

impl DataLayout {
    pub fn parse(text: &str) -> Self {
        let mut layout = Self { is_given: !text.is_empty(), ..Self::default() };
        if layout.is_given {
            layout.alignments.insert((b'i', 64), 4);
        }
        for spec in text.split('-') {
            let Some((letter, fields)) = spec.split_at_checked(1) else { continue };
            let fields: Vec<u32> =
                fields.split(':').map(|field| field.parse().unwrap_or(0)).collect();
            let bytes = |bits: u32| u64::from(bits / 8).max(1);
            match (letter.as_bytes()[0], &fields[..]) {
                (b'A', &[space]) => layout.stack_space = space,
                (b'p', &[0, size, align, ..]) => {
                    layout.pointer_bytes = Some(bytes(size));
                    layout.alignments.insert((b'p', 0), bytes(align));
                }
                (letter @ (b'i' | b'f' | b'a'), &[bits, align, ..]) => {
                    layout.alignments.insert((letter, bits), bytes(align));
                }
                _ => {}
            }
        }
        layout
    }

    /// Where no layout is given, LLVM takes the target's, which we know only for plain 64-bit ones.
    pub fn note_target(&mut self, triple: &str) {
        let is_64_bit = triple.split('-').next().is_some_and(|machine| machine.ends_with("64"))
            && !triple.contains("32");
        if !self.is_given && !is_64_bit {
            self.pointer_bytes = None;
        }
    }

    /// The size and alignment of a scalar.
    pub fn scalar(&self, ty: Type) -> Option<(u64, u64)> {
        let (key, size) = match ty.bits() {
            _ if ty == Type::PTR => ((b'p', 0), self.pointer_bytes?),
            Some(bits @ (8 | 16 | 32 | 64)) => {
                ((if ty.is_int() { b'i' } else { b'f' }, bits), u64::from(bits / 8))
            }
            _ => return None,
        };
        Some((size, self.alignments.get(&key).copied().unwrap_or(size)))
    }
}

/// A type with its layout. `size` includes the padding up to the next element of an array.
#[derive(Debug)]
pub(super) struct Shape {
    pub size: u64,
    align: u64,
    pub parts: Parts,
}

#[derive(Debug)]
pub(super) enum Parts {
    Scalar(Type),
    Array(Rc<Shape>),
    /// Each field's offset and shape.
    Struct(Vec<(u64, Rc<Shape>)>),
}

impl Shape {
    /// The bytes by which `getelementptr` moves a pointer to this shape.
    pub fn offset_of(&self, indices: &[i64]) -> Option<i64> {
        let Some((first, rest)) = indices.split_first() else { return Some(0) };
        let (mut offset, mut shape) = (first.checked_mul(self.size.try_into().ok()?)?, self);
        for &index in rest {
            let (step, part) = shape.part(index)?;
            (offset, shape) = (offset.checked_add(step)?, part);
        }
        Some(offset)
    }

    /// The offset and shape of one element or field.
    pub fn part(&self, index: i64) -> Option<(i64, &Shape)> {
        match &self.parts {
            Parts::Scalar(_) => None,
            Parts::Array(element) => {
                Some((index.checked_mul(element.size.try_into().ok()?)?, element))
            }
            Parts::Struct(fields) => {
                let (offset, field) = fields.get(usize::try_from(index).ok()?)?;
                Some(((*offset).try_into().ok()?, field))
            }
        }
    }
}

/// Reads types into shapes.
pub(super) struct Shapes<'a, 's> {
    outline: &'a Outline<'s>,
    /// Without this, structs that each hold two of the last would take exponential time.
    named: HashMap<Cow<'s, str>, Rc<Shape>>,
    depth: usize,
}

impl<'a, 's> Shapes<'a, 's> {
    pub fn new(outline: &'a Outline<'s>) -> Self {
        Self { outline, named: HashMap::new(), depth: 0 }
    }

    pub fn parse(&mut self, cursor: &mut Cursor) -> Option<Rc<Shape>> {
        let mut inside = Cursor::probe(self.outline.source, cursor.at);
        let ty = cursor.ty().ok()?.ty;
        let is_default_pointer =
            || !self.outline.source[inside.at..cursor.end].contains("addrspace");
        let ty = if ty.is_pointer() && is_default_pointer() { Type::PTR } else { ty };
        if let Some((size, align)) = self.outline.layout.scalar(ty) {
            return Some(Rc::new(Shape {
                size: size.next_multiple_of(align),
                align,
                parts: Parts::Scalar(ty),
            }));
        }
        if ty != Type::UNKNOWN || self.depth == DEEPEST {
            return None;
        }
        self.depth += 1;
        let shape = self.aggregate(&mut inside);
        self.depth -= 1;
        shape
    }

    fn aggregate(&mut self, cursor: &mut Cursor) -> Option<Rc<Shape>> {
        let source = self.outline.source;
        if cursor.peek() == b'%' {
            let key = cursor.ident().ok()?.key(source);
            if let Some(shape) = self.named.get(&key) {
                return Some(Rc::clone(shape));
            }
            let shape = self
                .parse(&mut Cursor::probe(source, self.outline.types.get(key.as_bytes())?.body))?;
            self.named.insert(key, Rc::clone(&shape));
            return Some(shape);
        }
        if cursor.eat(b'[') {
            let count: u64 = cursor.word("").ok()?.parse().ok()?;
            cursor.expect_word("x").ok()?;
            let element = self.parse(cursor)?;
            let (size, align) = (element.size.checked_mul(count)?, element.align);
            return Some(Rc::new(Shape { size, align, parts: Parts::Array(element) }));
        }
        let is_packed = cursor.eat(b'<');
        cursor.expect(b'{').ok()?;
        self.structure(cursor, is_packed).map(Rc::new)
    }

    fn structure(&mut self, cursor: &mut Cursor, is_packed: bool) -> Option<Shape> {
        let layout = &self.outline.layout;
        let pad = |size: u64, align| {
            size.checked_next_multiple_of(align).filter(|&padded| layout.is_given || padded == size)
        };
        let (mut size, mut align, mut fields) = (0, 1, Vec::new());
        while !cursor.eat(b'}') {
            let field = self.parse(cursor)?;
            cursor.eat(b',');
            let field_align = if is_packed { 1 } else { field.align };
            let offset = pad(size, field_align)?;
            (size, align) = (offset.checked_add(field.size)?, align.max(field_align));
            fields.push((offset, field));
        }
        let size = pad(size, align)?;
        // Targets that align aggregates beyond their fields are rare enough to leave alone.
        let is_ordinary = layout.alignments.get(&(b'a', 0)).is_none_or(|&least| least <= align);
        is_ordinary.then_some(Shape { size, align, parts: Parts::Struct(fields) })
    }
}
