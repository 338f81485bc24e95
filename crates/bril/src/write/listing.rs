//! A function as a list of Bril instructions.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use ssa_opt_ir::internal::{Flags, PhiInputs, Spelling};
use ssa_opt_ir::{Block, Const, Error, ErrorKind, Function, Inst, Names, Op, Type, Value};

use super::literals::Literals;
use crate::read::{Position, Positions};
use crate::vocabulary::{GENERIC, type_text, typed_word};

/// Each function's name in the output, and its result type.
pub(super) type Callees<'a> = HashMap<&'a str, (String, Type)>;

pub(super) struct Listing<'a> {
    pub name: String,
    pub params: Vec<(String, Type)>,
    pub result: Type,
    pub lines: Vec<(Line, Position<'a>)>,
    pub positions: &'a Positions<'a>,
}

pub(super) enum Line {
    Label(String),
    Instruction(Instruction),
}

#[derive(Default)]
pub(super) struct Instruction {
    pub op: &'static str,
    pub dest: Option<(String, Type)>,
    pub func: Option<String>,
    pub args: Vec<String>,
    pub labels: Vec<String>,
    /// The bits of a `const`.
    pub value: Option<u64>,
}

impl<'a> Listing<'a> {
    pub fn new(
        func: &'a Function,
        callees: &'a Callees,
        literals: &'a Literals,
        positions: &'a Positions,
        legalise: fn(&str) -> Cow<str>,
    ) -> Result<Self, Error> {
        let mut lister = Lister {
            func,
            callees,
            literals,
            positions,
            position: Position::default(),
            names: Names::restricted(func, legalise),
            legalise,
            taken: None,
            invented: 0,
            lines: Vec::with_capacity(func.inst_count()),
        };
        let types = func.params().iter().map(|&param| func.ty(param)).chain([func.result_type()]);
        if let Some(ty) = types.filter(|&ty| ty != Type::VOID).find(|&ty| type_text(ty).is_none()) {
            let message =
                format!("Bril cannot express the signature of `@{}`: it has no {ty}", func.name());
            return Err(func.error(None, ErrorKind::Unsupported, message));
        }
        let inputs = PhiInputs::new(func);
        for (index, &block) in func.blocks().iter().enumerate() {
            lister.block(block, func.blocks().get(index + 1).copied(), &inputs)?;
        }
        Ok(Self {
            name: callees[func.name()].0.clone(),
            params: func.params().iter().map(|&param| lister.dest(param)).collect(),
            result: func.result_type(),
            lines: lister.lines,
            positions,
        })
    }
}

pub(super) struct Lister<'a> {
    pub func: &'a Function<'a>,
    callees: &'a Callees<'a>,
    pub literals: &'a Literals,
    positions: &'a Positions<'a>,
    /// The position of the label or instruction in hand, which goes to each line written for it.
    position: Position<'a>,
    names: Names,
    legalise: fn(&str) -> Cow<str>,
    /// Every name in use. It is gathered when a new name is first needed.
    taken: Option<HashSet<String>>,
    invented: usize,
    lines: Vec<(Line, Position<'a>)>,
}

