//! A function pass that turns `x * 2` into `x + x`, named in a list and run on three formats.

use ssa_opt::ir::{BinaryOp, Function, Op, Tally};
use ssa_opt::{Format, Pass, Pipeline, optimize};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PROGRAMS: [(Format, &str); 3] = [
    (Format::Ir, "func @f(x) -> i64 {\n two = 2\n y = mul x, two\n return y\n}"),
    (Format::Llvm, "define i32 @f(i32 %x) {\n  %y = mul i32 %x, 2\n  ret i32 %y\n}\n"),
    (Format::Bril, "@f(x: int): int { two: int = const 2; y: int = mul x two; ret y; }"),
];

fn double_by_adding(func: &mut Function) -> Tally {
    let is_two = |value| func.constant(value).and_then(|two| two.as_int(func.ty(value))) == Some(2);
    let doublings: Vec<_> = func
        .all_insts()
        .filter(|&inst| func.op(inst) == Op::Binary(BinaryOp::Mul) && is_two(func.args(inst)[1]))
        .collect();

    let mut editor = func.edit();
    for &inst in &doublings {
        let x = editor.args(inst)[0];
        editor.rewrite(inst, Op::Binary(BinaryOp::Add), &[x, x]);
    }
    Tally::of([("multiplications replaced", doublings.len())])
}

fn outputs() -> Result<Vec<String>> {
    let pass = Pass::function("double-by-adding", double_by_adding);
    let mut pipeline = Pipeline::parse_with("ssa,sccp,double-by-adding,dce", &[pass])?;
    pipeline.verify_each = true;
    PROGRAMS.iter().map(|&(format, text)| Ok(optimize(text, format, format, &pipeline)?)).collect()
}

fn main() -> Result<()> {
    print!("{}", outputs()?.join("\n"));
    Ok(())
}

#[test]
fn every_format_adds() {
    let sums = ["y = add x, x", "%y = add i32 %x, %x", "y: int = add x x;"];
    for (output, sum) in outputs().unwrap().iter().zip(sums) {
        assert!(output.contains(sum) && !output.contains("mul"), "{output}");
    }
}
