//! Reads calls of every kind, and the debug records and lifetime markers that are written as calls.

use ssa_opt_ir::internal::{CallKind, DebugRecord, Flags, FunctionFlags, Spelling};

use ssa_opt_ir::{Behaviour, Error, ErrorKind, Op, Type, TypeKind};

use super::Reader;
use super::instructions::Parsed;
use crate::outline::{AttributeList, is_function_attribute};
use crate::syntax::Cursor;

/// Calls to these must be in the entry block.
const ENTRY_INTRINSICS: [&[u8]; 3] =
    [b"@llvm.localescape", b"@llvm.gcroot", b"@llvm.experimental.convergence.entry"];

/// Older versions of LLVM mark a coroutine only by its calls to these.
const COROUTINE_INTRINSICS: [&[u8]; 3] =
    [b"@llvm.coro.id", b"@llvm.coro.begin", b"@llvm.coro.suspend"];

/// The kind of a call, from the text that starts at its callee and the number of its arguments.
pub(super) fn call_kind(callee: &[u8], arguments: usize) -> CallKind {
    match callee.strip_prefix(b"@llvm.mem").filter(|_| arguments == 4) {
        Some(rest) if rest.starts_with(b"cpy.p") || rest.starts_with(b"cpy.inline.p") => {
            CallKind::MemCopy
        }
        Some(rest) if rest.starts_with(b"move.p") => CallKind::MemMove,
        Some(rest) if rest.starts_with(b"set.p") || rest.starts_with(b"set.inline.p") => {
            CallKind::MemSet
        }
        _ => CallKind::Plain,
    }
}

impl Reader<'_, '_> {
    pub(super) fn call(&mut self, start: usize, opcode: &str) -> Parsed {
        self.start_template(start);
        if opcode.ends_with("tail") {
            self.cursor.expect_word("call")?;
            self.flags.set(Flags::TAIL, opcode == "tail");
        }
        let (mut is_nonnull, mut guarantees_tail_calls) = (false, false);
        self.cursor.skip_to_type(|word| {
            is_nonnull |= word == "nonnull";
            guarantees_tail_calls |= matches!(word, "tailcc" | "swifttailcc");
        })?;
        let spelled = self.cursor.result_type()?;
        let ty = self.intern_type(spelled);

        if self.cursor.rest().starts_with(b"@llvm.dbg.") {
            let is_declare = self.cursor.sees("@llvm.dbg.declare");
            self.cursor.ident()?;
            let op = self.debug_operands(is_declare)?;
            self.call_attributes()?;
            return Ok((op, ty));
        }

        let (callee, is_direct) = (self.cursor.rest(), self.cursor.peek() == b'@');
        let mut ahead = Cursor::probe(self.cursor.source, self.cursor.at);
        let is_volatile_assembly = ahead.eat_word("asm") && ahead.sees("sideeffect");
        self.operand(Type::UNKNOWN_POINTER)?;
        let mut attributes = if is_direct { self.callee_behaviour } else { Behaviour::empty() };
        self.list(b"()", Self::argument)?;
        attributes |= self.call_attributes()?;
        let has_bundles = self.cursor.peek() == b'[';
        if has_bundles {
            self.list(b"[]", |reader| {
                reader.cursor.string()?;
                reader.list(b"()", Self::argument)
            })?;
        }

        if attributes.contains(Behaviour::RETURNS_TWICE)
            || callee.starts_with(b"@llvm.eh.sjlj.setjmp")
        {
            self.func.flags |= FunctionFlags::REENTERED;
        }
        if ENTRY_INTRINSICS.iter().any(|name| callee.starts_with(name)) {
            self.flags |= Flags::ANCHORED;
            self.func.flags |= FunctionFlags::FIXED_ENTRY;
        }
        if callee.starts_with(b"@llvm.experimental.convergence.loop") {
            self.flags |= Flags::ANCHORED;
            self.func.flags |= FunctionFlags::FIXED_ENTRY;
            let block = self.current_block()?;
            self.func[block].marks_trips = true;
        }
        if COROUTINE_INTRINSICS.iter().any(|name| callee.starts_with(name)) {
            self.func.flags |= FunctionFlags::FROZEN;
        }
        if opcode == "musttail"
            || opcode == "tail" && guarantees_tail_calls
            || callee.starts_with(b"@llvm.experimental.deoptimize")
        {
            self.flags |= Flags::MUST_TAIL;
        }
        let is_special = has_bundles
            || self.flags.contains(Flags::MUST_TAIL)
            || is_volatile_assembly
            || ty.is_foreign()
                && !ty.is_pointer()
                && *self.func.context().kind(ty) == TypeKind::Special;
        attributes.set(Behaviour::UNUSUAL, is_special);
        attributes.set(Behaviour::NO_TAIL_CALLS, opcode == "notail");
        attributes.set(Behaviour::RETURNS_NONNULL, is_nonnull);
        // The callee reads only its own copy of a `byval` argument, but the call reads the original.
        if attributes.contains(Behaviour::NO_READS)
            && self.cursor.source[start..self.cursor.end].contains("byval")
        {
            attributes -= Behaviour::NO_READS;
        }
        let op = match opcode {
            "invoke" | "callbr" => self.continuations(opcode, attributes)?,
            _ if callee.starts_with(b"@llvm.lifetime.") => Op::Lifetime,
            _ if is_special => Op::call(attributes, CallKind::Plain),
            _ => Op::call(attributes, call_kind(callee, self.args.len() - 1)),
        };
        Ok((op, ty))
    }

