//! Types, values and labels as operands. Each value or label leaves a hole in the instruction's
//! template, if it keeps one.

use ssa_opt_ir::internal::{FunctionFlags, NameMap};

use ssa_opt_ir::{Behaviour, Const, Error, ErrorKind, Function, Type, Value};
use ssa_opt_text::Text;

use super::Reader;
use crate::mnemonics::FLAGS;
use crate::syntax::{Ident, Mention, Scalar, Spelled, is_name_byte, starts_constant};

/// Whether a constant expression has a division in it, which LLVM 14 allows, and which may trap.
fn divides(constant: &str) -> bool {
    let mut words = constant.split(|c: char| c.is_ascii_whitespace() || c == '(');
    words.any(|word| ["sdiv", "udiv", "srem", "urem"].iter().any(|opcode| word.ends_with(opcode)))
}

impl Reader<'_, '_> {
    /// Makes the instruction keep its text from `at` on.
    #[inline]
    pub(super) fn start_template(&mut self, at: usize) {
        self.piece_start = Some(at);
    }

    /// Cuts the operand that started at `start`, and has just been read, out of the template.
    #[inline]
    fn hole(&mut self, start: usize) {
        if let Some(piece_start) = self.piece_start {
            self.push_piece(Text::span(piece_start, start), true);
            self.piece_start = Some(self.cursor.end);
        }
    }

    /// Adds a piece to the template. A word that touches a hole, as in `i32%x`, gets a space, since
    /// it would run together with a literal that a pass put there.
    pub(super) fn push_piece(&mut self, mut piece: Text, hole_follows: bool) {
        let text = self.func.text(piece);
        let is_word = |byte: Option<u8>| byte.is_some_and(is_name_byte);
        let before = !self.pieces.is_empty() && is_word(text.bytes().next());
        let after = hole_follows && is_word(text.bytes().next_back());
        if before || after {
            let space = |is_needed| if is_needed { " " } else { "" };
            let spaced = [space(before), text, space(after)].concat();
            piece = self.func.add_text(&spaced);
        }
        self.pieces.push(piece);
    }

    #[inline]
    pub(super) fn intern_type(&mut self, spelled: Spelled) -> Type {
        match spelled.ty {
            ty if ty.is_foreign() => self.foreign_type(spelled.text, ty.is_pointer()),
            ty => ty,
        }
    }

    pub(super) fn foreign_type(&mut self, text: Text, is_pointer: bool) -> Type {
        let known = self.types.get_or_insert_with(|| NameMap::with_capacity(7));
        *known.entry(&mut self.func, text, |func| {
            func.context().intern_type(func.text(text), is_pointer)
        })
    }

    /// Reads the type of a value, which cannot be `void`.
    #[inline]
    pub(super) fn value_type(&mut self) -> Result<Type, Error> {
        let spelled = self.cursor.ty()?;
        if spelled.ty == Type::VOID {
            let range = spelled.text.range();
            return Err(self.cursor.error(
                ErrorKind::Type,
                range.start,
                range.end,
                "no value has type void",
            ));
        }
        Ok(self.intern_type(spelled))
    }

    /// Reads `type value`, and returns the type.
    #[inline]
    pub(super) fn typed_operand(&mut self) -> Result<Type, Error> {
        let ty = self.value_type()?;
        self.operand(ty)?;
        Ok(ty)
    }

    #[inline]
    pub(super) fn operand(&mut self, ty: Type) -> Result<(), Error> {
        let start = self.cursor.at;
        let value = if self.cursor.peek() == b'%' {
            let name = self.cursor.ident()?;
            self.use_value(name, ty)?
        } else {
            self.constant(ty)?
        };
        self.args.push(value);
        self.hole(start);
        Ok(())
    }

