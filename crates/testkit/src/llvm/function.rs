//! Writes one function, a random statement at a time.

use fastrand::Rng;

use super::Metadata;
use super::code::Code;
use super::control::Loop;
use super::globals::Globals;
use super::joins::Join;
use super::places::Place;
use super::pointers::Holder;
use super::signature::{Passing, Signature};
use super::values::Value;

/// How deeply scopes nest. A loop opens two.
const MOST_DEPTH: u32 = 4;

/// Writes one kind of statement.
type Statement<'a> = fn(&mut Function<'a>);

/// A function that is being written. The other files each add some kinds of statement.
pub struct Function<'a> {
    seed: u64,
    pub rng: Rng,
    pub signature: &'a Signature,
    callees: &'a [Signature],
    pub globals: &'a Globals,
    pub metadata: &'a mut Metadata,
    pub code: Code,
    pub checksum_slot: String,
    /// What is in scope. Its definitions dominate the block that is being written.
    pub values: Vec<Value>,
    pub places: Vec<Place>,
    pub holders: Vec<Holder>,
    /// The open loops and `try`s, innermost last.
    pub loops: Vec<Loop>,
    pub landing_pads: Vec<Join>,
    pub depth: u32,
    statements_left: u32,
}

impl<'a> Function<'a> {
    pub fn new(
        seed: u64,
        mut rng: Rng,
        signature: &'a Signature,
        callees: &'a [Signature],
        globals: &'a Globals,
        metadata: &'a mut Metadata,
    ) -> Self {
        let mut code = Code::default();
        let checksum_slot = code.alloca("i64", 8);
        code.emit(format!("store i64 {}, ptr {checksum_slot}, align 8", rng.u32(..)));
        Self {
            seed,
            statements_left: if signature.is_small { rng.u32(0..3) } else { rng.u32(4..14) },
            rng,
            signature,
            callees,
            globals,
            metadata,
            code,
            checksum_slot,
            values: Vec::new(),
            places: if signature.sees_globals { globals.variables.clone() } else { Vec::new() },
            holders: Vec::new(),
            loops: Vec::new(),
            landing_pads: Vec::new(),
            depth: 0,
        }
    }

    pub fn write(mut self) -> String {
        let signature = self.signature;
        let names: Vec<_> = signature.parameters.iter().map(|each| self.receive(each)).collect();
        if !signature.is_small {
            self.declare_slot();
        } else if self.places.is_empty() {
            self.declare_scalar_slot();
        }
        self.read_something();
        while self.statements_left > 0 {
            self.statement();
        }
        if signature.throws {
            if self.rng.bool() { self.throw() } else { self.try_block() }
        }
        if signature.is_main {
            self.callees.iter().for_each(|callee| self.call(callee));
        }
        for place in self.places.clone() {
            let is_global = place.pointer.starts_with('@');
            let is_observed = if is_global { signature.is_main } else { self.rng.bool() };
            if is_observed {
                self.observe_place(&place);
            }
        }
        if signature.parameters.last().is_some_and(|last| matches!(last.passing, Passing::Fuel)) {
            self.recur(&names[names.len() - 1], "%out");
        }
        self.give_back("%out");

        let (head, body) = (signature.applied(&signature.name, "%out", &names), self.code.finish());
        let personality =
            if body.contains("landingpad") { " personality ptr @__gxx_personality_v0" } else { "" };
        let Signature { linkage, attributes, .. } = signature;
        format!("\ndefine {linkage}{head}{attributes}{personality} {{\n{body}}}\n")
    }

    /// The body of a branch, a loop or the like. It may be empty.
    pub fn statements(&mut self) {
        for _ in 0..self.rng.u32(1..=3) {
            if self.statements_left > 0 {
                self.statement();
            }
        }
    }

    fn statement(&mut self) {
        self.statements_left -= 1;
        let may_nest = self.depth < MOST_DEPTH && self.statements_left > 0;
        let is_in_loop_or_try = !self.loops.is_empty() || !self.landing_pads.is_empty();
        let when = |is_possible: bool, weight: usize| if is_possible { weight } else { 0 };
        let weighted: [(usize, Statement<'a>); _] = [
            (4, Self::read_something),
            (6, Self::write_something),
            (5, Self::copy_something),
            (1, Self::copy_within),
            (2, Self::fill_something),
            (3, Self::declare_slot),
            (1, Self::partly_initialised_slot),
            (2, Self::select_address),
            (2, Self::index_by_variable),
            (1, Self::compare_addresses),
            (2, Self::use_holder),
            (3, Self::arithmetic),
            (1, Self::flags_that_hold),
            (3, Self::hidden_poison),
            (1, Self::guarded_division),
            (when(self.signature.sees_globals, 1), Self::print),
            (
                when(!self.callees.is_empty(), if is_in_loop_or_try { 12 } else { 5 }),
                Self::call_any,
            ),
            (when(self.signature.sees_globals, 1), Self::call_replaceable),
            (2, Self::dynamic_slot),
            (when(self.may_throw(), 2), Self::throw),
            (when(!self.loops.is_empty(), 5), Self::leave_loop),
            (when(may_nest, 4), Self::conditional),
            (when(may_nest, 2), Self::switch),
            (when(may_nest, 5), Self::counted_loop),
            (when(may_nest || self.signature.is_small, 3), Self::scoped_slot),
            (
                when(may_nest && (self.signature.sees_globals || self.may_throw()), 2),
                Self::try_block,
            ),
        ];
        let tickets = weighted.iter().flat_map(|&(weight, write)| vec![write; weight]);
        self.pick(&tickets.collect::<Vec<_>>())(self);
    }

    fn call_any(&mut self) {
        let callees = self.callees;
        let index = self.rng.usize(..callees.len());
        self.call(&callees[index]);
    }

    fn try_block(&mut self) {
        self.attempt(|this| {
            this.statements();
            this.throw();
            this.write_something();
        });
    }

    fn print(&mut self) {
        let (seed, sum) = (self.seed, self.checksum());
        self.code.emit(format!("call i32 (ptr, ...) @printf(ptr @format, i64 {seed}, i64 {sum})"));
    }

    /// Writes code that may not dominate what follows, and then forgets what that defined.
    pub fn scope<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let (values, places, holders) = (self.values.len(), self.places.len(), self.holders.len());
        self.depth += 1;
        let result = write(self);
        self.depth -= 1;
        self.values.truncate(values);
        self.places.truncate(places);
        self.holders.truncate(holders);
        result
    }

    pub fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }
}
