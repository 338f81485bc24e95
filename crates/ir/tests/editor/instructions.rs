//! Edits to instructions, and what they do to attached facts.

use ssa_opt_ir::{BinaryOp, Change, Op, Type, UnaryOp};
use ssa_opt_llvm::Unit;

use crate::{assert_has, block, definition, edited, value};

#[test]
fn insertions_keep_their_order_and_replacements_reach_them() {
    let text = edited("func @f(a) -> i64 {\n b = mul a, 1\n return b\n}", |func| {
        let (a, b, product) = (value(func, "a"), value(func, "b"), definition(func, "b"));
        let end = func.terminator(func.entry());
        let mut editor = func.edit();
        let (_, negated) = editor.compute(end, Op::Unary(UnaryOp::Neg), Type::I64, &[b]);
        editor.perform(end, Op::Print, &[negated]);
        editor.replace(b, a);
        editor.remove(product);
        assert_eq!((editor.use_count(a), editor.use_count(negated)), (2, 1));
    });
    assert_has(&text, "entry:\n  t = neg a\n  print t\n  return a\n");
}

const FACTS: &str = "define i32 @f(i1 %c, i32 %a, ptr %p) {
entry:
  %x = add nuw nsw i32 %a, 1
  %y = add nsw i32 %a, 1
  %z = mul nsw i32 %y, 2
  br i1 %c, label %then, label %done
then:
  %moved = load i32, ptr %p, !range !0
  %guessed = load i32, ptr %p, !range !0
  br label %done
done:
  ret i32 %z
}
!0 = !{i32 0, i32 9}
";

#[test]
fn each_change_drops_the_facts_that_it_may_make_false() {
    let mut unit = Unit::parse(FACTS).unwrap();
    let func = &mut unit.functions_mut()[0];
    let [x, y, z, moved, guessed] =
        ["x", "y", "z", "moved", "guessed"].map(|name| definition(func, name));
    let (entry, sum) = (block(func, "entry"), value(func, "y"));
    let mut editor = func.edit();
    editor.merge(x, y);
    editor.rewrite(z, Op::Binary(BinaryOp::Add), &[sum, sum]);
    editor.move_to_end(moved, entry, Change::Moved);
    editor.move_to_end(guessed, entry, Change::Speculated);
    drop(editor);
    let expected = "entry:
  %x = add nsw i32 %a, 1
  %z = add i32 %x, %x
  %moved = load i32, ptr %p, !range !0
  %guessed = load i32, ptr %p
  br i1 %c";
    assert_has(&unit.print(), expected);
}