    /// Reads `to label %a unwind label %b`, or `to label %a [label %b, …]`.
    fn continuations(&mut self, opcode: &str, behaviour: Behaviour) -> Result<Op, Error> {
        self.cursor.expect_word("to")?;
        self.label()?;
        if opcode == "invoke" {
            self.cursor.expect_word("unwind")?;
            self.label()?;
            return Ok(Op::call(behaviour, CallKind::Unwinding));
        }
        self.list(b"[]", Self::label)?;
        Ok(Op::OpaqueTerminator { is_pad: false })
    }

    pub(super) fn argument(&mut self) -> Result<(), Error> {
        if self.cursor.eat_word("metadata") {
            let first = self.args.len();
            self.metadata_operand(Self::typed_operand)?;
            // A value wrapped as metadata need not dominate its use, and passes expect that only of
            // debug records.
            if self.args[first..].iter().any(|&arg| !self.func.is_const(arg)) {
                self.flags |= Flags::UNORDERED;
                self.func.flags |= FunctionFlags::FROZEN;
            }
            return Ok(());
        }
        if self.cursor.eat_word("label") {
            return self.label_argument();
        }
        if !self.cursor.eat_word("...") {
            let ty = self.value_type()?;
            self.skip_argument_attributes(|_, _| {})?;
            self.operand(ty)?;
        }
        Ok(())
    }

    /// A block that is passed to assembly. It is no edge of the graph, so it stays in the call's
    /// text, and no pass may change the function.
    fn label_argument(&mut self) -> Result<(), Error> {
        let name = self.cursor.expect_ident(b'%', "a label")?;
        if name.spelling == Spelling::Numbered {
            let message = "a block that is passed as an argument needs a name";
            return Err(name.error(self.cursor.source, ErrorKind::Unsupported, message));
        }
        self.func.flags |= FunctionFlags::FROZEN;
        self.use_block(name).map(drop)
    }

    /// Reads metadata, or values wrapped as metadata, each of which `value` reads.
    fn metadata_operand(
        &mut self,
        value: fn(&mut Self) -> Result<Type, Error>,
    ) -> Result<(), Error> {
        if self.cursor.peek() != b'!' {
            value(self).map(drop)
        } else if self.cursor.eat_word("!DIArgList") {
            self.list(b"()", |reader| value(reader).map(drop))
        } else {
            self.skip_metadata()
        }
    }

    /// Reads a call's function attributes. They have no closing token, so they end at the first
    /// word that starts something else.
    fn call_attributes(&mut self) -> Result<Behaviour, Error> {
        let mut list = AttributeList::default();
        loop {
            let cursor = &self.cursor;
            let is_attribute = match cursor.peek() {
                b'#' => cursor.byte(cursor.at + 1).is_ascii_digit(),
                b'"' => cursor.byte(cursor.string_end(cursor.at)?) != b':',
                b'a'..=b'z' => {
                    let word = cursor.peek_word();
                    let on_same_line =
                        !cursor.source.as_bytes()[cursor.end..cursor.at].contains(&b'\n');
                    cursor.byte(cursor.at + word.len()) != b':'
                        && (on_same_line || is_function_attribute(word))
                        && !matches!(word, "to" | "uselistorder")
                        && !super::opaque::is_opcode(word)
                }
                _ => false,
            };
            if !is_attribute {
                return Ok(list.resolve(&self.outline.tables.attribute_groups));
            }
            list.take(&mut self.cursor)?;
        }
    }

    /// Reads a debug record, such as `#dbg_declare(…)`.
    pub(super) fn debug_record(&mut self) -> Result<Op, Error> {
        if !self.cursor.rest().starts_with(b"#dbg_") {
            return Err(self.cursor.expected("an instruction"));
        }
        self.start_template(self.cursor.at);
        let is_declare = self.cursor.sees("#dbg_declare");
        self.cursor.ident()?;
        self.debug_operands(is_declare)
    }

    fn debug_operands(&mut self, is_declare: bool) -> Result<Op, Error> {
        let mut is_simple = false;
        self.list(b"()", |reader| {
            reader.cursor.eat_word("metadata");
            // Only under these expressions does a slot's content describe the variable just
            // as its address did.
            let simple = [
                "!DIExpression()",
                "!DIExpression(DW_OP_deref)",
                "!DIExpression(DW_OP_LLVM_fragment",
            ];
            is_simple |=
                simple.iter().any(|start| reader.cursor.rest().starts_with(start.as_bytes()));
            reader.metadata_operand(Self::weak_operand)
        })?;
        let is_declaration = is_declare && is_simple && self.args.len() == 1;
        Ok(Op::Debug(if is_declaration { DebugRecord::Declare } else { DebugRecord::Other }))
    }

    /// Reads an operand of a debug record. It neither fixes its value's type nor lets a global
    /// escape, so that `-g` cannot change the code.
    fn weak_operand(&mut self) -> Result<Type, Error> {
        let ty = self.value_type()?;
        self.operand(if self.cursor.peek() == b'%' { Type::UNKNOWN } else { ty })?;
        self.cursor.forget_globals(0);
        Ok(ty)
    }
}
