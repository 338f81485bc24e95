//! Passes that a library user writes: where they run, what they get, and what they may not do.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, Mutex};

use ssa_opt::ir::{self, Builder, Error, Function, Op, Tally, Type};
use ssa_opt::{Format, Level, Pass, Pipeline, optimize};

const IR: &str = "func @f(x) -> i64 {\n  x = add x, 1\n  return x\n}
func @g(x) -> i64 {\n  y = call @f(x)\n  return y\n}\n";

const BRIL: &str = "@f(x: int): int { x: int = add x x; ret x; }
@g(x: int): int { y: int = call @f x; ret y; }";

const LLVM: &str = "define i64 @f(i64 %x) {\n  %y = add i64 %x, 1\n  ret i64 %y\n}
define i64 @g(i64 %x) {\n  %y = call i64 @f(i64 %x)\n  ret i64 %y\n}\n";

const PROTECTED: &str = "define void @plain() {\n  ret void\n}
define void @unoptimized() noinline optnone {\n  ret void\n}
define void @naked() naked {\n  unreachable\n}\n";

fn idle(name: &'static str) -> Pass {
    Pass::function(name, |_| Tally::default())
}

fn only(pass: Pass) -> Pipeline {
    let mut pipeline: Pipeline = "none".parse().unwrap();
    pipeline.push(pass);
    pipeline
}

fn names(pipeline: &Pipeline) -> String {
    pipeline.pass_names().collect::<Vec<_>>().join(",")
}

/// The errors of `pipeline` under `Pipeline::run`, and under `optimize` on `.ir`, Bril and LLVM IR.
fn errors(pipeline: &Pipeline) -> [Option<Error>; 4] {
    let on = |text, format| optimize(text, format, format, pipeline).err();
    let in_memory = pipeline.run(&mut ir::parse(IR).unwrap()).err();
    [in_memory, on(IR, Format::Ir), on(BRIL, Format::Bril), on(LLVM, Format::Llvm)]
}

/// `change` as a function pass, and as a module pass.
fn both_kinds(
    name: &'static str,
    change: impl Fn(&mut Function) + Clone + Send + Sync + RefUnwindSafe + 'static,
) -> [Pipeline; 2] {
    let each = change.clone();
    let on_function = Pass::function(name, move |func| {
        change(func);
        Tally::default()
    });
    let on_module = Pass::module(name, move |module| {
        module.functions_mut().for_each(&each);
        Tally::default()
    });
    [only(on_function), only(on_module)]
}

#[test]
fn a_pass_is_pushed_inserted_or_named() {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync + UnwindSafe + RefUnwindSafe>(
        it: T,
    ) -> T {
        it
    }
    let mut pipeline = shareable(Pipeline::new(Level::O0));
    pipeline.push(idle("last"));
    pipeline.insert(0, idle("first"));
    assert_eq!(names(&pipeline), "first,ssa,last");

    let parse = |list| Pipeline::parse_with(list, &[idle("my-pass")]);
    assert_eq!(
        names(&parse("mem2reg,function(my-pass),dce,my-pass").unwrap()),
        "ssa,my-pass,dce,my-pass"
    );
    assert_eq!(
        parse("my-pas").unwrap_err().to_string(),
        "unknown pass `my-pas`; did you mean `my-pass`?"
    );
}

#[test]
fn a_users_name_hides_ours() {
    let own = Pass::function("dce", |_| Tally::of([("visits", 1)]));
    let tally = Pipeline::parse_with("dce", &[own]).unwrap().run(&mut ir::parse(IR).unwrap());
    assert_eq!(tally.unwrap(), Tally::of([("visits", 2)]));
}

#[test]
fn passes_run_in_order_around_module_passes() {
    let log = Arc::new(Mutex::new(String::new()));
    let mut pipeline: Pipeline = "none".parse().unwrap();
    for name in ["a", "M", "b", "N", "c"] {
        let log = Arc::clone(&log);
        let record = move || {
            log.lock().unwrap().push_str(name);
            Tally::default()
        };
        pipeline.push(match name {
            "M" | "N" => Pass::module(name, move |_| record()),
            _ => Pass::function(name, move |_| record()),
        });
    }
    assert_eq!(errors(&pipeline), [None, None, None, None]);
    assert_eq!(*log.lock().unwrap(), "aaMbbNcc".repeat(4));
}

#[test]
fn a_pass_gets_ssa_form_without_asking() {
    let forms = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&forms);
    for pipeline in both_kinds("look", move |func| seen.lock().unwrap().push(func.is_ssa())) {
        assert_eq!(errors(&pipeline), [None, None, None, None]);
    }
    assert_eq!(*forms.lock().unwrap(), [true; 16]);
}

