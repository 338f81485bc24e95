//! Writes one instruction: from its template if it has one, and otherwise from its operation.

use ssa_opt_ir::internal::{DebugNote, Flags, InstData, Text};
use ssa_opt_ir::{Block, Inst, Op, UnaryOp, Value};

use super::Writer;
use crate::mnemonics::{FLAGS, binary, cast, fcmp, icmp};

/// The flags of the address of a field or element, as clang gives them.
const IN_BOUNDS: Flags = Flags::INBOUNDS.union(Flags::NUSW);
const FORWARD_IN_BOUNDS: Flags = IN_BOUNDS.union(Flags::NUW);

impl Writer<'_> {
    /// Starts a new line, and leaves it open.
    #[inline(always)]
    pub(super) fn instruction(
        &mut self,
        block: Block,
        inst: Inst,
        data: &InstData,
        args: &[Value],
    ) {
        let template = if data.has_template() { self.func.template(inst) } else { &[] };
        if matches!(data.op, Op::Nop) {
            return;
        }
        self.out.fixed(b"\n  ");
        if let Some(result) = data.result.expand() {
            self.value(result);
            self.out.fixed(b" = ");
        }
        match (data.op, args, template) {
            (Op::Address, ..) => {
                self.out.fixed(b"getelementptr ");
                self.flags(data.flags);
                self.fill(template, args);
            }
            (Op::Call { .. }, _, [_, ..]) => self.fill(template, args),
            (.., [_, ..]) => self.rare_template(inst),
            (Op::Load, &[pointer], _) => {
                self.out.fixed(b"load ");
                self.flags(data.flags);
                self.result_type(data);
                self.out.fixed(b", ");
                self.typed(pointer);
            }
            (Op::Store, &[pointer, value], _) => {
                self.out.fixed(b"store ");
                self.flags(data.flags);
                self.typed(value);
                self.out.fixed(b", ");
                self.typed(pointer);
            }
            (Op::Jump, ..) => {
                self.out.fixed(b"br label ");
                self.block(self.func.targets(inst)[0]);
            }
            (Op::Branch, &[condition], _) => {
                self.out.fixed(b"br ");
                self.typed(condition);
                self.func.targets(inst).iter().for_each(|&target| self.and_label(target));
            }
            (Op::Phi, ..) => self.phi(block, inst),
            _ => self.operation(inst, data, args),
        }
        if !data.annotations.is_empty() {
            self.text(data.annotations);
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
            (Op::Debug(DebugNote::Assign), &[value]) => {
                self.put(if is_record {
                    "#dbg_value("
                } else {
                    "call void @llvm.dbg.value(metadata "
                });
                self.typed(value);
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
    }

    /// Each flag, and a space after it.
    #[inline(always)]
    fn flags(&mut self, flags: Flags) {
        match flags & (Flags::PROMISES | Flags::VOLATILE) {
            flags if flags.is_empty() => {}
            FORWARD_IN_BOUNDS => self.out.fixed(b"inbounds nuw "),
            IN_BOUNDS => self.out.fixed(b"inbounds "),
            Flags::NSW => self.out.fixed(b"nsw "),
            flags => self.rare_flags(flags),
        }
    }

    fn rare_flags(&mut self, mut left: Flags) {
        for &(word, flags) in FLAGS {
            if left.contains(flags) {
                left -= flags;
                self.keyword(word);
            }
        }
    }

    /// `word`, and a space.
    #[inline(always)]
    fn keyword(&mut self, word: &str) {
        self.put(word);
        self.out.fixed(b" ");
    }

    #[inline(always)]
    fn opcode(&mut self, opcode: &str, flags: Flags) {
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

    /// `type a, b`
    #[inline(always)]
    fn pair(&mut self, a: Value, b: Value) {
        self.typed(a);
        self.out.fixed(b", ");
        self.value(b);
    }

    #[inline(always)]
    fn operation(&mut self, inst: Inst, data: &InstData, args: &[Value]) {
        match (data.op, args) {
            (Op::Compare(op), &[a, b]) => {
                self.out.fixed(b"icmp ");
                self.flags(data.flags);
                self.keyword(icmp::word(op));
                self.pair(a, b);
            }
            (Op::Binary(op), &[a, b]) => {
                self.opcode(binary::word(op), data.flags);
                self.pair(a, b);
            }
            (Op::Cast(op), &[a]) => {
                self.opcode(cast::word(op), data.flags);
                self.typed(a);
                self.out.fixed(b" to ");
                self.result_type(data);
            }
            _ => self.rare_operation(inst),
        }
    }

    #[inline(never)]
    fn rare_operation(&mut self, inst: Inst) {
        let (func, flags) = (self.func, self.func[inst].flags);
        match (func.op(inst), func.args(inst)) {
            (Op::FloatCompare(op), &[a, b]) => {
                self.opcode("fcmp", flags);
                self.keyword(fcmp::word(op));
                self.pair(a, b);
            }
            (Op::Unary(op), &[a]) => self.unary(op, flags, a),
            (Op::Select, args) => {
                self.opcode("select", flags);
                for (index, &arg) in args.iter().enumerate() {
                    self.put(if index == 0 { "" } else { ", " });
                    self.typed(arg);
                }
            }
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

    fn unary(&mut self, op: UnaryOp, flags: Flags, a: Value) {
        let (opcode, second) = match op {
            UnaryOp::Neg => ("mul", ", -1"),
            UnaryOp::Not => {
                ("xor", if self.func.ty(a).bits() == Some(1) { ", true" } else { ", -1" })
            }
            _ => ("fneg", ""),
        };
        self.opcode(opcode, flags);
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

    #[inline(never)]
    fn phi(&mut self, block: Block, phi: Inst) {
        let func = self.func;
        self.out.fixed(b"phi ");
        self.flags(func[phi].flags);
        self.result_type(&func[phi]);
        let mut commas = 0;
        for (pred, value) in func.incoming(phi) {
            let repeated = self
                .repeated_edges
                .binary_search_by_key(&(pred, block), |&(from, to, _)| (from, to));
            for _ in 0..repeated.map_or(1, |found| self.repeated_edges[found].2) {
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
