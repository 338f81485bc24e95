//! Reads one function definition, in one pass and with no allocation per instruction.

mod calls;
mod common;
mod instructions;
mod locals;
mod opaque;
mod operands;

use std::ops::Range;

use common::RecentConstants;
use locals::Locals;
use ssa_opt_ir::internal::{
    Details, EntityRef, Flags, Scope, Spelling, Text, Traits, verify_partly,
};
use ssa_opt_ir::{Block, Error, ErrorKind, Function, Inst, Op, Type, Value};

use crate::outline::{Attributes, Definition, Linkage, Outline};
use crate::syntax::{Cursor, Ident};

/// A little less than the length of clang's average instruction.
const BYTES_PER_INSTRUCTION: usize = 40;

struct Reader<'a, 's> {
    outline: &'a Outline<'s>,
    cursor: Cursor<'s>,
    func: Function<'s>,
    attributes: Attributes,
    locals: Locals,
    recent_constants: RecentConstants,
    /// The typed pointers that the short cut has met, by their text.
    pointer_types: Option<Scope<Option<Type>>>,
    /// The block being filled, until its terminator.
    block: Option<Block>,
    /// The number of instructions in the blocks before it.
    filled: usize,
    /// The first of the values that were made between the entry and this block, and their number.
    far_values: (u32, u32),
    /// What the verifier must look at, because the short cut could not vouch for it.
    doubtful: Vec<Inst>,

    // The instruction being read.
    flags: Flags,
    /// Those of the last global that it named.
    callee_attributes: Attributes,
    args: Vec<Value>,
    targets: Vec<Block>,
    /// Its text between operands, if it is to keep that; the next piece starts at `piece_start`.
    pieces: Vec<Text>,
    piece_start: Option<usize>,
}

pub(crate) fn function<'s>(
    outline: &Outline<'s>,
    definition: &Definition,
) -> Result<Function<'s>, Error> {
    let (source, symbol) = (outline.source, outline.global(definition.name)?);
    let size = definition.end - definition.start;
    let insts = size / BYTES_PER_INSTRUCTION + 4;
    let mut reader = Reader {
        outline,
        cursor: Cursor::new(&source[..definition.end], definition.params),
        func: Function::new(source, &definition.name.key(source), Type::VOID, insts),
        attributes: symbol.attributes,
        locals: Locals::new(size, insts),
        recent_constants: RecentConstants::default(),
        pointer_types: None,
        block: None,
        filled: 0,
        far_values: (0, 0),
        doubtful: Vec::new(),
        flags: Flags::empty(),
        callee_attributes: Attributes::empty(),
        args: Vec::new(),
        targets: Vec::new(),
        pieces: Vec::new(),
        piece_start: None,
    };
    reader.func.position = definition.start as u32;
    reader.func.traits = traits(symbol.linkage, symbol.attributes);
    reader.func.reserve_pieces(insts);
    let result = reader.intern_type(definition.result);
    reader.func.set_result_type(result);
    reader.params(definition)?;
    reader.cursor.jump_to(definition.body + 1);
    reader.body()?;
    reader.check_forward_references()?;
    for &label in outline.taken_blocks(symbol) {
        reader.pin(label)?;
    }
    verify_partly(&reader.func, &reader.doubtful)?;
    debug_assert!(ssa_opt_ir::internal::verify_function(&reader.func).is_ok());
    Ok(reader.func)
}

fn traits(linkage: Linkage, attributes: Attributes) -> Traits {
    let is_special = attributes.intersects(Attributes::NAKED | Attributes::COROUTINE);
    let mut traits = Traits::SSA | Traits::MACHINE;
    traits.set(
        Traits::OPEN,
        is_special || !linkage.contains(Linkage::INTERNAL) || linkage.contains(Linkage::IN_SECTION),
    );
    traits.set(
        Traits::REPLACEABLE,
        is_special || linkage.intersects(Linkage::REPLACEABLE | Linkage::ONE_OF_EQUALS),
    );
    traits.set(Traits::OPTNONE, attributes.contains(Attributes::OPTNONE));
    traits.set(Traits::NULL_IS_AN_ADDRESS, attributes.contains(Attributes::NULL_IS_VALID));
    traits.set(Traits::STRICT_FLOAT, attributes.contains(Attributes::STRICT_FLOAT));
    traits
}