#[test]
fn protected_functions_are_not_handed_out() {
    let given = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&given);
    let look = move |func: &mut Function| seen.lock().unwrap().push(func.name().to_owned());
    for mut pipeline in both_kinds("look", look) {
        for (respect, expected) in [(false, &["plain", "unoptimized"][..]), (true, &["plain"])] {
            pipeline.respect_optnone = respect;
            optimize(PROTECTED, Format::Llvm, Format::Llvm, &pipeline).unwrap();
            assert_eq!(std::mem::take(&mut *given.lock().unwrap()), expected);
        }
    }
}

#[test]
fn a_module_pass_reads_what_it_may_not_change() {
    let found = Arc::new(Mutex::new(None));
    let seen = Arc::clone(&found);
    let mut pipeline = only(Pass::module("look", move |module| {
        let can_change = [0, 1, 2, 3].map(|index| module.function_mut(index).is_some());
        *seen.lock().unwrap() = Some((module.functions().len(), can_change));
        Tally::default()
    }));
    pipeline.respect_optnone = true;
    optimize(PROTECTED, Format::Llvm, Format::Llvm, &pipeline).unwrap();
    assert_eq!(*found.lock().unwrap(), Some((3, [true, false, false, false])));
}

#[test]
fn verify_each_names_the_pass_that_broke_a_function() {
    let remove_first = |func: &mut Function| {
        let first = func.insts(func.entry())[0];
        func.edit().remove(first);
    };
    for mut pipeline in both_kinds("careless", remove_first) {
        pipeline.verify_each = true;
        for error in errors(&pipeline).map(Option::unwrap) {
            assert!(error.message().starts_with("after `careless` on `@"), "{error}");
            assert!(error.position().is_some_and(|position| position.line <= 3), "{error}");
        }
    }
}

#[test]
fn verify_each_checks_calls_against_their_callees() {
    let drop_arguments = |func: &mut Function| {
        let first = func.insts(func.entry())[0];
        if let op @ Op::Call { .. } = func.op(first) {
            let callee = func.args(first)[0];
            func.edit().rewrite(first, op, &[callee]);
        }
    };
    for mut pipeline in both_kinds("careless", drop_arguments) {
        pipeline.verify_each = true;
        let expected = "after `careless` on `@g`, `@f` takes 1 argument, not 0";
        assert_eq!(pipeline.run(&mut ir::parse(IR).unwrap()).unwrap_err().message(), expected);
        for (text, format) in [(IR, Format::Ir), (BRIL, Format::Bril)] {
            assert_eq!(optimize(text, format, format, &pipeline).unwrap_err().message(), expected);
        }
    }
}

#[test]
fn a_call_out_of_a_built_module_is_no_fault_of_a_pass() {
    let mut builder = Builder::new("f", Type::VOID);
    builder.call("elsewhere", Type::VOID, &[]);
    let mut pipeline = only(idle("idle"));
    pipeline.verify_each = true;
    assert_eq!(
        pipeline.run(&mut ir::Module::new(vec![builder.finish().unwrap()])),
        Ok(Tally::default())
    );
}

#[test]
fn functions_cannot_be_swapped_or_replaced() {
    let swap = only(Pass::module("unruly", |module| {
        let mut functions = module.functions_mut();
        std::mem::swap(functions.next().unwrap(), functions.next().unwrap());
        Tally::default()
    }));
    let replace = both_kinds("unruly", |func| {
        let mut builder = Builder::new(func.name(), Type::I64);
        let x = builder.param("x", Type::I64);
        builder.ret(Some(x));
        *func = builder.finish().unwrap();
    });
    for pipeline in replace.iter().chain([&swap]) {
        for error in errors(pipeline).map(Option::unwrap) {
            let message = error.message();
            assert!(message.starts_with("after `unruly` on"), "{message}");
            assert!(message.ends_with("another function is in the place of `@f`"), "{message}");
        }
    }
}

#[test]
fn an_operation_that_llvm_lacks_is_an_error_only_there() {
    let add_print = |func: &mut Function| {
        let (exit, x) = (func.terminator(func.entry()), func.params()[0]);
        func.edit().perform(exit, Op::Print, &[x]);
    };
    for pipeline in both_kinds("trace", add_print) {
        let [None, None, None, Some(error)] = errors(&pipeline) else { panic!("{pipeline:?}") };
        let expected = "after `trace` on `@f`, a function from LLVM IR cannot take a new `print`";
        assert_eq!(error.message(), expected);
    }
}
