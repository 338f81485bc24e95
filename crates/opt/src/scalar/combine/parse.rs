//! Reads the table of rules, whose opening comment gives its syntax, and infers their types.

use hashbrown::HashMap;
use ssa_opt_ir::{BinaryOp, CastOp, Comparison, Op, PoisonFlags};

use super::rule::{BOOL, Bound, MOST_NAMES, Node, Rule, Term};

/// The parameters and the body of each function that `let` defines.
type Functions<'t> = HashMap<&'t str, (Vec<&'t str>, Vec<&'t str>)>;

/// The rules in `table`. An error names its line.
pub fn parse(table: &str) -> Result<Vec<Rule>, String> {
    let (mut lists, mut functions, mut rules) = (HashMap::new(), Functions::new(), Vec::new());
    for (line, number) in table.lines().zip(1..) {
        let blame = |message| format!("line {number}: {message}");
        match &tokens(line.split('#').next().unwrap_or_default())[..] {
            [] => {}
            ["let", name, "=", list @ ..] => drop(lists.insert(*name, list.to_vec())),
            ["let", name, rest @ ..] => {
                let mut halves = rest.splitn(2, |&token| token == "=").map(<[_]>::to_vec);
                let mut params = halves.next().unwrap_or_default();
                params.retain(|token| !["(", ",", ")"].contains(token));
                functions.insert(name, (params, halves.next().unwrap_or_default()));
            }
            written => {
                let spelled = written.iter().flat_map(|token| {
                    lists.get(token).map_or(std::slice::from_ref(token), Vec::as_slice)
                });
                for member in family(&spelled.copied().collect::<Vec<_>>()).map_err(blame)? {
                    rules.push(Parser::new(&functions, &member).rule().map_err(blame)?);
                }
            }
        }
    }
    Ok(rules)
}

fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let word = text.find(|c: char| !c.is_ascii_alphanumeric() && !"_-$".contains(c));
        let mark = if text.starts_with("=>") { 2 } else { first.len_utf8() };
        let (token, rest) = text.split_at(word.unwrap_or(text.len()).max(mark));
        tokens.push(token);
        text = rest;
    }
    tokens
}

/// One copy of `tokens` for each word of its lists.
fn family<'t>(tokens: &[&'t str]) -> Result<Vec<Vec<&'t str>>, String> {
    // Every second part is a list.
    let parts: Vec<_> = tokens.split(|token| ["{", "}"].contains(token)).collect();
    let size = parts.get(1).map_or(1, |list| list.len());
    if parts.iter().skip(1).step_by(2).any(|list| list.len() != size) {
        return Err("its lists differ in length".to_owned());
    }
    let member = |word| {
        let parts = parts.iter().enumerate();
        parts
            .flat_map(|(place, &part)| if place % 2 == 1 { &part[word..=word] } else { part })
            .copied()
            .collect()
    };
    Ok((0..size).map(member).collect())
}

struct Parser<'a, 't> {
    functions: &'a Functions<'t>,
    tokens: &'a [&'t str],
    /// The node of each name so far.
    names: Vec<(&'t str, usize)>,
    is_in_pattern: bool,
    name_count: usize,
    /// Until the end, each node's `ty` is a member of a set of equal types, and this links those sets.
    same_type: Vec<usize>,
    rule: Rule,
}

