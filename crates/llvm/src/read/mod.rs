//! Reads one function definition, in one pass and with no allocation per instruction.

mod calls;
mod common_lines;
mod instructions;
mod locals;
mod opaque;
mod operands;

use locals::Locals;
use ssa_opt_ir::internal::{Flags, PackedOption, Spelling, Text, Traits, verify_function};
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
    locals: Locals<'s>,
    /// The small integers that have been read so far.
    small_literals: [PackedOption<Value>; 200],
    /// The block being filled, until its terminator, and what it has so far.
    block: Option<Block>,
    body: Vec<Inst>,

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
    let (source, symbol) = (outline.source, &outline.symbols[definition.symbol]);
    let size = definition.end - definition.start;
    let insts = size / BYTES_PER_INSTRUCTION + 4;
    let mut reader = Reader {
        outline,
        cursor: Cursor::new(&source[..definition.end], definition.params),
        func: Function::new(source, &definition.name.key(source), Type::VOID, insts),
        attributes: symbol.attributes,
        locals: Locals::new(size, insts),
        small_literals: [None.into(); 200],
        block: None,
        body: Vec::with_capacity(64),
        flags: Flags::empty(),
        callee_attributes: Attributes::empty(),
        args: Vec::with_capacity(16),
        targets: Vec::with_capacity(8),
        pieces: Vec::with_capacity(16),
        piece_start: None,
    };
    reader.func.position = definition.start as u32;
    reader.func.traits = traits(symbol.linkage, symbol.attributes);
    let result = reader.intern_type(definition.result);
    reader.func.set_result_type(result);
    reader.params(definition)?;
    reader.cursor.jump_to(definition.body + 1);
    reader.body()?;
    reader.check_forward_references()?;
    for &label in &symbol.taken_blocks {
        reader.pin(label)?;
    }
    verify_function(&reader.func)?;
    Ok(reader.func)
}

fn traits(linkage: Linkage, attributes: Attributes) -> Traits {
    let is_special = attributes.intersects(Attributes::NAKED | Attributes::COROUTINE);
    let mut traits = Traits::SSA | Traits::MACHINE;
    traits.set(Traits::OPEN, is_special || !linkage.contains(Linkage::INTERNAL));
    traits.set(
        Traits::REPLACEABLE,
        is_special || linkage.intersects(Linkage::REPLACEABLE | Linkage::ONE_OF_EQUALS),
    );
    traits.set(Traits::OPTNONE, attributes.contains(Attributes::OPTNONE));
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
        Ok(())
    }

    fn body(&mut self) -> Result<(), Error> {
        loop {
            while self.common_instruction()? {}
            let start = self.cursor.at;
            match self.cursor.peek() {
                b'0'..=b'9'
                    if self.block.is_none()
                        && let Some(label) = self.common_label() =>
                {
                    self.start_block(Some(label))?;
                }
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
        self.start_block(Some(label)).map(drop)
    }

    fn start_block(&mut self, label: Option<Ident>) -> Result<Block, Error> {
        let block = self.define_block(label)?;
        self.func.layout_mut().push(block);
        self.block = Some(block);
        Ok(block)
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
        while let Some(mention) = self.cursor.mentions.pop() {
            self.outline.check_mention(mention)?;
        }

        let block = match self.block {
            Some(block) => block,
            None => self.start_block(None)?,
        };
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
        let inst = self.func.add_inst(op, result, &self.args, &self.targets);
        let data = &mut self.func[inst];
        (data.flags, data.position, data.annotations) = (self.flags, start as u32, annotations);
        if self.piece_start.is_some() {
            self.func.set_template(inst, &self.pieces);
        }
        self.body.push(inst);
        if op.is_terminator() {
            self.end_block(block);
        }
        Ok(())
    }

    fn end_block(&mut self, block: Block) {
        self.func.set_insts(block, &self.body);
        self.body.clear();
        self.block = None;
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
        // Nearly every `alloca` and `store` ends just so.
        if let [b',', b' ', b'a', b'l', b'i', b'g', b'n', b' ', b'1'..=b'8', b'\n', ..] =
            self.cursor.rest()
        {
            self.cursor.advance(9);
            if self.cursor.peek() != b',' {
                return Ok(Text::span(start, start + 9));
            }
            self.cursor.at = start;
        }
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
        mut visit: impl FnMut(usize, std::ops::Range<usize>, std::ops::Range<usize>),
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
