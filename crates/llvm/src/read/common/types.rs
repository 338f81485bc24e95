//! The types of common lines. Those that the IR has take a few steps, and the rest a call.

use ssa_opt_ir::Type;
use ssa_opt_ir::internal::NameMap;
use ssa_opt_text::{Chunk, Text};

use super::line::Line;
use crate::read::Reader;

impl Reader<'_, '_> {
    /// Reads the type of a value. The caller must check what follows it.
    #[inline(always)]
    pub(super) fn common_type(&mut self, line: &mut Line) -> Option<Type> {
        match line.simple_type() {
            None => line.after(self.other_type(line.here())),
            simple => simple,
        }
    }

    /// Reads `, ptr `, or the same with a typed pointer.
    #[inline(always)]
    pub(super) fn common_pointer_type(&mut self, line: &mut Line) -> Option<Type> {
        if line.eat(b", ptr ") {
            return Some(Type::PTR);
        }
        line.take(b", ")?;
        let ty = line.after(self.other_type(line.here())).filter(|ty| ty.is_pointer())?;
        line.take(b" ").map(|()| ty)
    }

    /// Reads the type of an `alloca`, or the element type of a `getelementptr`.
    #[inline(always)]
    pub(super) fn common_sized_type(&mut self, line: &mut Line) -> Option<Type> {
        match self.common_aggregate(line) {
            None => self.common_type(line),
            aggregate => aggregate,
        }
    }

    /// Reads a named type or an array, if a comma follows. The elements must be named or simple.
    #[inline(always)]
    fn common_aggregate(&mut self, line: &mut Line) -> Option<Type> {
        let (mut ahead, mut depth) = (*line, 0);
        while ahead.eat(b"[") {
            ahead.number()?;
            ahead.take(b" x ")?;
            depth += 1;
        }
        let (outline, mut named) = (self.outline, None);
        if ahead.eat(b"%") {
            named = outline.tables.types.get_spelled(outline.source, ahead.token(b']')?);
            named.filter(|named| named.is_plain)?;
        } else {
            (depth > 0).then_some(())?;
            ahead.simple_type()?;
        }
        for _ in 0..depth {
            ahead.take(b"]")?;
        }
        let text = ahead.since(line.here());
        ahead.peek().filter(|next| next == b",")?;
        *line = ahead;
        Some(match named.filter(|_| depth == 0) {
            Some(named) => {
                *named.ty.get_or_init(|| outline.context.intern_type(self.func.text(text), false))
            }
            None => self.foreign_type(text, false),
        })
    }

    /// The type of a value at `start`, and where it ends. A typed pointer with no space in it is
    /// looked up by its text.
    #[inline(never)]
    fn other_type(&mut self, start: usize) -> Option<(Type, usize)> {
        let source = self.outline.source.as_bytes();
        let chunk = Chunk::at(source, start)?;
        let end = start + (chunk.name_bytes() | chunk.any_of(b"%*")).leading();
        if !matches!(source.get(end - 1..=end)?, [b'*', b' ' | b',' | b'\n']) {
            return self.unusual_type(start);
        }
        let text = Text::span(start, end);
        let known = self.pointer_types.get_or_insert_with(|| NameMap::with_capacity(14));
        if let Some(ty) = *known.entry(&mut self.func, text, |_| None) {
            return Some((ty, end));
        }
        let (ty, _) = self.unusual_type(start).filter(|&(_, actual)| actual == end)?;
        *self.pointer_types.as_mut()?.entry(&mut self.func, text, |_| None) = Some(ty);
        Some((ty, end))
    }

    /// Reads a type by the full grammar. It refuses function types, and those such as `token` that
    /// an instruction's meaning depends on.
    fn unusual_type(&mut self, start: usize) -> Option<(Type, usize)> {
        let (spelled, end) = self.by_full_grammar(start, |reader| reader.cursor.ty())?;
        let text = self.func.bytes(spelled.text);
        let is_ordinary = matches!(text, [.., b'*'] | [b'%' | b'[' | b'{' | b'<', ..]);
        (is_ordinary && !text.ends_with(b")")).then(|| (self.intern_type(spelled), end))
    }
}
