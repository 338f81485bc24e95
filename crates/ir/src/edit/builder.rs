//! Builds a function from code, with variables that may be assigned freely.

use crate::edit::filler::Filler;
use crate::error::NO_POSITION;
use crate::function::ValueKind;
use crate::function::names::Name;
use crate::verify::verify_function;
use crate::{BinaryOp, Block, CastOp, Comparison, Const, Error, FloatComparison, Function};
use crate::{Op, Type, UnaryOp, Value};

const NOWHERE: usize = NO_POSITION as usize;

/// Appends instructions to a function, one block at a time.
///
/// Nothing is checked until [`finish`](Self::finish). Names need not be distinct. Code after a
/// terminator goes to a new, unreachable block, so `return` needs no special care.
///
/// ```
/// use ssa_opt_ir::{Builder, Comparison, Type, UnaryOp};
///
/// let mut b = Builder::new("abs", Type::I64);
/// let x = b.param("x", Type::I64);
/// let (flip, done) = (b.block("flip"), b.block("done"));
/// let zero = b.int(Type::I64, 0);
/// let negative = b.compare(Comparison::Lt, x, zero);
/// b.branch(negative, flip, done);
/// b.start(flip);
/// let flipped = b.unary(UnaryOp::Neg, x);
/// b.assign(x, flipped);
/// b.start(done);
/// b.ret(Some(x));
/// assert_eq!(b.finish()?.blocks().len(), 3);
/// # Ok::<(), ssa_opt_ir::Error>(())
/// ```
#[derive(Debug)]
pub struct Builder {
    func: Function<'static>,
    filler: Filler,
}

impl Builder {
    /// Starts the function `@name`, and its entry block.
    pub fn new(name: &str, result: Type) -> Self {
        let mut builder =
            Self { func: Function::new("", name, result, 16), filler: Filler::default() };
        let entry = builder.block("entry");
        builder.start(entry);
        builder
    }

    /// Adds a parameter, which is a variable like any other.
    pub fn param(&mut self, name: &str, ty: Type) -> Value {
        let param = self.variable(name, ty);
        self.func.add_param(param);
        param
    }

    /// Declares a variable. It is undefined until [assigned](Self::assign). It is read where it
    /// is used, so to keep its present value, assign it to another.
    pub fn variable(&mut self, name: &str, ty: Type) -> Value {
        let name = self.name(name);
        self.func.add_value(ty, ValueKind::Variable, name)
    }

    /// Declares a block, to be [started](Self::start) later.
    pub fn block(&mut self, name: &str) -> Block {
        let name = self.name(name);
        self.func.add_block(name)
    }

    /// Starts to fill `block`. If the last block has no terminator, it falls through to this one.
    pub fn start(&mut self, block: Block) {
        self.filler.start(&mut self.func, block, NOWHERE);
    }

    /// A literal of any type.
    pub fn constant(&mut self, ty: Type, constant: Const) -> Value {
        let wrapped = constant.bits().map(|bits| Const::int(ty, bits as i128));
        self.func.intern(ty, wrapped.unwrap_or(constant))
    }

    /// An integer literal.
    pub fn int(&mut self, ty: Type, value: i128) -> Value {
        self.constant(ty, Const::int(ty, value))
    }

    /// `variable = value`.
    pub fn assign(&mut self, variable: Value, value: Value) {
        self.emit(Op::Copy, Some(variable), &[value], &[]);
    }

    /// `op a`.
    pub fn unary(&mut self, op: UnaryOp, a: Value) -> Value {
        self.compute(Op::Unary(op), self.func.ty(a), &[a])
    }