impl Reader<'_, '_> {
    fn params(&mut self, definition: &Definition) -> Result<(), Error> {
        let mut piece_start = definition.start;
        self.cursor.expect(b'(')?;
        while !self.cursor.eat(b')') {
            if !self.func.params().is_empty() {
                self.cursor.expect(b',')?;
            }
            if self.cursor.eat_word("...") {
                self.func.traits |= Traits::OPEN;
                self.cursor.expect(b')')?;
                break;
            }
            let ty = self.value_type()?;
            let attributes = self.cursor.at;
            self.skip_argument_attributes()?;
            // These make the parameter a copy of its argument, or tie it to a register.
            let special = ["byval", "inalloca", "preallocated", "swifterror"];
            let written = self.cursor.source.get(attributes..self.cursor.end).unwrap_or_default();
            if written.len() > "noundef".len() && special.iter().any(|word| written.contains(word))
            {
                self.func.traits |= Traits::OPEN;
            }
            self.func.header.push(Text::span(piece_start, self.cursor.end));
            let name = if self.cursor.peek() == b'%' { Some(self.cursor.ident()?) } else { None };
            piece_start = self.cursor.end;
            let param = self.define_value(name, ty)?;
            self.func.add_param(param);
        }
        self.func.header.push(Text::span(piece_start, definition.body + 1));
        self.check_mentions()
    }

    /// Checks the names in the text that the cursor has skipped.
    #[inline]
    fn check_mentions(&mut self) -> Result<(), Error> {
        while let Some(mention) = self.cursor.mentions.pop() {
            self.outline.check_mention(mention)?;
        }
        Ok(())
    }

    fn body(&mut self) -> Result<(), Error> {
        if self.cursor.peek() == b'%' {
            self.start_block(None)?;
        }
        loop {
            self.common_lines();
            let start = self.cursor.at;
            match self.cursor.peek() {
                b'%' => {
                    let name = self.cursor.ident()?;
                    self.cursor.expect(b'=')?;
                    self.instruction(start, Some(name), self.cursor.peek_word())?;
                }
                b'}' if self.block.is_some() || self.func.blocks().is_empty() => {
                    return Err(self.cursor.expected("a terminator, such as `ret` or `br`"));
                }
                b'}' => return Ok(()),
                b'#' => {
                    self.begin_instruction();
                    let op = self.debug_record()?;
                    self.finish_instruction(start, None, op, Type::VOID)?;
                }
                b'"' => self.label_definition()?,
                _ => match self.cursor.peek_word() {
                    word if self.cursor.byte(start + word.len()) == b':' => {
                        self.label_definition()?
                    }
                    "uselistorder" => self.cursor.skip_use_list_order()?,
                    word => self.instruction(start, None, word)?,
                },
            }
        }
    }

    fn label_definition(&mut self) -> Result<(), Error> {
        if self.block.is_some() {
            return Err(self.cursor.expected("a terminator before this label"));
        }
        let mut label = self.cursor.ident_at(self.cursor.at)?;
        self.cursor.advance(label.token_end() - self.cursor.at);
        self.cursor.expect(b':')?;
        if label.spelling == Spelling::Plain
            && self.cursor.byte(label.text.range().start).is_ascii_digit()
        {
            label.spelling = Spelling::Quoted;
        }
        self.start_block(Some(label))
    }

    #[inline(always)]
    fn start_block(&mut self, label: Option<Ident>) -> Result<(), Error> {
        let block = self.define_block(label)?;
        let values = self.func.value_count() as u32;
        match self.func.blocks() {
            [] => {}
            [_] => self.far_values = (values, 0),
            _ => self.far_values.1 = values - self.far_values.0,
        }
        self.func.layout_mut().push(block);
        self.block = Some(block);
        Ok(())
    }

    #[inline]
    fn begin_instruction(&mut self) {
        (self.flags, self.piece_start) = (Flags::empty(), None);
        self.args.clear();
        self.targets.clear();
        self.pieces.clear();
    }