impl<'a, 't> Parser<'a, 't> {
    fn new(functions: &'a Functions<'t>, tokens: &'a [&'t str]) -> Self {
        let spaced = |&token| match token {
            "=>" | "=" | "if" | "as" => [" ", token, " "],
            "," => ["", token, " "],
            _ => ["", token, ""],
        };
        let rule = Rule { text: tokens.iter().flat_map(spaced).collect(), ..Rule::default() };
        Self {
            functions,
            tokens,
            names: Vec::new(),
            is_in_pattern: true,
            name_count: 0,
            same_type: vec![BOOL],
            rule,
        }
    }

    fn rule(mut self) -> Result<Rule, String> {
        self.rule.pattern = self.expression()?;
        self.is_in_pattern = false;
        self.expect("=>")?;
        self.rule.replacement = self.expression()?;
        self.unify(self.ty(self.rule.pattern), self.ty(self.rule.replacement));
        while self.eat(if self.rule.conditions.is_empty() && !self.rule.is_for_machines {
            "if"
        } else {
            ","
        }) {
            if self.eat("machine") {
                self.rule.is_for_machines = true;
                continue;
            }
            let condition = self.expression()?;
            self.unify(self.ty(condition), BOOL);
            self.rule.conditions.push(condition);
        }
        if let Some(token) = self.tokens.first() {
            return Err(format!("`{token}` is out of place"));
        } else if !self.rule.conditions.iter().all(|&node| self.rule.nodes[node].is_constant) {
            return Err("a condition names a value".to_owned());
        }
        self.number_types()
    }

    /// Gives each set of equal types one number. The pattern must fix them all.
    fn number_types(mut self) -> Result<Rule, String> {
        let mut sets = vec![self.set_of(BOOL)];
        for node in self.rule.tree(self.rule.pattern) {
            let set = self.set_of(self.ty(node));
            sets.extend((!sets.contains(&set)).then_some(set));
        }
        let number = |ty| sets.iter().position(|&set| set == self.set_of(ty));
        let numbers: Vec<_> = (0..self.same_type.len())
            .map(number)
            .collect::<Option<_>>()
            .ok_or("a type is left open")?;
        if sets.len().max(self.name_count) > MOST_NAMES {
            return Err("it has too many names or types".to_owned());
        }
        self.rule.nodes.iter_mut().for_each(|node| node.ty = numbers[node.ty]);
        self.rule.casts.iter_mut().flatten().for_each(|ty| *ty = numbers[*ty]);
        Ok(Rule { type_count: sets.len(), ..self.rule })
    }

    fn expression(&mut self) -> Result<usize, String> {
        let word = self.next()?;
        let node = match word {
            _ if self.eat("=") => {
                let node = self.expression()?;
                // The name has no value, and serves only for its type.
                let stand_in = self.add(Term::Number(0), Some(self.ty(node)));
                self.names.push((word, stand_in));
                node
            }
            _ if matches!(self.tokens, ["(" | "." | "!", ..]) => self.application(word)?,
            "sign" => self.add(Term::Sign, None),
            _ if let Ok(number) = word.parse() => self.add(Term::Number(number), None),
            _ => self.name(word)?,
        };
        if self.eat("as") {
            let other = self.expression()?;
            self.unify(self.ty(node), self.ty(other));
        }
        Ok(node)
    }

    fn name(&mut self, word: &'t str) -> Result<usize, String> {
        if let Some(&(_, node)) = self.names.iter().find(|&&(name, _)| name == word) {
            return Ok(node);
        } else if !self.is_in_pattern {
            return Err(format!("the pattern has no `{word}`"));
        }
        let term = if word.starts_with(char::is_uppercase) { Term::Literal } else { Term::Value };
        let node = self.add(term(self.name_count), None);
        self.name_count += 1;
        self.names.push((word, node));
        Ok(node)
    }

    fn application(&mut self, word: &str) -> Result<usize, String> {
        let mut flags = PoisonFlags::empty();
        while self.eat(".") {
            flags |=
                PoisonFlags::from_name(&self.next()?.to_uppercase()).ok_or("a flag is unknown")?;
        }
        let (has_one_use, mut args) = (self.eat("!"), Vec::new());
        while self.eat(if args.is_empty() { "(" } else { "," }) {
            args.push(self.expression()?);
        }
        self.expect(")")?;

        let known = |parser: &mut Self, bound, of| {
            Ok(parser.add(Term::Known(bound, of), Some(parser.ty(of))))
        };
        let op = match (word, &args[..]) {
            _ if let Some((params, body)) = self.functions.get(word) => {
                return self.call(params, body, &args);
            }
            ("possible", &[of]) => return known(self, Bound::Possible, of),
            ("certain", &[of]) => return known(self, Bound::Certain, of),
            ("min", &[of]) => return known(self, Bound::Min, of),
            ("max", &[of]) => return known(self, Bound::Max, of),
            ("width", &[of]) => return Ok(self.add(Term::Width(of), None)),
            ("log2", &[of]) => return Ok(self.add(Term::Log2(of), Some(self.ty(of)))),
            ("not", [_]) => {
                args.push(self.add(Term::Number(-1), None));
                Op::Binary(BinaryOp::Xor)
            }
            ("neg", [_]) => {
                args.insert(0, self.add(Term::Number(0), None));
                Op::Binary(BinaryOp::Sub)
            }
            _ => operators()
                .find(|op| op.name() == word)
                .ok_or_else(|| format!("`{word}` is no operator"))?,
        };
        let ty = self
            .result_type(op, &args)
            .ok_or_else(|| format!("`{word}` has the wrong number of operands"))?;
        Ok(self.add(Term::Apply { op, flags, has_one_use, args }, Some(ty)))
    }

    /// Reads the `body` of a function anew, with `args` for its parameters.
    fn call(
        &mut self,
        params: &[&'t str],
        body: &'a [&'t str],
        args: &[usize],
    ) -> Result<usize, String> {
        let names = std::mem::replace(
            &mut self.names,
            params.iter().copied().zip(args.iter().copied()).collect(),
        );
        let rest = std::mem::replace(&mut self.tokens, body);
        let node = self.expression();
        (self.names, self.tokens) = (names, rest);
        node
    }

    fn result_type(&mut self, op: Op, args: &[usize]) -> Option<usize> {
        Some(match (op, &args.iter().map(|&arg| self.ty(arg)).collect::<Vec<_>>()[..]) {
            (Op::Binary(_), &[a, b]) => self.unify(a, b),
            (Op::Compare(_), &[a, b]) => {
                self.unify(a, b);
                BOOL
            }
            (Op::Select, &[condition, a, b]) => {
                self.unify(condition, BOOL);
                self.unify(a, b)
            }
            (Op::Cast(cast), &[from]) => {
                let to = self.new_type();
                self.rule.casts.push(if cast == CastOp::Trunc { [to, from] } else { [from, to] });
                to
            }
            _ => return None,
        })
    }

    fn add(&mut self, term: Term, ty: Option<usize>) -> usize {
        let is_constant = match &term {
            Term::Value(_) => false,
            Term::Apply { args, .. } => args.iter().all(|&arg| self.rule.nodes[arg].is_constant),
            _ => true,
        };
        let ty = ty.unwrap_or_else(|| self.new_type());
        self.rule.nodes.push(Node { term, ty, is_constant });
        self.rule.nodes.len() - 1
    }

    fn ty(&self, node: usize) -> usize {
        self.rule.nodes[node].ty
    }

    fn new_type(&mut self) -> usize {
        self.same_type.push(self.same_type.len());
        self.same_type.len() - 1
    }

    fn set_of(&self, ty: usize) -> usize {
        if self.same_type[ty] == ty { ty } else { self.set_of(self.same_type[ty]) }
    }

    fn unify(&mut self, a: usize, b: usize) -> usize {
        let (a, b) = (self.set_of(a), self.set_of(b));
        self.same_type[b] = a;
        a
    }

    fn next(&mut self) -> Result<&'t str, String> {
        self.tokens.split_off_first().copied().ok_or_else(|| "it ends too soon".to_owned())
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.first() == Some(&token) && self.next().is_ok()
    }

    fn expect(&mut self, token: &str) -> Result<(), String> {
        self.eat(token).then_some(()).ok_or_else(|| format!("`{token}` is missing"))
    }
}

/// The operators that a rule may use.
pub(super) fn operators() -> impl Iterator<Item = Op> {
    let binary = BinaryOp::ALL.iter().filter(|op| !op.is_float()).map(|&op| Op::Binary(op));
    let casts = [CastOp::Trunc, CastOp::ZExt, CastOp::SExt].map(Op::Cast);
    binary.chain(Comparison::ALL.iter().map(|&op| Op::Compare(op))).chain(casts).chain([Op::Select])
}
