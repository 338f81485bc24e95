//! Folds arithmetic on literals, for the passes that come across it.

use ssa_opt_ir::{Block, Const, Editor, Function, Inst, Op, Type, Value};

/// The literal that `inst` yields, if it is arithmetic on literals and [`literal`] allows it.
pub(crate) fn fold_literals(editor: &mut Editor, inst: Inst) -> Option<Value> {
    let (ty, args) = (editor.ty(editor.result(inst)?), editor.args(inst));
    let args = [*args.first()?, *args.last()?].map(|arg| editor.resolve(arg));
    let constant = editor.fold(editor.op(inst), ty, &args)?;
    literal(editor, ty, constant)
}

/// The literal `constant`, unless writing it would cost more than the instruction that it replaces.
pub(crate) fn literal(editor: &mut Editor, ty: Type, constant: Const) -> Option<Value> {
    editor.is_cheap_literal(ty, constant).then(|| editor.literal(ty, constant))
}

/// Where the branch or switch `inst` goes, if what it tests is `tested`.
pub(crate) fn taken_target(func: &Function, inst: Inst, tested: Const) -> Option<Block> {
    let (tested, targets) = (tested.bits()?, func.targets(inst));
    if func.op(inst) == Op::Branch {
        return Some(targets[usize::from(tested == 0)]);
    }
    for (&case, &target) in func.args(inst).iter().zip(targets).skip(1) {
        if func.bits(case)? == tested {
            return Some(target);
        }
    }
    Some(targets[0])
}