    /// `op a, b`.
    pub fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        self.compute(Op::Binary(op), self.func.ty(a), &[a, b])
    }

    /// Compares integers, characters or pointers.
    pub fn compare(&mut self, op: Comparison, a: Value, b: Value) -> Value {
        self.compute(Op::Compare(op), Type::BOOL, &[a, b])
    }

    /// Compares floats.
    pub fn compare_floats(&mut self, op: FloatComparison, a: Value, b: Value) -> Value {
        self.compute(Op::FloatCompare(op), Type::BOOL, &[a, b])
    }

    /// Converts `a` to type `to`.
    pub fn cast(&mut self, op: CastOp, a: Value, to: Type) -> Value {
        self.compute(Op::Cast(op), to, &[a])
    }

    /// `if_true` or `if_false`, by `condition`.
    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.compute(Op::Select, self.func.ty(if_true), &[condition, if_true, if_false])
    }

    /// Calls `@callee`, which returns a `result`; there is a value unless that is [`Type::VOID`].
    pub fn call(&mut self, callee: &str, result: Type, args: &[Value]) -> Option<Value> {
        let operands = [&[self.func.intern_symbol(callee)], args].concat();
        let result = (result != Type::VOID).then(|| self.temporary(result));
        self.emit(Op::CALL, result, &operands, &[]);
        result
    }

    /// Prints `values` on one line.
    pub fn print(&mut self, values: &[Value]) {
        self.perform(Op::Print, values, &[]);
    }

    /// Allocates `count` cells, and gives a pointer of type `pointer` to the first.
    pub fn alloc(&mut self, pointer: Type, count: Value) -> Value {
        self.compute(Op::Alloc, pointer, &[count])
    }

    /// The pointer `cells` cells after `pointer`.
    pub fn ptradd(&mut self, pointer: Value, cells: Value) -> Value {
        self.compute(Op::PtrAdd, self.func.ty(pointer), &[pointer, cells])
    }

    /// Reads a `ty` from memory.
    pub fn load(&mut self, ty: Type, pointer: Value) -> Value {
        self.compute(Op::Load, ty, &[pointer])
    }

    /// Writes `value` to memory.
    pub fn store(&mut self, pointer: Value, value: Value) {
        self.perform(Op::Store, &[pointer, value], &[]);
    }

    /// Ends an allocation.
    pub fn free(&mut self, pointer: Value) {
        self.perform(Op::Free, &[pointer], &[]);
    }

    /// Ends the block with a jump.
    pub fn jump(&mut self, target: Block) {
        self.perform(Op::Jump, &[], &[target]);
    }

    /// Ends the block with a two-way branch.
    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.perform(Op::Branch, &[condition], &[if_true, if_false]);
    }

    /// Ends the block with a many-way branch.
    pub fn switch(&mut self, value: Value, default: Block, cases: &[(i128, Block)]) {
        let (mut args, mut targets) = (vec![value], vec![default]);
        for &(case, target) in cases {
            args.push(self.int(self.func.ty(value), case));
            targets.push(target);
        }
        self.perform(Op::Switch, &args, &targets);
    }

    /// Ends the block by returning.
    pub fn ret(&mut self, value: Option<Value>) {
        self.perform(Op::Return, value.as_slice(), &[]);
    }

    /// Ends a block whose end control never reaches.
    pub fn unreachable(&mut self) {
        self.perform(Op::Unreachable, &[], &[]);
    }

    /// Verifies the function and hands it over. A last block with no terminator returns.
    pub fn finish(mut self) -> Result<Function<'static>, Error> {
        self.filler.finish(&mut self.func, NOWHERE);
        verify_function(&self.func)?;
        self.func.check_returns()?;
        Ok(self.func)
    }

    fn name(&mut self, name: &str) -> Name {
        if name.is_empty() { Name::default() } else { Name::plain(self.func.add_text(name)) }
    }

    fn temporary(&mut self, ty: Type) -> Value {
        self.func.add_value(ty, ValueKind::Variable, Name::default())
    }

    #[inline]
    fn compute(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        let result = self.temporary(ty);
        self.emit(op, Some(result), args, &[]);
        result
    }

    fn perform(&mut self, op: Op, args: &[Value], targets: &[Block]) {
        self.emit(op, None, args, targets);
    }

    #[inline]
    fn emit(&mut self, op: Op, result: Option<Value>, args: &[Value], targets: &[Block]) {
        let inst = self.func.add_inst(op, result, args, targets);
        self.filler.append(&mut self.func, inst, NOWHERE);
    }
}