    pub(super) fn constant(&mut self, ty: Type) -> Result<Value, Error> {
        let start = self.cursor.at;
        let kind = match ty {
            _ if !ty.is_foreign() => ty,
            _ if ty.is_pointer() => Type::UNKNOWN_POINTER,
            _ => Type::UNKNOWN,
        };
        let scalar = self.cursor.constant(kind)?;
        let text = Text::span(start, self.cursor.end);
        let constant = match scalar {
            Scalar::Known(constant) => constant,
            Scalar::Global(name) => Const::Symbol { name: self.global_name(name)?, offset: 0 },
            Scalar::Foreign => {
                if divides(self.func.text(text)) {
                    self.func.flags |= FunctionFlags::TRAPPING_CONSTANTS;
                }
                if self.func.bytes(text).starts_with(b"asm") {
                    self.outline.mark_named_in_assembly(self.func.text(text));
                }
                Const::Foreign(text)
            }
        };
        // A callee's type is not spelled, and in the newer dialects is `ptr`.
        let value =
            self.func.intern(if ty == Type::UNKNOWN_POINTER { Type::PTR } else { ty }, constant);
        let is_truncated = matches!(self.cursor.mentions.last(), Some(&Mention::Truncated(last, ..)) if last == text);
        if !is_truncated {
            self.record_spelling(value, text);
        }
        Ok(value)
    }

    /// Records how the source first spelled `constant`, which is how it will be written.
    #[inline]
    pub(super) fn record_spelling(&mut self, constant: Value, text: Text) {
        let stem = &mut self.func[constant].name.stem;
        *stem = if stem.is_empty() { text } else { *stem };
    }

    /// A global's name, as a slice of its definition wherever possible: then the constants of
    /// different functions are equal exactly if they name the same global. Any other name is
    /// copied, so that it cannot pass for such a slice.
    fn global_name(&mut self, name: Ident) -> Result<Text, Error> {
        let key = name.key(self.outline.source);
        let symbol = match self.outline.context.symbol(key.as_bytes()) {
            Some(symbol) => symbol,
            // Newer LLVMs declare intrinsics by themselves.
            None if key.starts_with("llvm.") => {
                self.callee_behaviour = Behaviour::INTRINSIC;
                return Ok(self.func.add_text(&String::from(&*key)));
            }
            None => self.outline.global(name)?,
        };
        self.callee_behaviour = symbol.behaviour;

        Ok(symbol.shared_name().unwrap_or_else(|| self.func.add_text(&String::from(&*key))))
    }

    /// Reads `label %name`.
    #[inline]
    pub(super) fn label(&mut self) -> Result<(), Error> {
        self.cursor.expect_word("label")?;
        self.bare_label()
    }

    #[inline]
    pub(super) fn bare_label(&mut self) -> Result<(), Error> {
        let start = self.cursor.at;
        let name = self.cursor.expect_ident(b'%', "a label")?;
        let block = self.use_block(name)?;
        self.targets.push(block);
        self.hole(start);
        Ok(())
    }

    /// Reads `[item, item]` or `(item, item)`.
    #[inline]
    pub(super) fn list(
        &mut self,
        [open, close]: &[u8; 2],
        mut item: impl FnMut(&mut Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.cursor.expect(*open)?;
        if self.cursor.eat(*close) {
            return Ok(());
        }
        item(self)?;
        while self.cursor.eat(b',') {
            item(self)?;
        }
        self.cursor.expect(*close)
    }

    /// Reads any poison flags and fast-math flags, and `volatile`.
    #[inline]
    pub(super) fn take_flags(&mut self) {
        // Most often a type comes next, and these two bytes show it.
        while !matches!(self.cursor.rest(), [b'i', b'0'..=b'9', ..] | [b'p' | b'%' | b'[', ..]) {
            let word = self.cursor.peek_word();
            let Some(&(_, flags)) = FLAGS.iter().find(|(name, _)| *name == word) else { return };
            self.flags |= flags;
            self.cursor.advance(word.len());
        }
    }

    /// Skips what stands between an argument's type and its value, and shows `note` each word.
    #[inline]
    pub(super) fn skip_argument_attributes(
        &mut self,
        note: impl Fn(&mut Function, &str),
    ) -> Result<(), Error> {
        self.cursor.eat_word("noundef");
        loop {
            match self.cursor.peek() {
                b'"' => drop(self.cursor.skip_string_attribute()?),
                b'a'..=b'z' => match self.cursor.peek_word() {
                    word if starts_constant(word) => return Ok(()),
                    word => {
                        note(&mut self.func, word);
                        self.cursor.skip_attribute(word)?
                    }
                },
                _ => return Ok(()),
            }
        }
    }
}
