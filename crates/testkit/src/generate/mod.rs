//! Generates `.ir` programs that end: over any graph, with every type and operator.
//!
//! Every backward edge of a function spends fuel, and calls go only to later functions or spend
//! depth. A few programs divide by zero or read an unassigned variable, so that passes are also
//! seen not to move an error.

mod control;
mod values;

use std::fmt::Write;

use fastrand::Rng;
use ssa_opt::ir::Type;

/// What a program may use.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// Only what Bril can express.
    pub bril: bool,
    /// Reads before assignment, and unguarded division.
    pub errors: bool,
    /// Phis, in a program that is not in SSA form.
    pub phis: bool,
    /// How deeply control flow nests.
    pub depth: u32,
}

/// A program, and arguments to run it with.
#[derive(Clone, Debug)]
pub struct Program {
    /// Its `.ir` text.
    pub text: String,
    /// The arguments of `@main`.
    pub args: Vec<String>,
}

/// The program for `seed`.
pub fn generate(seed: u64, style: Style) -> Program {
    let mut rng = Rng::with_seed(seed);
    let mut types = vec![Type::I64, Type::BOOL];
    let rare = match style.bril {
        true => vec![Type::F64, Type::CHAR],
        false => [8, 16, 32, 32, 128, 7, 65]
            .into_iter()
            .filter_map(Type::int)
            .chain([Type::F32, Type::F64, Type::CHAR])
            .collect(),
    };
    for _ in 0..rng.usize(0..4) {
        types.extend(rng.choice(&rare).filter(|ty| !types.contains(ty)));
    }
    let cell = types[rng.usize(..types.len())];
    let signature = |rng: &mut Rng, index| Signature {
        params: (0..rng.usize(0..4)).map(|_| types[rng.usize(..types.len())]).collect(),
        result: (index != 0 && rng.u8(..4) != 0).then(|| types[rng.usize(..types.len())]),
    };
    let signatures: Vec<_> = (0..rng.usize(1..4)).map(|index| signature(&mut rng, index)).collect();

    let mut generator = Generator {
        rng,
        style,
        types,
        cell,
        signatures,
        current: 0,
        text: String::new(),
        labels: 0,
        computed: Vec::new(),
    };
    for index in 0..generator.signatures.len() {
        generator.function(index);
    }
    let args = generator.signatures[0]
        .params
        .clone()
        .into_iter()
        .map(|ty| generator.argument(ty))
        .collect();
    Program { text: generator.text, args }
}

#[derive(Clone)]
struct Signature {
    params: Vec<Type>,
    result: Option<Type>,
}

/// Variables of each type, and cells in the program's one array.
const VARIABLES: usize = 3;
const CELLS: usize = 4;

struct Generator {
    rng: Rng,
    style: Style,
    types: Vec<Type>,
    /// The type in the array that `@main` allocates and every function is handed.
    cell: Type,
    signatures: Vec<Signature>,
    current: usize,
    text: String,
    labels: usize,
    /// Earlier right-hand sides. Repeating them gives value numbering and hoisting work to do.
    computed: Vec<(Type, String)>,
}

