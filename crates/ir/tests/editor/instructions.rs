//! Edits to instructions, and what they do to attached facts.

use ssa_opt_ir::{BinaryOp, Change, Comparison, Const, Op, Type, UnaryOp};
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

#[test]
fn a_split_leaves_behind_what_was_inserted_before_it() {
    let text = edited("func @f(a, b) -> i64 {\n q = div a, b\n return q\n}", |func| {
        let (entry, b, division) = (func.entry(), value(func, "b"), definition(func, "q"));
        let mut editor = func.edit();
        let zero = editor.literal(Type::I64, Const::int(Type::I64, 0));
        let (_, is_zero) =
            editor.compute(division, Op::Compare(Comparison::Eq), Type::BOOL, &[b, zero]);
        let tail = editor.split_block(entry, division);
        let [yes, _] = editor.fork(entry, is_zero);
        editor.perform(editor.terminator(yes), Op::Print, &[zero]);
        let print = editor.perform(division, Op::Print, &[b]);
        editor.split_block(tail, print);
    });
    assert_has(&text, "entry:\n  t = eq b, 0\n  branch t, ");
    assert_has(&text, ":\n  print b\n  q = div a, b\n");
}

const MEMORY: &str = r#"target datalayout = "e-i64:64"
@g = global i32 0
declare void @use(i32)
define void @f(i32 %a) {
  %s = alloca { i8, i64 }
  %field = getelementptr { i8, i64 }, ptr %s, i32 0, i32 1
  store volatile i32 %a, ptr %field, align 1
  store atomic i32 %a, ptr @g seq_cst, align 4
  call void @use(i32 %a)
  ret void
}
"#;

#[test]
fn a_pass_can_ask_where_memory_is() {
    let unit = Unit::parse(MEMORY).unwrap();
    let func = &unit.functions()[0];
    let &[slot, field, _, store, ..] = func.insts(func.entry()) else { unreachable!() };
    assert_eq!(func.context().layout(func.slot_type(slot).unwrap()).unwrap().size(), 16);
    assert_eq!((func.constant_offset(field), func.constant_offset(slot)), (Some(8), None));
    assert_eq!(func.symbol_name(func.args(store)[0]), Some("g"));
    assert_has(&func.to_string(), "alloca { i8, i64 }");
}

#[test]
fn a_store_of_another_value_is_still_volatile_or_atomic() {
    let mut unit = Unit::parse(MEMORY).unwrap();
    let mut editor = unit.functions_mut()[0].edit();
    let one = editor.literal(Type::I32, Const::int(Type::I32, 1));
    for store in [2, 3].map(|index| editor.insts(editor.entry())[index]) {
        editor.rewrite(store, Op::Store, &[editor.args(store)[0], one]);
    }
    drop(editor);
    assert_has(&unit.print(), "store volatile i32 1, ptr %field, align 1\n");
    assert_has(&unit.print(), "store atomic i32 1, ptr @g seq_cst, align 4\n");
}

#[test]
#[should_panic = "the number and the types"]
fn a_copy_of_a_call_takes_no_other_types() {
    let mut unit = Unit::parse(MEMORY).unwrap();
    let func = &mut unit.functions_mut()[0];
    let (call, pointer) = (func.insts(func.entry())[4], value(func, "field"));
    let callee = func.args(call)[0];
    func.edit().copy(call, call, &[callee, pointer]);
}
