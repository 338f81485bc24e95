//! A module pass that removes each call of a function that does nothing, added to a level.
//!
//! It is for `.ir` and Bril, where the body in the module is the one that runs. In LLVM IR the
//! linker may swap a body for another.

use std::collections::HashSet;

use ssa_opt::ir::{self, Error, Function, Op, Tally, Type};
use ssa_opt::{Level, ModuleView, Pass, Pipeline};

const PROGRAM: &str = "
func @log(n) {
  verbose = false
  branch verbose, loud, quiet
loud:
  print n
quiet:
}

func @main(n) {
  call @log(n)
  print n
}";

fn does_nothing(func: &Function) -> bool {
    func.result_type() == Type::VOID && func.op(func.insts(func.entry())[0]) == Op::Return
}

fn remove_idle_calls(module: &mut ModuleView) -> Tally {
    let idle = module.functions().iter().filter(|func| does_nothing(func));
    let idle: HashSet<_> = idle.map(|func| func.name().to_owned()).collect();

    let mut tally = Tally::default();
    for func in module.functions_mut() {
        let calls: Vec<_> = func
            .all_insts()
            .filter(|&inst| func.callee(inst).is_some_and(|name| idle.contains(name)))
            .collect();
        let mut editor = func.edit();
        calls.iter().for_each(|&call| editor.remove(call));
        tally.add("idle calls removed", calls.len());
    }
    tally
}

/// `@main` after the passes, and what they did.
fn optimized() -> Result<(String, Tally), Error> {
    let mut pipeline = Pipeline::new(Level::O2);
    pipeline.push(Pass::module("remove-idle-calls", remove_idle_calls));
    pipeline.verify_each = true;

    let mut module = ir::parse(PROGRAM)?;
    let tally = pipeline.run(&mut module)?;
    Ok((module.functions()[1].to_string(), tally))
}

fn main() -> Result<(), Error> {
    let (main, tally) = optimized()?;
    println!("{main}");
    tally.iter().for_each(|(what, count)| println!("{what}: {count}"));
    Ok(())
}

#[test]
fn the_call_goes_once_the_callee_is_empty() {
    let (main, tally) = optimized().unwrap();
    assert_eq!(main, "func @main(n: i64) {\nentry:\n  print n\n}\n");
    assert!(tally.iter().any(|count| count == ("idle calls removed", 1)));
}
