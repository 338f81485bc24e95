//! Turns a `.ir` or Bril program into an LLVM file that clang can build on its own.
//!
//! Whatever `.ir` defines and LLVM does not (printing, checked division, oversized shifts) is a
//! call to a small function that the file carries with it. Pointers are written `i8*`, which
//! every LLVM from 14 to 22 reads.

mod runtime;
mod startup;

use runtime::Runtime;
use ssa_opt_ir::internal::ValueKind;
use ssa_opt_ir::{BinaryOp, CastOp, Error, ErrorKind, Function, Inst, Module, Op, Type, Value};

use crate::syntax::escape;
use crate::write::{
    Draft, Slots, demote, global_name, native_type_name as type_name, write_function,
};

/// Writes `module` as LLVM IR. If it has `@main`, the result is a program that takes the same
/// arguments and prints the same output; otherwise it exports every function.
///
/// Division by zero is still an error, but memory accesses are not checked.
pub fn lower(module: &Module) -> Result<String, Error> {
    let main = module.function("main");
    let insts = || {
        module.functions().iter().flat_map(|func| func.all_insts().map(move |inst| (func, inst)))
    };
    let is_wide_store = |(func, inst): (&Function, Inst)| {
        func.op(inst) == Op::Store
            && func.ty(func.args(inst)[1]).bits().is_some_and(|bits| bits > 64)
    };
    let mut lowering = Lowering {
        runtime: Runtime::default(),
        is_program: main.is_some(),
        cell_size: if insts().any(is_wide_store) { 16 } else { 8 },
        shows_nan_bits: insts().any(|(func, inst)| func.op(inst) == Op::Cast(CastOp::Bitcast)),
        results: module.functions().iter().map(|func| (func.name(), func.result_type())).collect(),
    };

    let mut out = Draft::default();
    for func in module.functions() {
        if func.has_machine_semantics() {
            return Err(func.error(
                None,
                ErrorKind::Unsupported,
                "this function is LLVM IR already",
            ));
        }
        write_function(None, &lowering.function(func), &mut out);
        out.bytes.extend(b"\n\n");
    }
    let mut text = String::from_utf8(out.bytes).expect("the writer's output is UTF-8");
    if let Some(main) = main {
        let symbol = lowering.symbol("main");
        text += &startup::entry_point(main, &symbol, &mut lowering.runtime)?;
    }
    Ok(text + &lowering.runtime.finish())
}

struct Lowering<'a> {
    runtime: Runtime,
    is_program: bool,
    /// The size of every cell of memory, which is that of the widest type stored.
    cell_size: u32,
    /// Whether the program has a bitcast, which could tell hardware NaNs from ours.
    shows_nan_bits: bool,
    results: hashbrown::HashMap<&'a str, Type>,
}

