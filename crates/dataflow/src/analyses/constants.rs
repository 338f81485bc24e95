//! Dense constant propagation (Kildall, 1973): forward, and not distributive. Unlike SCCP, it
//! takes every edge to be possible.

use std::collections::BTreeMap;

use ssa_opt_ir::internal::{EntityRef, PhiInputs, fold};
use ssa_opt_ir::{Block, Const, Function, Inst, Op, Value};

use super::bindings;
use crate::context::AcrossCalls;
use crate::{Direction, Flat, FunctionAnalysis, Lattice, May};

/// A flat constant for each variable. It is a [`Map`](crate::Map) in which the many that vary
/// take one bit each.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ConstantFacts {
    varying: May,
    known: BTreeMap<Value, Const>,
}

impl ConstantFacts {
    /// What is known of `variable`.
    pub fn get(&self, variable: Value) -> Flat<Const> {
        let unknown =
            if self.varying.contains(variable.index()) { Flat::Varying } else { Flat::Undefined };
        self.known.get(&variable).map_or(unknown, |&constant| Flat::Exactly(constant))
    }

    /// The variables that are not undefined.
    pub fn variables(&self) -> impl Iterator<Item = Value> {
        self.known.keys().copied().chain(self.varying.iter().map(Value::new))
    }

    fn set(&mut self, variable: Value, fact: Flat<Const>) {
        self.varying.remove(variable.index());
        self.known.remove(&variable);
        match fact {
            Flat::Undefined => {}
            Flat::Exactly(constant) => drop(self.known.insert(variable, constant)),
            Flat::Varying => self.varying.insert(variable.index()),
        }
    }
}

impl Lattice for ConstantFacts {
    fn top() -> Self {
        Self::default()
    }

    fn meet(&mut self, other: &Self) {
        self.varying.meet(&other.varying);
        for (&variable, constant) in &other.known {
            if self.known.entry(variable).or_insert(*constant) != constant {
                self.varying.insert(variable.index());
            }
        }
        self.known.retain(|variable, _| !self.varying.contains(variable.index()));
    }
}

/// The variables that have the same value on every path.
#[derive(Debug)]
pub struct Constants<'a> {
    func: &'a Function<'a>,
    inputs: PhiInputs,
}

impl<'a> Constants<'a> {
    /// Prepares to analyse `func`.
    pub fn new(func: &'a Function) -> Self {
        Self { func, inputs: PhiInputs::new(func) }
    }

    fn read(&self, value: Value, facts: &ConstantFacts) -> Flat<Const> {
        match self.func.constant(value) {
            None => facts.get(value),
            Some(constant) if constant.is_undefined() => Flat::Undefined,
            Some(constant @ (Const::Bits(_) | Const::Null)) => Flat::Exactly(constant),
            Some(_) => Flat::Varying,
        }
    }

    fn evaluate(&self, inst: Inst, result: Value, facts: &ConstantFacts) -> Flat<Const> {
        let (func, op, args) = (self.func, self.func.op(inst), self.func.args(inst));
        let arg = |index: usize| self.read(args[index], facts);
        match op {
            Op::Copy => arg(0),
            Op::Select => match arg(0) {
                Flat::Undefined => Flat::Undefined,
                Flat::Exactly(condition) => arg(if condition == Const::bool(true) { 1 } else { 2 }),
                Flat::Varying => {
                    let mut either = arg(1);
                    either.meet(&arg(2));
                    either
                }
            },
            _ if !op.is_arithmetic() => Flat::Varying,
            _ => match (arg(0), arg(args.len() - 1)) {
                (Flat::Varying, _) | (_, Flat::Varying) => Flat::Varying,
                (Flat::Exactly(a), Flat::Exactly(b)) => {
                    let folded = a
                        .bits()
                        .zip(b.bits())
                        .and_then(|(a, b)| fold(func, op, func.ty(args[0]), func.ty(result), a, b));
                    folded.map_or(Flat::Varying, |bits| Flat::Exactly(Const::Bits(bits)))
                }
                _ => Flat::Undefined,
            },
        }
    }
}

impl FunctionAnalysis for Constants<'_> {
    type Fact = ConstantFacts;
    const DIRECTION: Direction = Direction::Forward;

    fn function(&self) -> &Function<'_> {
        self.func
    }

    fn boundary(&self) -> ConstantFacts {
        ConstantFacts {
            varying: self.func.params().iter().map(|param| param.index()).collect(),
            known: BTreeMap::new(),
        }
    }

    fn transfer(&self, inst: Inst, facts: &mut ConstantFacts) {
        if let Some(result) = self.func.result(inst).filter(|_| self.func.op(inst) != Op::Phi) {
            facts.set(result, self.evaluate(inst, result, facts));
        }
    }

    fn transfer_edge(&self, from: Block, to: Block, facts: &mut ConstantFacts) {
        let inputs = self.inputs.on_edge(from, to);
        let arriving: Vec<_> = inputs
            .iter()
            .map(|input| self.read(self.func.args(input.phi)[input.index as usize], facts))
            .collect();
        let results = inputs.iter().filter_map(|input| self.func.result(input.phi));
        results.zip(arriving).for_each(|(result, fact)| facts.set(result, fact));
    }
}

/// Arguments flow to parameters, and the returned value to the call's result.
impl AcrossCalls for Constants<'_> {
    fn cross_call(&self, call: Inst, callee: &Self, facts: &ConstantFacts) -> ConstantFacts {
        let mut params = ConstantFacts::top();
        bindings(self.func, call, callee.func)
            .for_each(|(param, arg)| params.set(param, self.read(arg, facts)));
        params
    }

    fn cross_return(
        &self,
        call: Inst,
        callee: &Self,
        ret: Inst,
        facts: &ConstantFacts,
    ) -> ConstantFacts {
        let mut returned = ConstantFacts::top();
        if let Some((result, &value)) = self.func.result(call).zip(callee.func.args(ret).first()) {
            returned.set(result, callee.read(value, facts));
        }
        returned
    }

    fn bypass(&self, call: Inst, facts: &mut ConstantFacts) {
        self.func.result(call).into_iter().for_each(|result| facts.set(result, Flat::Undefined));
    }
}
