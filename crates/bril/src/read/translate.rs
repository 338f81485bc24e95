//! Turns Bril's instructions into the IR's, one for one, so that they count the same.
//!
//! `set` and `get` become copies to and from a variable that stands for the shadow. SSA
//! construction then finds the phis, wherever the two were placed.

use ssa_opt_ir::internal::{
    Filler, Flags, Name, NameMap, Substitution, ValueKind, did_you_mean, verify_function,
};
use ssa_opt_ir::{Block, Const, Error, ErrorKind, Function, Inst, Op, Type, Value};
use ssa_opt_text::{Text, packed_at};

use super::phis;
use super::words::{OPERATIONS, Operation, operation};
use crate::vocabulary::{survives_as_double, type_text};

/// One instruction, as either parser found it. Its names are [texts](Translator::text) of the
/// function.
#[derive(Default)]
pub(super) struct Instruction<'s> {
    pub position: usize,
    pub op: Text,
    pub dest: Option<Text>,
    pub ty: Option<Type>,
    pub args: Vec<Text>,
    pub funcs: Vec<Text>,
    pub labels: Vec<Text>,
    pub value: Option<Literal<'s>>,
}

impl Instruction<'_> {
    /// Empties the instruction, and keeps the memory of its lists.
    #[inline]
    pub fn clear(&mut self) {
        (self.op, self.dest, self.ty, self.value) = (Text::EMPTY, None, None, None);
        self.args.clear();
        self.funcs.clear();
        self.labels.clear();
    }
}

#[derive(Clone, Copy)]
pub(super) enum Literal<'s> {
    /// A number or a truth value, as written.
    Word(&'s str),
    Char(char),
}

pub(super) struct Translator<'s> {
    func: Function<'s>,
    /// A variable has no type until it is assigned.
    variables: NameMap<Value>,
    shadows: NameMap<Value>,
    /// Each label's block, and whether it has been defined.
    labels: NameMap<(Block, bool)>,
    /// The instructions whose operands Bril restricts more than the IR does, and may not suit it.
    typed: Vec<(Inst, Text, Type)>,
    /// Whether there is any `phi`, `set` or `get`.
    has_ssa_operations: bool,
    filler: Filler,
    args: Vec<Value>,
    targets: Vec<Block>,
}

impl<'s> Translator<'s> {
    /// Starts the function at `position`, of about `insts` instructions.
    pub fn new(
        source: &'s str,
        position: usize,
        params: &[(impl AsRef<str>, Type)],
        insts: usize,
    ) -> Self {
        let mut translator = Self {
            func: Function::new(source, "", Type::VOID, insts),
            variables: NameMap::with_capacity((insts / 2).min(256)),
            shadows: NameMap::with_capacity(0),
            labels: NameMap::with_capacity(insts / 6),
            typed: Vec::new(),
            has_ssa_operations: false,
            filler: Filler::default(),
            args: Vec::new(),
            targets: Vec::new(),
        };
        translator.func.position = position as u32;
        for (name, ty) in params {
            let name = translator.text(name.as_ref());
            let param = variable(&mut translator.func, &mut translator.variables, name);
            translator.func[param].ty = *ty;
            translator.func.add_param(param);
        }
        translator
    }

    pub fn text(&mut self, name: &str) -> Text {
        self.func.add_text(name)
    }

    #[cold]
    fn error(&self, position: usize, kind: ErrorKind, message: String) -> Error {
        Error::new(kind, message).at(self.func.source(), position..position)
    }

    pub fn label(&mut self, position: usize, name: Text) -> Result<(), Error> {
        let (block, defined) = self.block_named(name);
        let block = *block;
        if std::mem::replace(defined, true) {
            let message = format!("label `.{}` is defined twice", self.func.text(name));
            return Err(self.error(position, ErrorKind::Name, message));
        }
        self.filler.start(&mut self.func, block, position);
        Ok(())
    }

    fn block_named(&mut self, name: Text) -> &mut (Block, bool) {
        self.labels.entry(&mut self.func, name, |func| (func.add_block(Name::plain(name)), false))
    }

