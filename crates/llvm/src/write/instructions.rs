//! Writes one instruction: from its template if it has one, and otherwise from its operation.

use ssa_opt_ir::internal::{CallKind, DebugRecord, Flags, InstData};
use ssa_opt_ir::{Block, Inst, Op, Type, TypeKind, UnaryOp, Value};
use ssa_opt_text::Text;

use super::Writer;
use super::buffer::Word;
use crate::mnemonics::{FLAGS, binary, cast, fcmp, icmp};
use crate::outline::Outline;

/// The flags of the address of a field or element, as clang gives them.
const IN_BOUNDS: Flags = Flags::INBOUNDS.union(Flags::NUSW);
const FORWARD_IN_BOUNDS: Flags = IN_BOUNDS.union(Flags::NUW);

/// The words of a table of mnemonics, each at the index of its operation.
macro_rules! by_operation {
    ($table:expr) => {{
        let (mut words, mut rest) = ([Word::empty(0); $table.len()], $table);
        while let [(word, op), tail @ ..] = rest {
            (words[*op as usize], rest) = (Word::new(word), tail);
        }
        words
    }};
}

static BINARY_OPS: &[Word] = &by_operation!(binary::ALL);
static COMPARISONS: &[Word] = &by_operation!(icmp::ALL);
static FLOAT_COMPARISONS: &[Word] = &by_operation!(fcmp::ALL);
static CASTS: &[Word] = &by_operation!(cast::ALL);

impl Writer<'_, '_> {
    /// Writes an instruction on a new line, with no newline after it.
    #[inline]
    pub(super) fn instruction(
        &mut self,
        block: Block,
        inst: Inst,
        data: &InstData,
        args: &[Value],
    ) {
        if matches!(data.op, Op::Nop) {
            return;
        }
        self.out.fixed(b"\n  ");
        if let Some(result) = data.result.expand() {
            self.value(result);
            self.out.fixed(b" = ");
        }
        match (data.op, args) {
            (Op::Address(_), _) if data.has_template() => {
                self.out.fixed(b"getelementptr ");
                self.flags(data.flags);
                self.fill(self.func.pieces(data), args);
            }
            (Op::Call { kind: CallKind::Plain, .. }, _) if data.has_template() => {
                self.fill(self.func.pieces(data), args)
            }
            _ if data.has_template() => self.aside(|writer| writer.rare_template(inst)),
            (Op::Load, &[pointer]) => {
                self.out.fixed(b"load ");
                self.flags(data.flags);
                self.result_type(data);
                self.out.fixed(b", ");
                self.typed(pointer);
                self.alignment(data.align);
            }
            (Op::Store, &[pointer, value]) => {
                self.out.fixed(b"store ");
                self.flags(data.flags);
                self.typed(value);
                self.out.fixed(b", ");
                self.typed(pointer);
                self.alignment(data.align);
            }
            (Op::Jump, _) => {
                self.out.fixed(b"br label ");
                self.block(self.func.targets(inst)[0]);
            }
            (Op::Branch, &[condition]) if let &[yes, no] = self.func.targets(inst) => {
                self.out.fixed(b"br ");
                self.typed(condition);
                self.and_label(yes);
                self.and_label(no);
            }
            (Op::Compare(op), &[a, b]) => {
                self.out.fixed(b"icmp ");
                self.flags(data.flags);
                self.keyword(COMPARISONS[op as usize]);
                self.pair(a, b);
            }
            (Op::Binary(op), &[a, b]) => {
                self.opcode(BINARY_OPS[op as usize], data.flags);
                self.pair(a, b);
            }
            (Op::Cast(op), &[a]) => {
                self.opcode(CASTS[op as usize], data.flags);
                self.typed(a);
                self.out.fixed(b" to ");
                self.result_type(data);
            }
            (Op::Phi, _) => self.phi(block, inst, data, args),
            _ => self.aside(|writer| writer.rare_operation(inst)),
        }
        if !data.attachments.is_empty() {
            self.aside(|writer| writer.attachments(data));
        }
    }

