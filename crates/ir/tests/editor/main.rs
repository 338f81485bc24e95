//! The editor, used as a pass would use it.

mod cloning;
mod edges;
mod instructions;
mod random;

use ssa_opt_ir::{Block, Function, Inst, Module, Names, Value};

/// Reads `.ir` text, and puts it into SSA form.
fn parse(text: &str) -> Module<'_> {
    let mut module = ssa_opt_ir::parse(text).unwrap();
    for func in module.functions_mut() {
        ssa_opt_ssa::construct(func, Default::default());
    }
    module
}

/// The text of the first function after `edit`, which must leave it well formed.
fn edited(text: &str, edit: impl FnOnce(&mut Function)) -> String {
    let mut module = parse(text);
    edit(&mut module.functions_mut()[0]);
    ssa_opt_ir::verify(&module).unwrap();
    module.functions()[0].to_string()
}

/// What `@main` prints.
fn run(module: &Module, arg: &str) -> String {
    ssa_opt_ir::verify(module).unwrap();
    let mut output = Vec::new();
    ssa_opt_interp::run(module, &[arg], &Default::default(), &mut output).unwrap();
    String::from_utf8(output).unwrap()
}

fn block(func: &Function, name: &str) -> Block {
    let names = Names::new(func);
    *func.blocks().iter().find(|&&block| names.block(block) == name).unwrap()
}

fn value(func: &Function, name: &str) -> Value {
    let names = Names::new(func);
    func.values().find(|&value| names.value(value) == name).unwrap()
}

fn definition(func: &Function, name: &str) -> Inst {
    func.definitions()[value(func, name)].unwrap().0
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "there is no\n{part}\nin\n{text}");
}