    #[inline]
    fn instruction(
        &mut self,
        start: usize,
        name: Option<Ident>,
        opcode: &str,
    ) -> Result<(), Error> {
        self.begin_instruction();
        let (op, ty) = self.operation(opcode, name.is_some())?;
        self.finish_instruction(start, name, op, ty)
    }

    #[inline]
    fn finish_instruction(
        &mut self,
        start: usize,
        name: Option<Ident>,
        op: Op,
        ty: Type,
    ) -> Result<(), Error> {
        if let Some(piece_start) = self.piece_start {
            self.pieces.push(Text::span(piece_start, self.cursor.end.max(piece_start)));
        }
        let annotations =
            if self.cursor.peek() == b',' { self.annotations()? } else { Text::EMPTY };
        self.check_mentions()?;

        if self.block.is_none() {
            self.start_block(None)?;
        }
        let result = match (ty, name) {
            (Type::VOID, None) => None,
            (Type::VOID, Some(name)) => {
                return Err(name.error(
                    self.cursor.source,
                    ErrorKind::Type,
                    "this instruction has no result to name",
                ));
            }
            _ => Some(self.define_value(name, ty)?),
        };
        if !op.is_debug() || result.is_some() {
            self.doubt();
        }
        let details = Details { flags: self.flags, position: start as u32, annotations };
        let inst = self.func.add_detailed_inst(op, result, &self.args, &self.targets, details);
        if self.piece_start.is_some() {
            self.func.set_template(inst, &self.pieces);
        }
        if op.is_terminator() {
            self.end_block();
        }
        Ok(())
    }

    /// Has the verifier look at the next instruction.
    #[inline(never)]
    fn doubt(&mut self) {
        let next = Inst::new(self.func.inst_count());
        if self.doubtful.last() != Some(&next) {
            self.doubtful.push(next);
        }
    }

    #[inline]
    fn end_block(&mut self) {
        let block = self.block.take().expect("an instruction is in a block");
        self.func.fill_block(block, self.filled);
        self.filled = self.func.inst_count();
    }

    /// Whether the comma here starts annotations, not another operand.
    #[inline]
    fn at_annotations(&self) -> bool {
        matches!(self.cursor.byte(self.cursor.after_punctuation()), b'!' | b'a')
    }

    /// `, align 4, !dbg !7`. Passes take this text apart, so unusual layout is tidied.
    #[inline]
    fn annotations(&mut self) -> Result<Text, Error> {
        let start = self.cursor.at;
        let mut is_tidy = true;
        self.each_annotation(|comma, kind, value| {
            is_tidy &= kind.start == comma + 2 && value.start == kind.end + 1
        })?;
        if is_tidy {
            return Ok(Text::span(start, self.cursor.end));
        }
        let (source, mut tidy) = (self.cursor.source, String::new());
        self.cursor.at = start;
        self.each_annotation(|_, kind, value| {
            let space = if source[value.clone()].starts_with('(') { "" } else { " " };
            tidy.extend([", ", &source[kind], space, &source[value]]);
        })?;
        Ok(self.func.add_text(&tidy))
    }

    /// Shows `visit` where each annotation's comma, kind and value are.
    #[inline]
    fn each_annotation(
        &mut self,
        mut visit: impl FnMut(usize, Range<usize>, Range<usize>),
    ) -> Result<(), Error> {
        let cursor = &mut self.cursor;
        while cursor.peek() == b',' {
            let comma = cursor.at;
            cursor.advance(1);
            let (start, is_metadata) = (cursor.at, cursor.peek() == b'!');
            if is_metadata {
                cursor.metadata_name()?;
            } else if !cursor.eat_word("align") && !cursor.eat_word("addrspace") {
                return Err(cursor.expected("`align` or metadata"));
            }
            let (kind, value) = (start..cursor.end, cursor.at);
            match cursor.peek() {
                _ if is_metadata => cursor.skip_metadata()?,
                b'0'..=b'9' => cursor.advance(cursor.peek_word().len()),
                b'(' => cursor.skip_group()?,
                _ => return Err(cursor.expected("a number")),
            }
            visit(comma, kind, value..cursor.end);
        }
        Ok(())
    }
}
