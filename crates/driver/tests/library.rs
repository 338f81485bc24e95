//! The crates as a library user meets them.

use ssa_opt::ir::{BinaryOp, Builder, Module, Type};
use ssa_opt::{Pipeline, ir, llvm, sccp};

fn with_ipsccp(mut module: Module) -> String {
    "ipsccp".parse::<Pipeline>().unwrap().run(&mut module).unwrap();
    ir::print(&module).unwrap()
}

#[test]
fn a_built_module_is_a_program_only_if_it_has_main() {
    let module = |caller| {
        let mut double = Builder::new("double", Type::I64);
        let x = double.param("x", Type::I64);
        let sum = double.binary(BinaryOp::Add, x, x);
        double.ret(Some(sum));
        let mut caller = Builder::new(caller, Type::VOID);
        let argument = caller.int(Type::I64, 21);
        let result = caller.call("double", Type::I64, &[argument]).unwrap();
        caller.print(&[result]);
        Module::new(vec![caller.finish().unwrap(), double.finish().unwrap()])
    };
    assert!(with_ipsccp(module("main")).contains("print 42"));
    assert!(with_ipsccp(module("other")).contains("add x, x"));
}

#[test]
fn llvm_functions_away_from_their_file_keep_their_unseen_callers() {
    let text = "@table = global ptr @f
        define internal i32 @f(i32 %x) { ret i32 %x }
        define i32 @main() { %r = call i32 @f(i32 1) ret i32 %r }";
    let mut unit = llvm::Unit::parse(text).unwrap();
    sccp::run_module(unit.functions_mut());
    assert!(unit.print().contains("ret i32 %x"));
}

#[test]
fn instructions_tell_their_place_and_purity() {
    let module = ir::parse("func @f(a) {\n  b = add a, 1\n  c = div a, b\n  print c\n}").unwrap();
    let func = &module.functions()[0];
    let about = |inst| (func.source_position(inst).unwrap().line, func.is_pure(inst));
    let first: Vec<_> = func.all_insts().take(3).map(about).collect();
    assert_eq!(first, [(2, true), (3, false), (4, false)]);
}

/// LLVM cuts names to 1024 bytes, which would make the versions of a long one the same.
#[test]
fn versions_of_a_very_long_name_are_numbered() {
    let name = "v".repeat(1024);
    let source = format!(
        "define i32 @f(i1 %c) {{\nentry:\n  %{name} = alloca i32\n  store i32 1, ptr %{name}\n  \
         br i1 %c, label %a, label %b\na:\n  store i32 2, ptr %{name}\n  br label %b\n\
         b:\n  %r = load i32, ptr %{name}\n  ret i32 %r\n}}\n"
    );
    let format = ssa_opt::Format::Llvm;
    let output = ssa_opt::optimize(&source, format, format, &Pipeline::default()).unwrap();
    assert!(output.contains("%0 = phi i32") && !output.contains(&name), "{output}");
}