    /// Writes the first pieces of `template`, with one of `args` between each two.
    #[inline(always)]
    fn fill(&mut self, template: &[Text], args: &[Value]) {
        self.text(template[0]);
        for (&arg, &piece) in args.iter().zip(&template[1..]) {
            self.value(arg);
            self.text(piece);
        }
    }

    #[inline(never)]
    fn rare_template(&mut self, inst: Inst) {
        let func = self.func;
        let (op, template) = (func.op(inst), func.template(inst));
        let is_record = op.is_debug() && func.bytes(template[0]).starts_with(b"#");
        if is_record {
            self.out.fixed(b"  ");
        }
        match (op, func.args(inst)) {
            (Op::Store, &[pointer, value]) => self.fill(template, &[value, pointer]),
            (Op::Debug(DebugRecord::Assign), &[value]) => {
                self.put(if is_record {
                    "#dbg_value("
                } else {
                    "call void @llvm.dbg.value(metadata "
                });
                self.typed(value);
                if !is_record && self.outline.is_some_and(Outline::has_offset_in_debug_values) {
                    self.put(", i64 0");
                }
                self.text(template[1]);
            }
            (_, args) => {
                self.fill(template, args);
                for (&target, &piece) in func.targets(inst).iter().zip(&template[args.len() + 1..])
                {
                    self.block(target);
                    self.text(piece);
                }
            }
        }
        if matches!(op, Op::Load | Op::Store) {
            self.alignment(func[inst].align);
        }
    }

    /// Writes each flag, and a space after it.
    #[inline(always)]
    fn flags(&mut self, flags: Flags) {
        match flags & (Flags::POISON | Flags::VOLATILE) {
            flags if flags.is_empty() => {}
            FORWARD_IN_BOUNDS => self.out.fixed(b"inbounds nuw "),
            IN_BOUNDS => self.out.fixed(b"inbounds "),
            Flags::NSW => self.out.fixed(b"nsw "),
            flags => self.aside(|writer| writer.rare_flags(flags)),
        }
    }

    #[inline(never)]
    fn rare_flags(&mut self, mut left: Flags) {
        for &(word, flags) in FLAGS {
            if left.contains(flags) {
                left -= flags;
                self.put(word);
                self.out.fixed(b" ");
            }
        }
    }

    /// Writes `word`, and a space.
    #[inline(always)]
    fn keyword(&mut self, word: Word) {
        self.out.word(word);
        self.out.fixed(b" ");
    }

    #[inline(always)]
    fn opcode(&mut self, opcode: Word, flags: Flags) {
        self.keyword(opcode);
        self.flags(flags);
    }

    #[inline(always)]
    fn result_type(&mut self, data: &InstData) {
        self.ty(self.func.ty(data.result.expect("the operation has a result")));
    }

    #[inline(always)]
    fn and_label(&mut self, target: Block) {
        self.out.fixed(b", label ");
        self.block(target);
    }

    /// Writes `type a, b`.
    #[inline(always)]
    fn pair(&mut self, a: Value, b: Value) {
        self.typed(a);
        self.out.fixed(b", ");
        self.value(b);
    }

