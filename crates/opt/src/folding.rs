//! Folds arithmetic on literals, for the passes that come across it.

use ssa_opt_ir::{Const, Editor, Inst, Type, Value};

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