    pub fn instruction(&mut self, instruction: &Instruction<'s>) -> Result<(), Error> {
        let (position, word, source) = (instruction.position, instruction.op, self.func.source());
        let mut result = self.destination(instruction)?;
        let operation = match OPERATIONS.get(packed_at(source, word)) {
            Some(operation) => operation,
            None => operation(self.func.text(word))
                .map_err(|error| error.at(source, position..position))?,
        };
        self.operands(instruction, matches!(operation, Operation::Set));

        let (mut flags, mut typed) = (Flags::empty(), None);
        let op = match (operation, instruction.dest, result.map(|result| self.func.ty(result))) {
            (Operation::Generic(op), ..) => op,
            (Operation::Typed(op, ty), ..) => {
                typed = self.args.iter().any(|&arg| self.func.ty(arg) != ty).then_some(ty);
                op
            }
            (Operation::Const, _, Some(ty)) => {
                let constant = constant(instruction.value, ty)
                    .map_err(|message| self.error(position, ErrorKind::Type, message))?;
                let literal = self.func.intern(ty, constant);
                if let (Type::I64, Some(bits)) = (ty, constant.bits())
                    && !survives_as_double(bits as i64)
                    && let Some(Literal::Word(word)) = instruction.value
                {
                    // The name tells the writer that this literal is the program's own.
                    self.func[literal].name = Name::plain(self.text(word));
                }
                self.args.push(literal);
                Op::Copy
            }
            (Operation::Undef, _, Some(ty)) => {
                self.args.push(self.func.intern(ty, Const::Undef));
                Op::Copy
            }
            (Operation::Get, Some(name), Some(ty)) => {
                let shadow = self.shadow(name);
                self.func[shadow].ty = ty;
                self.args.push(shadow);
                flags = Flags::GET;
                Op::Copy
            }
            (Operation::Set, None, _) if let Some(&name) = instruction.args.first() => {
                (result, flags) = (Some(self.shadow(name)), Flags::SET);
                Op::Copy
            }
            _ => return Err(self.wrong(instruction, "operands or result")),
        };
        if instruction.funcs.len() != usize::from(matches!(op, Op::Call { .. }))
            || matches!(op, Op::Copy) && self.args.len() != 1
        {
            return Err(self.wrong(instruction, "operands"));
        }
        let inst = self.func.add_inst(op, result, &self.args, &self.targets);
        self.func[inst].flags = flags;
        self.has_ssa_operations |= matches!(op, Op::Phi) || !flags.is_empty();
        if let Some(ty) = typed {
            self.typed.push((inst, word, ty));
        }
        self.filler.append(&mut self.func, inst, position);
        Ok(())
    }

    #[cold]
    fn wrong(&self, instruction: &Instruction, what: &str) -> Error {
        let message = format!("`{}` has the wrong {what}", self.func.text(instruction.op));
        self.error(instruction.position, ErrorKind::Type, message)
    }

    /// Looks up the names. The first operand of a `set` is a shadow, and is left out.
    fn operands(&mut self, instruction: &Instruction, is_set: bool) {
        self.args.clear();
        self.targets.clear();
        for &name in &instruction.funcs {
            self.args.push(self.func.intern(Type::PTR, Const::Symbol { name, offset: 0 }));
        }
        for &name in instruction.args.get(usize::from(is_set)..).unwrap_or_default() {
            self.args.push(variable(&mut self.func, &mut self.variables, name));
        }
        for &name in &instruction.labels {
            let target = self.block_named(name).0;
            self.targets.push(target);
        }
    }

    fn destination(&mut self, instruction: &Instruction<'s>) -> Result<Option<Value>, Error> {
        let Some(name) = instruction.dest else { return Ok(None) };
        let result = variable(&mut self.func, &mut self.variables, name);
        let problem = match (self.func.ty(result), instruction.ty) {
            (Type::UNKNOWN, None) => "needs a type".to_owned(),
            (earlier, Some(ty)) if (earlier != ty) & (earlier != Type::UNKNOWN) => {
                format!("already has type {}, not {}", spell(earlier), spell(ty))
            }
            (earlier, ty) => {
                self.func[result].ty = ty.unwrap_or(earlier);
                return Ok(Some(result));
            }
        };
        let message = format!("`{}` {problem}", self.func.text(name));
        Err(self.error(instruction.position, ErrorKind::Type, message))
    }

    /// The shadow variable of `name`. It has the same name, and is the one renamed if both are
    /// written.
    fn shadow(&mut self, name: Text) -> Value {
        let shadow = variable(&mut self.func, &mut self.shadows, name);
        self.func[shadow].name = self.func[shadow].name.invented();
        shadow
    }

