//! Branches, switches and loops.

use super::function::Function;
use super::joins::Join;
use super::places::Exposure;
use super::types::{I64, Type};
use super::values::Value;

/// Where `continue` and `break` go.
pub struct Loop {
    latch: Join,
    exit: Join,
}

impl Function<'_> {
    /// Branch weights for so many edges, or nothing.
    fn weights(&mut self, edges: usize) -> String {
        if !self.one_in(3) {
            return String::new();
        }
        self.metadata.branch_weights((0..edges).map(|_| self.rng.u32(1..2000)))
    }

    pub fn branch(&mut self, condition: &str, if_true: &str, if_false: &str) {
        let weights = self.weights(2);
        self.code.emit(format!("br i1 {condition}, label %{if_true}, label %{if_false}{weights}"));
    }

    fn arm(&mut self, label: &str, join: &mut Join, body: impl FnOnce(&mut Self)) {
        self.code.start_block(label);
        self.scope(|this| {
            body(this);
            this.jump_to(join);
        });
    }

    /// Runs `body` if all the conditions hold. Each is tested only if those before it held.
    pub fn when_all(&mut self, conditions: &[String], body: impl FnOnce(&mut Self)) {
        let mut join = self.join("endif");
        self.scope(|this| {
            for condition in conditions {
                let (next, end) = (this.code.fresh("then"), this.edge_to(&mut join));
                this.branch(condition, &next, &end);
                this.code.start_block(&next);
            }
            body(this);
            this.jump_to(&mut join);
        });
        self.enter(join);
    }

    pub fn conditional(&mut self) {
        if self.rng.bool() {
            let conditions: Vec<_> = (0..self.rng.u8(1..=2)).map(|_| self.condition()).collect();
            return self.when_all(&conditions, Self::statements);
        }
        let (condition, mut join) = (self.condition(), self.join("endif"));
        let arms = ["then", "else"].map(|stem| self.code.fresh(stem));
        self.branch(&condition, &arms[0], &arms[1]);
        for label in arms {
            self.arm(&label, &mut join, Self::statements);
        }
        self.enter(join);
    }

    /// Two of the cases share an arm, and the default and one case go straight to the end.
    pub fn switch(&mut self) {
        let ty = Type::random_int(&mut self.rng);
        let (value, mut join) = (self.value(&ty), self.join("endswitch"));
        let selector = self.compute(&ty, format!("urem {value}, 5"));
        let [one, other] = [(); 2].map(|()| self.code.fresh("case"));
        let end = self.edge_to(&mut join);
        join.repeat_edge();
        let mut targets = [&one, &one, &other, &end];
        self.rng.shuffle(&mut targets);
        let case = |(case, target)| format!("    {ty} {case}, label %{target}\n");
        let cases: String = targets.iter().enumerate().map(case).collect();
        let weights = self.weights(1 + targets.len());
        self.code.emit(format!("switch {selector}, label %{end} [\n{cases}  ]{weights}"));
        for label in [one, other] {
            self.arm(&label, &mut join, Self::statements);
        }
        self.enter(join);
    }

    /// A loop of at most four turns, tested at its top or at its bottom.
    pub fn counted_loop(&mut self) {
        let word = self.value(&I64);
        let bound = match self.rng.bool() {
            true => self.code.define(format!("and {word}, 3")),
            false => self.rng.u8(1..=4).to_string(),
        };
        let mut edges = Loop { latch: self.join("latch"), exit: self.join("exit") };
        let (header, next) = (self.code.fresh("loop"), format!("%{}", self.code.fresh("next")));
        let is_tested_first = self.rng.bool();
        let exit = self.scope(|this| {
            let counter = this.loop_header(&header, &edges.latch.label, &next);
            if is_tested_first {
                let goes_on = this.code.define(format!("icmp ult {counter}, {bound}"));
                let (body, exit) = (this.code.fresh("body"), this.edge_to(&mut edges.exit));
                this.branch(&goes_on, &body, &exit);
                this.code.start_block(&body);
            }
            this.loops.push(edges);
            let Loop { latch, mut exit } = this.scope(|this| {
                this.statements();
                let mut edges = this.loops.pop().expect("the loop is still open");
                this.jump_to(&mut edges.latch);
                edges
            });
            this.enter(latch);
            this.code.emit(format!("{next} = add nuw nsw {counter}, 1"));
            let back_edge = if is_tested_first {
                format!("br label %{header}")
            } else {
                let goes_on = this.code.define(format!("icmp ult i64 {next}, {bound}"));
                format!("br i1 {goes_on}, label %{header}, label %{}", this.edge_to(&mut exit))
            };
            let finite = if this.one_in(3) { String::new() } else { this.metadata.finite_loop() };
            this.code.emit(back_edge + &finite);
            exit
        });
        self.enter(exit);
    }

    /// Enters a loop and returns its counter. Sometimes two addresses trade places at each turn.
    fn loop_header(&mut self, header: &str, latch: &str, next: &str) -> Value {
        let traded = self.one_in(3).then(|| {
            let ty = self.pointee();
            [(); 2].map(|()| self.place_for(&ty, 1, Exposure::Chosen))
        });
        let entry = self.code.block();
        self.code.emit(format!("br label %{header}"));
        self.code.start_block(header);
        let counter = self.compute(&I64, format!("phi i64 [ 0, %{entry} ], [ {next}, %{latch} ]"));
        self.values.push(counter.clone());
        if let Some(places) = traded {
            let names = [(); 2].map(|()| format!("%{}", self.code.fresh("turn")));
            for (own, other) in [(0, 1), (1, 0)] {
                let (name, first, later) = (&names[own], &places[own].pointer, &names[other]);
                self.code
                    .emit(format!("{name} = phi ptr [ {first}, %{entry} ], [ {later}, %{latch} ]"));
            }
            let place = self.one_of(names[0].clone(), &places);
            self.touch(&place);
        }
        counter
    }

    /// A conditional `break` or `continue`, of any loop that is open.
    pub fn leave_loop(&mut self) {
        let (condition, index) = (self.condition(), self.rng.usize(..self.loops.len()));
        let mut edges = self.loops.remove(index);
        let join = if self.rng.bool() { &mut edges.latch } else { &mut edges.exit };
        let (target, stay) = (self.edge_to(join), self.code.fresh("stay"));
        self.loops.insert(index, edges);
        self.branch(&condition, &target, &stay);
        self.code.start_block(&stay);
    }
}
