//! Edits to blocks and edges, and what they do to phis.

use ssa_opt_ir::{Const, Op, Type};

use crate::{assert_has, block, edited, value};

const THREE_WAYS: &str = "func @f(p: bool, q: bool) -> i64 {
entry:
  branch p, left, join
left:
  branch q, right, join
right:
  jump join
join:
  x = phi [entry: 1], [left: 2], [right: 3]
  y = phi [entry: 4], [left: 4], [right: 5]
  print y
  return x
}";

#[test]
fn split_edges_get_a_phi_only_where_they_differ() {
    let text = edited(THREE_WAYS, |func| {
        let [entry, left] = ["entry", "left"].map(|name| block(func, name));
        func.edit().split_edges(&[(entry, 1), (left, 1)], left, "both");
    });
    assert_has(&text, "both:\n  x.1 = phi [entry: 1], [left: 2]\n  jump join\n");
    assert_has(&text, "x = phi [both: x.1], [right: 3]\n  y = phi [both: 4], [right: 5]\n");
}

#[test]
fn a_bypass_that_would_give_a_phi_two_values_is_refused() {
    let text = edited(THREE_WAYS, |func| {
        let left = block(func, "left");
        assert!(!func.edit().bypass(left, 0, 0));
    });
    assert_eq!(text, edited(THREE_WAYS, |_| {}));
}

#[test]
fn blocks_that_lose_their_last_edge_go_with_their_phi_operands() {
    let text = edited(THREE_WAYS, |func| {
        let [entry, right, join] = ["entry", "right", "join"].map(|name| block(func, name));
        let mut editor = func.edit();
        assert_eq!(editor.edge_count(join), 3);
        editor.set_terminator(entry, Op::Jump, &[], &[join]);
        assert_eq!((editor.edge_count(right), editor.edge_count(join)), (0, 1));
        editor.merge_successor(entry);
    });
    assert_has(&text, "entry:\n  print 4\n  return 1\n}");
}

#[test]
fn a_block_that_gets_an_edge_back_is_kept() {
    let text = edited(THREE_WAYS, |func| {
        let [entry, left, join] = ["entry", "left", "join"].map(|name| block(func, name));
        let mut editor = func.edit();
        editor.redirect(entry, 0, join);
        assert_eq!((editor.edge_count(left), editor.edge_count(join)), (0, 2));
        editor.redirect(entry, 0, left);
    });
    assert_eq!(text, edited(THREE_WAYS, |_| {}));
}

#[test]
#[should_panic = "the successor is shared"]
fn a_block_with_another_predecessor_is_not_merged() {
    edited(THREE_WAYS, |func| {
        let right = block(func, "right");
        func.edit().merge_successor(right);
    });
}

#[test]
fn a_split_and_a_fork_make_a_diamond() {
    let text = edited("func @f(p: bool, a) -> i64 {\n return a\n}", |func| {
        let (entry, p, a) = (func.entry(), value(func, "p"), value(func, "a"));
        let mut editor = func.edit();
        let end = editor.terminator(entry);
        let join = editor.split_block(entry, end);
        let [yes, no] = editor.fork(entry, p);
        let zero = editor.literal(Type::I64, Const::int(Type::I64, 0));
        let (_, chosen) = editor.add_phi(join, Type::I64, &[(yes, a), (no, zero)]);
        editor.set_arg(end, 0, chosen);
    });
    assert_has(&text, "branch p, b, b.1\n");
    assert_has(&text, "t = phi [b: a], [b.1: 0]\n  return t\n");
}