    #[inline(never)]
    fn rare_operation(&mut self, inst: Inst) {
        let (func, flags) = (self.func, self.func[inst].flags);
        match (func.op(inst), func.args(inst)) {
            (Op::FloatCompare(op), &[a, b]) => {
                self.opcode(Word::new("fcmp"), flags);
                self.keyword(FLOAT_COMPARISONS[op as usize]);
                self.pair(a, b);
            }
            (Op::Unary(op), &[a]) => self.unary(op, flags, a),
            (Op::Select, args) => {
                self.opcode(Word::new("select"), flags);
                self.list(args);
            }
            (Op::Slot(ty), []) => self.slot(inst, ty),
            (Op::Address(ty), args) => {
                self.out.fixed(b"getelementptr ");
                self.flags(flags);
                self.ty(ty);
                self.out.fixed(b", ");
                self.list(args);
            }
            (op @ Op::PointerCast(_), &[a]) => {
                self.put(op.name());
                self.out.fixed(b" ");
                self.typed(a);
                self.out.fixed(b" to ");
                self.result_type(&func[inst]);
            }
            (Op::Freeze, &[a]) => {
                self.out.fixed(b"freeze ");
                self.typed(a);
            }
            (Op::Extract, args) => self.part("extract", args, 1),
            (Op::Insert, args) => self.part("insert", args, 2),
            (Op::Switch, args) => self.switch(args, func.targets(inst)),
            (Op::Return, []) => self.out.fixed(b"ret void"),
            (Op::Return, &[value]) => {
                self.out.fixed(b"ret ");
                self.typed(value);
            }
            (Op::Unreachable, _) => self.out.fixed(b"unreachable"),
            (op, _) => unreachable!("`{}` must be lowered before it is written", op.name()),
        }
    }

    /// Writes `type a, type b`.
    fn list(&mut self, values: &[Value]) {
        for (index, &value) in values.iter().enumerate() {
            self.put(if index == 0 { "" } else { ", " });
            self.typed(value);
        }
    }

    fn slot(&mut self, inst: Inst, ty: Type) {
        let func = self.func;
        self.out.fixed(b"alloca ");
        self.ty(ty);
        self.alignment(func[inst].align);
        let space = func.result(inst).and_then(|slot| func.context().address_space(func.ty(slot)));
        if let Some(space @ 1..) = space {
            self.put(&format!(", addrspace({space})"));
        }
    }

    /// Writes an extraction or insertion. `args` starts with `values` values, and the rest are
    /// indices.
    fn part(&mut self, verb: &str, args: &[Value], values: usize) {
        let func = self.func;
        self.put(verb);
        if let TypeKind::Vector(..) = func.context().kind(func.ty(args[0])) {
            self.out.fixed(b"element ");
            return self.list(args);
        }
        self.out.fixed(b"value ");
        self.list(&args[..values]);
        for &index in &args[values..] {
            self.out.fixed(b", ");
            self.number(func.bits(index).expect("an aggregate's index is a literal") as u64);
        }
    }

    fn unary(&mut self, op: UnaryOp, flags: Flags, a: Value) {
        let (opcode, second) = match op {
            UnaryOp::Neg => ("mul", ", -1"),
            UnaryOp::Not => {
                ("xor", if self.func.ty(a).bits() == Some(1) { ", true" } else { ", -1" })
            }
            _ => ("fneg", ""),
        };
        self.opcode(Word::new(opcode), flags);
        self.typed(a);
        self.put(second);
    }

    fn switch(&mut self, args: &[Value], targets: &[Block]) {
        self.out.fixed(b"switch ");
        self.typed(args[0]);
        self.and_label(targets[0]);
        self.out.fixed(b" [");
        for (&case, &target) in args.iter().zip(targets).skip(1) {
            self.out.fixed(b"\n    ");
            self.typed(case);
            self.and_label(target);
        }
        self.out.fixed(b"\n  ]");
    }

    #[inline]
    fn phi(&mut self, block: Block, phi: Inst, data: &InstData, args: &[Value]) {
        self.out.fixed(b"phi ");
        self.flags(data.flags);
        self.result_type(data);
        let mut commas = 0;
        for (&pred, &value) in self.func.targets(phi).iter().zip(args) {
            for _ in 0..self.numbering.edges(pred, block) {
                self.out.prefix(b",", std::mem::replace(&mut commas, 1));
                self.out.fixed(b" [ ");
                self.value(value);
                self.out.fixed(b", ");
                self.block(pred);
                self.out.fixed(b" ]");
            }
        }
    }
}