impl Lister<'_> {
    fn block(
        &mut self,
        block: Block,
        next: Option<Block>,
        inputs: &PhiInputs,
    ) -> Result<(), Error> {
        let func = self.func;
        if func[block].name.spelling != Spelling::Invented
            || !func.cfg().predecessors(block).is_empty()
        {
            self.position = self.positions.label(func, func[block].name);
            self.label(self.names.block(block).to_owned());
        }
        for &inst in func.insts(block) {
            if func.op(inst).is_terminator() {
                for input in inputs.from(block) {
                    self.position = self.positions.inst(func, input.phi);
                    let (shadow, ty) =
                        self.dest(func.result(input.phi).expect("a phi has a result"));
                    let source = self.operand(func.args(input.phi)[input.index as usize], ty);
                    self.effect(
                        "set",
                        [shadow, source.ok_or_else(|| self.refusal(input.phi))?],
                        [],
                    );
                }
            }
            if !func.falls_through(inst, next) && !func.op(inst).is_debug() {
                self.position = self.positions.inst(func, inst);
                self.instruction(inst).ok_or_else(|| self.refusal(inst))?;
            }
        }
        Ok(())
    }

    fn refusal(&self, inst: Inst) -> Error {
        let func = self.func;
        let mut values = func
            .args(inst)
            .iter()
            .skip(usize::from(func.callee(inst).is_some()))
            .copied()
            .chain(func.result(inst));
        let reason = match values.clone().find(|&value| func.constant(value) == Some(Const::Null)) {
            Some(_) => "it has no null".to_owned(),
            None => match values.find(|&value| type_text(func.ty(value)).is_none()) {
                Some(value) => format!("it has no {}", func.ty(value)),
                None => "it has no such operation on this type".to_owned(),
            },
        };
        func.error(
            Some(inst),
            ErrorKind::Unsupported,
            format!("Bril cannot express this `{}`: {reason}", func.op(inst).name()),
        )
    }

    fn instruction(&mut self, inst: Inst) -> Option<()> {
        let func = self.func;
        let (op, args, flags) = (func.op(inst), func.args(inst), func[inst].flags);
        let mut dest = func.result(inst).map(|result| self.dest(result));
        let ty = dest.as_ref().map_or(Type::VOID, |&(_, ty)| ty);
        (ty == Type::VOID || type_text(ty).is_some()).then_some(())?;
        let labels: Vec<_> =
            func.targets(inst).iter().map(|&target| self.names.block(target).to_owned()).collect();
        if self.has_left_ssa() && uses_undefined(func, inst) {
            // The stand-in for `undef` is a value like any other, so the error has to be made here.
            self.divide_by_zero();
        }
        match op {
            Op::Phi => self.value("get", dest?, []),
            Op::Copy if flags.contains(Flags::GET) => self.value("get", dest?, []),
            Op::Copy if flags.contains(Flags::SET) => {
                let shadow =
                    (self.legalise)(func.text(func[func.result(inst)?].name.stem)).into_owned();
                self.effect("set", [shadow, self.dest(args[0]).0], []);
            }
            Op::Copy if let Some(constant) = func.constant(args[0]) => {
                self.constant(dest?, constant)?
            }
            Op::Switch => self.switch(args, labels)?,
            Op::Unreachable => self.trap(),
            Op::Call { .. } => {
                let (name, result) = &self.callees[func.callee(inst)?];
                // Bril refuses to drop a result.
                dest =
                    dest.or_else(|| (*result != Type::VOID).then(|| (self.invent("t"), *result)));
                let args = self.operands(&args[1..], Type::I64)?;
                self.push(Instruction {
                    op: "call",
                    dest,
                    func: Some(name.clone()),
                    args,
                    ..Instruction::default()
                });
            }
            _ => {
                let from = args.first().map_or(Type::VOID, |&arg| func.ty(arg));
                let args = self.operands(args, ty)?;
                let generic = GENERIC
                    .iter()
                    .find(|&&(_, known)| known == op && !op.is_arithmetic())
                    .map(|entry| entry.0);
                match typed_word(op, from).or(generic) {
                    _ if matches!(op, Op::Cast(_)) && from == ty => self.value("id", dest?, args),
                    Some(op) => {
                        self.push(Instruction { op, dest, args, labels, ..Instruction::default() })
                    }
                    None => self.spell_out(op, from, dest?, args)?,
                }
            }
        }
        Some(())
    }

    fn operands(&mut self, values: &[Value], pointer: Type) -> Option<Vec<String>> {
        values.iter().map(|&value| self.operand(value, pointer)).collect()
    }

    /// The name of an operand. An undefined plain `ptr` takes the type `pointer`, if that is one.
    pub fn operand(&mut self, value: Value, pointer: Type) -> Option<String> {
        let Some(constant) = self.func.constant(value) else { return Some(self.dest(value).0) };
        let ty = match self.func.ty(value) {
            Type::PTR if pointer.is_pointer() => pointer,
            Type::PTR => Type::I64.pointer_to()?,
            ty => ty,
        };
        let name = self.invent("c");
        type_text(ty)?;
        self.constant((name.clone(), ty), constant)?;
        Some(name)
    }

    fn dest(&self, value: Value) -> (String, Type) {
        (self.names.value(value).to_owned(), self.func.ty(value))
    }

    /// A name that no variable or label has.
    pub fn invent(&mut self, stem: &str) -> String {
        let (func, names) = (self.func, &self.names);
        let taken = self.taken.get_or_insert_with(|| {
            let labels = func.blocks().iter().map(|&block| names.block(block));
            func.values().map(|value| names.value(value)).chain(labels).map(str::to_owned).collect()
        });
        loop {
            self.invented += 1;
            let name = format!("{stem}.{}", self.invented);
            if !taken.contains(&name) {
                return name;
            }
        }
    }

    pub fn label(&mut self, name: String) {
        self.lines.push((Line::Label(name), self.position));
    }

    pub fn push(&mut self, instruction: Instruction) {
        self.lines.push((Line::Instruction(instruction), self.position));
    }

    pub fn value(&mut self, op: &'static str, dest: (String, Type), args: impl Into<Vec<String>>) {
        self.push(Instruction {
            op,
            dest: Some(dest),
            args: args.into(),
            ..Instruction::default()
        });
    }

    pub fn effect(
        &mut self,
        op: &'static str,
        args: impl Into<Vec<String>>,
        labels: impl Into<Vec<String>>,
    ) {
        self.push(Instruction {
            op,
            args: args.into(),
            labels: labels.into(),
            ..Instruction::default()
        });
    }
}

/// Whether `inst` does more with an `undef` than pass it on, which is an error except in LLVM IR.
fn uses_undefined(func: &Function, inst: Inst) -> bool {
    let used = match func.op(inst) {
        Op::Copy | Op::Phi => &[],
        Op::Select => &func.args(inst)[..1],
        _ => func.args(inst),
    };
    !func.has_machine_semantics()
        && used.iter().any(|&value| func.constant(value) == Some(Const::Undef))
}
