//! One rule at one choice of widths, as a question for an SMT solver.

use std::collections::BTreeSet;
use std::fmt::{self, Display};

use ssa_opt::ir::{BinaryOp, CastOp, Comparison, Op, PoisonFlags};
use ssa_opt::opt::rules::{Bound, Rule, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Semantics {
    /// Poison spreads; flags and long shifts make it; a bad division is undefined behaviour.
    Llvm,
    /// To compute with `undef` is an error that may be removed; a shift's count wraps around; a division by
    /// zero is an error that must stay.
    Ir,
}

impl Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Llvm { "LLVM's" } else { ".ir's" })
    }
}

/// An expression, as terms of the solver.
struct Meaning {
    bits: String,
    /// Whether it has no value: it is poison, or `undef` in `.ir`.
    is_void: String,
    /// Whether computing it allows the program to do anything.
    is_fatal: String,
    /// Whether computing it is an error that must be kept.
    traps: String,
}

pub struct Query<'a> {
    rule: &'a Rule,
    semantics: Semantics,
    widths: &'a [u32],
    declarations: BTreeSet<String>,
    /// What holds whenever the rule is applied.
    givens: Vec<String>,
}

fn any<S: AsRef<str>>(terms: impl IntoIterator<Item = S>) -> String {
    terms.into_iter().fold("(or false".to_owned(), |text, term| text + " " + term.as_ref()) + ")"
}

fn number(value: i128, width: u32) -> String {
    format!("(_ bv{} {width})", value as u128 & u128::MAX >> (128 - width))
}

impl<'a> Query<'a> {
    /// Asks whether the rule can apply, and then whether it can be wrong.
    pub fn script(rule: &'a Rule, semantics: Semantics, widths: &'a [u32]) -> String {
        let mut query =
            Self { rule, semantics, widths, declarations: BTreeSet::new(), givens: Vec::new() };
        let (old, new) =
            (query.meaning(rule.pattern, false), query.meaning(rule.replacement, true));
        for &condition in &rule.conditions {
            let truth = query.meaning(condition, true).bits;
            query.givens.push(format!("(= {truth} #b1)"));
        }
        let differs = format!(
            "(and (not {}) (or {} (distinct {} {})))",
            old.is_void, new.is_void, old.bits, new.bits
        );
        let is_wrong = format!(
            "(ite {} (not {}) (or {} {} {differs}))",
            old.traps, new.traps, new.is_fatal, new.traps
        );
        let declarations: String = query.declarations.into_iter().collect();
        let givens = format!(
            "{declarations}(assert (and (not {}) {}))",
            old.is_fatal,
            query.givens.join(" ")
        );
        let ask =
            |question| format!("(push){givens}(assert {question})(check-sat-using qfbv)(pop)\n");
        ask(format!("(not {})", old.is_void)) + &ask(is_wrong)
    }

    fn width(&self, node: usize) -> u32 {
        self.widths[self.rule.nodes[node].ty]
    }

    fn declare(&mut self, name: String, sort: &str) -> String {
        self.declarations.insert(format!("(declare-const {name} {sort})"));
        name
    }

    /// With `may_fold`, a constant is worked out by the pass, which gives up if that has no certain result.
    fn meaning(&mut self, node: usize, may_fold: bool) -> Meaning {
        let (width, rule) = (self.width(node), self.rule);
        let sort = format!("(_ BitVec {width})");
        let defined = |bits| Meaning {
            bits,
            is_void: "false".into(),
            is_fatal: "false".into(),
            traps: "false".into(),
        };
        match rule.nodes[node].term {
            Term::Value(name) => Meaning {
                is_void: self.declare(format!("void{name}"), "Bool"),
                ..defined(self.declare(format!("value{name}"), &sort))
            },
            Term::Literal(name) => defined(self.declare(format!("value{name}"), &sort)),
            Term::Number(value) => defined(number(value, width)),
            Term::Sign => defined(number(1 << (width - 1), width)),
            Term::Width(of) => defined(number(self.width(of).into(), width)),
            Term::Log2(of) => {
                let bits = self.meaning(of, true).bits;
                let step = |rest, place: u32| {
                    format!(
                        "(ite (= ((_ extract {place} {place}) it) #b1) {} {rest})",
                        number(place.into(), width)
                    )
                };
                defined(format!(
                    "(let ((it {bits})) {})",
                    (0..width).rev().fold(number(width.into(), width), step)
                ))
            }
            Term::Known(bound, of) => {
                let (Meaning { bits, is_void, .. }, known) =
                    (self.meaning(of, false), self.declare(format!("{bound:?}{of}"), &sort));
                let holds = match bound {
                    Bound::Possible => format!("(= (bvand {bits} {known}) {bits})"),
                    Bound::Certain => format!("(= (bvand {bits} {known}) {known})"),
                    Bound::Min => format!("(bvule {known} {bits})"),
                    Bound::Max => format!("(bvule {bits} {known})"),
                };
                self.givens.push(any([is_void, holds]));
                defined(known)
            }
            Term::Apply { op, ref args, .. } if may_fold && rule.nodes[node].is_constant => {
                let folded = self.operation(op, PoisonFlags::empty(), node, args, true);
                self.givens.push(format!(
                    "(not {})",
                    any([folded.is_void, folded.is_fatal, folded.traps])
                ));
                defined(folded.bits)
            }
            Term::Apply { op, flags, ref args, .. } => {
                self.operation(op, flags, node, args, may_fold)
            }
        }
    }

