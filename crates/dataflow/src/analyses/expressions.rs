//! Available expressions (forward, must) and very busy expressions (backward, must).

use hashbrown::HashMap;
use ssa_opt_ir::internal::{Groups, Printer, Table, ValueKind};
use ssa_opt_ir::{Const, Function, Inst, Op, Type, Value};
use ssa_opt_text::Lines;

use super::{GenKill, bindings};
use crate::context::AcrossCalls;
use crate::{Direction, FunctionAnalysis, Lattice, Must};

/// A pure operation as written: `add a, b` is not `add b, a`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Expression {
    op: Op,
    ty: Type,
    operands: Vec<Operand>,
    foreign_text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Operand {
    Variable(Value),
    Literal(Type, Const),
}

impl Operand {
    fn of(func: &Function, value: Value) -> Self {
        func.constant(value)
            .map_or(Self::Variable(value), |constant| Self::Literal(func.ty(value), constant))
    }
}

/// The expressions of one function, numbered in text order.
#[derive(Debug)]
struct Universe<'a> {
    func: &'a Function<'a>,
    numbers: HashMap<Expression, usize>,
    /// The first instruction that computes each, and its operands.
    examples: Vec<(Inst, Vec<Value>)>,
    by_inst: Table<Inst, Option<usize>>,
    by_operand: Groups<usize>,
}

impl<'a> Universe<'a> {
    fn new(func: &'a Function) -> Self {
        let (mut numbers, mut examples, mut mentions) = (HashMap::new(), Vec::new(), Vec::new());
        let mut by_inst = func.inst_table(None);
        // LLVM reads a slot through a load. While that load is fresh, it stands for the slot.
        let (mut loads, mut last_stores) = (func.value_table(None), func.value_table(0));
        for &block in func.blocks() {
            for &inst in func.insts(block) {
                let (op, args, Some(result)) = (func.op(inst), func.args(inst), func.result(inst))
                else {
                    continue;
                };
                let origin = |&arg: &Value| match loads[arg] {
                    Some((slot, home, stores)) if home == block && stores == last_stores[slot] => {
                        slot
                    }
                    _ => arg,
                };
                if op.is_arithmetic() || matches!(op, Op::Select | Op::PtrAdd | Op::Address(_)) {
                    let args: Vec<_> = args.iter().map(origin).collect();
                    let expression = Expression {
                        op,
                        ty: func.ty(result),
                        operands: args.iter().map(|&arg| Operand::of(func, arg)).collect(),
                        foreign_text: func
                            .template(inst)
                            .iter()
                            .map(|&piece| func.text(piece))
                            .collect(),
                    };
                    by_inst[inst] = Some(*numbers.entry(expression).or_insert_with(|| {
                        mentions.extend(args.iter().map(|arg| (arg.as_u32(), examples.len())));
                        examples.push((inst, args));
                        examples.len() - 1
                    }));
                } else if op == Op::Copy && func[args[0]].kind == ValueKind::Promoted {
                    loads[result] = Some((args[0], block, last_stores[args[0]]));
                }
                last_stores[result] += 1;
            }
        }
        Self {
            func,
            numbers,
            examples,
            by_inst,
            by_operand: Groups::new(func.value_count(), &mentions),
        }
    }

    fn kills(&self, inst: Inst) -> impl Iterator<Item = usize> {
        self.func
            .result(inst)
            .into_iter()
            .flat_map(|variable| self.by_operand.get(variable.index()))
            .copied()
    }

    fn label(&self, member: usize, printer: &Printer, is_for_people: bool) -> Option<String> {
        let (inst, args) = &self.examples[member];
        let is_shown = !args.iter().any(|&arg| printer.is_temporary(arg));
        is_shown.then(|| printer.expression(self.func.op(*inst), args, is_for_people))
    }

    fn members(&self, fact: &Must) -> impl Iterator<Item = Inst> {
        (0..self.examples.len())
            .filter(|&member| fact.contains(member))
            .map(|member| self.examples[member].0)
    }
}

/// Defines an analysis over a [`Universe`]. The two differ in direction, and in what they generate.
macro_rules! expression_analysis {
    ($(#[$doc:meta])* $name:ident, $direction:ident, |$universe:ident, $inst:ident| $gens:expr) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<'a>(Universe<'a>);

        impl<'a> $name<'a> {
            /// Numbers the expressions of `func`.
            pub fn new(func: &'a Function) -> Self {
                Self(Universe::new(func))
            }

            /// For each expression in `fact`, the first instruction that computes it.
            pub fn expressions(&self, fact: &Must) -> impl Iterator<Item = Inst> {
                self.0.members(fact)
            }
        }

        impl FunctionAnalysis for $name<'_> {
            type Fact = Must;
            const DIRECTION: Direction = Direction::$direction;

            fn function(&self) -> &Function<'_> {
                self.0.func
            }

            fn boundary(&self) -> Must {
                Must::none_of(self.universe())
            }

            fn transfer(&self, inst: Inst, fact: &mut Must) {
                self.kill_then_gen(inst, fact);
            }
        }

        impl GenKill for $name<'_> {
            fn universe(&self) -> usize {
                self.0.examples.len()
            }

            fn kills(&self, inst: Inst) -> impl Iterator<Item = usize> {
                self.0.kills(inst)
            }

            fn gens(&self, $inst: Inst) -> impl Iterator<Item = usize> {
                let $universe = &self.0;
                $gens.into_iter()
            }

            fn label(&self, member: usize, printer: &Printer, _: &Lines, is_for_people: bool) -> Option<String> {
                self.0.label(member, printer, is_for_people)
            }
        }
    };
}

expression_analysis! {
    /// The expressions that every path has computed since it last assigned one of their operands.
    Available, Forward, |universe, inst| universe.by_inst[inst].filter(|&own| universe.kills(inst).all(|killed| killed != own))
}

expression_analysis! {
    /// The expressions that every path will compute before it assigns one of their operands.
    VeryBusy, Backward, |universe, inst| universe.by_inst[inst]
}

/// An expression over parameters is available if the same over their arguments was.
impl AcrossCalls for Available<'_> {
    fn cross_call(&self, call: Inst, callee: &Self, fact: &Must) -> Must {
        let arguments: HashMap<_, _> = bindings(self.0.func, call, callee.0.func).collect();
        let in_caller = |operand: &Operand| match *operand {
            Operand::Variable(param) => Some(Operand::of(self.0.func, *arguments.get(&param)?)),
            Operand::Literal(ty, Const::Bits(_)) if !ty.is_foreign() => Some(*operand),
            Operand::Literal(..) => None,
        };
        let mut available = callee.boundary();
        for (expression, &member) in
            callee.0.numbers.iter().filter(|(expression, _)| !expression.ty.is_foreign())
        {
            let operands = expression.operands.iter().map(in_caller).collect::<Option<_>>();
            let twin = operands.and_then(|operands| {
                self.0.numbers.get(&Expression { operands, ..expression.clone() })
            });
            if twin.is_some_and(|&twin| fact.contains(twin)) {
                available.insert(member);
            }
        }
        available
    }

    fn cross_return(&self, _: Inst, _: &Self, _: Inst, _: &Must) -> Must {
        Must::top()
    }
}

/// Each function counts only what it will compute itself.
impl AcrossCalls for VeryBusy<'_> {
    fn cross_call(&self, _: Inst, _: &Self, _: &Must) -> Must {
        Must::top()
    }

    fn cross_return(&self, _: Inst, callee: &Self, _: Inst, _: &Must) -> Must {
        callee.boundary()
    }
}