    /// Ends the function at `position`, and verifies it.
    pub fn finish(
        mut self,
        name: &str,
        result: Type,
        position: usize,
    ) -> Result<Function<'s>, Error> {
        self.func.set_name(name);
        self.func.set_result_type(result);
        self.filler.finish(&mut self.func, position);
        let is_unassigned = |value| self.func.ty(value) == Type::UNKNOWN;
        if self.func.blocks().len() < self.func.block_count()
            || self.func.values().any(is_unassigned)
        {
            self.check_names()?;
        }
        if self.has_ssa_operations {
            self.complete_ssa_operations();
        }
        for &(inst, word, ty) in &self.typed {
            if let Some(&arg) = self.func.args(inst).iter().find(|&&arg| self.func.ty(arg) != ty) {
                let (word, found) = (self.func.text(word), spell(self.func.ty(arg)));
                let message = format!("`{word}` needs {}, not {found}", spell(ty));
                return Err(self.func.error(Some(inst), ErrorKind::Type, message));
            }
        }
        verify_function(&self.func)?;
        Ok(self.func)
    }

    /// Checks that every name is defined. Only a phi may name a variable that is never assigned, to
    /// mean that it has no value.
    fn check_names(&self) -> Result<(), Error> {
        let func = &self.func;
        let mut defined = func.block_table(false);
        func.blocks().iter().for_each(|&block| defined[block] = true);
        for inst in func.all_insts() {
            let unknown = |what, sigil, name: Name, known: &mut dyn Iterator<Item = &str>| {
                let name = func.text(name.stem);
                let error = func.error(
                    Some(inst),
                    ErrorKind::Name,
                    format!("unknown {what} `{sigil}{name}`"),
                );
                Err(error.with_help(did_you_mean(sigil, name, known)))
            };
            if let Some(&target) = func.targets(inst).iter().find(|&&target| !defined[target]) {
                let known = self.labels.iter().filter(|(_, (_, defined))| *defined);
                return unknown(
                    "label",
                    ".",
                    func[target].name,
                    &mut known.map(|(name, _)| func.text(name)),
                );
            }
            if let Some(&arg) = func.args(inst).iter().find(|&&arg| func.ty(arg) == Type::UNKNOWN)
                && func.op(inst) != Op::Phi
            {
                let known =
                    self.variables.iter().filter(|&(_, &value)| func.ty(value) != Type::UNKNOWN);
                return unknown(
                    "variable",
                    "",
                    func[arg].name,
                    &mut known.map(|(name, _)| func.text(name)),
                );
            }
        }
        Ok(())
    }

    /// Types the shadows that nothing gets, and makes explicit what a phi or a `get` leaves undefined.
    fn complete_ssa_operations(&mut self) {
        let func = &mut self.func;
        let is_ssa_operation =
            |&inst: &Inst| func.op(inst) == Op::Phi || func[inst].flags.contains(Flags::SET);
        let mut is_set = func.value_table(false);
        for inst in func.all_insts().filter(is_ssa_operation).collect::<Vec<_>>() {
            let Some(result) = func.result(inst) else { continue };
            is_set[result] = true;
            if func.ty(result) == Type::UNKNOWN {
                func[result].ty = func.ty(func.args(inst)[0]);
            }
            for index in 0..func.args(inst).len() {
                if func.ty(func.args(inst)[index]) == Type::UNKNOWN {
                    func.args_mut(inst)[index] = func.intern(func.ty(result), Const::Undef);
                }
            }
        }
        let mut never_set = Substitution::default();
        let mut shadows: Vec<_> = self
            .shadows
            .iter()
            .map(|(_, &shadow)| shadow)
            .filter(|&shadow| !is_set[shadow])
            .collect();
        shadows.sort_unstable();
        for shadow in shadows {
            never_set.replace(shadow, func.intern(func.ty(shadow), Const::Undef));
        }
        func.substitute(&mut never_set);
        phis::normalise(func);
    }
}

// Inlining avoids a call for every operand.
#[inline(always)]
fn variable(func: &mut Function, names: &mut NameMap<Value>, name: Text) -> Value {
    *names.entry(func, name, |func| {
        func.add_value(Type::UNKNOWN, ValueKind::Variable, Name::plain(name))
    })
}

fn constant(literal: Option<Literal>, ty: Type) -> Result<Const, String> {
    let constant = match (literal.ok_or("`const` needs a value")?, ty) {
        (Literal::Char(c), Type::CHAR) => Some(Const::Bits(c.into())),
        (Literal::Word(word), Type::BOOL) => word.parse().ok().map(Const::bool),
        (Literal::Word(word), Type::F64) => word.parse().ok().map(Const::f64),
        (Literal::Word(word), Type::I64) => match word.parse::<i64>() {
            Err(_) if word.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()) => {
                return Err(format!("{word} is out of range for int"));
            }
            parsed => parsed.ok().or_else(|| whole(word)).map(|value| Const::int(ty, value.into())),
        },
        _ => None,
    };
    constant.ok_or_else(|| format!("this literal cannot have type {}", spell(ty)))
}

/// The integer that `word` spells. JSON has one kind of number, so `1.0` and `1e3` count too.
fn whole(word: &str) -> Option<i64> {
    let number = word.parse::<f64>().ok().filter(|number| number.fract() == 0.0)?;
    i64::try_from(number as i128).ok()
}

fn spell(ty: Type) -> String {
    type_text(ty).unwrap_or_else(|| ty.to_string())
}
