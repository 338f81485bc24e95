//! Parses and interprets a small language, and schedules jobs by their results, with `std` alone.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::fmt;
use std::iter::Peekable;
use std::vec::IntoIter;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Number(i64),
    Word(&'a str),
    Sign(char),
}

#[derive(Debug)]
enum Error {
    Syntax(String),
    Unknown(String),
    Type(&'static str),
    Arithmetic,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Syntax(found) => write!(f, "unexpected {found}"),
            Self::Unknown(name) => write!(f, "`{name}` is not defined"),
            Self::Type(wanted) => write!(f, "expected {wanted}"),
            Self::Arithmetic => f.write_str("overflow or division by zero"),
        }
    }
}

type Result<T> = std::result::Result<T, Error>;

fn tokens(mut text: &str) -> Result<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let word = text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len());
        let (head, rest) = text.split_at(word.max(first.len_utf8()));
        tokens.push(match first {
            '0'..='9' => Token::Number(head.parse().map_err(|_| Error::Syntax(head.into()))?),
            'a'..='z' => Token::Word(head),
            _ => Token::Sign(first),
        });
        text = rest.trim_start();
    }
    Ok(tokens)
}

enum Expr<'a> {
    Number(i64),
    Variable(&'a str),
    Binary(char, Box<[Expr<'a>; 2]>),
    If(Box<[Expr<'a>; 3]>),
    For(&'a str, Box<[Expr<'a>; 2]>),
    Call(&'a str, Vec<Expr<'a>>),
}

struct Parser<'a>(Peekable<IntoIter<Token<'a>>>);

impl<'a> Parser<'a> {
    fn eat(&mut self, token: Token<'a>) -> bool {
        self.0.next_if_eq(&token).is_some()
    }

    fn unexpected(&mut self) -> Error {
        Error::Syntax(self.0.peek().map_or_else(|| "end".into(), |token| format!("{token:?}")))
    }

    fn expect(&mut self, token: Token<'a>) -> Result<()> {
        self.eat(token).then_some(()).ok_or_else(|| self.unexpected())
    }

    fn name(&mut self) -> Result<&'a str> {
        match self.0.next_if(|token| matches!(token, Token::Word(_))) {
            Some(Token::Word(name)) => Ok(name),
            _ => Err(self.unexpected()),
        }
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Sign(',')) {
            items.push(item(self)?);
        }
        self.expect(Token::Sign(')')).map(|()| items)
    }

    fn after(&mut self, word: &'a str) -> Result<Expr<'a>> {
        self.expect(Token::Word(word))?;
        self.expression(0)
    }

    fn operand(&mut self) -> Result<Expr<'a>> {
        Ok(match self.0.next() {
            Some(Token::Number(number)) => Expr::Number(number),
            Some(Token::Word("if")) => {
                Expr::If(Box::new([self.expression(0)?, self.after("then")?, self.after("else")?]))
            }
            Some(Token::Word("for")) => {
                Expr::For(self.name()?, Box::new([self.after("below")?, self.after("give")?]))
            }
            Some(Token::Word(name)) if self.eat(Token::Sign('(')) => {
                Expr::Call(name, self.list(|parser| parser.expression(0))?)
            }
            Some(Token::Word(name)) => Expr::Variable(name),
            Some(Token::Sign('(')) => {
                let inner = self.expression(0)?;
                self.expect(Token::Sign(')'))?;
                inner
            }
            other => return Err(Error::Syntax(format!("{other:?}"))),
        })
    }

    fn expression(&mut self, weakest: usize) -> Result<Expr<'a>> {
        let mut left = self.operand()?;
        while let Some(&Token::Sign(sign)) = self.0.peek() {
            let strength = ["<=", "+-", "*/%"].iter().position(|signs| signs.contains(sign));
            let Some(strength) = strength.filter(|&strength| strength >= weakest) else { break };
            self.0.next();
            left = Expr::Binary(sign, Box::new([left, self.expression(strength + 1)?]));
        }
        Ok(left)
    }
}

#[derive(Clone, Debug)]
enum Value {
    Number(i64),
    List(Vec<i64>),
}

impl Value {
    fn number(self) -> Result<i64> {
        if let Self::Number(number) = self { Ok(number) } else { Err(Error::Type("a number")) }
    }

    fn list(self) -> Result<Vec<i64>> {
        if let Self::List(items) = self { Ok(items) } else { Err(Error::Type("a list")) }
    }
}

trait Function {
    fn call(&self, machine: &Machine, arguments: Vec<Value>) -> Result<Value>;
}

struct Builtin<F>(F);

impl<F: Fn(Vec<i64>) -> Option<i64>> Function for Builtin<F> {
    fn call(&self, _: &Machine, mut arguments: Vec<Value>) -> Result<Value> {
        let items = arguments.pop().ok_or(Error::Type("an argument"))?.list()?;
        self.0(items).map(Value::Number).ok_or(Error::Arithmetic)
    }
}

struct Defined<'a> {
    parameters: Vec<&'a str>,
    body: Expr<'a>,
}

impl Function for Defined<'_> {
    fn call(&self, machine: &Machine, arguments: Vec<Value>) -> Result<Value> {
        machine.evaluate(&self.body, &mut self.parameters.iter().copied().zip(arguments).collect())
    }
}