impl Lowering<'_> {
    /// A program's functions get a prefix, so that none can clash with the C library's.
    fn symbol(&self, name: &str) -> String {
        let is_reserved = name.contains('.')
            || runtime::C_NAMES.contains(&name)
            || name.starts_with(|c: char| c.is_ascii_digit());
        let prefix = if self.is_program || is_reserved { "ir." } else { "" };
        global_name(&format!("{prefix}{}", escape(name.as_bytes())))
    }

    fn function<'s>(&mut self, original: &Function<'s>) -> Function<'s> {
        let mut func = original.clone();
        let mut body = Vec::new();
        for block in original.blocks() {
            body.clear();
            original
                .insts(*block)
                .iter()
                .for_each(|&inst| self.instruction(&mut func, inst, &mut body));
            func.set_insts(*block, &body);
        }
        demote(&mut func, Slots { typed: true, address_space: 0 });

        let linkage = if self.is_program { "internal " } else { "" };
        let start = format!(
            "define {linkage}{} {}(",
            type_name(func.result_type()),
            self.symbol(func.name())
        );
        func.header_text = pieces(&func, start, func.params(), "", ") nobuiltin {")
            .iter()
            .map(|piece| func.add_text(piece))
            .collect();
        func
    }

    fn instruction(&mut self, func: &mut Function, inst: Inst, body: &mut Vec<Inst>) {
        let (op, args) = (func.op(inst), func.args(inst).to_vec());
        let from = args.first().map_or(Type::VOID, |&arg| func.ty(arg));
        let to = func.result(inst).map_or(Type::VOID, |result| func.ty(result));
        let (runtime, cell_size) = (&mut self.runtime, self.cell_size);
        let callee = match op {
            Op::Print => return self.print(func, &args, body),
            Op::Call { .. } => {
                let name = func.callee(inst).unwrap_or_default();
                let (symbol, returns) =
                    (self.symbol(name), self.results.get(name).copied().unwrap_or(to));
                let result = func
                    .result(inst)
                    .or_else(|| (returns != Type::VOID).then(|| func.add_register(returns)));
                return body.push(call(func, result, &symbol, &args[1..]));
            }
            Op::Binary(op) if op.is_division() => Some(runtime.division(op, from)),
            Op::Binary(op @ (BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UShr)) => {
                Some(runtime.shift(op, from))
            }
            Op::Binary(BinaryOp::FRem) => Some(runtime.float_remainder(from)),
            Op::Cast(op @ (CastOp::FpToSi | CastOp::FpToUi)) => {
                Some(runtime.saturating(op, from, to))
            }
            Op::Cast(CastOp::IntToChar) => Some(runtime.fixed("int2char")),
            Op::Cast(CastOp::CharToInt) => {
                func[inst].op = Op::Cast(CastOp::ZExt);
                None
            }
            Op::Alloc => Some(runtime.alloc(cell_size)),
            Op::PtrAdd => Some(runtime.ptradd(cell_size)),
            Op::Free => Some(runtime.fixed("free")),
            Op::Load => Some(runtime.load(to)),
            Op::Store => Some(runtime.store(func.ty(args[1]))),
            _ => None,
        };
        let lowered = callee.map_or(inst, |callee| call(func, func.result(inst), &callee, &args));
        body.push(lowered);

        let may_make_nan = matches!(op, Op::Binary(_) | Op::Cast(CastOp::FpExt | CastOp::FpTrunc))
            && to.is_float();
        if self.shows_nan_bits && may_make_nan {
            let raw = func.add_value(to, ValueKind::Register, Default::default());
            let result = std::mem::replace(&mut func[lowered].result, raw.into());
            body.push(call(func, result.expand(), &self.runtime.canonical_nan(to), &[raw]));
        }
    }

    fn print(&mut self, func: &mut Function, args: &[Value], body: &mut Vec<Inst>) {
        for (index, &arg) in args.iter().enumerate() {
            if index != 0 {
                body.push(call(func, None, &self.runtime.fixed("space"), &[]));
            }
            body.push(call(func, None, &self.runtime.print(func.ty(arg)), &[arg]));
        }
        body.push(call(func, None, &self.runtime.fixed("newline"), &[]));
    }
}

fn call(func: &mut Function, result: Option<Value>, callee: &str, args: &[Value]) -> Inst {
    let returns = type_name(result.map_or(Type::VOID, |result| func.ty(result)));
    let pieces = pieces(func, format!("call {returns} {callee}("), args, " ", ")");
    let template: Vec<_> = pieces.iter().map(|piece| func.add_text(piece)).collect();
    let inst = func.add_inst(Op::Opaque(ssa_opt_ir::Effect::Write), result, args, &[]);
    func.set_template(inst, &template);
    inst
}

/// The text around a list of typed values.
fn pieces(func: &Function, start: String, values: &[Value], gap: &str, end: &str) -> Vec<String> {
    let mut pieces = vec![start];
    for (index, &value) in values.iter().enumerate() {
        pieces[index] +=
            &format!("{}{}{gap}", if index == 0 { "" } else { ", " }, type_name(func.ty(value)));
        pieces.push(String::new());
    }
    pieces[values.len()] += end;
    pieces
}
