//! Reads a function, changes it with the editor, and prints it.

use ssa_opt::ir::{self, BinaryOp, Error, Op};
use ssa_opt::ssa::{self, Placement};

const PROGRAM: &str = "
func @area(width, height) -> i64 {
  size = mul width, height
  return size
}";

/// Makes `@area` return the area of two such rectangles.
fn doubled() -> Result<String, Error> {
    let mut module = ir::parse(PROGRAM)?;
    let func = &mut module.functions_mut()[0];
    ssa::construct(func, Placement::Pruned);

    let entry = func.entry();
    let exit = func.terminator(entry);
    let size = func.args(exit)[0];
    let mut editor = func.edit();
    let (_, twice) =
        editor.compute(exit, Op::Binary(BinaryOp::Add), editor.ty(size), &[size, size]);
    editor.set_terminator(entry, Op::Return, &[twice], &[]);
    // The editor applies its changes when it is dropped.
    drop(editor);

    ir::verify(&module)?;
    Ok(module.functions()[0].to_string())
}

fn main() -> Result<(), Error> {
    print!("{}", doubled()?);
    Ok(())
}

#[test]
fn the_sum_is_returned() {
    let expected = "\
func @area(width: i64, height: i64) -> i64 {
entry:
  size = mul width, height
  t = add size, size
  return t
}
";
    assert_eq!(doubled().unwrap(), expected);
}
