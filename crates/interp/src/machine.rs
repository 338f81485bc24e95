//! The interpreter's loop. Calls push frames on a stack of our own, not the host's.

use std::io::Write;

use ssa_opt_ir::internal::{Flags, PhiInputs, Signatures, Table, evaluate, verify_calls};
use ssa_opt_ir::{Block, Error, ErrorKind, Function, Inst, Module, Op, Type, Value};

use crate::cell::Cell;
use crate::heap::{Fault, Heap};
use crate::{Failure, Limits, Outcome};

/// A function, with what running it needs at hand.
struct Code<'a> {
    func: &'a Function<'a>,
    index: usize,
    /// A new frame: the constants, and nothing in the variables.
    initial: Vec<Cell>,
    inputs: PhiInputs,
    callees: Table<Inst, usize>,
    /// 0 for a jump or return that merely falls through.
    costs: Table<Inst, u8>,
}

impl<'a> Code<'a> {
    fn new(func: &'a Function, index: usize, signatures: &Signatures) -> Result<Self, Error> {
        func.require_native("the interpreter")?;
        verify_calls(func, signatures)?;
        let (mut callees, mut costs) = (func.inst_table(0), func.inst_table(1));
        for (position, &block) in func.blocks().iter().enumerate() {
            for &inst in func.insts(block) {
                callees[inst] = func
                    .callee(inst)
                    .and_then(|name| signatures.get(name))
                    .map_or(0, |callee| callee.index);
                costs[inst] =
                    (!func.falls_through(inst, func.blocks().get(position + 1).copied())).into();
            }
        }
        let cell = |value| {
            func.constant(value)
                .map_or(Cell::UNDEFINED, |constant| Cell::of_constant(func.ty(value), constant))
        };
        let mut initial: Vec<_> = func.values().map(cell).collect();
        for set in func.all_insts().filter(|&inst| func[inst].flags.contains(Flags::SET)) {
            func.result(set).into_iter().for_each(|shadow| initial[shadow.index()] = Cell::UNSET);
        }
        Ok(Self { func, index, initial, inputs: PhiInputs::new(func), callees, costs })
    }
}

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame<'a> {
    code: &'a Code<'a>,
    /// Where its values start on the stack.
    base: usize,
    block: Block,
    /// The instruction in hand, and those after it in its block.
    rest: &'a [Inst],
}

struct Machine<'a> {
    codes: &'a [Code<'a>],
    limits: &'a Limits,
    output: &'a mut dyn Write,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    stack: Vec<Cell>,
    heap: Heap,
    steps: u64,
    /// Phi results, between being read and being written.
    arriving: Vec<(Value, Cell)>,
}

pub(crate) fn run(
    module: &Module,
    args: &[&str],
    limits: &Limits,
    output: &mut dyn Write,
) -> Result<Outcome, Failure> {
    let signatures = Signatures::of(module.functions())?;
    let codes =
        module.functions().iter().zip(0..).map(|(func, index)| Code::new(func, index, &signatures));
    let codes = codes.collect::<Result<Vec<_>, _>>()?;
    let no_main = || {
        Error::new(ErrorKind::Name, "there is no `@main` to run")
            .with_help(signatures.suggest("main"))
    };
    let main = &codes[signatures.get("main").ok_or_else(no_main)?.index];
    let mut machine = Machine {
        codes: &codes,
        limits,
        output,
        frame: Frame::starting(main, 0),
        callers: Vec::new(),
        stack: first_frame(main, args)?,
        heap: Heap::new(limits.cells),
        steps: 0,
        arriving: Vec::new(),
    };
    while machine.step()? {}
    if let Some((index, inst)) = machine.heap.leak() {
        return Err(codes[index]
            .func
            .error(Some(inst), ErrorKind::Runtime, "this allocation is never freed")
            .into());
    }
    Ok(Outcome { steps: machine.steps })
}

