//! Reads one function definition, in one pass and with no allocation per instruction.

mod annotations;
mod calls;
mod common;
mod instructions;
mod locals;
mod opaque;
mod operands;
mod restrictions;

use std::sync::Arc;

use common::RecentConstants;
use locals::Locals;
use ssa_opt_ir::internal::{
    Align, Details, EntityRef, Flags, FunctionFlags, NameMap, Spelling, verify_partly,
};

use ssa_opt_ir::{Behaviour, Block, Error, ErrorKind, Function, Inst, Op, Type, Value};
use ssa_opt_text::Text;

use crate::outline::{Definition, Outline};
use crate::syntax::{Cursor, Ident};

/// A little less than the length of clang's average instruction.
const BYTES_PER_INSTRUCTION: usize = 40;

struct Reader<'a, 's> {
    outline: &'a Outline<'s>,
    cursor: Cursor<'s>,
    func: Function<'s>,
    locals: Locals,
    recent_constants: RecentConstants,
    /// A cache of the foreign types in this function, by their text, which avoids taking the lock
    /// of the context.
    types: Option<NameMap<Type>>,
    /// A cache of the typed pointers that the short cut has read, by their text.
    pointer_types: Option<NameMap<Option<Type>>>,
    /// The block being filled, until its terminator.
    block: Option<Block>,
    /// The number of instructions in the blocks before it.
    filled: usize,
    /// The first of the values that were made between the entry and this block, and their number.
    far_values: (u32, u32),
    /// The instructions that the verifier must check, because the short cut has not done so.
    unverified: Vec<Inst>,

    // The instruction being read.
    flags: Flags,
    align: Option<Align>,
    /// The attributes of the last global that it named.
    callee_behaviour: Behaviour,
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
    let (source, name) = (outline.source, definition.name.get(outline.source));
    let symbol = outline.context.symbol(name.as_bytes()).expect("every function is a symbol");
    let size = definition.end - definition.start;
    let insts = size / BYTES_PER_INSTRUCTION + 4;
    let mut reader = Reader {
        outline,
        cursor: Cursor::new(&source[..definition.end], definition.params),
        func: Function::in_context(Arc::clone(&outline.context), source, name, Type::VOID, insts),
        locals: Locals::new(size, insts),
        recent_constants: RecentConstants::default(),
        types: None,
        pointer_types: None,
        block: None,
        filled: 0,
        far_values: (0, 0),
        unverified: Vec::new(),
        flags: Flags::empty(),
        align: None,
        callee_behaviour: Behaviour::empty(),
        args: Vec::new(),
        targets: Vec::new(),
        pieces: Vec::new(),
        piece_start: None,
    };
    reader.func.position = definition.start as u32;
    (reader.func.flags, reader.func.behaviour) = (restrictions::flags(symbol), symbol.behaviour);
    reader.func.reserve_pieces(insts);
    let result = reader.intern_type(definition.result);
    reader.func.set_result_type(result);
    reader.params(definition)?;
    reader.cursor.jump_to(definition.body + 1);
    reader.body()?;
    reader.check_forward_references()?;
    for &label in outline.taken_blocks(definition) {
        reader.pin(label)?;
    }
    if symbol.behaviour.contains(Behaviour::STRICT_FLOAT) {
        restrictions::anchor_float_code(&mut reader.func);
    }
    verify_partly(&reader.func, &reader.unverified)?;
    debug_assert!(ssa_opt_ir::internal::verify_function(&reader.func).is_ok());
    Ok(reader.func)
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
                self.func.flags |= FunctionFlags::VARIADIC;
                self.cursor.expect(b')')?;
                break;
            }
            let ty = self.value_type()?;
            self.skip_argument_attributes(restrictions::note_param)?;
            self.func.header_text.push(Text::span(piece_start, self.cursor.end));
            let name = if self.cursor.peek() == b'%' { Some(self.cursor.ident()?) } else { None };
            piece_start = self.cursor.end;
            let param = self.define_value(name, ty)?;
            self.func.add_param(param);
        }
        let ending = Text::span(piece_start, definition.body + 1);
        self.func.header_text.push(ending);
        self.func.flags.set(FunctionFlags::DEBUG_INFO, self.func.text(ending).contains("!dbg"));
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

    /// The block being filled. An instruction after a terminator starts one that has no label.
    #[inline]
    fn current_block(&mut self) -> Result<Block, Error> {
        if self.block.is_none() {
            self.start_block(None)?;
        }
        Ok(self.block.expect("a block has been started"))
    }

    #[inline]
    fn begin_instruction(&mut self) {
        (self.flags, self.align, self.piece_start) = (Flags::empty(), None, None);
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
            self.push_piece(Text::span(piece_start, self.cursor.end.max(piece_start)), false);
        }
        if matches!(op, Op::Load | Op::Store) {
            self.placement()?;
        }
        let attachments = self.attachments()?;
        self.check_mentions()?;

        self.current_block()?;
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
            self.defer_to_verifier();
        }
        let details =
            Details { flags: self.flags, position: start as u32, align: self.align, attachments };
        let inst = self.func.add_detailed_inst(op, result, &self.args, &self.targets, details);
        if self.piece_start.is_some() {
            self.func.set_template(inst, &self.pieces);
        }
        if op.is_terminator() {
            self.end_block();
        }
        Ok(())
    }

    /// Marks the next instruction as one that the verifier must check.
    #[inline(never)]
    fn defer_to_verifier(&mut self) {
        let next = Inst::new(self.func.inst_count());
        if self.unverified.last() != Some(&next) {
            self.unverified.push(next);
        }
    }

    #[inline]
    fn end_block(&mut self) {
        let block = self.block.take().expect("an instruction is in a block");
        self.func.fill_block(block, self.filled);
        self.filled = self.func.inst_count();
    }
}
