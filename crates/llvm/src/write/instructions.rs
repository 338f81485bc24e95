//! Writes one instruction: from its template if it has one, and otherwise from its operation.

use ssa_opt_ir::internal::{DebugNote, Flags, Text};
use ssa_opt_ir::{Block, Inst, Op, UnaryOp, Value};

use super::Writer;
use crate::mnemonics::{FLAGS, binary, cast, fcmp, icmp};

impl Writer<'_> {
    #[inline]
    pub(super) fn instruction(&mut self, block: Block, inst: Inst) {
        let func = self.func;
        let (data, args, template) = (&func[inst], func.args(inst), func.template(inst));
        self.put("  ");
        if let Some(result) = func.result(inst) {
            self.value(result);
            self.put(" = ");
        }
        match (data.op, template) {
            (Op::Phi, _) => self.phi(block, inst),
            (_, []) => self.operation(inst),
            (Op::Address, _) => {
                self.opcode("getelementptr", data.flags);
                self.fill(template, args, &[]);
            }
            (Op::Store, _) => self.fill(template, &[args[1], args[0]], &[]),
            (Op::Debug(note), &[first, ..]) => {
                let is_record = func.bytes(first).starts_with(b"#");
                self.put(if is_record { "  " } else { "" });
                if note == DebugNote::Assign {
                    self.put(if is_record {
                        "#dbg_value("
                    } else {
                        "call void @llvm.dbg.value(metadata "
                    });
                    self.typed(args[0]);
                    self.text(template[1]);
                } else {
                    self.fill(template, args, &[]);
                }
            }
            _ => self.fill(template, args, func.targets(inst)),
        }
        self.text(data.annotations);
        self.put("\n");
    }

    #[inline]
    fn fill(&mut self, template: &[Text], args: &[Value], targets: &[Block]) {
        for (&piece, &arg) in template.iter().zip(args) {
            self.text(piece);
            self.value(arg);
        }
        for (&piece, &target) in template[args.len()..].iter().zip(targets) {
            self.text(piece);
            self.block(target);
        }
        self.text(template[args.len() + targets.len()]);
    }

    /// The opcode, its flags, and a space.
    #[inline(always)]
    fn opcode(&mut self, opcode: &str, flags: Flags) {
        self.put(opcode);
        self.put(" ");
        let mut left = flags & (Flags::PROMISES | Flags::VOLATILE);
        for &(word, flags) in FLAGS {
            if left.is_empty() {
                break;
            } else if left.contains(flags) {
                left -= flags;
                self.put(word);
                self.put(" ");
            }
        }
    }

    /// `type a, b`
    #[inline]
    fn pair(&mut self, a: Value, b: Value) {
        self.typed(a);
        self.put(", ");
        self.value(b);
    }

    #[inline]
    fn typed_list(&mut self, values: &[Value]) {
        self.typed(values[0]);
        for &value in &values[1..] {
            self.put(", ");
            self.typed(value);
        }
    }

    #[inline]
    fn and_label(&mut self, target: Block) {
        self.put(", label ");
        self.block(target);
    }

    #[inline]
    fn operation(&mut self, inst: Inst) {
        let func = self.func;
        let (flags, args, targets) = (func[inst].flags, func.args(inst), func.targets(inst));
        let result_type = || func.ty(func.result(inst).expect("the operation has a result"));
        match func.op(inst) {
            Op::Load => {
                self.opcode("load", flags);
                self.ty(result_type());
                self.put(", ");
                self.typed(args[0]);
            }
            Op::Store => {
                self.opcode("store", flags);
                self.typed_list(&[args[1], args[0]]);
            }
            Op::Binary(op) => {
                self.opcode(binary::word(op), flags);
                self.pair(args[0], args[1]);
            }
            Op::Compare(op) => self.comparison("icmp", flags, icmp::word(op), args),
            Op::FloatCompare(op) => self.comparison("fcmp", flags, fcmp::word(op), args),
            Op::Cast(op) => {
                self.opcode(cast::word(op), flags);
                self.typed(args[0]);
                self.put(" to ");
                self.ty(result_type());
            }
            Op::Unary(op) => self.unary(op, flags, args[0]),
            Op::Select => {
                self.opcode("select", flags);
                self.typed_list(args);
            }
            Op::Jump => {
                self.put("br label ");
                self.block(targets[0]);
            }
            Op::Branch => {
                self.put("br ");
                self.typed(args[0]);
                self.and_label(targets[0]);
                self.and_label(targets[1]);
            }
            Op::Switch => self.switch(args, targets),
            Op::Return if args.is_empty() => self.put("ret void"),
            Op::Return => {
                self.put("ret ");
                self.typed(args[0]);
            }
            Op::Unreachable => self.put("unreachable"),
            op => unreachable!("`{}` must be lowered before it is written", op.name()),
        }
    }

    #[inline]
    fn comparison(&mut self, opcode: &str, flags: Flags, predicate: &str, args: &[Value]) {
        self.opcode(opcode, flags);
        self.put(predicate);
        self.put(" ");
        self.pair(args[0], args[1]);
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
        self.put("switch ");
        self.typed(args[0]);
        self.and_label(targets[0]);
        self.put(" [\n");
        for (&case, &target) in args.iter().zip(targets).skip(1) {
            self.put("    ");
            self.typed(case);
            self.and_label(target);
            self.put("\n");
        }
        self.put("  ]");
    }

    fn phi(&mut self, block: Block, phi: Inst) {
        let func = self.func;
        self.opcode("phi", func[phi].flags);
        self.ty(func.ty(func.result(phi).expect("a phi has a result")));
        let mut separator = " [ ";
        for (pred, value) in func.incoming(phi) {
            let repeated = self
                .repeated_edges
                .binary_search_by_key(&(pred, block), |&(from, to, _)| (from, to));
            for _ in 0..repeated.map_or(1, |found| self.repeated_edges[found].2) {
                self.put(std::mem::replace(&mut separator, ", [ "));
                self.value(value);
                self.put(", ");
                self.block(pred);
                self.put(" ]");
            }
        }
    }
}