fn first_frame(main: &Code, args: &[&str]) -> Result<Vec<Cell>, Error> {
    let (func, mut cells) = (main.func, main.initial.clone());
    let fail = |message| func.error(None, ErrorKind::Runtime, message);
    if args.len() != func.params().len() {
        let plural = if func.params().len() == 1 { "" } else { "s" };
        return Err(fail(format!(
            "`@main` takes {} argument{plural}, not {}",
            func.params().len(),
            args.len()
        )));
    }
    for (&param, arg) in func.params().iter().zip(args) {
        let (name, ty) = (func.display(func[param].name), func.ty(param));
        cells[param.index()] = Cell::parse(ty, arg)
            .ok_or_else(|| fail(format!("`{name}` has type {ty}, and cannot be `{arg}`")))?;
    }
    Ok(cells)
}

impl<'a> Frame<'a> {
    fn starting(code: &'a Code<'a>, base: usize) -> Self {
        Self { code, base, block: code.func.entry(), rest: code.func.insts(code.func.entry()) }
    }
}

impl Machine<'_> {
    /// Executes one instruction. Returns whether there is another.
    #[inline]
    fn step(&mut self) -> Result<bool, Failure> {
        let Frame { code, rest, .. } = self.frame;
        let (func, inst) = (code.func, rest[0]);
        let (op, args) = (func.op(inst), func.args(inst));
        self.steps += u64::from(code.costs[inst]);
        if self.steps > self.limits.steps {
            return Err(self.fail(
                ErrorKind::Limit,
                format!("the program is still running after {} steps", self.limits.steps),
            ));
        }
        let ty = func.result(inst).map_or(Type::VOID, |result| func.ty(result));
        let result = match op {
            Op::Copy if func[inst].flags.contains(Flags::GET) => self.get(inst)?,
            Op::Copy => self.copy(args[0]),
            Op::Select => self.copy(args[if self.read(args[0])?.low != 0 { 1 } else { 2 }]),
            _ if op.is_arithmetic() => {
                let (a, b) = (self.read(args[0])?, self.read(args[args.len() - 1])?);
                let bits = evaluate(op, a.ty, ty, a.bits(), b.bits());
                Cell::new(ty, bits.map_err(|trap| self.fail(ErrorKind::Runtime, trap.to_string()))?)
            }
            Op::Jump | Op::Branch | Op::Switch => return self.branch(inst).map(|()| true),
            Op::Call { .. } => return self.call(inst).map(|()| true),
            Op::Return => return self.leave(args.first().copied()),
            Op::Unreachable => return Err(self.unreachable(inst)),
            Op::Print => self.print(args).map(|()| Cell::UNDEFINED)?,
            Op::PtrAdd => {
                let pointer = self.read(args[0])?;
                Cell { low: pointer.low.wrapping_add(self.read(args[1])?.low), ..pointer }
            }
            Op::Alloc | Op::Free | Op::Load | Op::Store => self.memory(inst, ty)?,
            // A phi was given its value on the way in.
            _ => return Ok(self.advance(None)),
        };
        Ok(self.advance(Some(result)))
    }

    /// Assigns the result of the instruction in hand, and moves past it.
    #[inline]
    fn advance(&mut self, cell: Option<Cell>) -> bool {
        if let Some((result, cell)) = self.frame.code.func.result(self.frame.rest[0]).zip(cell) {
            self.stack[self.frame.base + result.index()] = cell;
        }
        self.frame.rest = &self.frame.rest[1..];
        true
    }

    #[inline]
    fn copy(&self, value: Value) -> Cell {
        self.stack[self.frame.base + value.index()]
    }

    #[inline]
    fn read(&self, value: Value) -> Result<Cell, Failure> {
        Some(self.copy(value))
            .filter(|cell| cell.ty != Type::VOID)
            .ok_or_else(|| self.undefined(value))
    }

    /// Bril's `get`. Its operand is a constant if the function has no `set` for it at all.
    fn get(&self, inst: Inst) -> Result<Cell, Failure> {
        let func = self.frame.code.func;
        let shadow = func.args(inst)[0];
        if func.is_const(shadow) || self.copy(shadow) == Cell::UNSET {
            let name = func.display(func[func.result(inst).unwrap_or(shadow)].name);
            return Err(self.fail(
                ErrorKind::Runtime,
                format!("no `set` of `{name}` has run before this `get`"),
            ));
        }
        Ok(self.copy(shadow))
    }

    #[cold]
    fn undefined(&self, value: Value) -> Failure {
        let func = self.frame.code.func;
        let message = match func.is_const(value) {
            true => "use of `undef`".to_owned(),
            false => format!("`{}` is undefined here", func.display(func[value].name)),
        };
        self.fail(ErrorKind::Runtime, message)
    }

    #[cold]
    fn unreachable(&self, inst: Inst) -> Failure {
        let message = match self.frame.code.costs[inst] {
            0 => format!("`@{}` ends without returning a value", self.frame.code.func.name()),
            _ => "control reached `unreachable`".to_owned(),
        };
        self.fail(ErrorKind::Runtime, message)
    }

    #[cold]
    fn fail(&self, kind: ErrorKind, message: String) -> Failure {
        self.frame.code.func.error(Some(self.frame.rest[0]), kind, message).into()
    }

    #[inline]
    fn branch(&mut self, inst: Inst) -> Result<(), Failure> {
        let Frame { code, block, base, .. } = self.frame;
        let (func, args) = (code.func, code.func.args(inst));
        let target = func.targets(inst)[match func.op(inst) {
            Op::Jump => 0,
            Op::Branch => usize::from(self.read(args[0])?.low == 0),
            _ => {
                let value = self.read(args[0])?.bits();
                (1..args.len()).find(|&case| self.copy(args[case]).bits() == value).unwrap_or(0)
            }
        }];
        for input in code.inputs.on_edge(block, target) {
            let cell = self.copy(func.args(input.phi)[input.index as usize]);
            self.arriving.extend(func.result(input.phi).map(|result| (result, cell)));
        }
        self.arriving.drain(..).for_each(|(result, cell)| self.stack[base + result.index()] = cell);
        (self.frame.block, self.frame.rest) = (target, func.insts(target));
        Ok(())
    }

    fn call(&mut self, inst: Inst) -> Result<(), Failure> {
        let (callee, base) = (&self.codes[self.frame.code.callees[inst]], self.stack.len());
        if self.callers.len() + 1 >= self.limits.depth {
            return Err(self.fail(
                ErrorKind::Limit,
                format!("calls nest deeper than the limit of {}", self.limits.depth),
            ));
        } else if base + callee.initial.len() > self.limits.cells {
            let message = format!(
                "calls nest so deep that they need more than the limit of {} cells",
                self.limits.cells
            );
            return Err(self.fail(ErrorKind::Limit, message));
        }
        self.stack.extend_from_slice(&callee.initial);
        for (&param, &arg) in callee.func.params().iter().zip(&self.frame.code.func.args(inst)[1..])
        {
            self.stack[base + param.index()] = self.read(arg)?;
        }
        self.callers.push(std::mem::replace(&mut self.frame, Frame::starting(callee, base)));
        Ok(())
    }

    fn leave(&mut self, value: Option<Value>) -> Result<bool, Failure> {
        let result = value.map(|value| self.read(value)).transpose()?;
        let Some(caller) = self.callers.pop() else { return Ok(false) };
        self.stack.truncate(std::mem::replace(&mut self.frame, caller).base);
        Ok(self.advance(result))
    }

    fn print(&mut self, args: &[Value]) -> Result<(), Failure> {
        args.iter().try_for_each(|&arg| self.read(arg).map(drop))?;
        for (index, &arg) in args.iter().enumerate() {
            let cell = self.copy(arg);
            write!(self.output, "{}{cell}", if index == 0 { "" } else { " " })?;
        }
        Ok(writeln!(self.output)?)
    }

    fn memory(&mut self, inst: Inst, ty: Type) -> Result<Cell, Failure> {
        let (code, args) = (self.frame.code, self.frame.code.func.args(inst));
        let (first, last) = (self.read(args[0])?, self.read(args[args.len() - 1])?);
        let outcome = match code.func.op(inst) {
            Op::Alloc => self.heap.allocate(ty, first.low as i64, (code.index, inst)),
            Op::Load => self.heap.load(first, ty),
            Op::Store => self.heap.cell(first).map(|cell| std::mem::replace(cell, last)),
            _ => self.heap.free(first).map(|()| Cell::UNDEFINED),
        };
        outcome.map_err(|fault| {
            self.fail(
                if matches!(fault, Fault::Full(_)) { ErrorKind::Limit } else { ErrorKind::Runtime },
                fault.to_string(),
            )
        })
    }
}
