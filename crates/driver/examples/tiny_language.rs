//! A compiler for a tiny language: it lowers the source with [`Builder`], optimises it, and runs it.
//!
//! ```text
//! statement = name "=" sum | "print" sum | ("if" | "while") sum "<" sum "{" statement* "}"
//! sum       = product (("+" | "-") product)*
//! product   = atom (("*" | "/" | "%") atom)*
//! atom      = number | name | "(" sum ")"
//! ```
//!
//! Spaces separate all tokens. The front end knows nothing of SSA form: a variable is just assigned.

use std::collections::HashMap;
use std::iter::Peekable;
use std::str::SplitWhitespace;

use ssa_opt::ir::{BinaryOp, Builder, Comparison, Module, Type, Value};
use ssa_opt::{Level, Pipeline, interp, ir};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PROGRAM: &str = "
    scale = 2 * 3   verbose = 0   total = 0   i = 0
    while i < 10 {
        total = total + i * ( scale + 1 )
        if 0 < verbose { print i }
        i = i + 1
    }
    print total
";

/// The operators, loosest first.
const LEVELS: [&[(&str, BinaryOp)]; 2] = [
    &[("+", BinaryOp::Add), ("-", BinaryOp::Sub)],
    &[("*", BinaryOp::Mul), ("/", BinaryOp::Div), ("%", BinaryOp::Rem)],
];

struct Compiler<'s> {
    tokens: Peekable<SplitWhitespace<'s>>,
    variables: HashMap<&'s str, Value>,
    builder: Builder,
}

impl<'s> Compiler<'s> {
    fn next(&mut self) -> Result<&'s str> {
        Ok(self.tokens.next().ok_or("the program ends too soon")?)
    }

    fn expect(&mut self, wanted: &str) -> Result<()> {
        match self.next()? {
            found if found == wanted => Ok(()),
            found => Err(format!("expected `{wanted}`, found `{found}`").into()),
        }
    }

    fn statement(&mut self) -> Result<()> {
        match self.next()? {
            "print" => {
                let value = self.expression(0)?;
                self.builder.print(&[value]);
            }
            keyword @ ("if" | "while") => self.conditional(keyword == "while")?,
            name => {
                self.expect("=")?;
                let value = self.expression(0)?;
                let declare = || self.builder.variable(name, Type::I64);
                let variable = *self.variables.entry(name).or_insert_with(declare);
                self.builder.assign(variable, value);
            }
        }
        Ok(())
    }

    fn conditional(&mut self, repeats: bool) -> Result<()> {
        let [test, body, done] = ["test", "body", "done"].map(|name| self.builder.block(name));
        self.builder.start(test);
        let left = self.expression(0)?;
        self.expect("<")?;
        let right = self.expression(0)?;
        let less = self.builder.compare(Comparison::Lt, left, right);
        self.builder.branch(less, body, done);

        self.builder.start(body);
        self.expect("{")?;
        while self.tokens.next_if_eq(&"}").is_none() {
            self.statement()?;
        }
        self.builder.jump(if repeats { test } else { done });
        self.builder.start(done);
        Ok(())
    }

    fn expression(&mut self, level: usize) -> Result<Value> {
        let Some(operators) = LEVELS.get(level) else { return self.atom() };
        let mut left = self.expression(level + 1)?;
        while let Some(&(_, op)) =
            operators.iter().find(|(sign, _)| self.tokens.next_if_eq(sign).is_some())
        {
            let right = self.expression(level + 1)?;
            left = self.builder.binary(op, left, right);
        }
        Ok(left)
    }

    fn atom(&mut self) -> Result<Value> {
        match self.next()? {
            "(" => self.expression(0).and_then(|value| self.expect(")").map(|()| value)),
            token if let Ok(number) = token.parse() => Ok(self.builder.int(Type::I64, number)),
            name => Ok(*self.variables.get(name).ok_or(format!("unknown variable `{name}`"))?),
        }
    }
}

/// The optimised IR, and what it prints.
fn compile_and_run(source: &str) -> Result<(String, String)> {
    let mut compiler = Compiler {
        tokens: source.split_whitespace().peekable(),
        variables: HashMap::new(),
        builder: Builder::new("main", Type::VOID),
    };
    while compiler.tokens.peek().is_some() {
        compiler.statement()?;
    }
    let mut module = Module::new(vec![compiler.builder.finish()?]);
    Pipeline::new(Level::O2).run(&mut module)?;

    let mut output = Vec::new();
    interp::run(&module, &[], &interp::Limits::default(), &mut output)?;
    Ok((ir::print(&module)?, String::from_utf8(output)?))
}

fn main() -> Result<()> {
    let (code, output) = compile_and_run(PROGRAM)?;
    print!("{code}\n{output}");
    Ok(())
}

#[test]
fn the_dead_print_goes_and_the_total_stays() {
    let (code, output) = compile_and_run(PROGRAM).unwrap();
    assert_eq!((code.matches("print").count(), output.as_str()), (1, "315\n"));
}