    fn operation(
        &mut self,
        op: Op,
        flags: PoisonFlags,
        node: usize,
        args: &[usize],
        may_fold: bool,
    ) -> Meaning {
        let operands: Vec<_> = args.iter().map(|&arg| self.meaning(arg, may_fold)).collect();
        let (from, to) = (self.width(args[0]), self.width(node));
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let (a, b) = (&first.bits, &last.bits);
        let mut is_fatal: Vec<_> =
            operands.iter().map(|operand| operand.is_fatal.clone()).collect();
        let mut traps: Vec<_> = operands.iter().map(|operand| operand.traps.clone()).collect();

        // A `select` computes with its condition alone, and passes on the side that it chooses.
        let used = if op == Op::Select { &operands[..1] } else { &operands[..] };
        let (mut is_void, uses_void) =
            (Vec::new(), any(used.iter().map(|operand| &operand.is_void)));
        if self.semantics == Semantics::Llvm { &mut is_void } else { &mut is_fatal }
            .push(uses_void);
        let bits = match op {
            Op::Select => {
                is_void.push(format!("(ite (= {a} #b1) {} {})", operands[1].is_void, last.is_void));
                format!("(ite (= {a} #b1) {} {b})", operands[1].bits)
            }
            Op::Compare(test) => format!("(ite ({} {a} {b}) #b1 #b0)", comparison(test)),
            Op::Cast(CastOp::Trunc) => format!("((_ extract {} 0) {a})", to - 1),
            Op::Cast(CastOp::ZExt) => format!("((_ zero_extend {}) {a})", to - from),
            Op::Cast(CastOp::SExt) => format!("((_ sign_extend {}) {a})", to - from),
            Op::Binary(op) => {
                let is_shift = matches!(op, BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr);
                let (count, by_zero) =
                    (number(to.into(), to), format!("(= {b} {})", number(0, to)));
                match self.semantics {
                    Semantics::Ir => traps.extend(op.is_division().then_some(by_zero)),
                    Semantics::Llvm => {
                        is_void.extend(is_shift.then(|| format!("(bvuge {b} {count})")));
                        is_void.extend(flags.iter().map(|flag| broken(flag, op, a, b, to)));
                        is_fatal.extend(op.is_division().then(|| any([&by_zero, &last.is_void])));
                        let is_least = any([
                            &format!("(= {a} {})", number(1 << (to - 1), to)),
                            &first.is_void,
                        ]);
                        let overflows = format!("(and {is_least} (= {b} {}))", number(-1, to));
                        is_fatal.extend(
                            matches!(op, BinaryOp::Div | BinaryOp::Rem).then_some(overflows),
                        );
                    }
                }
                let wraps = is_shift && self.semantics == Semantics::Ir;
                format!(
                    "({} {a} {})",
                    binary(op),
                    if wraps { format!("(bvurem {b} {count})") } else { b.clone() }
                )
            }
            _ => unreachable!("no rule has {op:?}"),
        };
        assert!(flags.is_empty() || matches!(op, Op::Binary(_)), "{op:?} takes no flags");
        Meaning { bits, is_void: any(is_void), is_fatal: any(is_fatal), traps: any(traps) }
    }
}

/// Whether `op` on `a` and `b` makes `flag` false.
fn broken(flag: PoisonFlags, op: BinaryOp, a: &str, b: &str, width: u32) -> String {
    use BinaryOp::*;
    let (result, is_signed) = (format!("({} {a} {b})", binary(op)), flag == PoisonFlags::NSW);
    let wide = |bits: &str| {
        format!("((_ {}_extend {width}) {bits})", if is_signed { "sign" } else { "zero" })
    };
    match (op, flag == PoisonFlags::EXACT) {
        (Add | Sub | Mul, false) => {
            format!("(distinct {} ({} {} {}))", wide(&result), binary(op), wide(a), wide(b))
        }
        (Shl, false) => {
            format!("(distinct {a} ({} {result} {b}))", binary(if is_signed { Shr } else { UShr }))
        }
        (Shr | UShr, true) => format!("(distinct {a} (bvshl {result} {b}))"),
        (Div | UDiv, true) => format!("(distinct {a} (bvmul {result} {b}))"),
        _ => panic!("{op:?} cannot have {flag:?}"),
    }
}

fn binary(op: BinaryOp) -> String {
    match op {
        BinaryOp::Div => "bvsdiv".to_owned(),
        BinaryOp::Rem => "bvsrem".to_owned(),
        BinaryOp::Shr => "bvashr".to_owned(),
        BinaryOp::UShr => "bvlshr".to_owned(),
        _ => format!("bv{}", op.name()),
    }
}

fn comparison(test: Comparison) -> String {
    match test {
        Comparison::Eq => "=".to_owned(),
        Comparison::Ne => "distinct".to_owned(),
        _ => format!("bv{}{}", if test.is_signed() { "s" } else { "" }, test.name()),
    }
}