impl Generator {
    fn line(&mut self, line: impl AsRef<str>) {
        let _ = writeln!(self.text, "  {}", line.as_ref());
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn any_type(&mut self) -> Type {
        self.types[self.rng.usize(..self.types.len())]
    }

    fn function(&mut self, index: usize) {
        (self.current, self.labels) = (index, 0);
        self.computed.clear();
        let Signature { params, result } = self.signatures[index].clone();
        let mut list: Vec<_> =
            params.iter().enumerate().map(|(number, ty)| format!("p{number}: {ty}")).collect();
        if index != 0 {
            list.extend([format!("array: ptr<{}>", self.cell), "depth: i64".to_owned()]);
        }
        let name = if index == 0 { "main".to_owned() } else { format!("f{index}") };
        let arrow = result.map(|ty| format!(" -> {ty}")).unwrap_or_default();
        let _ = writeln!(self.text, "func @{name}({}){arrow} {{", list.join(", "));

        self.prologue(&params);
        for _ in 0..self.rng.usize(1..4) {
            self.region(self.style.depth);
        }
        self.start("exit");
        for ty in self.types.clone() {
            let variable = self.variable(ty);
            self.line(format!("print {variable}"));
        }
        if index == 0 {
            self.line("free array");
        }
        let value = result.map(|ty| self.operand(ty)).unwrap_or_default();
        self.line(format!("return {value}"));

        // Code that never runs still has to give the unassigned variables their types.
        self.start("dead");
        for (ty, number) in self
            .types
            .clone()
            .into_iter()
            .flat_map(|ty| (0..VARIABLES).map(move |number| (ty, number)))
        {
            let literal = self.literal(ty);
            self.line(format!("{}: {ty} = {literal}", values::name(ty, number)));
        }
        self.line("jump exit");
        self.text += "}\n";
    }

    fn prologue(&mut self, params: &[Type]) {
        self.line("fuel = 12");
        if self.current == 0 {
            self.line("depth = 2");
            self.line(format!("array: ptr<{}> = alloc {CELLS}", self.cell));
            for offset in 0..CELLS {
                let value = self.literal(self.cell);
                self.line(format!("place = ptradd array, {offset}"));
                self.line(format!("store place, {value}"));
            }
        }
        for (ty, number) in self
            .types
            .clone()
            .into_iter()
            .flat_map(|ty| (0..VARIABLES).map(move |number| (ty, number)))
        {
            let param = params.iter().position(|&param| param == ty).filter(|_| self.chance(60));
            let value = match param {
                Some(number) => format!("p{number}"),
                None if ty == self.cell && self.chance(50) => "load array".to_owned(),
                None => self.literal(ty),
            };
            if !(self.style.errors && self.chance(4)) {
                self.line(format!("{}: {ty} = {value}", values::name(ty, number)));
            }
        }
    }

    fn statements(&mut self) {
        for _ in 0..self.rng.usize(0..4) {
            match self.rng.u8(..100) {
                0..12 => {
                    let ty = self.any_type();
                    let operand = self.operand(ty);
                    self.line(format!("print {operand}"));
                }
                12..24 => self.access(),
                24..29 => self.call(),
                29..34 => self.swap(),
                _ => self.assignment(),
            }
        }
    }

    fn swap(&mut self) {
        let ty = self.any_type();
        let (a, b) = (self.variable(ty), self.variable(ty));
        for line in [format!("old_{ty} = {a}"), format!("{a} = {b}"), format!("{b} = old_{ty}")] {
            self.line(line);
        }
    }

    fn access(&mut self) {
        let mut offset = self.rng.usize(..CELLS).to_string();
        if !self.style.bril && self.chance(30) {
            let index = self.variable(Type::I64);
            self.line(format!("offset = and {index}, {}", CELLS - 1));
            offset = "offset".to_owned();
        }
        self.line(format!("place = ptradd array, {offset}"));
        let (variable, operand) = (self.variable(self.cell), self.operand(self.cell));
        let line = if self.chance(40) {
            format!("store place, {operand}")
        } else {
            format!("{variable} = load place")
        };
        self.line(line);
    }

    fn call(&mut self) {
        let Some(callee) = self.rng.choice(self.current.max(1)..self.signatures.len()) else {
            return;
        };
        let Signature { params, result } = self.signatures[callee].clone();
        let args: String = params.into_iter().map(|ty| self.operand(ty) + ", ").collect();
        let result = result
            .filter(|_| self.chance(85))
            .map(|ty| self.variable(ty) + " = ")
            .unwrap_or_default();
        let [go, done] = [(); 2].map(|()| self.label());
        self.line("depth = sub depth, 1");
        self.line("deep = lt depth, 0");
        self.line(format!("branch deep, {done}, {go}"));
        self.start(&go);
        self.line(format!("{result}call @f{callee}({args}array, depth)"));
        self.start(&done);
    }
}