fn apply(sign: char, left: i64, right: i64) -> Option<i64> {
    match sign {
        '+' => left.checked_add(right),
        '-' => left.checked_sub(right),
        '*' => left.checked_mul(right),
        '/' => left.checked_div(right),
        '%' => left.checked_rem(right),
        '<' => Some((left < right).into()),
        _ => Some((left == right).into()),
    }
}

#[derive(Default)]
struct Machine<'a> {
    functions: BTreeMap<&'a str, Box<dyn Function + 'a>>,
}

impl<'a> Machine<'a> {
    fn builtin(&mut self, name: &'a str, function: impl Fn(Vec<i64>) -> Option<i64> + 'a) {
        self.functions.insert(name, Box::new(Builtin(function)));
    }

    fn define(&mut self, text: &'a str) -> Result<()> {
        let mut parser = Parser(tokens(text)?.into_iter().peekable());
        let name = parser.name()?;
        parser.expect(Token::Sign('('))?;
        let function =
            Defined { parameters: parser.list(Parser::name)?, body: parser.after("is")? };
        self.functions.insert(name, Box::new(function));
        Ok(())
    }

    fn run(&self, text: &str) -> Result<i64> {
        let expr = Parser(tokens(text)?.into_iter().peekable()).expression(0)?;
        self.evaluate(&expr, &mut Vec::new())?.number()
    }

    fn evaluate<'e>(&self, expr: &Expr<'e>, scope: &mut Vec<(&'e str, Value)>) -> Result<Value> {
        let unknown = |name: &str| Error::Unknown(name.to_owned());
        match expr {
            Expr::Number(number) => Ok(Value::Number(*number)),
            Expr::Variable(name) => {
                let binding = scope.iter().rfind(|(own, _)| own == name);
                binding.map(|(_, value)| value.clone()).ok_or_else(|| unknown(name))
            }
            Expr::Binary(sign, sides) => {
                let left = self.evaluate(&sides[0], scope)?.number()?;
                let right = self.evaluate(&sides[1], scope)?.number()?;
                apply(*sign, left, right).map(Value::Number).ok_or(Error::Arithmetic)
            }
            Expr::If(parts) => {
                let holds = self.evaluate(&parts[0], scope)?.number()? != 0;
                self.evaluate(&parts[if holds { 1 } else { 2 }], scope)
            }
            Expr::For(name, parts) => {
                let items = (0..self.evaluate(&parts[0], scope)?.number()?).map(|index| {
                    scope.push((name, Value::Number(index)));
                    let item = self.evaluate(&parts[1], scope);
                    scope.pop();
                    item?.number()
                });
                items.collect::<Result<_>>().map(Value::List)
            }
            Expr::Call(name, arguments) => {
                let function = self.functions.get(name).ok_or_else(|| unknown(name))?;
                let values = arguments.iter().map(|argument| self.evaluate(argument, scope));
                function.call(self, values.collect::<Result<_>>()?)
            }
        }
    }
}

const LIBRARY: [&str; 3] = [
    "fib(n) is if n < 2 then n else fib(n - 1) + fib(n - 2)",
    "gcd(a, b) is if b = 0 then a else gcd(b, a % b)",
    "mix(n, k) is (n * 7919 + k) * (n + 31) % 1009",
];

fn job(id: usize) -> String {
    match id % 6 {
        0 => format!("fib({}) + {id}", id % 11),
        1 => format!("sum(for i below {} give gcd(i + {id}, 360))", id % 20),
        2 => format!("median(for i below {} give mix(i, {id}))", id % 90),
        3 => format!("rises(for i below 30 give (i * i + {id}) % 17) * 1000 / ({id} % 7)"),
        4 => (1..12).map(|k| format!("({id} % {k} + {k})")).collect::<Vec<_>>().join(" * "),
        _ => ["fib(", "sum(3)", "missing + 1", "if 1 then 2", "12x"][id % 5].to_owned(),
    }
}

/// When the last worker ends, if the longest job that is left goes to the first who is free.
fn makespan(mut jobs: Vec<(usize, i64)>, workers: usize) -> Option<(i64, usize)> {
    jobs.sort_by_key(|&(_, length)| Reverse(length));
    let mut free: BinaryHeap<_> = (0..workers).map(|id| Reverse((0, id))).collect();
    for (id, length) in jobs {
        let Reverse((time, _)) = free.pop()?;
        free.push(Reverse((time + length, id)));
    }
    free.into_iter().map(|Reverse(end)| end).max()
}

fn main() -> Result<()> {
    let mut machine = Machine::default();
    machine.builtin("sum", |items| items.into_iter().try_fold(0, i64::checked_add));
    machine.builtin("rises", |items| {
        items.windows(2).filter(|pair| pair[0] < pair[1]).count().try_into().ok()
    });
    machine.builtin("median", |mut items| {
        items.sort_unstable();
        items.get(items.len() / 2).copied()
    });
    LIBRARY.into_iter().try_for_each(|text| machine.define(text))?;

    for round in 0..3 {
        let (mut lengths, mut errors) = (Vec::new(), BTreeMap::<String, u32>::new());
        for id in (round * 2500..).take(2500) {
            match machine.run(&job(id)) {
                Ok(result) => lengths.push((id, result % 10_000)),
                Err(error) => *errors.entry(error.to_string()).or_default() += 1,
            }
        }
        println!("{} jobs end at {:?}", lengths.len(), makespan(lengths, 50));
        errors.iter().for_each(|(message, count)| println!("{count:>6} {message}"));
    }
    println!("done");
    Ok(())
}
