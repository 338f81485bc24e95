//! Control flow: the shapes that source languages make, and tangles that they do not.

use ssa_opt::ir::Type;

use super::Generator;

impl Generator {
    pub(super) fn label(&mut self) -> String {
        self.labels += 1;
        format!("b{}", self.labels)
    }

    pub(super) fn start(&mut self, label: &str) {
        self.text += &format!("{label}:\n");
    }

    fn condition(&mut self) -> String {
        let variable = self.variable(Type::BOOL);
        if self.chance(75) {
            let test = self.expression(Type::BOOL);
            self.line(format!("{variable} = {test}"));
        }
        variable
    }

    pub(super) fn region(&mut self, depth: u32) {
        self.statements();
        match if depth == 0 { 100 } else { self.rng.u8(..100) } {
            0..30 => self.diamond(depth - 1),
            30..40 => self.short_circuit(depth - 1),
            40..55 => self.counted_loop(depth - 1),
            55..62 => self.lagging_loop(depth - 1),
            62..85 => self.tangle(depth - 1),
            _ => {}
        }
        self.statements();
    }

    fn diamond(&mut self, depth: u32) {
        let [yes, no, yes_end, no_end, join] = [(); 5].map(|()| self.label());
        let condition = self.condition();
        self.line(format!("branch {condition}, {yes}, {no}"));
        for (first, last) in [(&yes, &yes_end), (&no, &no_end)] {
            self.start(first);
            match self.rng.u8(..4) {
                0 => {}
                1 => self.assignment(),
                _ => self.region(depth),
            }
            self.start(last);
            self.line(format!("jump {join}"));
        }
        self.start(&join);
        if self.style.phis && self.chance(40) {
            let ty = self.any_type();
            for number in 0..self.rng.usize(1..3) {
                let (a, b) = (self.operand(ty), self.operand(ty));
                self.line(format!(
                    "{} = phi [{yes_end}: {a}], [{no_end}: {b}]",
                    super::values::name(ty, number)
                ));
            }
        }
    }

    /// `if (a && b)`, `if (a || b)` and `if (x == 1 || x == 2)`, some through a variable.
    fn short_circuit(&mut self, depth: u32) {
        let [body, done] = [(); 2].map(|()| self.label());
        let tested = self.chance(40).then(|| self.variable(Type::I64));
        for _ in 0..self.rng.usize(1..4) {
            let condition = match &tested {
                Some(variable) => {
                    let (case, test) =
                        (self.rng.i8(-1..4), if self.chance(70) { "eq" } else { "ne" });
                    self.line(format!("matches = {test} {variable}, {case}"));
                    "matches".to_owned()
                }
                None => self.condition(),
            };
            let (next, out) = (self.label(), if self.chance(50) { &body } else { &done });
            let (yes, no) = if self.chance(50) { (&next, out) } else { (out, &next) };
            self.line(format!("branch {condition}, {yes}, {no}"));
            self.start(&next);
        }
        self.start(&body);
        self.region(depth);
        self.start(&done);
    }

    fn counted_loop(&mut self, depth: u32) {
        let [head, body, done] = [(); 3].map(|()| self.label());
        let bound = if self.chance(50) { self.rng.u8(..6).to_string() } else { "fuel".to_owned() };
        self.line(format!("i_{head} = 0"));
        self.start(&head);
        if self.chance(30) {
            self.assignment();
        }
        self.line(format!("more = lt i_{head}, {bound}"));
        self.line(format!("branch more, {body}, {done}"));
        self.start(&body);
        if self.chance(40) {
            let variable = self.variable(Type::I64);
            self.line(format!("{variable} = i_{head}"));
        }
        self.region(depth);
        self.line("fuel = sub fuel, 1");
        self.line(format!("i_{head} = add i_{head}, 1"));
        self.line(format!("jump {head}"));
        self.start(&done);
    }

    /// A `do … while` whose test is of what the last trip left, and perhaps read nowhere else.
    fn lagging_loop(&mut self, depth: u32) {
        let [head, done] = [(); 2].map(|()| self.label());
        let (first, last) = (self.rng.i8(0..2), self.rng.i8(2..4));
        let is_switch = self.chance(40);
        self.line(format!(
            "next_{head} = {}",
            if is_switch { first.to_string() } else { "true".to_owned() }
        ));
        self.start(&head);
        self.line(format!("this_{head} = next_{head}"));
        match self.rng.u8(..4) {
            0 => self.region(depth),
            1 => self.statements(),
            _ => {}
        }
        if is_switch {
            self.line(format!("next_{head} = {last}"));
            self.line(format!("switch this_{head}, {done} [{first}: {head}]"));
        } else {
            self.line(format!("next_{head} = false"));
            self.line(format!("branch this_{head}, {head}, {done}"));
        }
        self.start(&done);
    }

    /// Blocks joined at random: irreducible loops, repeated edges and unreachable blocks come of it.
    fn tangle(&mut self, depth: u32) {
        let labels: Vec<_> = (0..self.rng.usize(3..8)).map(|_| self.label()).collect();
        for (index, label) in labels.iter().enumerate().take(labels.len() - 1) {
            self.start(label);
            match self.rng.u8(..6) {
                0 => self.region(depth),
                1 | 2 => {}
                _ => self.statements(),
            }
            let first = if self.chance(40) { 0 } else { index + 1 };
            if first == 0 {
                let onward = self.label();
                self.line("fuel = sub fuel, 1");
                self.line("spent = lt fuel, 0");
                self.line(format!("branch spent, {}, {onward}", labels[labels.len() - 1]));
                self.start(&onward);
            }
            let target = |generator: &mut Self| match generator.chance(4) {
                true => "exit",
                false => labels[generator.rng.usize(first..labels.len())].as_str(),
            };
            let end = match self.rng.u8(..10) {
                0..3 => format!("jump {}", target(self)),
                3..8 => format!("branch {}, {}, {}", self.condition(), target(self), target(self)),
                _ => {
                    let first = self.rng.i8(-2..2);
                    let cases: Vec<_> = (first..first + self.rng.i8(0..5))
                        .map(|case| format!("{case}: {}", target(self)))
                        .collect();
                    format!(
                        "switch {}, {} [{}]",
                        self.variable(Type::I64),
                        target(self),
                        cases.join(", ")
                    )
                }
            };
            self.line(end);
        }
        self.start(&labels[labels.len() - 1]);
    }
}
