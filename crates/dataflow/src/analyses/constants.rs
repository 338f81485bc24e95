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
    known: BTreeMap<usize, Const>,
}

fn slot(variable: Value) -> usize {
    2 * variable.index()
}

/// Where a phi's operand waits, between the edge that reads it and the phi that assigns `variable`.
fn waiting_slot(variable: Value) -> usize {
    slot(variable) + 1
}

impl ConstantFacts {
    /// What is known of `variable`.
    pub fn get(&self, variable: Value) -> Flat<Const> {
        self.at(slot(variable))
    }

    /// The variables that are not undefined.
    pub fn variables(&self) -> impl Iterator<Item = Value> {
        let slots = self.known.keys().copied().chain(self.varying.iter());
        slots.filter(|slot| slot % 2 == 0).map(|slot| Value::new(slot / 2))
    }

    fn set(&mut self, variable: Value, fact: Flat<Const>) {
        self.replace(slot(variable), fact);
    }

    fn at(&self, slot: usize) -> Flat<Const> {
        let unknown = if self.varying.contains(slot) { Flat::Varying } else { Flat::Undefined };
        self.known.get(&slot).map_or(unknown, |&constant| Flat::Exactly(constant))
    }

    fn replace(&mut self, slot: usize, fact: Flat<Const>) -> Flat<Const> {
        let old = self.at(slot);
        self.varying.remove(slot);
        self.known.remove(&slot);
        match fact {
            Flat::Undefined => {}
            Flat::Exactly(constant) => drop(self.known.insert(slot, constant)),
            Flat::Varying => self.varying.insert(slot),
        }
        old
    }
}

impl Lattice for ConstantFacts {
    fn top() -> Self {
        Self::default()
    }

    fn meet(&mut self, other: &Self) {
        self.varying.meet(&other.varying);
        for (&slot, constant) in &other.known {
            if self.known.entry(slot).or_insert(*constant) != constant {
                self.varying.insert(slot);
            }
        }
        self.known.retain(|&slot, _| !self.varying.contains(slot));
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
            varying: self.func.params().iter().copied().map(slot).collect(),
            known: BTreeMap::new(),
        }
    }

    fn transfer(&self, inst: Inst, facts: &mut ConstantFacts) {
        let Some(result) = self.func.result(inst) else { return };
        let fact = match self.func.op(inst) {
            Op::Phi => facts.replace(waiting_slot(result), Flat::Undefined),
            _ => self.evaluate(inst, result, facts),
        };
        facts.set(result, fact);
    }

    fn transfer_edge(&self, from: Block, to: Block, facts: &mut ConstantFacts) {
        for input in self.inputs.on_edge(from, to) {
            let operand = self.read(self.func.args(input.phi)[input.index as usize], facts);
            let result = self.func.result(input.phi).expect("a phi has a result");
            facts.replace(waiting_slot(result), operand);
        }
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
